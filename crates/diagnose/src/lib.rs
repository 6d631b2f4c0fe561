//! Says what is wrong with a program: where, why, and what to do.
//!
//! `file` gathers the diagnostics of a file, and `item` caches those of one declaration. None of
//! this runs for a declaration in which inference found nothing. The work is done in five folders:
//!
//! | Folder | Job |
//! | --- | --- |
//! | `errors` | Words the errors that are not leaks: names, types, imports, lattices, proofs |
//! | `leak` | Explains a leak, in the stages below |
//! | `fixes` | Proposes edits, and tries each edit for a leak before it is offered |
//! | `lints` | Warns of code that does nothing or hides a name |
//! | `flows` | Finds the sources and destinations of any value, and audits each `declassify` |
//!
//! A leak is explained by a line of stages. Each reads only the stages before it, and
//! `leak/explain.rs` calls them in order:
//!
//! 1. `path` finds a minimal unsatisfiable set of constraints, and its route across declarations.
//! 2. `heuristics` ranks the constraints of that set.
//! 3. `causes` settles the constraint and the place to blame, the entries and the suspects.
//! 4. `trace` tells the route as steps from source to sink.
//! 5. `wording` writes the headline, the notes and the help.
//!
//! `fixes` reads the stages before `wording`. All folders share `view` (one declaration, with all
//! that is known of it), `diagnostic`, `code` and `effort`.
//!
//! This crate knows offsets, but neither lines nor how a diagnostic is shown.

mod code;
mod diagnostic;
mod effort;
mod errors;
mod file;
mod fixes;
mod flows;
mod item;
mod leak;
mod lints;
mod view;

pub use code::{Code, Severity};
pub use diagnostic::{Diagnostic, Edit, Fix, Heuristic, Leak, Location, Note};
pub use errors::unknown_types::{has_unknown_types, is_inferred};
pub use file::{file_diagnostics, file_verdicts};
pub use flows::audit::{Declassification, Source, audit};
pub use flows::{Flows, destinations, sources};
pub use leak::heuristics::Method;
pub use leak::picture::{LeakView, leak_view};
