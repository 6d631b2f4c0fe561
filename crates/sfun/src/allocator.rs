//! An allocator for commands that end soon: each thread cuts small blocks from huge pages, and keeps
//! those that it frees. With the system's, a third of a check goes to `malloc` and page faults, and
//! the established alternatives need a C compiler.
//!
//! Pooled memory never goes back, or to another thread. So the server does not pool.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Small blocks have this alignment, and a multiple of it as their size.
const UNIT: usize = 16;
const MAX_UNITS: usize = 128;
const CHUNK: Layout = layout(2 << 20, 2 << 20);

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

/// It is never unset, so whoever is handed a pooled block sees it set.
static IS_POOLING: AtomicBool = AtomicBool::new(false);

thread_local! {
    static POOL: Pool = const {
        Pool {
            freed: [const { Cell::new(null_mut()) }; MAX_UNITS + 1],
            unused: Cell::new((null_mut(), 0)),
        }
    };
}

pub(crate) fn start_pooling() {
    IS_POOLING.store(true, Relaxed);
}

const fn layout(size: usize, align: usize) -> Layout {
    let Ok(layout) = Layout::from_size_align(size, align) else { unreachable!() };
    layout
}

/// `None` unless the block is small.
fn units(layout: Layout) -> Option<usize> {
    (layout.size() <= MAX_UNITS * UNIT && layout.align() <= UNIT)
        .then(|| layout.size().div_ceil(UNIT))
}

struct Pool {
    /// For each number of units, a list of blocks. Each starts with the address of the next.
    freed: [Cell<*mut u8>; MAX_UNITS + 1],
    /// Where the rest of the latest chunk starts, and its length.
    unused: Cell<(*mut u8, usize)>,
}

impl Pool {
    fn take(&self, units: usize) -> *mut u8 {
        let block = self.freed[units].get();
        if !block.is_null() {
            // SAFETY: `give` wrote this, and nothing else uses the block while it is on the list.
            self.freed[units].set(unsafe { block.cast::<*mut u8>().read() });
            return block;
        }
        let size = units * UNIT;
        let (block, left) = Some(self.unused.get()).filter(|it| it.1 >= size).unwrap_or_else(chunk);
        self.unused.set((block.wrapping_add(size), left.saturating_sub(size)));
        block
    }

    /// # Safety
    /// `block` is aligned, has so many units, and is no longer used.
    unsafe fn give(&self, block: *mut u8, units: usize) {
        // SAFETY: a unit has room for an address.
        unsafe { block.cast::<*mut u8>().write(self.freed[units].replace(block)) }
    }
}

/// Null and empty if there is no memory.
#[cold]
fn chunk() -> (*mut u8, usize) {
    // SAFETY: the size is not zero.
    let start = unsafe { System.alloc(CHUNK) };
    if start.is_null() {
        return (start, 0);
    }
    // SAFETY: the range is ours, and the advice changes no contents.
    #[cfg(target_os = "linux")]
    unsafe {
        libc::madvise(start.cast(), CHUNK.size(), libc::MADV_HUGEPAGE);
    }
    (start, CHUNK.size())
}

struct Allocator;

// SAFETY: a small block has whole units even if it comes from the system, so it may join a pool.
// Any other block goes to and from the system with the caller's own layout.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, wanted: Layout) -> *mut u8 {
        match units(wanted) {
            Some(units) if IS_POOLING.load(Relaxed) => POOL.with(|pool| pool.take(units)),
            Some(units) => unsafe { System.alloc(layout(units * UNIT, UNIT)) },
            None => unsafe { System.alloc(wanted) },
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, had: Layout) {
        match units(had) {
            Some(units) if IS_POOLING.load(Relaxed) => {
                POOL.with(|pool| unsafe { pool.give(block, units) })
            }
            Some(units) => unsafe { System.dealloc(block, layout(units * UNIT, UNIT)) },
            None => unsafe { System.dealloc(block, had) },
        }
    }

    unsafe fn realloc(&self, block: *mut u8, had: Layout, size: usize) -> *mut u8 {
        let wanted = layout(size, had.align());
        match (units(had), units(wanted)) {
            (None, None) => unsafe { System.realloc(block, had, size) },
            (old, new) if old == new => block,
            _ => unsafe {
                let moved = self.alloc(wanted);
                if !moved.is_null() {
                    moved.copy_from_nonoverlapping(block, had.size().min(size));
                    self.dealloc(block, had);
                }
                moved
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{MAX_UNITS, UNIT, start_pooling};

    #[test]
    fn blocks_keep_their_contents_through_resizing_reuse_and_other_threads() {
        let sizes = || (1..2 * MAX_UNITS * UNIT).map(|size| (size, size as u8));
        let fill = move || Vec::from_iter(sizes().map(|(size, byte)| vec![byte; size]));
        let mut sets = vec![fill()];
        start_pooling();
        sets.push(std::thread::spawn(fill).join().unwrap());
        for _ in 0..3 {
            for (block, (size, byte)) in sets.iter_mut().flat_map(|set| set.iter_mut().zip(sizes()))
            {
                block.truncate(size / 2);
                block.shrink_to_fit();
                block.resize(size, byte);
            }
            sets.push(fill());
        }
        assert!(sets.iter().all(|set| *set == fill()));
    }

    #[test]
    fn a_strict_alignment_is_kept() {
        #[repr(align(128))]
        struct Line(#[expect(dead_code)] u8);
        start_pooling();
        let lines = Vec::from_iter((0..50).map(|it| (Box::new(it), Box::new(Line(it)))));
        assert!(lines.iter().all(|it| (&raw const *it.1).is_aligned()));
    }
}
