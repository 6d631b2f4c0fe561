//! Follows a leak through the bodies behind the schemes that it crosses.
//!
//! A scheme keeps no provenance. But each of its constraints joins two ports, so the way between
//! them can be found again in the graph of the binding, when a leak makes that worth the time.

use rustc_hash::FxHashSet;
use sfun_hir::{Db, Item, Permission, Site, item_body};
use sfun_infer::{Analysis, Masking, Origin, Reason, Rule, item_analysis};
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
}

/// The recursive calls that a route has followed, so that it does not go round for ever.
type Passed<'db> = FxHashSet<Hop<'db>>;

/// A constraint of a scheme, in terms of the graph that the scheme summarises.
struct Behind<'db> {
    db: &'db dyn Db,
    item: Item<'db>,
    analysis: &'db Analysis,
    region: &'db Region,
    from: Term,
    to: Term,
    /// For a method, and the functions inside it.
    caller: Option<Caller<'db>>,
}

/// The graph of a method is that for any caller. This says which of it holds for one.
struct Caller<'db> {
    view: View<'db>,
    may_have: Vec<Permission>,
}

impl<'db> Behind<'db> {
    fn of(db: &'db dyn Db, hop: Hop<'db>, effort: Effort) -> Option<Behind<'db>> {
        let here = item_analysis(db, hop.item);
        let edge = &here.graph[hop.edge];
        if let Rule::Masked(id) = edge.reason.rule {
            let Masking { context, ref region, .. } = here.maskings[id];
            let behind = Behind {
                db,
                item: hop.item,
                analysis: here,
                region,
                from: context.into(),
                to: edge.to,
                caller: None,
            };
            return effort.enters(region).then_some(behind);
        }
        let Rule::Instance(id) = edge.reason.rule else { return None };
        let instance = &here.instances[id];
        let (item, analysis, scheme) = match instance.origin {
            Origin::Local(scheme) => (hop.item, here, scheme),
            Origin::Member(binding) => (hop.item, here, here.bindings[binding].exported?),
            Origin::Method(class, binding) => {
                let there = item_analysis(db, class.item(db));
                (class.item(db), there, there.bindings.get(binding)?.exported?)
            }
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
        effort.enters(&scheme.region).then_some(Behind {
            db,
            item,
            analysis,
            region: &scheme.region,
            from,
            to,
            caller: None,
        })
    }

    /// `may_have` are the permissions of whoever called the code that `hop` is in, and become those
    /// for the code behind it. `None` is any.
    fn for_caller(mut self, hop: Hop<'db>, may_have: &mut Option<Vec<Permission>>) -> Behind<'db> {
        let (db, here) = (self.db, item_analysis(self.db, hop.item));
        if let Reason { rule: Rule::Instance(id), site: Site::Expr(call) } =
            here.graph[hop.edge].reason
            && let Some(used) = &here.instances[id].method
        {
            let enabled =
                item_body(db, hop.item).body.rights.get(&call).map_or(&[][..], |it| &it.enabled);
            let has = |it: &Permission| {
                enabled.contains(it) || may_have.as_ref().is_none_or(|all| all.contains(it))
            };
            *may_have = Some(used.permissions.iter().copied().filter(has).collect());
        }
        self.caller =
            may_have.clone().map(|may_have| Caller { view: View::new(db, self.item), may_have });
        self
    }

    /// Whether the caller's permissions let the constraint `id` arise.
    fn is_possible(&self, id: EdgeId, lattice: &Lattice) -> bool {
        let (edge, Some(Caller { view, may_have })) = (&self.analysis.graph[id], &self.caller)
        else {
            return true;
        };
        let Some(expr) = edge.reason.expr() else { return true };
        if view.is_ruled_out(expr, &mut |it, answer| answer.unwrap_or(may_have.contains(&it))) {
            return false;
        }
        let Rule::Instance(instance) = edge.reason.rule else { return true };
        let instance = &self.analysis.instances[instance];
        let (Some(used), Some(all)) = (&instance.method, view.scheme_of(instance.origin)) else {
            return true;
        };
        let enabled = view.body.rights.get(&expr).map_or(&[][..], |it| &it.enabled);
        let own = all.for_caller(lattice, |it| {
            enabled.contains(&it) || used.permissions.contains(&it) && may_have.contains(&it)
        });
        let slot = edge.from.var().or(edge.to.var()).and_then(|it| instance.slot_of(it));
        slot.is_none_or(|it| own.bound_of(it) == used.scheme.bound_of(it))
    }

    fn hops(&self, path: Vec<EdgeId>) -> Vec<Hop<'db>> {
        path.into_iter().map(|edge| Hop { item: self.item, edge }).collect()
    }

    /// The way to a sink that does not allow `level`, and is not one of those `passed`.
    fn to_sink(
        &self,
        level: Level,
        lattice: &Lattice,
        passed: &Passed<'db>,
    ) -> Option<Vec<Hop<'db>>> {
        let graph = &self.analysis.graph;
        let forbids = |edge: EdgeId| {
            graph[edge].to.level().is_some_and(|bound| !lattice.leq(level, bound))
                && !passed.contains(&Hop { item: self.item, edge })
        };
        self.to.level()?;
        let search = |is_end: &dyn Fn(EdgeId) -> bool| {
            graph.path_from(self.region, self.from.var()?, is_end)
        };
        Some(
            self.hops(
                search(&|edge| {
                    forbids(edge) && !self.is_recursive(edge) && self.is_possible(edge, lattice)
                })
                .or_else(|| search(&|edge| forbids(edge) && self.is_possible(edge, lattice)))
                .or_else(|| search(&forbids))?,
            ),
        )
    }

    /// The way from a source that `bound` does not allow: one of the scheme's own level if it can.
    fn back_to_source(
        &self,
        bound: Level,
        lattice: &Lattice,
        passed: &Passed<'db>,
    ) -> Option<Vec<Hop<'db>>> {
        let (graph, end) = (&self.analysis.graph, self.to.var()?);
        let exceeds = |edge: EdgeId| {
            graph[edge].from.level().is_some_and(|level| !lattice.leq(level, bound))
                && !passed.contains(&Hop { item: self.item, edge })
        };
        self.from.level()?;
        let is_best = |edge: EdgeId| {
            exceeds(edge)
                && graph[edge].from == self.from
                && !self.is_recursive(edge)
                && self.is_possible(edge, lattice)
        };
        let best = graph.path_to(self.region, end, is_best).or_else(|| {
            graph.path_to(self.region, end, |it| exceeds(it) && self.is_possible(it, lattice))
        });
        Some(self.hops(best.or_else(|| graph.path_to(self.region, end, exceeds))?))
    }

    /// Such a constraint may only repeat the one that is being explained.
    fn is_recursive(&self, edge: EdgeId) -> bool {
        let Rule::Instance(id) = self.analysis.graph[edge].reason.rule else { return false };
        match self.analysis.instances[id].origin {
            Origin::Method(class, _) => class.item(self.db) == self.item,
            origin => matches!(origin, Origin::Member(_)),
        }
    }

    fn through(&self) -> Option<Vec<Hop<'db>>> {
        self.from.var()?;
        let graph = &self.analysis.graph;
        let path = graph.path_to(self.region, self.to.var()?, |edge| graph[edge].from == self.from);
        Some(self.hops(path?))
    }
}

impl<'db> Route<'db> {
    /// `hops` already reach both ends.
    pub(crate) fn through(db: &'db dyn Db, mut hops: Vec<Hop<'db>>) -> Route<'db> {
        hops.reverse();
        Route { hops: spell_out_passages(db, hops, Effort::Brief) }
    }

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
        let (mut passed, mut may_have) = (Passed::default(), None);
        for _ in 0..effort.bindings() {
            let behind = hops.last().and_then(|&last| {
                Some(Behind::of(db, last, effort)?.for_caller(last, &mut may_have))
            });
            let Some(behind) = behind else { break };
            let Some(onward) = behind.to_sink(level, view.lattice, &passed) else { break };
            passed.extend(onward.last().filter(|last| behind.is_recursive(last.edge)));
            let end = onward.last().and_then(|last| behind.analysis.graph[last.edge].to.level());
            bound = end.unwrap_or(bound);
            hops.extend(onward);
        }

        hops.reverse();
        may_have = None;
        for _ in 0..effort.bindings() {
            let Some(behind) = hops.last().and_then(|&first| {
                Some(Behind::of(db, first, effort)?.for_caller(first, &mut may_have))
            }) else {
                break;
            };
            let Some(earlier) = behind.back_to_source(bound, view.lattice, &passed) else { break };
            passed.extend(earlier.first().filter(|first| behind.is_recursive(first.edge)));
            hops.extend(earlier.into_iter().rev());
        }
        Route { hops: spell_out_passages(db, hops, effort) }
    }
}

/// Takes the hops in reverse. Each function's passage is shown once: a function that calls another
/// twice would otherwise double the route.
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
            && let Some(behind) = Behind::of(db, hop, effort)
            && shown.insert((behind.item, behind.from, behind.to))
            && let Some(inside) = behind.through()
        {
            added += inside.len() + 1;
            pending.extend(inside.into_iter().rev());
        }
    }
    hops
}
