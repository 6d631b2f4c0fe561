//! The limit on the memory of a run.
//!
//! Counting values misses what the allocator wastes and what analysis took. So a host that can
//! measure its process is asked too.

use std::sync::OnceLock;

use crate::value::heap_bytes;

pub(crate) const MAX_MEMORY_BYTES: usize = 1 << 30;
/// A run stops this far below the limit, as one step can take so much before it is measured again.
const MARGIN_BYTES: usize = 128 << 20;
/// The process is measured whenever values have grown by so much, or so many steps have passed.
pub(crate) const BYTES_BETWEEN_MEASUREMENTS: usize = 8 << 20;
pub(crate) const STEPS_BETWEEN_MEASUREMENTS: u64 = 1 << 18;

static RESIDENT_BYTES: OnceLock<fn() -> Option<usize>> = OnceLock::new();

/// Makes the limit hold for the whole process, whose size `resident_bytes` gives.
pub fn limit_memory_of_process(resident_bytes: fn() -> Option<usize>) {
    RESIDENT_BYTES.get_or_init(|| resident_bytes);
}

/// Whether values may take so many more `bytes`.
pub(crate) fn has_room_for(bytes: usize) -> bool {
    heap_bytes().saturating_add(bytes) <= MAX_MEMORY_BYTES - MARGIN_BYTES
}

/// `growing_bytes` are about to be copied, as the stack that holds them is nearly full.
pub(crate) fn is_exhausted(stack_bytes: usize, growing_bytes: usize) -> bool {
    let resident = RESIDENT_BYTES.get().and_then(|measure| measure());
    !has_room_for(stack_bytes)
        || resident.is_some_and(|it| it + growing_bytes > MAX_MEMORY_BYTES - MARGIN_BYTES)
}

/// The size of `stack` if it may outgrow its place before memory is measured again, and otherwise
/// 0.
pub(crate) fn growing_bytes<T>(stack: &Vec<T>) -> usize {
    let spare = (stack.capacity() - stack.len()) * size_of::<T>();
    if spare <= BYTES_BETWEEN_MEASUREMENTS { size_of_val(&stack[..]) } else { 0 }
}
