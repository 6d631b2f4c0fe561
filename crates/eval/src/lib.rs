//! Runs a program: compiles its bodies to a small stack code, and executes that.
//!
//! Levels play no part here. Nothing recurses with the program, so the only limit on its depth is
//! the stated one on memory. This crate does no I/O: printed lines go to a callback.

mod code;
mod compile;
mod inputs;
mod layout;
mod machine;
mod memory;
mod primitives;
mod show;
mod value;

use std::ops::ControlFlow;

pub use inputs::InputProblem;
pub use memory::limit_memory_of_process;
use sfun_hir::{Db, SourceFile, item_source_map, outline, program_items};
use sfun_syntax::TextRange;

use crate::layout::Layouts;
use crate::primitives::Fault;

#[derive(Debug, PartialEq, Eq)]
pub enum Failure {
    /// Nothing has run.
    Inputs(Vec<InputProblem>),
    Stopped {
        file: SourceFile,
        range: TextRange,
        message: String,
    },
}

/// Evaluates the declarations in order, those of each import first and once. The files must have
/// no errors, other than leaks.
pub fn run(
    db: &dyn Db,
    file: SourceFile,
    inputs: &[(String, String)],
    print: &mut dyn FnMut(&str) -> ControlFlow<()>,
) -> Result<(), Failure> {
    run_for(db, file, inputs, u64::MAX, print)
}

/// As [`run`], but the program is stopped after so many steps of the machine.
pub fn run_for(
    db: &dyn Db,
    file: SourceFile,
    inputs: &[(String, String)],
    max_steps: u64,
    print: &mut dyn FnMut(&str) -> ControlFlow<()>,
) -> Result<(), Failure> {
    let items = program_items(db, file);
    let mut layouts = Layouts::new(db);
    let inputs =
        inputs::resolve(db, file, &items, inputs, &mut layouts).map_err(Failure::Inputs)?;
    let program = compile::program(db, &items, inputs, layouts);
    let Err((fault, calls)) = machine::run(&program, max_steps, print) else { return Ok(()) };
    if fault == Fault::Interrupted {
        return Ok(());
    }
    // A user can do nothing about a place in the prelude, but can about the call that led there.
    let own = calls.iter().find(|at| !items[at.item].file(db).is_prelude(db));
    let at = own.unwrap_or(&calls[0]);
    let (item, file) = (items[at.item], items[at.item].file(db));
    let range = outline(db, file).range(item, item_source_map(db, item).span(at.expr));
    Err(Failure::Stopped { file, range, message: fault.message() })
}
