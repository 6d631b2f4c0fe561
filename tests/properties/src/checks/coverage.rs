//! Missing cases and unreachable arms are those that trying every value finds.

use sfun_ide::Code;

use crate::data::joined;
use crate::harness::{Checked, ensure, holds};
use crate::tape::Tape;

const TYPES: &str =
    "type Shape = Dot | Line Bool | Both Bool Shape\ntype Flags = { on :: Bool, off :: Int }\n";

/// No pattern looks further into a value than this.
const DEPTH: usize = 2;

#[derive(Clone, Copy)]
enum Type {
    Bool,
    Int,
    Shape,
    Flags,
    List,
    Pair(&'static Type, &'static Type),
}

/// A value, or a pattern if it has holes.
#[derive(Clone)]
enum Term {
    Hole,
    /// How it is written, with a `#` for each part.
    Node(&'static str, Vec<Term>),
}

fn forms(ty: Type) -> Vec<(&'static str, Vec<Type>)> {
    match ty {
        Type::Bool => vec![("False", vec![]), ("True", vec![])],
        // The last stands for all that no pattern names.
        Type::Int => vec![("0", vec![]), ("1", vec![]), ("2", vec![])],
        Type::Shape => vec![
            ("Dot", vec![]),
            ("(Line #)", vec![Type::Bool]),
            ("(Both # #)", vec![Type::Bool, ty]),
        ],
        Type::Flags => vec![("{ off = #, on = # }", vec![Type::Int, Type::Bool])],
        Type::List => vec![("[]", vec![]), ("(Cons # #)", vec![Type::Bool, ty])],
        Type::Pair(a, b) => vec![("(#, #)", vec![*a, *b])],
    }
}

fn values(ty: Type, depth: usize) -> Vec<Term> {
    let of_form = |(form, parts): (&'static str, Vec<Type>)| {
        let extend = |so_far: Vec<Vec<Term>>, part: Type| {
            let choices = if depth == 0 { vec![Term::Hole] } else { values(part, depth - 1) };
            let longer = |old: Vec<Term>| {
                choices.clone().into_iter().map(move |it| [old.clone(), vec![it]].concat())
            };
            so_far.into_iter().flat_map(longer).collect()
        };
        parts
            .into_iter()
            .fold(vec![Vec::new()], extend)
            .into_iter()
            .map(move |it| Term::Node(form, it))
    };
    forms(ty).into_iter().flat_map(of_form).collect()
}

fn pattern(ty: Type, depth: usize, tape: &mut Tape<'_>) -> Term {
    let (form, parts) = tape.pick(&forms(ty));
    if form == "2" || depth < DEPTH && tape.one_in(2) {
        return Term::Hole;
    }
    let part = |part| if depth == 0 { Term::Hole } else { pattern(part, depth - 1, tape) };
    Term::Node(form, parts.into_iter().map(part).collect())
}

impl Term {
    fn matches(&self, value: &Term) -> bool {
        match (self, value) {
            (Term::Hole, _) => true,
            (Term::Node(form, parts), Term::Node(other, values)) => {
                form == other && parts.iter().zip(values).all(|(part, value)| part.matches(value))
            }
            _ => unreachable!("values go as deep as patterns"),
        }
    }

    fn text(&self) -> String {
        let Term::Node(form, parts) = self else { return "_".to_owned() };
        let text =
            parts.iter().fold((*form).to_owned(), |it, part| it.replacen('#', &part.text(), 1));
        match text.strip_prefix("(Cons ").and_then(|it| it.strip_suffix(" [])")) {
            Some(only) if !only.contains(' ') => format!("[{only}]"),
            _ => text,
        }
    }
}

/// The example for what is missing, and the numbers of the arms that are never reached.
fn findings(arms: &[String]) -> Result<(Option<String>, Vec<usize>), String> {
    let source = format!(
        "{TYPES}f x = match x with\n{}",
        joined(arms.iter().map(|it| format!("| {it} => 0\n")), "")
    );
    let checked = Checked::any(&source);
    let (mut example, mut unreached) = (None, Vec::new());
    for found in checked.analyzer.diagnostics(checked.file) {
        let line = source[..found.location.range.start().into()].matches('\n').count();
        match found.code {
            Code::TypeMissingCase => example = found.message.split('`').nth(3).map(str::to_owned),
            Code::LintUnreachableArm => unreached.push(line - TYPES.lines().count() - 1),
            _ => return Err(format!("{} in\n{source}", found.message)),
        }
    }
    Ok((example, unreached))
}

#[test]
fn agrees_with_trying_every_value() {
    use Type::*;
    holds(3_000, 30, |tape| {
        let ty = tape.pick(&[
            Pair(&Bool, &Bool),
            Shape,
            List,
            Flags,
            Pair(&Shape, &List),
            Pair(&Int, &Flags),
        ]);
        let arms: Vec<Term> = (0..=tape.below(8)).map(|_| pattern(ty, DEPTH, tape)).collect();
        let taken: Vec<Option<usize>> = values(ty, DEPTH)
            .iter()
            .map(|value| arms.iter().position(|arm| arm.matches(value)))
            .collect();
        let unreached: Vec<usize> =
            (0..arms.len()).filter(|&arm| !taken.contains(&Some(arm))).collect();
        let mut texts: Vec<String> = arms.iter().map(Term::text).collect();
        let found = findings(&texts)?;
        ensure!(found.1 == unreached, "{:?} are said to be unreachable in {texts:?}", found.1);
        ensure!(
            found.0.is_some() == taken.contains(&None),
            "{:?} is said to be missing in {texts:?}",
            found.0
        );
        let Some(example) = found.0 else { return Ok(false) };

        // An arm for the example is reached, and as the first it takes nothing from the others.
        texts.insert(0, example);
        let moved: Vec<usize> = unreached.iter().map(|arm| arm + 1).collect();
        ensure!(findings(&texts)?.1 == moved, "the first is not what is missing in {texts:?}");
        texts.rotate_left(1);
        ensure!(findings(&texts)?.1 == unreached, "the last is not what is missing in {texts:?}");
        Ok(true)
    });
}
