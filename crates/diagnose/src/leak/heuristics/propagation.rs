//! Code that only passes a level on did not cause the leak.

use sfun_hir::Span;
use sfun_infer::Rule;
use sfun_lattice::EdgeId;

use super::case::Case;

pub(super) fn remove(case: &Case<'_, '_>, suspects: &[EdgeId]) -> Vec<EdgeId> {
    // Walking back from the sink, the text that holds every call that comes later on the path.
    let mut later_calls: Option<Span> = None;
    let mut has_left_the_part = false;
    let mut remaining = Vec::new();
    for &id in suspects.iter().rev() {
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
