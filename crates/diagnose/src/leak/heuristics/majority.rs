//! Blames an argument that is made mostly of values that are low enough, as its few secret parts
//! then stand out.
//!
//! ```text
//! rent :: Int^Low
//! food :: Int^Low
//! salary :: Int^High
//! main = print (rent + food + salary)
//! ```
//!
//! Two values agree with the limit of `print` and one does not. So the limit is probably right, and
//! the argument is wrong. Only the last argument on the path is put to this vote.

use sfun_hir::{Expr, ExprId};
use sfun_infer::Rule;
use sfun_lattice::{EdgeId, Var};

use super::case::Case;

/// How many low values it takes to outvote one high one.
const MARGIN: usize = 2;
/// How many level variables before the argument may vote, nearest first. The limit keeps many leaks
/// of one large value cheap.
const ELECTORATE: usize = 500;

pub(super) fn select(case: &Case<'_, '_>, candidates: &[EdgeId]) -> Vec<EdgeId> {
    let view = case.view;
    let argument = candidates.iter().copied().rfind(|&edge| {
        matches!(view.rule(edge), Rule::Argument | Rule::Stored | Rule::Assigned | Rule::Inside)
            && view.call_at(edge).is_some()
    });
    let Some(argument) = argument.filter(|_| !case.is_write) else { return Vec::new() };
    let inputs = view.edge(argument).from.var().map(|var| view.analysis.graph.ancestors(var));
    let witnesses = inputs
        .into_iter()
        .flatten()
        .take(ELECTORATE)
        .filter_map(|var| Some((var, view.owner(var)?)));
    let low = witnesses.filter(|&(var, expr)| is_low_witness(case, var, expr)).count();
    if low >= MARGIN * case.slice.sources.len() { vec![argument] } else { Vec::new() }
}

/// Whether `expr` votes for the limit: it has a fixed level that the sink allows. A literal has no
/// level of its own, so it has no vote.
fn is_low_witness(case: &Case<'_, '_>, var: Var, expr: ExprId) -> bool {
    let view = case.view;
    let is_named = match view.body.exprs[expr] {
        Expr::Global(_) | Expr::Relabel { .. } => true,
        Expr::Local(local) => view.analysis.local_scheme(local).is_some(),
        _ => false,
    };
    is_named
        && view.call_of(expr).is_none()
        && view.lattice.leq(view.lower(expr), case.slice.bound)
        && view.analysis.graph.incoming(var).all(|edge| view.edge(edge).from.var().is_none())
}
