//! A bound on work, so that no input can take unbounded time or memory.

/// The steps that a computation may still take.
#[derive(Debug, Clone)]
pub struct Budget(usize);

/// The budget ran out. Whatever was being computed is incomplete and must not be trusted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Exhausted;

impl Budget {
    pub fn new(steps: usize) -> Budget {
        Budget(steps)
    }

    pub fn left(&self) -> usize {
        self.0
    }

    pub fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        let left = self.0.checked_sub(steps);
        self.0 = left.unwrap_or(0);
        left.map(drop).ok_or(Exhausted)
    }
}
