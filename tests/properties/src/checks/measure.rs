//! What unification of inner levels accepts, sfun accepts. What subtyping rejects, sfun rejects.

use crate::generator::{Declassify, program_with};
use crate::harness::{Checked, ensure, holds};
use crate::reference::{Inner, accepts};

#[test]
fn accepts_what_unification_accepts() {
    holds(5_000, 25, |tape| {
        let program = program_with(tape, Declassify::Sometimes, false);
        let checked = Checked::well_typed(&program.to_string())?;
        let must_accept = accepts(&program, Inner::Unified) == Some(true);
        ensure!(!must_accept || checked.is_accepted(), "{}:\n{program}", checked.errors[0].message);
        Ok(must_accept)
    });
}

#[test]
fn rejects_what_subtyping_rejects() {
    holds(8_000, 25, |tape| {
        let program = program_with(tape, Declassify::Sometimes, false);
        let checked = Checked::well_typed(&program.to_string())?;
        let must_reject = accepts(&program, Inner::Subtyped) == Some(false);
        ensure!(!must_reject || !checked.is_accepted(), "accepted:\n{program}");
        Ok(must_reject)
    });
}
