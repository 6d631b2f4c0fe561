//! Adds the arms that a `match` lacks.

use sfun_hir::{Constructor, DataId, Expr, ExprId, Pattern, Scope, Span};
use sfun_syntax::{SyntaxKind, TextRange, TextSize, parse};

use crate::diagnostic::{Fix, Place};
use crate::view::View;

/// The body of a new arm. It fits every type, and stops a run that gets there.
const PLACEHOLDER: &str = "hd [] (* to do *)";

/// So many characters after a `match` are searched for its comments.
const MAX_LINE_SEEN: usize = 1_000;

/// Adds an arm for each of `patterns`. Each goes on a line of its own, if the last arm is on one.
pub(crate) fn add_arms<'db>(
    view: &View<'db>,
    matching: ExprId,
    patterns: &[String],
) -> Option<Fix<Place<'db>>> {
    let Expr::Match { arms, .. } = &view.body.exprs[matching] else { return None };
    let (last, whole) = (arms.last()?, view.map.span(matching));
    let mut endings = std::iter::successors(Some(last.body), |&expr| ending(view, expr));
    // If the last arm ends in another `match` without parentheses, the new arms would become arms
    // of that one.
    if endings.any(|expr| view.is_bare_match(expr)) {
        return None;
    }
    let before = &view.part_text(whole.part)[..view.map.span(last.pattern).range.start().into()];
    let own_line = before
        .rfind(['\n', '\r'])
        .filter(|&at| before[at..].trim().trim_end_matches('(').trim_end() == "|");
    // Copy the line break and the indentation that stand before the last arm.
    let separator = own_line.map_or(" ", |at| {
        let start = if before[..=at].ends_with("\r\n") { at - 1 } else { at };
        before[start..].split('|').next().unwrap_or(" ")
    });
    let text: String =
        patterns.iter().map(|pattern| format!("{separator}| {pattern} => {PLACEHOLDER}")).collect();
    let comments = own_line.map_or(TextSize::default(), |_| comments_after(view, whole));
    let end = view.at(Span { range: TextRange::empty(whole.range.end() + comments), ..whole });
    let title = if patterns.len() == 1 { "Add the missing arm" } else { "Add the missing arms" };
    Some(Fix::replace(title.to_owned(), end, text))
}

/// How far the comments that end the line of `span` reach beyond it. They may be outside the item.
fn comments_after(view: &View<'_>, span: Span) -> TextSize {
    let at = view.at(span).locate(view.db);
    let rest = at.file.text(view.db)[at.range.end().into()..].chars();
    let line: String =
        rest.take(MAX_LINE_SEEN + 1).take_while(|c| !matches!(c, '\n' | '\r')).collect();
    let parsed = parse(&line);
    let has_only_comments =
        parsed.errors().is_empty() && parsed.syntax().children().next().is_none();
    match has_only_comments && line.chars().count() <= MAX_LINE_SEEN {
        true => TextSize::of(line.trim_end()),
        false => TextSize::default(),
    }
}

/// `pattern` with each constructor as it must be written in `matching`. Inference leaves out the
/// module if the arms do so for other constructors of the type, but an import may have brought only
/// those others into scope.
pub(crate) fn spelled_in_sight(view: &View<'_>, matching: ExprId, pattern: &str) -> String {
    let Expr::Match { arms, .. } = &view.body.exprs[matching] else { return pattern.to_owned() };
    let mut pending = Vec::from_iter(arms.iter().map(|arm| arm.pattern));
    // The types of which the arms write some constructor without a module.
    let mut bare = Vec::new();
    while let Some(pattern) = pending.pop().map(|id| &view.body.patterns[id]) {
        if let Pattern::Constructor { constructor, qualifier, .. } = pattern
            && qualifier.is_empty()
            && !bare.contains(&constructor.data)
        {
            bare.push(constructor.data);
        }
        pattern.for_each_part(|part| pending.push(part));
    }
    let at = view.place(matching).locate(view.db);
    let scope = Scope { db: view.db, file: at.file, offset: at.range.start() };
    let spelling = |name: &str| {
        bare.iter().find_map(|&data: &DataId| {
            let index = data
                .declaration(view.db)
                .constructors
                .iter()
                .position(|constructor| constructor.name == name)?;
            scope.constructor_spelling(Constructor { data, index: index as u32 })
        })
    };
    let tokens = parse(pattern)
        .syntax()
        .descendants_with_tokens()
        .filter_map(|element| element.into_token());
    let spelled = tokens.map(|token| {
        let mut neighbours = [token.prev_token(), token.next_token()].into_iter().flatten();
        let is_bare = neighbours.all(|neighbour| neighbour.kind() != SyntaxKind::Dot);
        is_bare.then(|| spelling(token.text())).flatten().unwrap_or_else(|| token.text().to_owned())
    });
    spelled.collect()
}

/// The part with which the text of `expr` ends.
fn ending(view: &View<'_>, expr: ExprId) -> Option<ExprId> {
    let mut last = None;
    view.body.exprs[expr].for_each_part(|part| last = Some(part));
    last.filter(|&part| {
        view.map.span(part).range.end() == view.map.span_with_parentheses(expr).range.end()
    })
}
