//! The wording for a declaration that is no lattice, and for modules whose lattices differ.

use sfun_hir::{Db, LatticeProblem, Origin, SourceFile, lattice_problems};
use sfun_lattice::{LatticeError, MAX_LEVELS};

use crate::code::Code;
use crate::diagnostic::{Diagnostic, Location};

pub(crate) fn diagnostics(db: &dyn Db, file: SourceFile) -> impl Iterator<Item = Diagnostic> {
    lattice_problems(db, file).into_iter().map(move |(range, problem)| {
        let at = Location { file, range };
        match problem {
            LatticeProblem::Invalid(error) => invalid(at, &error),
            LatticeProblem::Conflict { module, theirs, ours } => {
                let user = |origin: Origin| match origin.file == file {
                    true => "this file".to_owned(),
                    false => format!("`{}`", origin.file.module(db)),
                };
                let has = |origin: Origin| match origin.is_declared {
                    true => format!("{} declares one", user(origin)),
                    false => format!("{} uses the default one", user(origin)),
                };
                let message = format!("importing `{module}` would give this program two lattices");
                Diagnostic::new(Code::LatticeConflict, at, message)
                    .with_label(format!("{}, and {}", has(ours), has(theirs)))
                    .with_help("declare the lattice in one module, and import that wherever a level is named")
            }
            LatticeProblem::Second => {
                Diagnostic::new(Code::LatticeDuplicate, at, "this program already has a lattice")
                    .with_help("put all chains in one declaration, separated by commas")
            }
        }
    })
}

fn invalid(at: Location, error: &LatticeError) -> Diagnostic {
    // A missing join and a missing meet are worded alike. `rivals` are two bounds of which neither
    // is nearer, if there are any bounds.
    let unbounded = |code, [a, b]: &[String; 2], rivals: &Option<[String; 2]>, words| {
        let (side, nearest, purpose): (&str, &str, &str) = words;
        let (message, help) = match rivals {
            None => (
                format!("no level is {side} both {a} and {b}"),
                format!("{purpose}; declare one {side} both"),
            ),
            Some([x, y]) => (
                format!("{a} and {b} have no {nearest} level {side} both: it could be {x} or {y}"),
                format!("{purpose}; order {x} and {y}, or declare a level between the two pairs"),
            ),
        };
        Diagnostic::new(code, at, message).with_help(help)
    };
    match error {
        LatticeError::Cycle(levels) => {
            let message =
                format!("the levels form a cycle: {} < {}", levels.join(" < "), levels[0]);
            Diagnostic::new(Code::LatticeCycle, at, message)
                .with_help("no level can be below itself; remove one of these steps")
        }
        LatticeError::NoJoin { levels, rivals } => {
            let words = ("above", "least", "a value made from both needs one level");
            unbounded(Code::LatticeNoJoin, levels, rivals, words)
        }
        LatticeError::NoMeet { levels, rivals } => {
            let words = ("below", "greatest", "a value that may go to both needs one limit");
            unbounded(Code::LatticeNoMeet, levels, rivals, words)
        }
        LatticeError::TooManyLevels => Diagnostic::new(
            Code::LimitLevels,
            at,
            format!("a lattice has at most {MAX_LEVELS} levels"),
        ),
    }
}
