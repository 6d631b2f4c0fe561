//! Habits from other MLs that parse as sFun++, but as something else. Any other error in such a
//! declaration is an artefact of that, so the habit is reported alone.

use sfun_hir::{Expr, NameProblem};
use sfun_infer::TypeError;

use crate::code::Code;
use crate::diagnostic::{Diagnostic, Fix, ItemDiagnostic};
use crate::view::View;

/// The error for the first habit in the item, if it has one.
pub(crate) fn sole_error<'db>(view: &View<'db>) -> Option<ItemDiagnostic<'db>> {
    let word = view.body.problems.iter().find_map(|problem| {
        foreign_word(view, problem).or_else(|| stray_assignment(view, problem))
    });
    word.or_else(|| view.analysis.findings.errors.iter().find_map(|error| stray_line(view, error)))
}

/// A keyword or operator of another ML, which is an unknown name here.
fn foreign_word<'db>(view: &View<'db>, problem: &NameProblem) -> Option<ItemDiagnostic<'db>> {
    let NameProblem::UnknownValue { at, name, .. } = problem else { return None };
    let error =
        |message: String| Diagnostic::new(Code::SyntaxOtherDialect, view.place(*at), message);
    let operator = match name.as_str() {
        "andalso" => "&&",
        "orelse" | "or" => "||",
        "mod" => "%",
        "div" => "/",
        "begin" => return Some(error("several expressions are grouped by `(` and `)`".into())),
        "Array.make" | "Array.length" | "Array.get" | "Array.set" => {
            return Some(error(
                "arrays have `array n x`, `size a`, `a.[i]` and `a.[i] := x`".into(),
            ));
        }
        "end" => {
            return Some(error(
                "a `let` is written `let x = 1 in x`, with no `val` or `end`".into(),
            ));
        }
        "where" => return Some(error("local names are bound first: `let x = 1 in x`".into())),
        "case" | "function" => {
            return Some(error("cases are told apart with `match x with | pattern => …`".into()));
        }
        _ => return None,
    };
    // Only between two operands is it the operator, rather than a function that is missing.
    let Expr::Apply { arguments, .. } = &view.body.exprs[view.parent(*at)?] else { return None };
    let fix = Fix::replace(format!("Write `{operator}`"), view.place(*at), operator).preferred();
    let is_between = arguments.contains(at) && arguments.last() != Some(at);
    is_between.then(|| error(format!("`{name}` is written `{operator}`")).with_fix(fix))
}

/// An expression at the margin, meant to stand alone, that is read as arguments for the line above.
fn stray_line<'db>(view: &View<'db>, error: &TypeError) -> Option<ItemDiagnostic<'db>> {
    let &TypeError::NotAFunction { call, accepted, .. } = error else { return None };
    let Expr::Apply { arguments, .. } = &view.body.exprs[call] else { return None };
    let extra = view.map.span_with_parentheses(arguments[accepted]);
    let before = &view.part_text(extra.part)[..extra.range.start().into()];
    before.ends_with(['\n', '\r']).then(|| {
        let message = "this line is read as more arguments for the one above, which takes no more";
        Diagnostic::new(Code::TypeNotAFunction, view.at(extra), message)
            .with_help("to run an expression, name it, as in `main = …`, or put `;` before it")
    })
}

/// `name := value` on the line after the declaration of that name, which reads as a part of it.
fn stray_assignment<'db>(view: &View<'db>, problem: &NameProblem) -> Option<ItemDiagnostic<'db>> {
    let &NameProblem::UnfinishedDeclaration { at, .. } = problem else { return None };
    let span = view.map.span(at);
    let after = &view.part_text(span.part)[span.range.end().into()..];
    after.trim_start().starts_with(":=").then(|| {
        let message = "an assignment cannot stand alone; name it: `main = …`";
        Diagnostic::new(Code::SyntaxUnexpected, view.at(span), message)
    })
}
