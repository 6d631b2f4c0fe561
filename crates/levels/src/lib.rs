//! Lattices of security levels, variance, and a bound on work.
//!
//! This crate knows no constraints, so what checks a certificate can use it and stay clear of the
//! solver.

mod budget;
mod order;
mod variance;

pub use budget::{Budget, Exhausted};
pub use order::{Lattice, LatticeError, Level, MAX_LEVELS};
pub use variance::Variance;
