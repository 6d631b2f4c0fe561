//! Says what is wrong with a program: where, why, and what to do.
//!
//! For a leak that means a minimal unsatisfiable set, the heuristics that pick the constraint to
//! blame, a trace from source to sink, and fixes that have been tried. None of this runs for a
//! declaration without findings.
//!
//! This crate knows offsets, but neither lines nor how a diagnostic is shown.

mod code;
mod data_errors;
mod diagnostic;
mod file;
mod fixes;
mod guess;
mod habits;
mod heuristics;
mod import_errors;
mod item;
mod lattice_errors;
mod leak;
mod name_errors;
mod type_errors;
mod view;

pub use code::{Code, Severity};
pub use diagnostic::{Diagnostic, Edit, Fix, Leak, Location, Note};
pub use file::file_diagnostics;
pub use heuristics::Heuristic;
