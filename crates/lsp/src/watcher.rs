//! Finds the files of the workspace, and notices changes that the client does not report.
//!
//! It polls. That works for every client and file system, and also for an import outside the
//! workspace and for a folder that is renamed, which clients' own watchers miss.

use std::collections::BTreeSet;
use std::io;
use std::path::PathBuf;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use sfun_project::{Sighting, source_files};

/// The least pause between two looks, if the client reports changes and if it does not.
const PAUSE_IF_REPORTED: Duration = Duration::from_secs(2);
const PAUSE: Duration = Duration::from_millis(500);
/// In a large workspace the pause is this many times as long as a look takes.
const IDLE_FACTOR: u32 = 50;

pub(crate) type Sightings = FxHashMap<PathBuf, Sighting>;

pub(crate) enum Order {
    /// Look through these folders, now and from now on. With whether the client reports changes.
    Search(Vec<PathBuf>, bool),
    /// The worker last saw these.
    Expect(Arc<Sightings>),
}

/// `report` gets the source files after each change. The thread ends when the sender is dropped.
pub(crate) fn start(
    report: impl Fn(BTreeSet<PathBuf>) + Send + 'static,
) -> io::Result<mpsc::Sender<Order>> {
    let (sender, orders) = mpsc::channel();
    std::thread::Builder::new().name("watcher".to_owned()).spawn(move || run(&orders, report))?;
    Ok(sender)
}

fn run(orders: &mpsc::Receiver<Order>, report: impl Fn(BTreeSet<PathBuf>)) {
    let (mut folders, mut expected, mut pause) = (Vec::new(), Arc::default(), PAUSE);
    let mut members = BTreeSet::new();
    let mut next_look = Instant::now() + pause;
    loop {
        match orders.recv_timeout(next_look.saturating_duration_since(Instant::now())) {
            Ok(Order::Search(new, is_reported)) => {
                (folders, next_look) = (new, Instant::now());
                pause = if is_reported { PAUSE_IF_REPORTED } else { PAUSE };
            }
            Ok(Order::Expect(sightings)) => expected = sightings,
            Err(mpsc::RecvTimeoutError::Disconnected) => return,
            Err(mpsc::RecvTimeoutError::Timeout) => {
                let start = Instant::now();
                if let Some(found) = members_if_changed(&folders, &members, &expected) {
                    members = found;
                    // Until the worker says what it sees now, there is nothing to compare with.
                    expected = Arc::default();
                    report(members.clone());
                }
                next_look = Instant::now() + pause.max(start.elapsed() * IDLE_FACTOR);
            }
        }
    }
}

/// The source files in `folders`, unless they are the `members` and all is as `expected`.
pub(crate) fn members_if_changed(
    folders: &[PathBuf],
    members: &BTreeSet<PathBuf>,
    expected: &Sightings,
) -> Option<BTreeSet<PathBuf>> {
    let found = folders.iter().flat_map(|folder| source_files(folder)).flatten().collect();
    let is_current = |(path, sighting): (&PathBuf, &Sighting)| sighting.is_current(path);
    (*members != found || !expected.iter().all(is_current)).then_some(found)
}
