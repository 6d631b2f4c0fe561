//! What a `declassify` reveals depends on no secret that the audit leaves out.

use super::noninterference::some_inputs;
use crate::generator::{Declassify, program};
use crate::harness::{Checked, ensure, holds};

/// Counts if the sources are some of the inputs, and nothing else.
#[test]
fn lists_every_input_that_changes_what_is_revealed() {
    holds(3_000, 15, |tape| {
        let seed = tape.below(256);
        let program = program(tape, Declassify::Never);
        let bottom = program.lattice.levels[0].0;
        let source = format!(
            "{}reveal x = declassify x {bottom}\nseen = print (reveal main)",
            program.showing()
        );
        let checked = Checked::well_typed(&source)?;
        let found = checked.analyzer.audit(&[checked.file]);
        let named = found[0]
            .sources
            .iter()
            .map(|it| it.description.strip_prefix("the signature of `input"));
        let Some(listed) = named.collect::<Option<Vec<_>>>().filter(|_| checked.is_accepted())
        else {
            return Ok(false);
        };
        let mut outputs = Vec::new();
        for run in 1..6 {
            let is_listed =
                |name: &str| listed.iter().any(|it| format!("input{it}") == format!("{name}`"));
            outputs.extend(checked.output(&some_inputs(&program, seed, |name| {
                if is_listed(name) { 0 } else { run }
            }))?);
        }
        ensure!(
            outputs.iter().all(|it| *it == outputs[0]),
            "only {listed:?} are listed for\n{source}"
        );
        Ok(!listed.is_empty())
    });
}
