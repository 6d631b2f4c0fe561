//! `protect` and `declassify` are easily confused. One that is asked to lower a level was
//! probably meant to be the other.

use sfun_infer::Rule;
use sfun_lattice::EdgeId;

use super::case::{Case, keep};

pub(super) fn select(case: &Case<'_, '_>, suspects: &[EdgeId]) -> Vec<EdgeId> {
    keep(suspects, |edge| case.view.rule(edge) == Rule::ProtectLimit)
}
