//! Tests of the built binary, as its users meet it.

#![expect(clippy::disallowed_methods, clippy::unwrap_used, reason = "tests do I/O, and may panic")]

mod advice;
mod audit;
mod certificates;
mod classes;
mod command_line;
mod data_flow;
mod docs;
mod fixtures;
mod formatting;
mod imports;
mod indentation;
mod limits;
mod lsp;
mod modules;
mod running;
mod sarif;
mod saved_files;
mod support;
