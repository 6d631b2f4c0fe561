//! Writes messages on a thread of its own, so that a client that does not read blocks nothing.

use std::sync::mpsc;
use std::time::Duration;
use std::{io, thread};

use serde_json::Value;

use super::{Ends, framing};

pub(super) struct Output {
    messages: mpsc::Sender<Value>,
    finished: mpsc::Receiver<()>,
}

impl Output {
    #[expect(clippy::disallowed_methods, reason = "the server owns standard output")]
    pub(super) fn start(ends: Ends) -> io::Result<Output> {
        let (messages, queued) = mpsc::channel::<Value>();
        let (is_running, finished) = mpsc::channel();
        thread::Builder::new().name("output".to_owned()).spawn(move || {
            let _until_the_end = (ends, is_running);
            let mut stdout = io::stdout().lock();
            queued.iter().try_for_each(|message| framing::write(&mut stdout, &message.to_string()))
        })?;
        Ok(Output { messages, finished })
    }

    pub(super) fn send(&self, message: Value) {
        // If the writer is gone, it has already ended the session.
        let _ = self.messages.send(message);
    }

    /// Waits until all is written, but no longer than `limit`.
    pub(super) fn finish(self, limit: Duration) {
        drop(self.messages);
        let _ = self.finished.recv_timeout(limit);
    }
}
