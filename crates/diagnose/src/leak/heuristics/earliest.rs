//! When nothing else decides: first come, first blamed.

use sfun_lattice::EdgeId;

use super::case::Case;
use super::underline::underline;

pub(super) fn select(case: &Case<'_, '_>, suspects: &[EdgeId]) -> Vec<EdgeId> {
    let position = |&edge: &EdgeId| underline(case, edge).1.span.position();
    suspects.iter().copied().min_by_key(position).into_iter().collect()
}
