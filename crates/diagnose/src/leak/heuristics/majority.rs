//! If most of what makes up an argument is low enough, the few high parts stand out.

use sfun_hir::{Expr, ExprId};
use sfun_infer::Rule;
use sfun_lattice::{EdgeId, Var};

use super::case::Case;

/// How many low values it takes to outvote one high one.
const MARGIN: usize = 2;
/// How many of the nearest levels are asked, so that many leaks of one large value stay cheap.
const ELECTORATE: usize = 500;

pub(super) fn select(case: &Case<'_, '_>, suspects: &[EdgeId]) -> Vec<EdgeId> {
    let view = case.view;
    let argument = suspects.iter().copied().rfind(|&edge| {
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

/// A value whose level is fixed and fits. A literal has no level of its own, so it has no vote.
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
