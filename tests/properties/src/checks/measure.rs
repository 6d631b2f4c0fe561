//! sfun accepts just what structural subtyping accepts, with each `let` read as its definition.

use crate::generator::{Declassify, program_with, program_with_meetings};
use crate::harness::{Checked, Verdict, ensure, holds};
use crate::program::Program;
use crate::reference::{Inner, accepts};

/// The verdict that sfun and the reference share, or `None` if the reference has none.
fn shared_verdict(program: &Program) -> Result<Option<bool>, String> {
    let checked = Checked::well_typed(&program.to_string())?;
    let verdict = accepts(program, Inner::Subtyped);
    match checked.errors.first() {
        Some(error) => ensure!(verdict != Some(true), "{}:\n{program}", error.message),
        None => ensure!(verdict != Some(false), "accepted:\n{program}"),
    }
    Ok(verdict)
}

#[test]
fn accepts_what_subtyping_accepts() {
    holds(5_000, 25, |tape| -> Verdict {
        Ok(shared_verdict(&program_with(tape, Declassify::Sometimes, false))? == Some(true))
    });
}

#[test]
fn rejects_what_subtyping_rejects() {
    holds(
        8_000,
        25,
        |tape| Ok(shared_verdict(&program_with_meetings(tape, false))? == Some(false)),
    );
}

#[test]
fn accepts_what_only_unification_rejects() {
    holds(4_000, 2, |tape| {
        let program = program_with_meetings(tape, false);
        Ok(shared_verdict(&program)? == Some(true)
            && accepts(&program, Inner::Unified) == Some(false))
    });
}
