//! Blame stays in the declaration that leaks, but the mistake may be anywhere on the way.

use sfun_hir::{BaseType, Expr, ExprId, Site};
use sfun_infer::{Rule, item_analysis};
use sfun_lattice::Level;

use super::{Hop, Route};
use crate::Note;
use crate::diagnostic::Place;
use crate::view::View;

/// Of a longer route, only so many constraints at its start are searched.
const MAX_SEARCHED_HOPS: usize = 1_000;

/// Steps of the `trace`, in a fixed order of rules: a `protect` that lowers, the condition of a write,
/// the source, a comparison, the first use, and the limit. Those that are `shown` already are left out.
pub(super) fn on<'db>(
    own: &View<'db>,
    route: &Route<'db>,
    trace: &[Note<Place<'db>>],
    shown: [Option<Place<'db>>; 2],
) -> Vec<Note<Place<'db>>> {
    let db = own.db;
    let hops =
        || route.hops.iter().take(MAX_SEARCHED_HOPS).filter(|it| !it.item.file(db).is_prelude(db));
    let reason = |hop: &Hop<'db>| item_analysis(db, hop.item).graph[hop.edge].reason;
    let step_at = |hop: &Hop<'db>, expr: ExprId| {
        let place = own.visit(hop.item).place(expr);
        let around = trace
            .iter()
            .filter(|it| it.location.item == place.item && it.location.span.contains(place.span));
        around.min_by_key(|it| it.location.span.range.len())
    };
    let step = |hop: &Hop<'db>| step_at(hop, reason(hop).expr()?);

    // In another function, a `protect` that is asked to lower is as suspect as in this one.
    let lowering = trace
        .last()
        .filter(|_| route.hops.last().is_some_and(|it| reason(it).rule == Rule::ProtectLimit));
    // The condition of a write, where only an argument shows that it is secret.
    let in_callee = route
        .hops
        .iter()
        .rposition(|it| it.item == own.item)
        .map_or(&[][..], |it| &route.hops[it..]);
    let guard = in_callee
        .iter()
        .filter(|it| !it.item.file(db).is_prelude(db))
        .find(|it| reason(it).rule == Rule::Guard && it.item != own.item)
        .and_then(step);
    // Where code first names the secret, another name may have been meant.
    let first_use = hops()
        .filter(|it| matches!(reason(it).site, Site::Expr(_)))
        .filter_map(step)
        .find(|it| Some(*it) != trace.first());

    // A comparison turns a secret into one bit, which is what programs mostly mean to reveal. One that
    // any caller can use says little, if the secret is named in another function.
    let is_named_here = first_use.is_none_or(|it| it.location.item == own.item);
    let comparison = hops()
        .filter(|it| matches!(reason(it).rule, Rule::Operand | Rule::Inside))
        .filter_map(|hop| {
            let view = own.visit(hop.item);
            let whole = view
                .parent(reason(hop).expr()?)
                .filter(|&it| is_comparison(&view.body.exprs[it]))?;
            (is_named_here || view.lower(whole) != Level::BOTTOM).then(|| step_at(hop, whole))?
        });

    let mut all: Vec<Note<Place<'db>>> = Vec::new();
    let is_inside = |inner: Place<'db>, outer: Place<'db>| {
        inner.item == outer.item && outer.span.contains(inner.span)
    };
    let comparison = comparison.last();
    for note in
        [lowering, guard, trace.first(), comparison, first_use, trace.last()].into_iter().flatten()
    {
        let is_known = shown.contains(&Some(note.location))
            || all.iter().any(|it| is_inside(note.location, it.location));
        all.extend((!is_known).then(|| note.clone()));
    }
    all
}

fn is_comparison(expr: &Expr) -> bool {
    matches!(expr, Expr::Chain { rest, .. } if rest.iter().any(|it| it.0.signature().1 == BaseType::Bool && it.0.decisive_operand().is_none()))
}
