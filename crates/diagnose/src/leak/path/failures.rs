//! Finds a minimal unsatisfiable set for each sink that fails, and groups the sinks by receiver.
//!
//! One mistake can make several sinks fail, as a value has a level for each part of its type.
//!
//! ```text
//! codes :: (List Int^High)^High
//! send :: (List Int^Low)^Low -> Unit
//! main = send codes
//! ```
//!
//! `send` limits both the structure of the list and its items. The two failures have one receiver,
//! the argument `codes`, and so form one group. No group is empty, and no sink is in two.

use rustc_hash::FxHashMap;
use sfun_hir::Site;
use sfun_infer::Rule;
use sfun_lattice::{EdgeId, Slice};

use crate::view::View;

/// How many constraints the slices of one item may hold together.
const SLICE_BUDGET: usize = 2_000_000;

/// A sink that receives too high a level, and the constraints that carry the level to it.
pub(crate) struct Failure {
    pub(crate) sink: EdgeId,
    pub(crate) slice: Slice,
}

/// Groups the failing sinks by the last place on their path that receives the secret: an argument,
/// a `protect`, a signature, or else the sink itself.
///
/// Also returns the first sink for which the budget did not suffice.
pub(crate) fn failures_by_receiver(view: &View<'_>) -> (Vec<Vec<Failure>>, Option<EdgeId>) {
    let analysis = view.analysis;
    let mut groups: Vec<Vec<Failure>> = Vec::new();
    let mut group_indices: FxHashMap<(Site, bool), usize> = FxHashMap::default();
    let mut spent = 0;
    for &sink in &analysis.findings.leaks {
        if spent > SLICE_BUDGET {
            return (groups, Some(sink));
        }
        let slice = Slice::of(&analysis.graph, &analysis.ranges, view.lattice, sink)
            .expect("a sink that fails has a slice");
        spent += slice.size;
        let receives = |&edge: &EdgeId| {
            matches!(view.rule(edge), Rule::ProtectLimit | Rule::Promise { .. })
                || view.call_at(edge).is_some()
        };
        let receiver = slice.path.iter().copied().rfind(receives).unwrap_or(sink);
        // `if secret then print secret else …` passes a secret, and also calls under a secret
        // condition. Those are two mistakes at one receiver.
        let key = (view.edge(receiver).reason.site, view.is_about_context(&slice.path));
        let index = *group_indices.entry(key).or_insert_with(|| {
            groups.push(Vec::new());
            groups.len() - 1
        });
        groups[index].push(Failure { sink, slice });
    }
    (groups, None)
}
