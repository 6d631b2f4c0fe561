//! The wording for mistakes with fields and patterns.

use sfun_hir::{
    DataId, Expr, ExprId, FieldId, LocalId, Name, Pattern, PatternId, Site, Span, TypeId, TypeShape,
};
use sfun_infer::CoverageProblem;
use sfun_syntax::TextRange;

use super::classes;
use super::guess::{MAX_LISTED, closest, listed, suggest};
use crate::code::Code;
use crate::diagnostic::{Diagnostic, ItemDiagnostic, Place};
use crate::fixes::arms;
use crate::view::View;

pub(crate) fn unknown_field<'db>(
    view: &View<'db>,
    at: FieldId,
    record: Option<DataId>,
) -> ItemDiagnostic<'db> {
    if let Some(class) = record.filter(|record| record.is_class(view.db)) {
        return classes::unknown_member(view, at, class);
    }
    let name = &view.body.fields[at].name;
    let error = |message: String| Diagnostic::new(Code::NameUnknownField, view.place(at), message);
    let Some(record) = record.map(|record| record.declaration(view.db)) else {
        return error(format!("no record here has a field `{name}`")).with_help(format!(
            "declare one above, as in `type Name = {{ {name} :: Int }}`, or import its module"
        ));
    };
    let fields = || record.fields[0].iter().map(|field| &field.owner.name);
    let error = error(format!("`{}` has no field `{name}`", record.name.name));
    let guess = closest(name, fields().map(Name::as_str));
    let mut error = suggest(error, guess, || {
        let other = ". If you meant another record, name its type, as in `(x :: Type)`";
        format!(
            "its fields are {}{}",
            listed(fields()),
            if view.body.has_open_fields { other } else { "" }
        )
    });
    // `{ x }` names a value too. If that value is used or defined, only the field is corrected: `{
    // y = x }`.
    let is_at_field = |site: Site| view.map.span(site) == view.map.span(at);
    let is_used = |local: LocalId| view.body.exprs.values().any(|expr| *expr == Expr::Local(local));
    if view.body.exprs.iter().any(|(id, expr)| *expr != Expr::Missing && is_at_field(id.into()))
        || view.body.locals.iter().any(|(id, _)| is_at_field(id.into()) && is_used(id))
    {
        error.fixes.iter_mut().for_each(|fix| fix.edits[0].text += &format!(" = {name}"));
    }
    error
}

pub(crate) fn missing_fields<'db>(
    view: &View<'db>,
    at: ExprId,
    record: DataId,
    left_out: &[Name],
) -> ItemDiagnostic<'db> {
    let noun = if left_out.len() == 1 { "field" } else { "fields" };
    let record = &record.declaration(view.db).name.name;
    let message = format!("this `{record}` lacks the {noun} {}", listed(left_out.iter()));
    Diagnostic::new(Code::TypeMissingField, view.place(at), message)
        .with_help("give every field, or copy the others: `{ old with field = new }`")
}

pub(crate) fn level_left_out<'db>(view: &View<'db>, at: TypeId) -> ItemDiagnostic<'db> {
    let text = view.quotable(view.map.span(at)).unwrap_or_else(|| "…".to_owned());
    let is_atom = view.body.types[at].shape.parts().is_empty()
        || matches!(view.body.types[at].shape, TypeShape::Pair(..));
    let atom = if is_atom { text } else { format!("({text})") };
    let bottom = view.lattice.name(sfun_lattice::Level::BOTTOM);
    let message = "a level must be written here, as at each type inside a function or an array";
    Diagnostic::new(Code::TypeMissingLevel, view.place(at), message)
        .with_label("only immutable data that a value holds can share its level")
        .with_help(format!(
            "write `{atom}^{bottom}`, or `{atom}^l` with `l` a parameter of the type"
        ))
}

pub(crate) fn pattern_arguments<'db>(
    view: &View<'db>,
    at: PatternId,
    expected: usize,
    given: usize,
) -> ItemDiagnostic<'db> {
    let name = view.quoted_or(view.leading_name(at).span, "this constructor");
    let takes = match expected {
        0 => "no arguments".to_owned(),
        1 => "1 argument".to_owned(),
        _ => format!("{expected} arguments"),
    };
    let message = format!("{name} takes {takes}, but this pattern gives it {given}");
    Diagnostic::new(Code::TypePatternArguments, view.place(at), message).with_help(match given {
        0 => "a pattern with arguments needs parentheses where it is an argument or a parameter",
        _ => "arguments stand side by side, with `_` for one that does not matter",
    })
}

/// A `match` or a pattern that misses a case, or an arm that is never reached.
pub(crate) fn coverage_problem<'db>(
    view: &View<'db>,
    problem: &CoverageProblem,
) -> ItemDiagnostic<'db> {
    match *problem {
        CoverageProblem::Missing { at: Site::Expr(matching), ref example, ref rest } => {
            let spelled = |pattern: &String| arms::spelled_in_sight(view, matching, pattern);
            let example = spelled(example);
            let rest: Vec<String> = rest.iter().map(spelled).collect();
            let mut error = Diagnostic::new(
                Code::TypeMissingCase,
                head_of(view, matching),
                format!("this `match` has no arm for `{example}`"),
            );
            error.fixes.extend(arms::add_arms(view, matching, &rest));
            error.with_help(match ends_with_match(view, matching) {
                true => {
                    "a `match` in an arm takes all later arms; put parentheses around it".to_owned()
                }
                false => format!("add `| {example} => …`, or `| _ => …` for all that is left"),
            })
        }
        CoverageProblem::Missing { at, ref example, .. } => {
            let message = format!("this pattern does not match `{example}`");
            Diagnostic::new(Code::TypeMissingCase, view.place(at), message).with_help(
                "a function has one clause, and a `let` one pattern; tell cases apart with `match`",
            )
        }
        CoverageProblem::Unreachable { arm } => {
            let error = Diagnostic::new(
                Code::LintUnreachableArm,
                view.place(arm),
                "this arm is never reached",
            )
            .with_label("earlier arms take all that it matches")
            .with_help("remove it, or move it up");
            match name_before(view, arm) {
                Some(name) => taken_by_name(view, error, name),
                None => error,
            }
        }
    }
}

/// The name that an arm before `pattern` binds, if that name is its whole pattern.
fn name_before(view: &View<'_>, pattern: PatternId) -> Option<LocalId> {
    let (matching, index) = view.match_of(pattern)?;
    let Expr::Match { arms, .. } = &view.body.exprs[matching] else { return None };
    arms[..index].iter().take(MAX_LISTED).find_map(|arm| match view.body.patterns[arm.pattern] {
        Pattern::Name(name) => Some(name),
        _ => None,
    })
}

/// Rewords `error` for an arm that a name before it makes unreachable. Whoever writes `| true =>`
/// before another arm means a constructor.
fn taken_by_name<'db>(
    view: &View<'db>,
    error: ItemDiagnostic<'db>,
    name: LocalId,
) -> ItemDiagnostic<'db> {
    let text = &view.body.locals[name].name;
    let mut letters = text.chars();
    let capitalised: String =
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
    let message = format!("this arm is never reached, as `{text}` is a name and matches anything");
    Diagnostic { message, label: None, ..error }
        .with_related(view.place(name), "this takes every value")
        .with_help(format!("if `{text}` is meant as a constructor, write `{capitalised}`"))
}

/// From `match` to the end of its subject, or just the keyword where that spans lines.
fn head_of<'db>(view: &View<'db>, matching: ExprId) -> Place<'db> {
    let Expr::Match { subject, .. } = view.body.exprs[matching] else {
        return view.place(matching);
    };
    let whole = view.map.span(matching);
    let end = view.map.span_with_parentheses(subject).range.end();
    let head = Span { range: TextRange::new(whole.range.start(), end), ..whole };
    if view.text(head).contains(['\n', '\r']) { view.keyword(matching) } else { view.at(head) }
}

/// Whether the last arm of `matching` is another `match` with no parentheses around it.
fn ends_with_match(view: &View<'_>, matching: ExprId) -> bool {
    let Expr::Match { arms, .. } = &view.body.exprs[matching] else { return false };
    arms.last().is_some_and(|arm| view.is_bare_match(arm.body))
}
