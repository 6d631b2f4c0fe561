//! Lets several threads infer the same files, each taking the next item that is left.
//!
//! An item that uses one which another thread is at simply asks for it, and salsa makes it wait.
//! Items are taken in order, so no thread waits for one that has not been started.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use sfun_hir::{Db, SourceFile, outline};

use crate::queries::{MAX_EXCESS_STEPS, item_verdict};

/// Only speed depends on these counters. What is inferred goes through the database.
#[derive(Default)]
pub struct SharedWork {
    next: AtomicUsize,
    excess_steps: AtomicUsize,
}

/// Ends the work of all threads when one stops, for whatever reason.
struct Leaving<'a>(&'a SharedWork);

impl Drop for Leaving<'_> {
    fn drop(&mut self) {
        self.0.next.store(usize::MAX / 2, Relaxed);
    }
}

impl SharedWork {
    /// Infers items until none is left. Each of `files` comes after its imports.
    pub fn help(&self, db: &dyn Db, files: &[SourceFile]) {
        let _leaving = Leaving(self);
        let items = Vec::from_iter(files.iter().flat_map(|&file| &outline(db, file).items));
        while let Some(&&item) = items.get(self.next.fetch_add(1, Relaxed)) {
            let excess = item_verdict(db, item).excess_steps;
            if self.excess_steps.fetch_add(excess, Relaxed) + excess > MAX_EXCESS_STEPS {
                return;
            }
        }
    }
}
