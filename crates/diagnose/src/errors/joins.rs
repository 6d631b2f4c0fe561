//! Says why a join of levels may not stand where it does, and what to write there.

use sfun_hir::{JoinPlace, LevelId};

use crate::code::Code;
use crate::diagnostic::{Diagnostic, ItemDiagnostic};
use crate::view::View;

pub(super) fn misplaced<'db>(
    view: &View<'db>,
    at: LevelId,
    place: JoinPlace,
) -> ItemDiagnostic<'db> {
    let (message, help) = match place {
        JoinPlace::Type => (
            "a join is a level, but a type is expected here",
            "put it after a type, as in `Int^(l + m)`; a choice between types is declared with `type`",
        ),
        JoinPlace::UpperBound => (
            "a join cannot stand on the right of `<=`",
            "write one level or variable here, and join the left side into the result, as in `Int^(l + m + n)`",
        ),
        JoinPlace::Declaration => (
            "a join cannot stand in the declaration of a type or a class",
            "write one level here, or a parameter of the type",
        ),
        JoinPlace::Annotation => (
            "a join cannot stand in the type of a local",
            "write one level or variable here, or leave the level out to have it inferred",
        ),
        JoinPlace::Location => (
            "a join cannot stand in the type of a `var`",
            "a top-level `var` keeps one level; write the name of that level",
        ),
        JoinPlace::Parameter => (
            "a join cannot stand where a signature takes a value",
            "write one level or variable here, and join it into the result, as in `Int^n -> Int^(l + n)`",
        ),
        JoinPlace::Effect => (
            "a join cannot be the effect of a function that a signature gives",
            "write one variable that is below all that the function writes, as in `n <= l, n <= m => … -[n]-> …`",
        ),
        JoinPlace::Invariant => (
            "a join cannot stand where a value can be both read and written",
            "write one variable that is above the join, as in `l + m <= n => … Array Int^n`",
        ),
    };
    Diagnostic::new(Code::TypeMisplacedJoin, view.place(at), message).with_help(help)
}
