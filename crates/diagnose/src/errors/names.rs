//! The wording for names that mean nothing, with a guess at what was meant.

mod search;
mod values;

use rustc_hash::FxHashSet;
use sfun_hir::{
    BUILT_IN_TYPES, Db, Expr, ExprId, Item, LocalId, Name, NameProblem, Sort, SourceFile, Space,
};

pub(crate) use self::search::NameErrors;
use super::classes;
use crate::code::Code;
use crate::diagnostic::{Diagnostic, Edit, ItemDiagnostic};
use crate::view::View;

impl<'db> NameErrors<'db> {
    pub(crate) fn new(
        db: &'db dyn Db,
        file: SourceFile,
        items: &'db [Item<'db>],
    ) -> NameErrors<'db> {
        NameErrors { db, file, items, guesses: 0, missing_modules: FxHashSet::default() }
    }

    /// The errors for the names of the item at `index`.
    pub(crate) fn of_item(&mut self, index: usize) -> Vec<ItemDiagnostic<'db>> {
        let view = View::new(self.db, self.items[index]);
        let mut errors: Vec<_> =
            view.body.problems.iter().map(|problem| self.explain(&view, index, problem)).collect();
        // One import mends all uses of a missing module, so only the first is reported. A misspelt
        // module has a fix, and is reported at each place.
        errors.retain(|error| {
            error.code != Code::NameUnknownModule
                || !error.fixes.is_empty()
                || self.missing_modules.insert(error.message.clone())
        });
        errors
    }

    fn explain(
        &mut self,
        view: &View<'db>,
        index: usize,
        problem: &NameProblem,
    ) -> ItemDiagnostic<'db> {
        let malformed = |at, message: String| Diagnostic::new(Code::TypeMalformed, at, message);
        match problem {
            NameProblem::UnknownValue { at, again, name, nearby } => {
                let mut error = self.unknown_value(view, index, *at, name, nearby);
                let first_use = error.location;
                // A name is reported once, so a correction of it goes to all its uses.
                for fix in error.fixes.iter_mut().filter(|fix| fix.edits[0].location == first_use) {
                    let text = fix.edits[0].text.clone();
                    let edit = |&at| Edit {
                        location: view.place(at),
                        text: match is_known_field(view, at) {
                            true => format!("{name} = {text}"),
                            false => text.clone(),
                        },
                    };
                    fix.edits = [at].into_iter().chain(again).map(edit).collect();
                }
                error
            }
            NameProblem::UnfinishedDeclaration { at, name } => {
                let message = format!("expected `=` to define `{name}`");
                Diagnostic::new(Code::SyntaxUnexpected, view.place(*at), message)
                    .with_label("it is not defined, so it cannot continue the line above")
            }
            NameProblem::UnknownConstructor { at, name } => {
                self.unknown_constructor(view.leading_name(*at), index, name)
            }
            NameProblem::UnknownType { at, name } => {
                let message = format!("there is no type `{name}`");
                let error = Diagnostic::new(Code::NameUnknownType, view.leading_name(*at), message);
                self.unknown_type(view, error, index, name)
            }
            NameProblem::TypeArguments { at, name, expected } if view.names_class(name) => {
                let levels = if expected.len() == 1 { "level" } else { "levels" };
                malformed(view.place(*at), format!("`{name}` takes at most {} {levels}", expected.len()))
                    .with_help(format!("a class has one for each that its fields leave out; the level of the object itself is written `{name}^High`"))
            }
            NameProblem::NotAParameter { at, name } if view.body.classes().next().is_some() => {
                malformed(view.place(*at), format!("`{name}` is not a parameter of this class"))
                    .with_help(format!("list it after the name, as in `class Box<{name}>`, or leave the level out"))
            }
            NameProblem::TypeArguments { at, name, expected } => {
                let (message, help) = type_arguments(name, expected);
                malformed(view.place(*at), message).with_help(help)
            }
            NameProblem::ExpectedLevel { at, owner } => {
                malformed(view.place(*at), format!("`{owner}` takes a level here, not a type"))
            }
            NameProblem::NotAParameter { at, name } => {
                malformed(view.place(*at), format!("`{name}` is not a parameter of this type"))
                    .with_help(format!("list it before the `=`, as in `type Box {name} = …`; types and levels start with a capital"))
            }
            NameProblem::MisplacedSplit { at } => malformed(view.place(*at), "only the cells of an array can be split".to_owned())
                .with_help("write `Array Int^(i => …)`"),
            NameProblem::NotPresburger { at } => Diagnostic::new(Code::ProofNotAFormula, view.place(*at), "this cannot be part of the condition of a split")
                .with_help("a condition compares sums of numbers and of the index, which only numbers may multiply or divide"),
            &NameProblem::MisplacedInClaim { at } => {
                let message = match view.body.exprs[at] {
                    Expr::Assign { .. } => "a claim is never evaluated, so it cannot assign",
                    _ => "`forall` cannot be evaluated; it belongs in an `assert`, an `invariant` or a split",
                };
                Diagnostic::new(Code::ProofNotAFormula, view.place(at), message)
            }
            &NameProblem::UnknownPermission { at } => self.unknown_permission(view, index, at),
            &NameProblem::NotAClass { at } => classes::not_a_class(view, at),
            &NameProblem::WrongMember { at, mistake } => classes::wrong_member(view, at, mistake),
            &NameProblem::MisplacedJoin { at, place } => super::joins::misplaced(view, at, place),
            NameProblem::SecondLevel { at } => {
                malformed(view.place(*at), "this type already has a level".to_owned())
            }
            NameProblem::VariableOfTwoSorts { at, name } => {
                let message =
                    format!("`{name}` stands for a type here, so it cannot be a level too");
                malformed(view.place(*at), message).with_help(
                    "give the level another name; to limit the levels inside a type, write `Deep a <= l`, \
                     and to relate two types, write `<=` between two type variables",
)
            }
            NameProblem::UnusedVariable { at, name } => {
                malformed(view.place(*at), format!("the type has no variable `{name}`"))
            }
            NameProblem::Duplicate { at, whole } => {
                let message = format!("this {whole} already has `{}`", view.body.locals[*at].name);
                Diagnostic::new(Code::NameDuplicate, view.place(*at), message)
            }
        }
    }

    fn unknown_permission(
        &mut self,
        view: &View<'db>,
        index: usize,
        at: LocalId,
    ) -> ItemDiagnostic<'db> {
        let name = &view.body.locals[at].name;
        let message = format!("there is no permission `{name}`");
        let mut error = Diagnostic::new(Code::NameUnknownPermission, view.place(at), message);
        let may_guess = self.may_guess();
        if name.contains('.') {
            return self.unknown_member(error, Space::Permission, name);
        }
        if may_guess {
            error = self.guess(error, index, Space::Permission, (name, None), std::iter::empty());
        }
        if error.help.is_some() || !error.fixes.is_empty() {
            return error;
        }
        error.with_help(format!("declare it above: `permission {name}`"))
    }

    fn unknown_type(
        &mut self,
        view: &View<'db>,
        error: ItemDiagnostic<'db>,
        index: usize,
        name: &Name,
    ) -> ItemDiagnostic<'db> {
        if name.contains('.') {
            return self.unknown_member(error, Space::Type, name);
        }
        if view.lattice.level(name).is_some() {
            return error
                .with_help(format!("`{name}` is a level; a type gets one as in `Int^{name}`"));
        }
        if !self.may_guess() {
            return error;
        }
        let built_in = BUILT_IN_TYPES.into_iter();
        let declared_here = view.body.data.iter().map(|data| data.name.name.as_str());
        let habit = (name == "Maybe").then_some("Option");
        match self.guess(error, index, Space::Type, (name, habit), built_in.chain(declared_here)) {
            error if error.fixes.is_empty() && error.help.is_none() => error.with_help(
                "`Int`, `Bool`, `String`, `Unit`, `List` and `Array` are built in; declare others with `type`",
            ),
            error => error,
        }
    }
}

/// Whether `value` is the `x` of `{ x }`, and `x` is right as the name of a field.
fn is_known_field(view: &View<'_>, value: ExprId) -> bool {
    let Some(Expr::Record { fields, .. }) =
        view.parent(value).map(|parent| &view.body.exprs[parent])
    else {
        return false;
    };
    fields.iter().any(|&(field, _)| {
        view.map.span(field) == view.map.span(value) && view.analysis.field(field).is_some()
    })
}

/// The message and the help for a type that is given too few arguments, or too many.
fn type_arguments(name: &str, expected: &[Sort]) -> (String, String) {
    let example =
        expected.iter().take(8).map(|&sort| if sort == Sort::Type { " Int" } else { " Low" });
    let example: String = example.collect();
    let takes = match expected {
        [] => {
            let help = format!("a level is written `{name}^High`, and a list `List {name}`");
            return (format!("`{name}` takes no arguments"), help);
        }
        [Sort::Type] => "one type".to_owned(),
        [Sort::Level] => "one level".to_owned(),
        _ => format!("{} arguments", expected.len()),
    };
    let help =
        format!("write `{name}{example}`; with a level of its own, `({name}{example})^High`");
    (format!("`{name}` takes {takes}"), help)
}
