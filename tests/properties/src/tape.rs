//! The source of every random choice.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

pub(crate) struct Tape<'a>(pub(crate) std::slice::Iter<'a, u8>);

impl Tape<'_> {
    /// Once the tape has run out, this is 0.
    pub(crate) fn below(&mut self, limit: usize) -> usize {
        self.0.next().map_or(0, |&byte| usize::from(byte) % limit)
    }

    pub(crate) fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    pub(crate) fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    pub(crate) fn seed(&mut self) -> u64 {
        u64::from_le_bytes([(); 8].map(|()| self.below(256) as u8))
    }

    /// A number below `limit`, which may be larger than a byte.
    pub(crate) fn index(&mut self, limit: usize) -> usize {
        (self.below(256) * 256 + self.below(256)) % limit
    }
}

/// A tape for a large program. Such a program is shrunk by its parts, and not by its tape.
pub(crate) fn long(seed: u64) -> Vec<u8> {
    let hasher = BuildHasherDefault::<DefaultHasher>::default();
    (0..4_000u32).flat_map(|place| hasher.hash_one((seed, place)).to_le_bytes()).collect()
}
