//! Follows a leak through the definitions of the names that it crosses.
//!
//! ```text
//! pin :: Int^High
//! report n = print (n + 1)
//! main = report pin
//! ```
//!
//! The path in `main` ends at a constraint copied from the scheme of `report`, which says only that
//! the argument must be Low. The route goes on inside `report`, through `+` to `print`. In the same
//! way it goes back from the use of `pin` to its signature.
//!
//! The hops are always in order from source to sink. A copied constraint stays in the route, beside
//! the constraints that it summarises.

use rustc_hash::FxHashSet;
use sfun_hir::{Db, Item};
use sfun_infer::{Reason, item_analysis};
use sfun_lattice::{EdgeId, Level};

use super::summarised::{Permissions, Summarised};
use crate::effort::Effort;
use crate::view::View;

/// How many hops may be added for functions that merely pass the level on.
const MAX_PASSAGE_HOPS: usize = 400;

/// One constraint of some item.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Hop<'db> {
    pub(crate) item: Item<'db>,
    pub(crate) edge: EdgeId,
}

impl<'db> Hop<'db> {
    pub(crate) fn reason(self, db: &'db dyn Db) -> Reason {
        let analysis = item_analysis(db, self.item);
        analysis.graph[self.edge].reason
    }

    pub(crate) fn is_in_prelude(self, db: &'db dyn Db) -> bool {
        self.item.file(db).is_prelude(db)
    }
}

pub(crate) struct Route<'db> {
    pub(crate) hops: Vec<Hop<'db>>,
}

/// The recursive calls that a route has followed, so that it does not go round for ever.
type FollowedCalls<'db> = FxHashSet<Hop<'db>>;

impl<'db> Route<'db> {
    /// The route of `hops` that already reach from source to sink.
    pub(crate) fn through(db: &'db dyn Db, mut hops: Vec<Hop<'db>>) -> Route<'db> {
        hops.reverse();
        Route { hops: spell_out_passages(db, hops, Effort::Brief) }
    }

    /// The route of `path`, which is in the item of `view` and takes `level` to a sink that allows
    /// only `bound`.
    pub(crate) fn along(
        view: &View<'db>,
        path: &[EdgeId],
        level: Level,
        bound: Level,
        effort: Effort,
    ) -> Route<'db> {
        let mut hops: Vec<Hop<'db>> =
            path.iter().map(|&edge| Hop { item: view.item, edge }).collect();
        let mut followed = FollowedCalls::default();
        let bound = extend_to_sink(view, &mut hops, level, &mut followed, effort).unwrap_or(bound);
        hops.reverse();
        extend_to_source(view, &mut hops, bound, &mut followed, effort);
        Route { hops: spell_out_passages(view.db, hops, effort) }
    }
}

/// While the last hop is a limit copied from a scheme, appends the path to the sink behind it.
/// Returns the level that the new sink allows, if there is one.
fn extend_to_sink<'db>(
    view: &View<'db>,
    hops: &mut Vec<Hop<'db>>,
    level: Level,
    followed: &mut FollowedCalls<'db>,
    effort: Effort,
) -> Option<Level> {
    let mut bound = None;
    let mut permissions: Permissions = None;
    for _ in 0..effort.bindings() {
        let Some(&Hop { item, edge }) = hops.last() else { break };
        let Some(summarised) = Summarised::by(view.db, item, edge, effort) else { break };
        let summarised = summarised.for_caller(item, edge, &mut permissions);
        let hop = |edge| Hop { item: summarised.item, edge };
        let is_followed = |edge| followed.contains(&hop(edge));
        let Some(path) = summarised.path_to_sink(level, view.lattice, is_followed) else { break };
        if let Some(&sink) = path.last() {
            if summarised.is_recursive(sink) {
                followed.insert(hop(sink));
            }
            bound = summarised.analysis.graph[sink].to.level().or(bound);
        }
        hops.extend(path.into_iter().map(hop));
    }
    bound
}

/// The mirror image of [`extend_to_sink`], on hops that are in order from sink to source.
fn extend_to_source<'db>(
    view: &View<'db>,
    reversed_hops: &mut Vec<Hop<'db>>,
    bound: Level,
    followed: &mut FollowedCalls<'db>,
    effort: Effort,
) {
    let mut permissions: Permissions = None;
    for _ in 0..effort.bindings() {
        let Some(&Hop { item, edge }) = reversed_hops.last() else { break };
        let Some(summarised) = Summarised::by(view.db, item, edge, effort) else { break };
        let summarised = summarised.for_caller(item, edge, &mut permissions);
        let hop = |edge| Hop { item: summarised.item, edge };
        let is_followed = |edge| followed.contains(&hop(edge));
        let Some(path) = summarised.path_from_source(bound, view.lattice, is_followed) else {
            break;
        };
        if let Some(&source) = path.first()
            && summarised.is_recursive(source)
        {
            followed.insert(hop(source));
        }
        reversed_hops.extend(path.into_iter().rev().map(hop));
    }
}

/// After each hop that passes through a function, inserts the path inside that function.
/// `pending` is in order from sink to source, and the result from source to sink.
///
/// Each passage is shown once. Otherwise each function that calls another twice, as
/// `twice x = once (once x)` does, would double the route.
fn spell_out_passages<'db>(
    db: &'db dyn Db,
    mut pending: Vec<Hop<'db>>,
    effort: Effort,
) -> Vec<Hop<'db>> {
    let mut hops = Vec::new();
    let mut shown = FxHashSet::default();
    let mut added = 0;
    while let Some(hop) = pending.pop() {
        hops.push(hop);
        if added < MAX_PASSAGE_HOPS
            && let Some(summarised) = Summarised::by(db, hop.item, hop.edge, effort)
            && shown.insert((summarised.item, summarised.from, summarised.to))
            && let Some(passage) = summarised.path_between_ports()
        {
            added += passage.len() + 1;
            pending
                .extend(passage.into_iter().rev().map(|edge| Hop { item: summarised.item, edge }));
        }
    }
    hops
}
