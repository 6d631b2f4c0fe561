//! Puts off Ctrl-C and the like while a file is half written.

use std::ffi::c_int;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

use signal_hook::{consts, flag, low_level};

#[cfg(unix)]
const SIGNALS: &[c_int] =
    &[consts::SIGINT, consts::SIGTERM, consts::SIGHUP, consts::SIGQUIT, consts::SIGXFSZ];
#[cfg(not(unix))]
const SIGNALS: &[c_int] = &[consts::SIGINT, consts::SIGTERM];

pub(crate) struct Interrupts {
    are_allowed: Arc<AtomicBool>,
    /// The signal that has been put off, or 0.
    pending: Arc<AtomicUsize>,
}

impl Interrupts {
    pub(crate) fn watch() -> io::Result<Interrupts> {
        let own = Interrupts { are_allowed: Arc::new(true.into()), pending: Arc::default() };
        for &signal in SIGNALS {
            flag::register_usize(signal, own.pending.clone(), signal as usize)?;
            flag::register_conditional_default(signal, own.are_allowed.clone())?;
        }
        Ok(own)
    }

    /// A signal that comes during `work` ends the process after it.
    pub(crate) fn put_off_during<T>(&self, work: impl FnOnce() -> T) -> T {
        self.are_allowed.store(false, SeqCst);
        let outcome = work();
        self.are_allowed.store(true, SeqCst);
        if let signal @ 1.. = self.pending.load(SeqCst) {
            // It fails only for a signal that it does not know.
            let _ = low_level::emulate_default_handler(signal as c_int);
        }
        outcome
    }
}
