//! Lets two threads infer the same files, each taking the next item that is left.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};

use salsa::plumbing::AsId;
use sfun_hir::{Db, Item, SourceFile, item_body, outline};

use crate::queries::{MAX_EXCESS_STEPS, item_verdict};

const IDLE: u64 = 0;

/// Only speed depends on these. What is inferred goes through the database.
#[derive(Default)]
pub struct SharedWork {
    next: AtomicUsize,
    excess_steps: AtomicUsize,
    /// The item that each thread is at.
    current: [AtomicU64; 2],
}

/// Ends the work of both threads when one stops, for whatever reason.
struct Leaving<'a>(&'a SharedWork, usize);

impl Drop for Leaving<'_> {
    fn drop(&mut self) {
        self.0.next.store(usize::MAX / 2, Relaxed);
        self.0.current[self.1].store(IDLE, Relaxed);
    }
}

impl SharedWork {
    /// `thread` is 0 or 1. Each of `files` comes after its imports.
    pub fn take_part(&self, db: &dyn Db, files: &[SourceFile], thread: usize) {
        let _leaving = Leaving(self, thread);
        let number = |item: Item<'_>| item.as_id().as_bits();
        let items = Vec::from_iter(files.iter().flat_map(|&file| &outline(db, file).items));
        while let Some(&&item) = items.get(self.next.fetch_add(1, Relaxed)) {
            self.current[thread].store(number(item), Relaxed);
            // salsa would wait too, but by going to sleep, which takes longer than most items.
            for used in &item_body(db, item).uses {
                while self.current[1 - thread].load(Relaxed) == number(used.item) {
                    db.unwind_if_revision_cancelled();
                    std::thread::yield_now();
                }
            }
            let excess = item_verdict(db, item).excess_steps;
            if self.excess_steps.fetch_add(excess, Relaxed) + excess > MAX_EXCESS_STEPS {
                return;
            }
        }
    }
}
