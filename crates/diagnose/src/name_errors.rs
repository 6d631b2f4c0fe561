//! The wording for names that mean nothing, with a guess at what was meant.

use sfun_hir::{BaseType, Builtin, Db, Expr, ExprId, Item, Name, NameProblem, Pattern, Statement};
use sfun_hir::{file_lattice, item_body};

use crate::diagnostic::Place;
use crate::view::View;
use crate::{Code, Diagnostic, Edit, Fix};

/// A guess reads every name of the file, so only so many are made.
const MAX_GUESSES: usize = 50;

/// Not a query: a guess depends on all other declarations.
pub(crate) struct NameErrors<'db> {
    db: &'db dyn Db,
    items: &'db [Item<'db>],
    guesses: usize,
}

type Found<'db> = Diagnostic<Place<'db>>;

impl<'db> NameErrors<'db> {
    pub(crate) fn new(db: &'db dyn Db, items: &'db [Item<'db>]) -> NameErrors<'db> {
        NameErrors { db, items, guesses: 0 }
    }

    /// For the item at `index`.
    pub(crate) fn of_item(&mut self, index: usize) -> Vec<Found<'db>> {
        let view = View::new(self.db, self.items[index]);
        view.body.problems.iter().map(|problem| self.explain(&view, index, problem)).collect()
    }

    fn explain(&mut self, view: &View<'db>, index: usize, problem: &NameProblem) -> Found<'db> {
        let malformed = |at, message: String| Diagnostic::new(Code::TypeMalformed, at, message);
        match problem {
            NameProblem::UnknownValue { at, again, name, nearby } => {
                let mut error = self.unknown_value(view, index, *at, name, nearby);
                let own = error.location;
                // A name is reported once, so a correction of it goes to all its uses.
                for fix in error.fixes.iter_mut().filter(|fix| fix.edits[0].location == own) {
                    let text = fix.edits[0].text.clone();
                    let edit = |&at| Edit { location: view.place(at), text: text.clone() };
                    fix.edits.extend(again.iter().map(edit));
                }
                error
            }
            NameProblem::UnfinishedDeclaration { at, name } => {
                let message = format!("expected `=` to define `{name}`");
                Diagnostic::new(Code::SyntaxUnexpected, view.place(*at), message)
                    .with_label("it is not defined, so it cannot continue the line above")
            }
            NameProblem::UnknownType { at, name } => {
                let mut place = view.place(*at);
                let inset = view.text(place.span).find(name.as_str()).unwrap_or(0) as u32;
                let start = place.span.range.start() + sfun_syntax::TextSize::new(inset);
                place.span.range = sfun_syntax::TextRange::at(start, (name.len() as u32).into());
                let message = format!("there is no type `{name}`");
                let error = Diagnostic::new(Code::NameUnknownType, place, message);
                let known = BaseType::ALL.map(BaseType::name).into_iter().chain(["List"]);
                suggest(
                    error,
                    closest(name, known),
                    || "the types are `Int`, `Bool`, `String`, `Unit`, `List a`, pairs and functions",
                )
            }
            NameProblem::TypeArguments { at, name, expected: 0 } => {
                malformed(view.place(*at), format!("`{name}` takes no arguments")).with_help(
                    format!("a level is written `{name}^High`, and a list `List {name}`"),
                )
            }
            NameProblem::TypeArguments { at, name, .. } => {
                malformed(view.place(*at), format!("`{name}` takes one type: that of its items"))
                    .with_help("write `List Int`; with a level of its own, `(List Int)^High`")
            }
            NameProblem::SecondLevel { at } => {
                malformed(view.place(*at), "this type already has a level".to_owned())
            }
            NameProblem::VariableOfTwoSorts { at, name } => {
                let message =
                    format!("`{name}` stands for a type here, so it cannot be a level too");
                malformed(view.place(*at), message).with_help("give the level another name")
            }
            NameProblem::UnusedTypeVariable { at, name } => {
                malformed(view.place(*at), format!("the type has no type variable `{name}`"))
            }
            NameProblem::Duplicate { at } => {
                let message =
                    format!("this group already defines `{}`", view.body.locals[*at].name);
                Diagnostic::new(Code::NameDuplicate, view.place(*at), message)
            }
        }
    }

    fn unknown_value(
        &mut self,
        view: &View<'db>,
        index: usize,
        at: ExprId,
        name: &Name,
        nearby: &[Name],
    ) -> Found<'db> {
        let message = format!("`{name}` is not defined");
        let error = Diagnostic::new(Code::NameUnknown, view.place(at), message);
        if view.body.name(0) == name {
            return missing_fun(view, error);
        }
        if file_lattice(self.db, view.item.file(self.db)).order.level(name).is_some() {
            let help =
                format!("`{name}` is a level, not a value; it goes last: `protect x {name}`");
            return error.with_help(help);
        }
        self.guesses += 1;
        if self.guesses > MAX_GUESSES {
            return error;
        }
        if is_inside_own_let(view, at, name) {
            return error.with_help(format!(
                "a `let` does not see itself; write `let {name} = fun {name} x => …`"
            ));
        }
        let (earlier, later) = self.items.split_at(index);
        if self.names(later).any(|defined| defined == name) {
            let error = Diagnostic { message: format!("`{name}` is not defined yet"), ..error };
            return error.with_label("it is defined further down").with_help(
                "a declaration sees only earlier ones; move it up, or join functions with `and`",
            );
        }
        if let Some(word) = self.items.iter().find_map(|&item| self.binds_with_keyword(item, name))
        {
            let help = format!(
                "`{word} {name} = …` defines a function called `{word}`; define `{name} = …` above"
            );
            return error.with_help(help);
        }
        let predefined = Builtin::ALL.map(Builtin::name).into_iter().chain(["True", "False"]);
        let known =
            nearby.iter().map(Name::as_str).chain(self.names(earlier).rev()).chain(predefined);
        let habit = match name.as_str() {
            "head" => Some("hd"),
            "tail" => Some("tl"),
            "putStrLn" | "print_endline" | "print_string" | "print_int" => Some("print"),
            "string_of_int" => Some("show"),
            _ => None,
        };
        match habit.or_else(|| closest(name, known)) {
            Some(guess) => did_you_mean(error, guess),
            None => error,
        }
    }

    /// The keyword of another ML, if `item` is a function of that name whose parameter is `name`.
    fn binds_with_keyword(&self, item: Item<'db>, name: &Name) -> Option<&'db str> {
        let body = &item_body(self.db, item).body;
        let word =
            Some(body.name(0).as_str()).filter(|word| matches!(*word, "val" | "where" | "def"))?;
        let Expr::Lambda { parameters, .. } = &body.exprs[body.bindings[0].value?] else {
            return None;
        };
        matches!(parameters[0], Pattern::Name(first) if body.locals[first].name == *name)
            .then_some(word)
    }

    fn names(
        &self,
        items: &'db [Item<'db>],
    ) -> impl DoubleEndedIterator<Item = &'db str> + use<'db> {
        let db = self.db;
        items.iter().flat_map(move |&item| {
            let body = &item_body(db, item).body;
            (0..body.bindings.len()).map(|binding| body.name(binding).as_str())
        })
    }
}

fn is_inside_own_let(view: &View<'_>, at: ExprId, name: &Name) -> bool {
    let functions = std::iter::successors(Some(at), |&expr| view.parent(expr))
        .filter(|&expr| matches!(view.body.exprs[expr], Expr::Lambda { .. }));
    functions.filter_map(|function| Some((function, view.parent(function)?))).any(
        |(function, parent)| {
            let Expr::Block { statements, .. } = &view.body.exprs[parent] else { return false };
            statements.iter().any(|statement| {
                matches!(*statement, Statement::Let { pattern: Pattern::Name(bound), value }
                if value == function && view.body.locals[bound].name == *name)
            })
        },
    )
}

/// A definition uses its own name without being recursive.
fn missing_fun<'db>(view: &View<'db>, error: Found<'db>) -> Found<'db> {
    let message = format!("`{}` is not defined inside its own definition", view.body.name(0));
    let error = Diagnostic { message, ..error };
    let binding = &view.body.bindings[0];
    let name = view.place(binding.name);
    let has_parameters = binding.value.is_some_and(|value| {
        matches!(view.body.exprs[value], Expr::Lambda { .. })
            && view.map.span(value).contains(name.span)
    });
    let error = error.with_help("a recursive function is declared with `fun`: `fun name x = …`");
    if !has_parameters {
        return error;
    }
    let text = format!("fun {}", view.body.name(0));
    error.with_fix(Fix::replace("Declare it with `fun`".to_owned(), name, text).preferred())
}

/// Adds the guess, or else the help.
pub(crate) fn suggest<'db, T: Into<String>>(
    error: Found<'db>,
    guess: Option<&str>,
    help: impl FnOnce() -> T,
) -> Found<'db> {
    match guess {
        Some(guess) => did_you_mean(error, guess),
        None => error.with_help(help()),
    }
}

fn did_you_mean<'db>(error: Found<'db>, guess: &str) -> Found<'db> {
    let fix = Fix::replace(format!("Write `{guess}`"), error.location, guess).preferred();
    let message = format!("{}; did you mean `{guess}`?", error.message);
    Diagnostic { message, ..error }.with_fix(fix)
}

/// The first of the names nearest to `wrong`, if a slip of the fingers explains the difference.
pub(crate) fn closest<'a>(wrong: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let length = wrong.chars().count();
    let tolerance = (length / 3).min(3);
    let wrong = wrong.to_lowercase();
    let similar =
        known.filter(|name| length <= 64 && name.chars().count().abs_diff(length) <= tolerance);
    let scored = similar.map(|name| (strsim::osa_distance(&wrong, &name.to_lowercase()), name));
    scored
        .filter(|&(distance, _)| distance <= tolerance)
        .min_by_key(|found| found.0)
        .map(|found| found.1)
}
