//! Constraints between security levels, and the algorithms on them.
//!
//! Beside the type equations of Hindley-Milner, inference makes inequalities between levels. For
//!
//! ```text
//! pin :: Int^High
//! main = let x = pin + 1 in print x
//! ```
//!
//! they come down to `High ⊑ x` and `x ⊑ Low`. Each side of a constraint is one level or one
//! variable, so a constraint is an edge, and each question about constraints is one about a graph:
//!
//! | Question | Answer | File |
//! | --- | --- | --- |
//! | Which levels can a variable have? | Propagation along edges | `ranges` |
//! | Why is there no solution? | A path from a level to one that is not above it | `path`, `slice` |
//! | What must a scheme remember? | Which inputs reach which outputs | `simplify` |
//! | How is a scheme printed? | With few variables, and joins of them | `naming`, `joins` |
//!
//! This crate knows no syntax and no types: why a constraint exists is a type parameter.

mod graph;
mod joins;
mod naming;
mod path;
mod ranges;
mod simplify;
mod slice;
#[cfg(test)]
mod tests;

pub use graph::{Edge, EdgeId, Graph, Mark, Region, Term, Var};
pub use joins::{Join, JoinedNaming};
pub use naming::{Label, Naming};
pub use ranges::Ranges;
pub use sfun_levels::{Budget, Exhausted, Lattice, LatticeError, Level, MAX_LEVELS, Variance};
pub use simplify::{Polarity, Port, Summary};
pub use slice::Slice;
