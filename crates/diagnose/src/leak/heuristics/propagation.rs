//! Clears code that only passes a level on, as that code did not cause the leak.
//!
//! ```text
//! pin :: Int^High
//! next n = n + 1
//! main = print (next pin)
//! ```
//!
//! The secret enters `next` and comes out again, so that call is cleared and the call of `print`
//! remains. A call is kept only if it holds all the calls that come later on the path.

use sfun_hir::Span;
use sfun_infer::Rule;
use sfun_lattice::EdgeId;

use super::case::Case;

pub(super) fn remove(case: &Case<'_, '_>, candidates: &[EdgeId]) -> Vec<EdgeId> {
    // The loop walks back from the sink. This span covers every call that it has met so far.
    let mut later_calls: Option<Span> = None;
    // An item has a part for each declaration of a group. Spans of different parts cannot be
    // compared, but any call before such a crossing has passed the level on.
    let mut has_left_the_part = false;
    let mut remaining = Vec::new();
    for &id in candidates.iter().rev() {
        let edge = case.view.edge(id);
        let passes_on = match (edge.reason.rule, case.view.call_at(id)) {
            (Rule::Return | Rule::FunctionLevel, _) => true,
            // A call passes the level on if the level then enters a call outside it.
            (_, Some(call)) => {
                let escapes = later_calls.is_some_and(|later| !call.whole.contains(later));
                has_left_the_part |= later_calls.is_some_and(|later| later.part != call.whole.part);
                later_calls = Some(later_calls.map_or(call.whole, |later| later.cover(call.whole)));
                escapes || has_left_the_part
            }
            (Rule::Unified(_) | Rule::Guard | Rule::Creation, None) => false,
            _ => edge.from.var().is_some() && edge.to.var().is_some(),
        };
        if !passes_on {
            remaining.push(id);
        }
    }
    remaining.reverse();
    remaining
}
