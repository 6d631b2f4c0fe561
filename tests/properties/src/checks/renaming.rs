//! A rename that is allowed changes nothing but names, and one to a fresh name is allowed.

use sfun_ide::{Kind, TextRange, TextSize};

use super::noninterference::some_inputs;
use crate::generator::{Declassify, program};
use crate::harness::{Checked, ensure, holds};

#[test]
fn changes_no_verdict_and_no_output() {
    holds(1_500, 10, |tape| {
        let (first, second, is_fresh) = (tape.index(1 << 16), tape.index(1 << 16), tape.one_in(3));
        let program = program(tape, Declassify::Sometimes);
        let (source, inputs) = (program.to_string(), some_inputs(&program, 0, |_| 0));
        let before = Checked::well_typed(&source)?;
        let (analyzer, file) = (&before.analyzer, before.file);
        let mut values = analyzer.tokens(file, TextRange::up_to(TextSize::of(&source)));
        values.retain(|it| matches!(it.kind, Kind::Value | Kind::Function | Kind::Parameter));
        let [old, new] = [first, second].map(|it| values[it % values.len()].range);
        let name = if is_fresh { "fresh" } else { &source[new] };
        let Ok(edits) = analyzer.rename(&[file], file, old.start(), name) else {
            let is_own = analyzer.prepare_rename(file, old.start()).is_ok();
            ensure!(!is_fresh || !is_own, "no fresh name for {old:?} in\n{source}");
            return Ok(false);
        };
        let mut renamed = source.clone();
        edits.iter().rev().for_each(|it| {
            renamed.replace_range(std::ops::Range::<usize>::from(it.location.range), &it.text)
        });
        let after = Checked::well_typed(&renamed)?;
        let codes = |it: &Checked| Vec::from_iter(it.errors.iter().map(|it| it.code));
        ensure!(codes(&after) == codes(&before), "other errors in\n{renamed}");
        let is_input = |name: &str| inputs.iter().any(|it| it.0 == name);
        if before.only_leaks() && !is_input(&source[old]) && !is_input(name) {
            ensure!(
                after.output(&inputs)? == before.output(&inputs)?,
                "other output from\n{renamed}"
            );
        }
        Ok(!is_fresh && source[old] != *name)
    });
}
