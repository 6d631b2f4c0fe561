//! Finds, reads and links the files of programs, for the command line and the server alike.
//!
//! This is the only crate that reads or writes source files. It knows no LSP and nothing of
//! terminals.

#![expect(clippy::disallowed_methods, reason = "this crate owns the disk")]

mod contents;
mod decode;
mod disk;
mod modules;
mod project;
mod search;
mod sighting;
mod writing;

pub use contents::Contents;
pub use decode::text_of;
pub use disk::{Stamp, identity};
pub use project::Project;
pub use search::source_files;
pub use sighting::Sighting;
pub use writing::{cached_copy, prelude_copy, prelude_path};
