//! Security levels and the constraints between them.
//!
//! A constraint `a ⊑ b` is an edge from `a` to `b`, so solving is propagation along edges,
//! simplifying is reachability, and a minimal unsatisfiable set is a path.
//!
//! This crate knows no syntax and no types: why a constraint exists is a type parameter.

mod budget;
mod graph;
mod masking;
mod naming;
mod order;
mod path;
mod ranges;
mod simplify;
mod slice;
#[cfg(test)]
mod tests;

pub use budget::{Budget, Exhausted};
pub use graph::{Edge, EdgeId, Graph, Mark, Region, Term, Var};
pub use naming::{Label, Naming};
pub use order::{Lattice, LatticeError, Level, MAX_LEVELS};
pub use ranges::Ranges;
pub use simplify::{Polarity, Port, Summary};
pub use slice::Slice;
