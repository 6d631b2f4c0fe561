//! Follows a leak through the bodies behind the schemes that it crosses.
//!
//! A scheme keeps no provenance. But each of its constraints joins two ports, so the way between
//! them can be found again in the graph of the binding, when a leak makes that worth the time.

use rustc_hash::FxHashSet;
use sfun_hir::{Db, Item, item_body};
use sfun_infer::{Analysis, Origin, Rule, item_analysis};
use sfun_lattice::{EdgeId, Lattice, Level, Region, Term};

use crate::item::Effort;
use crate::view::View;

/// How many constraints inside functions that merely pass the level on are spelled out.
const MAX_PASSAGE_HOPS: usize = 400;

/// One constraint of some item.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Hop<'db> {
    pub(crate) item: Item<'db>,
    pub(crate) edge: EdgeId,
}

pub(crate) struct Route<'db> {
    /// From source to sink. A constraint of a scheme stands beside those that explain it.
    pub(crate) hops: Vec<Hop<'db>>,
    /// The items that lead from the one that leaks to the sink, the sink's first.
    pub(crate) receivers: Vec<Item<'db>>,
}

/// A constraint of a scheme, in terms of the graph that the scheme summarises.
struct Behind<'db> {
    item: Item<'db>,
    analysis: &'db Analysis,
    region: &'db Region,
    from: Term,
    to: Term,
}

impl<'db> Behind<'db> {
    fn of(db: &'db dyn Db, hop: Hop<'db>) -> Option<Behind<'db>> {
        let here = item_analysis(db, hop.item);
        let edge = &here.graph[hop.edge];
        let Rule::Instance(id) = edge.reason.rule else { return None };
        let instance = &here.instances[id];
        let (item, analysis, scheme) = match instance.origin {
            Origin::Local(scheme) => (hop.item, here, scheme),
            Origin::Global(index) => {
                let used = item_body(db, hop.item).uses[index];
                let there = item_analysis(db, used.item);
                (used.item, there, there.bindings[used.binding].exported?)
            }
        };
        let scheme = &analysis.generalised[scheme];
        let original = |term: Term| match term.var().and_then(|var| instance.slot_of(var)) {
            Some(slot) => Term::Var(scheme.ports[slot]),
            None => term,
        };
        let (from, to) = (original(edge.from), original(edge.to));
        Some(Behind { item, analysis, region: &scheme.region, from, to })
    }

    fn hops(&self, path: Vec<EdgeId>) -> Vec<Hop<'db>> {
        path.into_iter().map(|edge| Hop { item: self.item, edge }).collect()
    }

    /// The way to a sink that does not allow `level`.
    fn to_sink(&self, level: Level, lattice: &Lattice) -> Option<Vec<Hop<'db>>> {
        let forbids = |term: Term| term.level().is_some_and(|bound| !lattice.leq(level, bound));
        self.to.level()?;
        Some(self.hops(self.analysis.graph.path_from(self.region, self.from.var()?, forbids)?))
    }

    /// The way from a source that `bound` does not allow: one of the scheme's own level if it can.
    fn back_to_source(&self, bound: Level, lattice: &Lattice) -> Option<Vec<Hop<'db>>> {
        let (graph, end) = (&self.analysis.graph, self.to.var()?);
        let exceeds = |term: Term| term.level().is_some_and(|level| !lattice.leq(level, bound));
        self.from.level()?;
        let exact = graph.path_to(self.region, end, |term| term == self.from);
        Some(self.hops(exact.or_else(|| graph.path_to(self.region, end, exceeds))?))
    }

    fn through(&self) -> Option<Vec<Hop<'db>>> {
        self.from.var()?;
        let path =
            self.analysis.graph.path_to(self.region, self.to.var()?, |term| term == self.from);
        Some(self.hops(path?))
    }
}

impl<'db> Route<'db> {
    /// `path` is in the item of `view`, and takes `level` to where only `bound` is allowed.
    pub(crate) fn along(
        view: &View<'db>,
        path: &[EdgeId],
        level: Level,
        mut bound: Level,
        effort: Effort,
    ) -> Route<'db> {
        let db = view.db;
        let mut hops: Vec<Hop<'db>> =
            path.iter().map(|&edge| Hop { item: view.item, edge }).collect();
        let mut receivers = Vec::new();
        for _ in 0..effort.bindings() {
            let behind = hops.last().and_then(|&last| Behind::of(db, last));
            let Some(behind) = behind else { break };
            let Some(onward) = behind.to_sink(level, view.lattice) else { break };
            let end = onward.last().and_then(|last| behind.analysis.graph[last.edge].to.level());
            bound = end.unwrap_or(bound);
            hops.extend(onward);
            if behind.item != *receivers.last().unwrap_or(&view.item) {
                receivers.push(behind.item);
            }
        }
        receivers.reverse();

        hops.reverse();
        for _ in 0..effort.bindings() {
            let behind = hops.last().and_then(|&first| Behind::of(db, first));
            let Some(earlier) = behind.and_then(|it| it.back_to_source(bound, view.lattice)) else {
                break;
            };
            hops.extend(earlier.into_iter().rev());
        }
        Route { hops: spell_out_passages(db, hops), receivers }
    }
}

/// Takes the hops in reverse. Each function's passage is shown once: a function that calls another
/// twice would otherwise double the route.
fn spell_out_passages<'db>(db: &'db dyn Db, mut pending: Vec<Hop<'db>>) -> Vec<Hop<'db>> {
    let mut hops = Vec::new();
    let mut shown = FxHashSet::default();
    let mut added = 0;
    while let Some(hop) = pending.pop() {
        hops.push(hop);
        if added < MAX_PASSAGE_HOPS
            && let Some(behind) = Behind::of(db, hop)
            && shown.insert((behind.item, behind.from, behind.to))
            && let Some(inside) = behind.through()
        {
            added += inside.len() + 1;
            pending.extend(inside.into_iter().rev());
        }
    }
    hops
}
