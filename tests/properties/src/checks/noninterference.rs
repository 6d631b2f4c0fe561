//! An accepted program without `declassify` prints the same for different secrets.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use crate::data::{DataType, Form, Mark, Written, constructor_name, field_name, joined};
use crate::generator::{Declassify, program, program_with};
use crate::harness::{Checked, Verdict, ensure, holds};
use crate::lattices::{Bits, is_below};
use crate::program::{Declaration, Input, Level, Program};
use crate::split::LENGTH;
use crate::tape::Tape;

const RUNS: usize = 6;

/// The parts of an input that the observer may see come from `public`, and the others from
/// `secret`.
struct Draw<'a> {
    types: &'a [DataType],
    observer: Bits,
    public: Tape<'a>,
    secret: Tape<'a>,
}

impl Draw<'_> {
    fn literal(&mut self, ty: &Input, is_hidden: bool) -> String {
        let is_hidden = is_hidden || !is_below(ty.level().1, self.observer);
        let choice = if is_hidden { self.secret.below(4) } else { self.public.below(4) };
        let types = self.types;
        let mut part = |ty: &Input| self.literal(ty, is_hidden);
        match ty {
            Input::Int(_) => choice.to_string(),
            Input::Bool(_) => ["False", "True"][choice % 2].to_owned(),
            Input::List(item, _) => format!("[{}]", joined((0..choice).map(|_| part(item)), ", ")),
            Input::Array(item, _) => format!("[{}]", joined((0..choice).map(|_| part(item)), ", ")),
            Input::Split(split, _) => {
                let cell = |index| part(&Input::Int(("", split.level(index))));
                format!("[{}]", joined((0..LENGTH).map(cell), ", "))
            }
            Input::Pair(first, second, _) => format!("({}, {})", part(first), part(second)),
            &Input::Data(id, ref argument, given, own) => {
                let index = choice % types[id].constructors.len();
                let fields = types[id].constructors[index].iter();
                let values = fields.map(|field| part(&as_input(field, argument, given, own)));
                if !types[id].is_record {
                    return format!("({} {})", constructor_name(id, index), joined(values, " "));
                }
                let named =
                    values.enumerate().map(|it| format!("{} = {}", field_name(id, it.0), it.1));
                format!("{{ {} }}", joined(named, ", "))
            }
        }
    }
}

/// A field of an input whose type has these arguments, and whose level is `holder`.
fn as_input(ty: &Written, argument: &Input, given: Option<Level>, holder: Level) -> Input {
    let resolve = |mark: Mark| if let Mark::Level(level) = mark { level } else { given.unwrap() };
    let part = |ty: &Written| Box::new(as_input(ty, argument, given, holder));
    let level = ty.mark.map_or(holder, resolve);
    match &ty.form {
        Form::Int => Input::Int(level),
        Form::Bool => Input::Bool(level),
        Form::Parameter if ty.mark.is_none() => argument.clone(),
        Form::Parameter => argument.clone().at(level),
        Form::List(item) => Input::List(part(item), level),
        Form::Pair(a, b) => Input::Pair(part(a), part(b), level),
        Form::Data(id, inner, mark) => Input::Data(*id, part(inner), mark.map(resolve), level),
        Form::Function(..) | Form::Array(_) => unreachable!("no declared input holds one"),
    }
}

/// The parts of each input that the observer may not see depend on the number that it is given.
pub(super) fn inputs(
    program: &Program,
    observer: Bits,
    seed: usize,
    number: impl Fn(&str) -> usize,
) -> Vec<(String, String)> {
    let literal = |name: &String, ty: &Input| {
        let hasher = BuildHasherDefault::<DefaultHasher>::default();
        let bytes = |stream| {
            Vec::from_iter((0..64u8).map(|n| hasher.hash_one((seed, name, stream, n)) as u8))
        };
        let (public, secret) = (bytes(None), bytes(Some(number(name))));
        Draw {
            types: &program.types,
            observer,
            public: Tape(public.iter()),
            secret: Tape(secret.iter()),
        }
        .literal(ty, false)
    };
    let inputs = program.declarations.iter().filter_map(|declaration| match declaration {
        Declaration::Input(name, ty) => Some((name.clone(), literal(name, ty))),
        _ => None,
    });
    inputs.collect()
}

pub(super) fn some_inputs(
    program: &Program,
    seed: usize,
    number: impl Fn(&str) -> usize,
) -> Vec<(String, String)> {
    inputs(program, 0, seed, number)
}

/// Counts if the program is accepted, and two runs with different secrets finish.
fn keeps_secrets(program: &Program, checked: &Checked, observer: Bits, seed: usize) -> Verdict {
    if checked.is_accepted() { runs_agree(program, checked, observer, seed) } else { Ok(false) }
}

pub(super) fn runs_agree(
    program: &Program,
    checked: &Checked,
    observer: Bits,
    seed: usize,
) -> Verdict {
    let mut finished = Vec::new();
    for run in 1..=RUNS {
        let inputs = inputs(program, observer, seed, |_| run);
        finished.extend(checked.output(&inputs)?.map(|output| (inputs, output)));
    }
    for other in &finished {
        let source = checked.analyzer.text(checked.file);
        ensure!(
            other.1 == finished[0].1,
            "accepted, but gives {:?} and {other:?}:\n{source}",
            finished[0]
        );
    }
    Ok(finished.iter().any(|other| other.0 != finished[0].0))
}

#[test]
fn what_is_printed() {
    holds(6_000, 15, |tape| {
        let seed = tape.below(256);
        let program = program(tape, Declassify::Never);
        keeps_secrets(&program, &Checked::well_typed(&program.to_string())?, 0, seed)
    });
}

#[test]
fn with_variables_loops_aliases_and_closures() {
    holds(10_000, 15, |tape| {
        let seed = tape.below(256);
        let program = program_with(tape, Declassify::Never, true);
        keeps_secrets(&program, &Checked::well_typed(&program.to_string())?, 0, seed)
    });
}

/// The observer is a last declaration, which is trusted to show what is at most its level.
#[test]
fn what_is_seen_at_any_level() {
    holds(4_000, 10, |tape| {
        let (seed, choice) = (tape.below(256), tape.below(256));
        let program = program(tape, Declassify::Never);
        let levels = program.lattice.levels;
        let ((bottom, _), (name, observer)) = (levels[0], levels[choice % (levels.len() - 1)]);
        let source = program.showing().to_string();
        let source = format!("{source}seen = print (declassify (protect main {name}) {bottom})");
        keeps_secrets(&program, &Checked::well_typed(&source)?, observer, seed)
    });
}

/// Signatures are trusted by their users, so a wrong one must not get past its definition.
#[test]
fn with_signatures_that_may_be_wrong() {
    holds(6_000, 10, |tape| {
        let seed = tape.below(256);
        let noise: Vec<u8> = (0..60).map(|_| tape.below(256) as u8).collect();
        let program = program(tape, Declassify::Never);
        let source = program.to_string();
        let mut noise = Tape(noise.iter());
        let plain = Checked::well_typed(&source)?;
        if !plain.only_leaks() {
            return Ok(false);
        }
        let signed = super::schemes::with_signatures(&source, &plain, |scheme| {
            Some(distort(scheme, &program, &mut noise))
        });
        let checked = Checked::any(&signed);
        ensure!(!checked.has_crashed(), "crashed on\n{signed}");
        keeps_secrets(&program, &checked, 0, seed)
    });
}

/// Now and then drops a constraint, or changes or leaves out a level or an effect, or drops a
/// member of a join or adds one.
pub(super) fn distort(scheme: &str, program: &Program, tape: &mut Tape<'_>) -> String {
    let scheme =
        &if tape.one_in(2) { with_variable_split(scheme, tape) } else { scheme.to_owned() };
    let (constraints, ty) = scheme.split_once(" => ").unwrap_or(("", scheme));
    let kept: Vec<&str> =
        constraints.split(", ").filter(|it| !it.is_empty() && !tape.one_in(6)).collect();
    let mut distorted = if kept.is_empty() { String::new() } else { kept.join(", ") + " => " };
    let mut rest = ty;
    while let Some(at) = rest.find(['^', '[']) {
        let is_effect = rest[at..].starts_with('[');
        let (mut members, after) = members_at(&rest[at + 1..]);
        let changed = tape.below(members.len().max(1));
        match (tape.below(8), members.len()) {
            // A split has no members, and stays.
            (_, 0) => {}
            (4, 2..) => _ = members.remove(changed),
            (3, 2..) => members.push(tape.pick(&["l", "m", "z"])),
            // The last level is mostly that of the result, where a join may stand.
            (4, _) if !after.contains(['^', '[']) => members.push(tape.pick(&["l", "m", "z"])),
            (5, _) => members[changed] = tape.pick(program.lattice.levels).0,
            (6, _) => members[changed] = tape.pick(&["l", "m", "z"]),
            (7, _) => {
                distorted += &rest[..at];
                rest = if is_effect { &after["]-".len()..] } else { after };
                continue;
            }
            _ => {}
        }
        distorted += &rest[..=at];
        distorted += &match members.len() > 1 && !is_effect {
            true => format!("({})", members.join(" + ")),
            false => members.join(" ⊔ "),
        };
        rest = after;
    }
    // The argument for a level parameter has no mark before it.
    let words = (distorted + rest).split(' ').map(str::to_owned).collect::<Vec<_>>();
    let word = |word: String| match word.split_at_checked(1) {
        Some(("l" | "m" | "n", after)) if after.starts_with(')') && tape.one_in(4) => {
            format!("{}{after}", tape.pick(&["l", "z", program.lattice.levels[1].0]))
        }
        _ => word,
    };
    joined(words.into_iter().map(word), " ")
}

/// The members of the level or the join with which `text` starts, and the text after it.
fn members_at(text: &str) -> (Vec<&str>, &str) {
    let inside = text.strip_prefix('(').unwrap_or(text);
    let mut after = inside.trim_start_matches(char::is_alphanumeric);
    while let Some(member) = after.strip_prefix(" + ") {
        after = member.trim_start_matches(char::is_alphanumeric);
    }
    let members = Vec::from_iter(inside[..inside.len() - after.len()].split(" + "));
    match text.starts_with('(') {
        true => after.strip_prefix(')').map_or((Vec::new(), text), |after| (members, after)),
        false => (members, after),
    }
}

/// Gives some places of the type variable `a` a variable of their own, and relates the two in some
/// way.
pub(super) fn with_variable_split(scheme: &str, tape: &mut Tape<'_>) -> String {
    let (constraints, ty) = scheme.split_once(" => ").unwrap_or(("", scheme));
    let mut pieces = ty.split("a^");
    let mut split = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        split += &format!("{}^{piece}", tape.pick(&["a", "other"]));
    }
    if !split.contains("a^") || !split.contains("other^") {
        return scheme.to_owned();
    }
    let relation = tape.pick(&["a <= other", "other <= a", "a <= both, other <= both"]);
    let separator = if constraints.is_empty() { "" } else { ", " };
    format!("{relation}{separator}{constraints} => {split}")
}
