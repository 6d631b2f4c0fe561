//! Ranks the suspects of a leak, and shows each as the step of the trace that covers it.

use crate::diagnostic::{Note, Place};
use crate::leak::causes::suspects;
use crate::leak::path::route::Route;
use crate::view::View;

/// The suspect steps, best first: a `protect` that lowers, the condition of a write, the source,
/// the last comparison, the first use, and the sink. Steps at places already `shown` are left out.
pub(crate) fn select<'db>(
    view: &View<'db>,
    route: &Route<'db>,
    trace: &[Note<Place<'db>>],
    shown: [Option<Place<'db>>; 2],
) -> Vec<Note<Place<'db>>> {
    let smallest_step_around = |place: Place<'db>| {
        let around = trace.iter().filter(|step| covers(step.location, place));
        around.min_by_key(|step| step.location.span.range.len())
    };
    let (source, sink) = (trace.first(), trace.last());
    let lowering = sink.filter(|_| suspects::ends_at_protect(view, route));
    let guard = suspects::guard_in_callee(view, route).and_then(smallest_step_around);
    let first_use = suspects::uses(view, route)
        .filter_map(smallest_step_around)
        .find(|&step| Some(step) != source);

    // A comparison in a general function such as `equal a b = a == b` says little, unless the
    // leaking declaration is the one that names the secret.
    let is_named_here = first_use.is_none_or(|step| step.location.item == view.item);
    let comparison = suspects::comparisons(view, route)
        .filter(|comparison| is_named_here || comparison.is_secret)
        .filter_map(|comparison| smallest_step_around(comparison.place))
        .last();

    let mut selected: Vec<Note<Place<'db>>> = Vec::new();
    for step in [lowering, guard, source, comparison, first_use, sink].into_iter().flatten() {
        let is_covered = selected.iter().any(|better| covers(better.location, step.location));
        if !is_covered && !shown.contains(&Some(step.location)) {
            selected.push(step.clone());
        }
    }
    selected
}

fn covers<'db>(outer: Place<'db>, inner: Place<'db>) -> bool {
    outer.item == inner.item && outer.span.contains(inner.span)
}
