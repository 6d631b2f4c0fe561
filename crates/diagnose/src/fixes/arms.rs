//! Adds the arms that a `match` lacks.

use sfun_hir::{Expr, ExprId, Span};
use sfun_syntax::TextRange;

use crate::Fix;
use crate::diagnostic::Place;
use crate::view::View;

/// Fits every type, and stops a run that gets there.
const PLACEHOLDER: &str = "hd [] (* to do *)";

/// Each goes on a line of its own, if the last arm has one.
pub(crate) fn add_arms<'db>(
    view: &View<'db>,
    matching: ExprId,
    patterns: &[String],
) -> Option<Fix<Place<'db>>> {
    let Expr::Match { arms, .. } = &view.body.exprs[matching] else { return None };
    let (last, whole) = (arms.last()?, view.map.span(matching));
    let mut endings = std::iter::successors(Some(last.body), |&expr| ending(view, expr));
    // That one would take the new arms.
    if endings.any(|expr| view.is_bare_match(expr)) {
        return None;
    }
    let before = &view.part_text(whole.part)[..view.map.span(last.pattern).range.start().into()];
    let own_line = before
        .rfind(['\n', '\r'])
        .filter(|&at| before[at..].trim().trim_end_matches('(').trim_end() == "|");
    let separator = own_line.map_or(" ", |at| {
        let start = if before[..=at].ends_with("\r\n") { at - 1 } else { at };
        before[start..].split('|').next().unwrap_or(" ")
    });
    let text: String =
        patterns.iter().map(|it| format!("{separator}| {it} => {PLACEHOLDER}")).collect();
    let end = view.at(Span { range: TextRange::empty(whole.range.end()), ..whole });
    let title = if patterns.len() == 1 { "Add the missing arm" } else { "Add the missing arms" };
    Some(Fix::replace(title.to_owned(), end, text))
}

/// The part with which the text of `expr` ends.
fn ending(view: &View<'_>, expr: ExprId) -> Option<ExprId> {
    let mut last = None;
    view.body.exprs[expr].for_each_part(|part| last = Some(part));
    last.filter(|&part| {
        view.map.span(part).range.end() == view.map.span_with_parentheses(expr).range.end()
    })
}
