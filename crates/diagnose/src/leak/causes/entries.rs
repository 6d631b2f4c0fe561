//! Finds the *entries* of a leak: the places at which the secret enters the declaration.
//!
//! ```text
//! pin :: Int^High
//! main = let add = fn n => n + pin in print (add 1)
//! ```
//!
//! The source in the slice is the use of `add`, whose scheme gives a High result. But `add` is
//! defined in this declaration, so the search goes on inside it, and the entry is `pin`. A local
//! name is an entry only where the effort does not allow that search.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;
use sfun_hir::{Db, Site};
use sfun_infer::{Origin, Reason, Rule, item_analysis};
use sfun_lattice::{EdgeId, Level, Slice, Var};

use super::blame::Blamed;
use crate::diagnostic::Place;
use crate::effort::Effort;
use crate::leak::path::route::Route;
use crate::view::View;

/// A source through which too high a level enters the declaration.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub(crate) edge: EdgeId,
    pub(crate) level: Level,
}

impl Entry {
    pub(crate) fn place<'db>(self, view: &View<'db>) -> Place<'db> {
        view.place(view.edge(self.edge).reason.site)
    }
}

/// The entries in the order of the text, with only the highest at each place.
pub(crate) fn find_entries(view: &View<'_>, leak: &Blamed, effort: Effort) -> Vec<Entry> {
    let analysis = view.analysis;
    let mut pending: Vec<EdgeId> =
        leak.failures.iter().flat_map(|failure| &failure.slice.sources).copied().collect();
    let mut searched = FxHashSet::default();
    let mut entries = Vec::new();
    while let Some(edge) = pending.pop() {
        match local_port(view, edge, effort).filter(|_| searched.len() < effort.bindings()) {
            Some(port) if searched.insert(port) => {
                let (sources, _) = Slice::sources_of(
                    &analysis.graph,
                    &analysis.ranges,
                    view.lattice,
                    port,
                    leak.to,
                );
                pending.extend(sources);
            }
            Some(_) => {}
            None => entries.extend(view.edge(edge).from.level().map(|level| Entry { edge, level })),
        }
    }
    entries.sort_by_key(|entry| (entry.place(view).span.position(), Reverse(entry.level)));
    entries.dedup_by_key(|entry| entry.place(view));
    entries
}

/// Whether the source of `route` is an arrow without an effect, as in `Int -> Int`. Such an arrow
/// allows a call in any context, so it brings in the top level although there is no secret.
pub(crate) fn starts_at_plain_arrow<'db>(db: &'db dyn Db, route: &Route<'db>) -> bool {
    route.hops.first().is_some_and(|first| {
        let analysis = item_analysis(db, first.item);
        let site = match analysis.graph[first.edge].reason {
            Reason { rule: Rule::Written(id), .. } => analysis.provenance.written[id].site,
            Reason { site, .. } => site,
        };
        matches!(site, Site::Type(_))
    })
}

/// For a source that is copied from a local scheme, the variable that it summarises.
pub(crate) fn local_port(view: &View<'_>, source: EdgeId, effort: Effort) -> Option<Var> {
    let Rule::Instance(id) = view.rule(source) else { return None };
    let instance = &view.analysis.provenance.instances[id];
    let Origin::Local(scheme) = instance.origin else { return None };
    let slot = instance.slot_of(view.edge(source).to.var()?)?;
    let scheme = &view.analysis.provenance.generalised[scheme];
    effort.enters(&scheme.region).then_some(scheme.ports[slot])
}
