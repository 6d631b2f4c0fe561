//! `protect` and `declassify` are easily confused. A `protect` that is asked to lower a level, as
//! in `protect pin Low`, was probably meant to be a `declassify`.

use sfun_infer::Rule;
use sfun_lattice::EdgeId;

use super::case::{Case, keep};

pub(super) fn select(case: &Case<'_, '_>, candidates: &[EdgeId]) -> Vec<EdgeId> {
    keep(candidates, |edge| case.view.rule(edge) == Rule::ProtectLimit)
}
