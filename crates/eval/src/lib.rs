//! Runs a program: compiles its bodies to a small stack code, and executes that.
//!
//! Levels play no part here. Nothing recurses with the program, so the only limit on its depth is
//! the stated one on memory. This crate does no I/O: printed lines go to a callback.

mod compile;
mod inputs;
mod machine;
mod primitives;
mod value;

use std::ops::ControlFlow;

pub use inputs::InputProblem;
use sfun_hir::{Db, SourceFile, item_source_map, outline};
use sfun_syntax::TextRange;

use crate::primitives::Fault;

#[derive(Debug, PartialEq, Eq)]
pub enum Failure {
    /// Nothing has run.
    Inputs(Vec<InputProblem>),
    Stopped {
        range: TextRange,
        message: String,
    },
}

/// Evaluates the declarations in order. The file must have no errors, other than leaks.
pub fn run(
    db: &dyn Db,
    file: SourceFile,
    inputs: &[(String, String)],
    print: &mut dyn FnMut(&str) -> ControlFlow<()>,
) -> Result<(), Failure> {
    let outline = outline(db, file);
    let inputs = inputs::resolve(db, &outline.items, inputs).map_err(Failure::Inputs)?;
    let program = compile::program(db, &outline.items, inputs);
    let Err((fault, at)) = machine::run(&program, print) else { return Ok(()) };
    if fault == Fault::Interrupted {
        return Ok(());
    }
    let item = outline.items[at.item];
    let range = outline.range(item, item_source_map(db, item).span(at.expr));
    Err(Failure::Stopped { range, message: fault.message() })
}
