//! Constraints between security levels.
//!
//! A constraint `a ⊑ b` is an edge from `a` to `b`, so solving is propagation along edges,
//! simplifying is reachability, and a minimal unsatisfiable set is a path.
//!
//! This crate knows no syntax and no types: why a constraint exists is a type parameter.

mod graph;
mod naming;
mod path;
mod ranges;
mod simplify;
mod slice;
#[cfg(test)]
mod tests;

pub use graph::{Edge, EdgeId, Graph, Mark, Region, Term, Var};
pub use naming::{Label, Naming};
pub use ranges::Ranges;
pub use sfun_levels::{Budget, Exhausted, Lattice, LatticeError, Level, MAX_LEVELS, Variance};
pub use simplify::{Polarity, Port, Summary};
pub use slice::Slice;
