//! Says what is wrong with a program: where, why, and what to do.
//!
//! For a leak that means a minimal unsatisfiable set, the heuristics that pick the constraint to
//! blame, a trace from source to sink, and fixes that have been tried. None of this runs for a
//! declaration without findings. The same traces answer where any value comes from and goes to.
//!
//! This crate knows offsets, but neither lines nor how a diagnostic is shown.

mod audit;
mod class_errors;
mod code;
mod data_errors;
mod diagnostic;
mod file;
mod fixes;
mod flows;
mod guess;
mod habits;
mod heuristics;
mod hidden_names;
mod import_errors;
mod item;
mod lattice_errors;
mod leak;
mod lints;
mod name_errors;
mod proof_errors;
mod type_errors;
mod view;

pub use audit::{Declassification, Source, audit};
pub use code::{Code, Severity};
pub use diagnostic::{Diagnostic, Edit, Fix, Leak, Location, Note};
pub use file::{file_diagnostics, file_verdicts, has_unknown_types};
pub use flows::{Flows, destinations, is_inferred, sources};
pub use heuristics::{Heuristic, Method};
pub use leak::{LeakView, leak_view};
