//! On first-order programs sfun agrees with the papers that its state comes from.

use sfun_ide::{Severity, TextSize};

use crate::harness::{Checked, Verdict, ensure, holds};
use crate::imperative::{Dialect, hristova, laud, program};
use crate::tape::Tape;

/// Counts if the verdict is `wanted`.
fn has_hristovas_verdict(tape: &mut Tape<'_>, wanted: bool) -> Verdict {
    let program = program(tape, Dialect::Hristova);
    let mut checked = Checked::well_typed(&program.text)?;
    let (is_typable, is_accepted_by_default) =
        (hristova::is_typable(&program), checked.is_accepted());
    checked.analyzer.set_flow_sensitive(false);
    let is_accepted = checked
        .analyzer
        .diagnostics(checked.file)
        .iter()
        .all(|it| it.code.severity() == Severity::Warning);
    ensure!(is_accepted == is_typable, "accepted: {is_accepted}, for\n{}", program.text);
    ensure!(is_accepted_by_default || !is_typable, "rejected by default:\n{}", program.text);
    Ok(is_typable == wanted)
}

#[test]
fn flow_insensitive_accepts_just_what_hristova_does() {
    holds(2_000, 20, |tape| has_hristovas_verdict(tape, true));
    holds(500, 20, |tape| has_hristovas_verdict(tape, false));
}

#[test]
fn verdicts_and_hovers_are_those_of_laud() {
    holds(1_000, 20, |tape| {
        let program = program(tape, Dialect::Laud);
        let (text, lattice, facts) = (&program.text, program.lattice, laud::analyse(&program));
        let checked = Checked::well_typed(text)?;
        ensure!(checked.is_accepted() != facts.leaks, "leaks: {}, in\n{text}", facts.leaks);
        let hover =
            |at: usize| checked.analyzer.hover(checked.file, TextSize::new(at as u32)).unwrap();
        for (&at, &least) in &facts.least {
            let (hover, highest) = (hover(at), lattice.name(facts.highest[&at]));
            let expected = [
                format!("Level: {}", lattice.name(least)),
                format!("Here it may be at most {highest}."),
            ];
            ensure!(
                [hover.level, hover.limit] == expected.clone().map(Some),
                "not {expected:?} at {at} in\n{text}"
            );
        }
        for (&at, &context) in &facts.contexts {
            let said = hover(at).limit.unwrap_or_default();
            let named = said.strip_prefix("It may run under conditions that are at most ");
            let expected =
                (context != lattice.top()).then(|| format!("{}.", lattice.name(context)));
            ensure!(named == expected.as_deref(), "not {expected:?} at {at} in\n{text}");
        }
        Ok(!facts.leaks)
    });
}
