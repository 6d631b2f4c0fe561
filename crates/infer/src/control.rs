//! What depends on when and whether code runs: the program counter, the levels of locals from point
//! to point, and the state that a run makes.

pub(crate) mod cells;
pub(crate) mod escape;
pub(crate) mod masking;
pub(crate) mod program_counter;
pub(crate) mod versions;
