//! Some constraints exist only to keep the rules uniform, and cannot be wrong.

use sfun_infer::Rule;
use sfun_lattice::EdgeId;

use super::case::{Case, keep};

pub(super) fn remove(case: &Case<'_, '_>, suspects: &[EdgeId]) -> Vec<EdgeId> {
    keep(suspects, |edge| {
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
