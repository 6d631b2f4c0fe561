//! Finds the narrowest `declassify` that mends a leak.
//!
//! Narrowest means the smallest expression that gives away no more than the receiver would learn.
//! In `print (count + pin)` that is `pin`. In `print (pin == guess)` it is the comparison, as
//! declassifying `pin` would release all of it for the sake of one bit.

use rustc_hash::FxHashSet;
use sfun_hir::{BinaryOp, Builtin, Expr, ExprId, Relabel, Span};
use sfun_lattice::{EdgeId, Level, Var};
use sfun_syntax::TextRange;

use crate::code::Code;
use crate::diagnostic::{Edit, Fix, Place};
use crate::effort::Effort;
use crate::leak::causes::blame::Blamed;
use crate::leak::causes::entries::{Entry, local_port};
use crate::view::View;

/// A fix that scatters more than this is no help to someone who must review it.
const MAX_WRAPPED: usize = 8;

/// Sets of expressions that may mend the leak if all are declassified, best first.
pub(super) fn choices(view: &View<'_>, leak: &Blamed, entries: &[Entry]) -> Vec<Vec<ExprId>> {
    let site = |edge: EdgeId| view.edge(edge).reason.expr();
    let nearest = nearest_expressions(view, leak);
    let mut choices = vec![
        // In order: the blamed condition, the narrowed expressions nearest to the sink, those
        // expressions whole, and the places where the secret enters.
        site(leak.culprit).filter(|_| leak.code == Code::LeakCondition).into_iter().collect(),
        nearest.iter().map(|&expr| narrow(view, expr, leak.to)).collect(),
        nearest,
        entries.iter().filter_map(|entry| site(entry.edge)).collect::<Vec<_>>(),
    ];
    for choice in &mut choices {
        choice.sort_by_key(|&expr| view.map.span(expr).position());
        choice.dedup();
    }
    choices.dedup();
    choices.retain(|choice| {
        let overlap = |pair: &[ExprId]| {
            let [a, b] = [pair[0], pair[1]].map(|expr| view.map.span(expr));
            a.contains(b) || b.contains(a)
        };
        (1..=MAX_WRAPPED).contains(&choice.len()) && !choice.windows(2).any(overlap)
    });
    choices
}

/// The first expression on each way back from the sinks whose outer level carries the secret.
/// `declassify` can change no other level.
fn nearest_expressions(view: &View<'_>, leak: &Blamed) -> Vec<ExprId> {
    let analysis = view.analysis;
    let mut pending: Vec<Var> =
        leak.failures.iter().filter_map(|failure| view.edge(failure.sink).from.var()).collect();
    let mut seen = FxHashSet::default();
    let mut nearest = Vec::new();
    while let Some(var) = pending.pop() {
        if !seen.insert(var) || view.lattice.leq(analysis.ranges.lower(var), leak.to) {
            continue;
        }
        match view.owner(var) {
            Some(expr) => {
                // A method is no value, so for `object.method` it is the object that is
                // declassified.
                nearest.push(view.object_of(expr).filter(|_| view.is_method(expr)).unwrap_or(expr))
            }
            None => pending.extend(analysis.graph.incoming(var).filter_map(|edge| {
                view.edge(edge).from.var().or_else(|| local_port(view, edge, Effort::Full))
            })),
        }
    }
    nearest
}

/// Descends into `expr` while exactly one part is above `bound`, and revealing the whole would give
/// that part away anyway.
pub(super) fn narrow(view: &View<'_>, mut expr: ExprId, bound: Level) -> ExprId {
    loop {
        let parts = match &view.body.exprs[expr] {
            Expr::Block { result, .. } => vec![*result],
            Expr::If { condition, then, otherwise: Some(otherwise) } => {
                vec![*condition, *then, *otherwise]
            }
            Expr::Chain { first, rest } if rest.iter().all(|&(op, _)| is_reversible(op)) => {
                rest.iter().map(|&(_, operand)| operand).chain([*first]).collect()
            }
            Expr::Unary { operand, .. } => vec![*operand],
            Expr::Apply { function, arguments }
                if view.body.exprs[*function] == Expr::Builtin(Builtin::Show) =>
            {
                arguments.to_vec()
            }
            _ => return expr,
        };
        let mut high = parts.into_iter().filter(|&part| !view.lattice.leq(view.lower(part), bound));
        match (high.next(), high.next()) {
            (Some(only), None) => expr = only,
            _ => return expr,
        }
    }
}

/// Whether an operand can be worked out from the result and the other operand.
fn is_reversible(op: BinaryOp) -> bool {
    matches!(op, BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Concatenate)
}

/// The fix that declassifies each of `exprs`, and the code that it writes for the first.
pub(super) fn wrap<'db>(
    view: &View<'db>,
    exprs: &[ExprId],
    level: Level,
) -> (Fix<Place<'db>>, String) {
    let level = view.lattice.name(level);
    let mut edits = Vec::new();
    let mut quoted = Vec::new();
    for &expr in exprs {
        // A `declassify` that is there already only needs a lower level.
        if let Expr::Relabel { kind: Relabel::Declassify, level: written, .. } =
            view.body.exprs[expr]
        {
            quoted.push(format!("declassify … {level}"));
            edits.push(Edit { location: view.place(written), text: level.to_owned() });
            continue;
        }
        let (span, outer) = (view.map.span(expr), view.map.span_with_parentheses(expr));
        let (open, close) = if view.is_atom(expr) { ("", "") } else { ("(", ")") };
        quoted.push(format!(
            "declassify {open}{}{close} {level}",
            view.quotable(span).as_deref().unwrap_or("…")
        ));
        let (span, before, after) = match (needs_atom(view, expr), span == outer) {
            (true, true) => (span, format!("(declassify {open}"), format!("{close} {level})")),
            // Parentheses that the position does not need can serve as the operand's.
            (false, false) => (outer, "declassify ".to_owned(), format!(" {level}")),
            _ => (span, format!("declassify {open}"), format!("{close} {level}")),
        };
        // `{ pin }` is short for `{ pin = pin }`.
        let before =
            match view.call_with(expr).filter(|call| call.field().is_some() && call.callee == span)
            {
                Some(_) => format!("{} = {before}", view.text(span)),
                None => before,
            };
        // In `print(pin)` nothing separates the new keyword from the name before it, so add a
        // space.
        let text = view.part_text(span.part);
        let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == '\'';
        let gap = |touches: bool| if touches { " " } else { "" };
        let before =
            format!("{}{before}", gap(text[..span.range.start().into()].ends_with(is_word)));
        let after = format!("{after}{}", gap(text[span.range.end().into()..].starts_with(is_word)));
        for (offset, text) in [(span.range.start(), before), (span.range.end(), after)] {
            edits.push(Edit {
                location: view.at(Span { range: TextRange::empty(offset), ..span }),
                text,
            });
        }
    }
    let title = match &quoted[..] {
        [only] => format!("Reveal it with `{only}`"),
        _ => format!("Reveal {} values with `declassify … {level}`", quoted.len()),
    };
    (Fix { title, edits, is_preferred: false }, quoted.join("` and `"))
}

/// Whether a `declassify` in the position of `expr` must be in parentheses.
fn needs_atom(view: &View<'_>, expr: ExprId) -> bool {
    let parent = view.parent(expr).map(|parent| &view.body.exprs[parent]);
    match parent {
        Some(Expr::Index { array, .. }) => *array == expr,
        _ => matches!(
            parent,
            Some(
                Expr::Apply { .. } | Expr::Relabel { .. } | Expr::Field { .. } | Expr::Cast { .. }
            )
        ),
    }
}
