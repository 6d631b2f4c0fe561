//! Schemes lose nothing, whether by being simplified or by being printed.

use sfun_hir::{file_lattice, outline};
use sfun_infer::{Analysis, Generalised, Rule, bare_names, item_analysis};
use sfun_lattice::{EdgeId, Lattice, Level, Polarity, Term, Var};

use super::diagnosis::is_satisfiable;
use crate::generator::{Declassify, program};
use crate::harness::{Checked, bare_file, ensure, holds};
use crate::tape::Tape;

/// A generated program with what `sign` makes of each definition's printed scheme above it.
pub(super) fn with_signatures(
    source: &str,
    checked: &Checked,
    mut sign: impl FnMut(&str) -> Option<String>,
) -> String {
    let printed = checked.signatures();
    let mut lines = source.lines();
    let mut signed = format!("{}\n", lines.next().unwrap());
    for (line, signature) in lines.zip(printed.lines().filter(|it| !it.starts_with("lattice"))) {
        if let Some((name, scheme)) = signature.split_once(" :: ").filter(|_| is_definition(line)) {
            signed.extend(sign(scheme).map(|scheme| format!("{name} :: {scheme}\n")));
        }
        signed += &format!("{line}\n");
    }
    signed
}

fn is_definition(line: &str) -> bool {
    !line.contains("::") && !line.starts_with("type ")
}

/// The text that each error underlines.
fn verdicts(checked: &Checked) -> Vec<&str> {
    checked
        .errors
        .iter()
        .map(|it| &checked.analyzer.text(checked.file)[it.location.range])
        .collect()
}

/// The lines before the first that leaks. The scheme of that one would not be its definition's.
fn sound_lines(source: &str, checked: &Checked) -> usize {
    let end = checked.errors.first().map_or(source.len(), |it| it.location.range.start().into());
    let mut count = source[..end].matches('\n').count();
    count -= usize::from(source.lines().nth(count).is_some_and(|line| line.starts_with("and ")));
    count
}

#[test]
fn a_printed_scheme_checks_as_a_signature_and_changes_no_verdict() {
    holds(2_500, 40, |tape| {
        let source = program(tape, Declassify::Sometimes).to_string();
        let plain = Checked::well_typed(&source)?;
        if !plain.only_leaks() {
            return Ok(false);
        }
        let lines = source.lines().take(sound_lines(&source, &plain)).skip(1);
        let count = lines.filter(|line| is_definition(line)).count();
        let mut left = 0..count;
        let signed =
            with_signatures(&source, &plain, |scheme| left.next().map(|_| scheme.to_owned()));
        let checked = Checked::well_typed(&signed)?;
        ensure!(verdicts(&checked) == verdicts(&plain), "other errors in\n{signed}");
        ensure!(checked.signatures() == plain.signatures(), "other schemes in\n{signed}");
        Ok(count > 0)
    });
}

#[test]
fn printed_schemes_stand_in_for_their_definitions() {
    holds(2_500, 25, |tape| {
        let source = program(tape, Declassify::Sometimes).to_string();
        let plain = Checked::well_typed(&source)?;
        if !plain.only_leaks() {
            return Ok(false);
        }
        let count = sound_lines(&source, &plain).min(source.lines().count() - 1);
        let [library, user] = [0..count, count..usize::MAX].map(|range| {
            let lines = source.lines().enumerate().filter(|(index, _)| range.contains(index));
            lines.map(|(_, line)| format!("{line}\n")).collect::<String>()
        });
        let replaced = Checked::well_typed(&library)?.signatures() + &user;
        let checked = Checked::well_typed(&replaced)?;
        ensure!(
            verdicts(&checked) == verdicts(&plain),
            "other errors in\n{replaced}\nthan in\n{source}"
        );
        ensure!(checked.signatures() == plain.signatures(), "other schemes in\n{replaced}");
        Ok(!plain.is_accepted())
    });
}

/// Whether a use that puts these levels on the ports is allowed, by the scheme and by all the
/// constraints behind it.
fn both_verdicts(
    analysis: &Analysis,
    binding: &Generalised,
    used: &[Level],
    lattice: &Lattice,
) -> [bool; 2] {
    let summary = &binding.scheme.summary;
    let demands = |var_of: &dyn Fn(usize) -> Var| -> Vec<(Term, Term)> {
        let ports = summary.ports.iter().zip(used).enumerate();
        let demand =
            |(index, (port, &level)): (usize, (&sfun_lattice::Port, &Level))| match port.polarity {
                Polarity::Input => (level.into(), var_of(index).into()),
                Polarity::Output => (var_of(index).into(), level.into()),
            };
        ports.take(binding.scheme.slots.len()).map(demand).collect()
    };
    // A declaration fixes its state last of all, when no use of a local can see that any more.
    let end = binding.region.edges().last();
    let is_seen = |id: &EdgeId| Some(*id) <= end || analysis.graph[*id].reason.rule != Rule::Fixed;
    let everything = || {
        let edges = analysis.graph.whole().edges().filter(is_seen);
        edges.map(|id| (analysis.graph[id].from, analysis.graph[id].to))
    };
    let original = |port: usize| binding.ports[port];
    let fresh = analysis.graph.clone().fresh(0);
    let copy = |port: usize| {
        if port < binding.scheme.slots.len() { fresh.plus(port) } else { original(port) }
    };
    let simplified = everything().chain(summary.constraints(lattice, copy)).chain(demands(&copy));
    [
        is_satisfiable(&simplified.collect::<Vec<_>>(), lattice),
        is_satisfiable(&everything().chain(demands(&original)).collect::<Vec<_>>(), lattice),
    ]
}

fn some_use(binding: &Generalised, lattice: &Lattice, tape: &mut Tape<'_>) -> Vec<Level> {
    let levels: Vec<Level> = lattice.levels().collect();
    let level = |port: &sfun_lattice::Port| match (tape.one_in(3), port.polarity) {
        (true, _) => tape.pick(&levels),
        (false, Polarity::Input) => Level::BOTTOM,
        (false, Polarity::Output) => lattice.top(),
    };
    binding.scheme.summary.ports.iter().map(level).collect()
}

#[test]
fn simplifying_changes_no_verdict() {
    holds(1_000, 25, |tape| {
        let noise: Vec<u8> = (0..200).map(|_| tape.below(256) as u8).collect();
        let source = program(tape, Declassify::Sometimes).to_string();
        let db = salsa::DatabaseImpl::new();
        let file = bare_file(&db, &source);
        let lattice = &file_lattice(&db, file).order;
        let mut seen = [false; 2];
        for &item in &outline(&db, file).items {
            let (analysis, mut noise) = (item_analysis(&db, item), Tape(noise.iter()));
            for binding in analysis
                .provenance
                .generalised
                .values()
                .filter(|_| analysis.findings.leaks.is_empty())
            {
                for _ in 0..4 {
                    let used = some_use(binding, lattice, &mut noise);
                    let [simplified, whole] = both_verdicts(analysis, binding, &used, lattice);
                    let scheme = binding.scheme.display(lattice, &bare_names(&db));
                    ensure!(
                        simplified == whole,
                        "`{scheme}` says {simplified} of {used:?} in\n{source}"
                    );
                    seen[usize::from(whole)] = true;
                }
            }
        }
        Ok(seen == [true; 2])
    });
}
