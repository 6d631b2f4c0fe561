//! Finds the *suspects* of a leak. Blame stays in the declaration that leaks, but the mistake may
//! be anywhere on the route.
//!
//! ```text
//! pin :: Int^High
//! isRight guess = guess == pin
//! main = print (isRight 1234)
//! ```
//!
//! The argument of `print` is blamed, but the author probably meant to declassify `guess == pin`.
//! Each function here finds one kind of suspect, and the trace stage ranks them. No place that is
//! returned lies in the prelude.

use sfun_hir::{BaseType, Expr, Site};
use sfun_infer::Rule;
use sfun_lattice::Level;

use crate::diagnostic::Place;
use crate::leak::path::route::{Hop, Route};
use crate::view::View;

/// Of a longer route, only so many constraints at its start are searched.
const MAX_SEARCHED_HOPS: usize = 1_000;

pub(crate) struct Comparison<'db> {
    pub(crate) place: Place<'db>,
    /// Its result is secret in its own declaration, whatever the callers pass.
    pub(crate) is_secret: bool,
}

/// Whether the sink is a `protect` that is asked to lower a level. It is as suspect in another
/// declaration as it would be in this one.
pub(crate) fn ends_at_protect<'db>(view: &View<'db>, route: &Route<'db>) -> bool {
    route.hops.last().is_some_and(|sink| sink.reason(view.db).rule == Rule::ProtectLimit)
}

/// The condition of a write in a function that is called, which only the argument makes secret.
pub(crate) fn guard_in_callee<'db>(view: &View<'db>, route: &Route<'db>) -> Option<Place<'db>> {
    let db = view.db;
    let last_in_item = route.hops.iter().rposition(|hop| hop.item == view.item)?;
    let in_callees = &route.hops[last_in_item + 1..];
    let guard = in_callees
        .iter()
        .find(|hop| !hop.is_in_prelude(db) && hop.reason(db).rule == Rule::Guard)?;
    Some(view.visit(guard.item).place(guard.reason(db).expr()?))
}

/// The expressions that carry the secret, from the source on. Where code first names the secret,
/// another name may have been meant.
pub(crate) fn uses<'db>(view: &View<'db>, route: &Route<'db>) -> impl Iterator<Item = Place<'db>> {
    searched_hops(view, route).filter_map(|hop| {
        let Site::Expr(expr) = hop.reason(view.db).site else { return None };
        Some(view.visit(hop.item).place(expr))
    })
}

/// The comparisons on the route, from the source on. A comparison turns a secret into one bit,
/// which is what programs mostly mean to reveal.
pub(crate) fn comparisons<'db>(
    view: &View<'db>,
    route: &Route<'db>,
) -> impl Iterator<Item = Comparison<'db>> {
    searched_hops(view, route).filter_map(|hop| {
        let reason = hop.reason(view.db);
        if !matches!(reason.rule, Rule::Operand | Rule::Inside) {
            return None;
        }
        let hop_view = view.visit(hop.item);
        let whole = hop_view.parent(reason.expr()?)?;
        is_comparison(&hop_view.body.exprs[whole]).then(|| Comparison {
            place: hop_view.place(whole),
            is_secret: hop_view.lower(whole) != Level::BOTTOM,
        })
    })
}

fn searched_hops<'db>(view: &View<'db>, route: &Route<'db>) -> impl Iterator<Item = Hop<'db>> {
    route.hops.iter().copied().take(MAX_SEARCHED_HOPS).filter(|hop| !hop.is_in_prelude(view.db))
}

/// Whether `expr` has an operator that gives a `Bool`, other than `&&` and `||`.
fn is_comparison(expr: &Expr) -> bool {
    let Expr::Chain { rest, .. } = expr else { return false };
    rest.iter().any(|(operator, _)| {
        let (_, result) = operator.signature();
        result == BaseType::Bool && operator.decisive_operand().is_none()
    })
}
