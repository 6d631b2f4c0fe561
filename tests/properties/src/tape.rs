//! The source of every random choice.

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

    /// A number below `limit`, which may be larger than a byte.
    pub(crate) fn index(&mut self, limit: usize) -> usize {
        (self.below(256) * 256 + self.below(256)) % limit
    }
}
