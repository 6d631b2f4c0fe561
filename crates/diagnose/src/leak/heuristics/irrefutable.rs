//! Clears the constraints that exist only to keep the typing rules uniform. That `let x = 1 in x`
//! has the level of its body, for example, is nothing that a programmer could get wrong.

use sfun_infer::Rule;
use sfun_lattice::EdgeId;

use super::case::{Case, keep};

pub(super) fn remove(case: &Case<'_, '_>, candidates: &[EdgeId]) -> Vec<EdgeId> {
    keep(candidates, |edge| {
        !matches!(
            case.view.rule(edge),
            Rule::Result
                | Rule::Parameter
                | Rule::Variable
                | Rule::NextRound
                | Rule::Context
                | Rule::Reached(_)
                | Rule::Alias
        )
    })
}
