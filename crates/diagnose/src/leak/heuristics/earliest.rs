//! Breaks the last tie: blames the candidate whose underlined code comes first in the text.

use sfun_lattice::EdgeId;

use super::case::Case;
use super::underline::underline;

pub(super) fn select(case: &Case<'_, '_>, candidates: &[EdgeId]) -> Vec<EdgeId> {
    let position = |&edge: &EdgeId| {
        let (_, place) = underline(case, edge);
        place.span.position()
    };
    candidates.iter().copied().min_by_key(position).into_iter().collect()
}
