//! Finds the constraints of a definition that one constraint of its scheme summarises.
//!
//! ```text
//! double n = n + n
//! ```
//!
//! The scheme of `double` says that the argument flows to the result, but not why: a scheme keeps
//! no provenance. However, each variable of a scheme stands for a variable of the definition's
//! graph, its *port*. So the reason can be found again, as a path between two ports, or between a
//! port and a level. Every search here stays in the region of that one definition.

use sfun_hir::{Body, Db, ExprId, Item, Permission, Site, item_body};
use sfun_infer::{Analysis, Generalised, Masking, Origin, Reason, Rule, item_analysis};
use sfun_lattice::{EdgeId, Lattice, Level, Region, Term};

use crate::effort::Effort;
use crate::view::View;

/// The permissions that the callers of some code may have enabled. `None` allows any.
pub(super) type Permissions = Option<Vec<Permission>>;

/// A constraint `from <= to` of a scheme, in terms of the graph that the scheme summarises.
pub(super) struct Summarised<'db> {
    db: &'db dyn Db,
    /// The item that holds the definition.
    pub(super) item: Item<'db>,
    pub(super) analysis: &'db Analysis,
    region: &'db Region,
    pub(super) from: Term,
    pub(super) to: Term,
    /// Known for a method, and for the functions that the route reaches from one.
    caller: Option<Caller<'db>>,
}

/// The graph of a method has the constraints for all callers. This selects those for one caller.
struct Caller<'db> {
    /// The item of the definition that is called.
    view: View<'db>,
    may_have: Vec<Permission>,
}

impl<'db> Summarised<'db> {
    /// What the constraint `edge` of `user` summarises. `None` if the constraint is no summary, or
    /// the definition is too large for `effort`.
    pub(super) fn by(
        db: &'db dyn Db,
        user: Item<'db>,
        edge: EdgeId,
        effort: Effort,
    ) -> Option<Summarised<'db>> {
        let user_analysis = item_analysis(db, user);
        let edge = &user_analysis.graph[edge];
        // A masked effect is a summary too: of the writes that a function makes to outside state.
        if let Rule::Masked(id) = edge.reason.rule {
            let Masking { context, ref region, .. } = user_analysis.provenance.maskings[id];
            let (from, to) = (context.into(), edge.to);
            let summarised = Summarised {
                db,
                item: user,
                analysis: user_analysis,
                region,
                from,
                to,
                caller: None,
            };
            return effort.enters(region).then_some(summarised);
        }
        let Rule::Instance(id) = edge.reason.rule else { return None };
        let instance = &user_analysis.provenance.instances[id];
        let (item, analysis, scheme) = match instance.origin {
            Origin::Local(scheme) => (user, user_analysis, scheme),
            Origin::Member(binding) => {
                (user, user_analysis, user_analysis.bindings[binding].exported?)
            }
            Origin::Method(class, binding) => {
                let analysis = item_analysis(db, class.item(db));
                (class.item(db), analysis, analysis.bindings.get(binding)?.exported?)
            }
            Origin::Global(index) => {
                let used = item_body(db, user).uses[index];
                let analysis = item_analysis(db, used.item);
                (used.item, analysis, analysis.bindings[used.binding].exported?)
            }
        };
        let Generalised { ports, region, .. } = &analysis.provenance.generalised[scheme];
        // Levels and captured variables are not copied, and so stand for themselves.
        let original = |term: Term| match term.var().and_then(|var| instance.slot_of(var)) {
            Some(slot) => Term::Var(ports[slot]),
            None => term,
        };
        let (from, to) = (original(edge.from), original(edge.to));
        effort.enters(region).then_some(Summarised {
            db,
            item,
            analysis,
            region,
            from,
            to,
            caller: None,
        })
    }

    /// Makes the searches prefer what can happen at the use that made the constraint `edge` of
    /// `user`. `permissions` are those of the callers of `user`, and become those for the
    /// definition.
    pub(super) fn for_caller(
        mut self,
        user: Item<'db>,
        edge: EdgeId,
        permissions: &mut Permissions,
    ) -> Summarised<'db> {
        let db = self.db;
        let user_analysis = item_analysis(db, user);
        if let Reason { rule: Rule::Instance(id), site: Site::Expr(call) } =
            user_analysis.graph[edge].reason
            && let Some(method_use) = &user_analysis.provenance.instances[id].method
        {
            let enabled = enabled_at(&item_body(db, user).body, call);
            let may_hold = |permission: &Permission| {
                enabled.contains(permission)
                    || permissions.as_ref().is_none_or(|inherited| inherited.contains(permission))
            };
            *permissions = Some(method_use.permissions.iter().copied().filter(may_hold).collect());
        }
        self.caller =
            permissions.clone().map(|may_have| Caller { view: View::new(db, self.item), may_have });
        self
    }

    /// Whether the caller's permissions let the constraint `id` arise.
    fn is_possible(&self, id: EdgeId, lattice: &Lattice) -> bool {
        let edge = &self.analysis.graph[id];
        let Some(Caller { view, may_have }) = &self.caller else { return true };
        let Some(expr) = edge.reason.expr() else { return true };
        if view.is_ruled_out(expr, &mut |permission, answer| {
            answer.unwrap_or(may_have.contains(&permission))
        }) {
            return false;
        }
        // The code runs. If it calls another method, that method's bound may still be different
        // with the fewer permissions of this caller.
        let Rule::Instance(instance) = edge.reason.rule else { return true };
        let instance = &self.analysis.provenance.instances[instance];
        let (Some(method_use), Some(general)) = (&instance.method, view.scheme_of(instance.origin))
        else {
            return true;
        };
        let enabled = enabled_at(view.body, expr);
        let specialised = general.for_caller(lattice, |permission| {
            enabled.contains(&permission)
                || method_use.permissions.contains(&permission) && may_have.contains(&permission)
        });
        let slot = edge.from.var().or(edge.to.var()).and_then(|var| instance.slot_of(var));
        slot.is_none_or(|slot| specialised.bound_of(slot) == method_use.scheme.bound_of(slot))
    }

    /// For `port <= bound`: a path from the port to a sink that forbids `level`. It prefers a sink
    /// that the caller can reach, and among those one that is no recursive call.
    pub(super) fn path_to_sink(
        &self,
        level: Level,
        lattice: &Lattice,
        is_followed: impl Fn(EdgeId) -> bool,
    ) -> Option<Vec<EdgeId>> {
        let (Term::Var(start), Term::Level(_)) = (self.from, self.to) else { return None };
        let graph = &self.analysis.graph;
        let forbids = |edge: EdgeId| {
            graph[edge].to.level().is_some_and(|bound| !lattice.leq(level, bound))
                && !is_followed(edge)
        };
        let search = |is_end: &dyn Fn(EdgeId) -> bool| graph.path_from(self.region, start, is_end);
        search(&|edge| forbids(edge) && !self.is_recursive(edge) && self.is_possible(edge, lattice))
            .or_else(|| search(&|edge| forbids(edge) && self.is_possible(edge, lattice)))
            .or_else(|| search(&forbids))
    }

    /// For `level <= port`: a path to the port from a source that exceeds `bound`. It has the
    /// preferences of [`Self::path_to_sink`], and the best source also has that very level.
    pub(super) fn path_from_source(
        &self,
        bound: Level,
        lattice: &Lattice,
        is_followed: impl Fn(EdgeId) -> bool,
    ) -> Option<Vec<EdgeId>> {
        let (Term::Level(_), Term::Var(end)) = (self.from, self.to) else { return None };
        let graph = &self.analysis.graph;
        let exceeds = |edge: EdgeId| {
            graph[edge].from.level().is_some_and(|level| !lattice.leq(level, bound))
                && !is_followed(edge)
        };
        let is_best = |edge: EdgeId| {
            exceeds(edge)
                && graph[edge].from == self.from
                && !self.is_recursive(edge)
                && self.is_possible(edge, lattice)
        };
        let search = |is_start: &dyn Fn(EdgeId) -> bool| graph.path_to(self.region, end, is_start);
        search(&is_best)
            .or_else(|| search(&|edge| exceeds(edge) && self.is_possible(edge, lattice)))
            .or_else(|| search(&exceeds))
    }

    /// For `port <= port`: a path from the one to the other.
    pub(super) fn path_between_ports(&self) -> Option<Vec<EdgeId>> {
        let (Term::Var(_), Term::Var(end)) = (self.from, self.to) else { return None };
        let graph = &self.analysis.graph;
        graph.path_to(self.region, end, |edge| graph[edge].from == self.from)
    }

    /// Whether `edge` is copied from a scheme of the same item. Such a constraint may only repeat
    /// the one that is being explained.
    pub(super) fn is_recursive(&self, edge: EdgeId) -> bool {
        let Rule::Instance(id) = self.analysis.graph[edge].reason.rule else { return false };
        match self.analysis.provenance.instances[id].origin {
            Origin::Method(class, _) => class.item(self.db) == self.item,
            origin => matches!(origin, Origin::Member(_)),
        }
    }
}

/// The permissions that `body` itself enables around `call`.
fn enabled_at(body: &Body, call: ExprId) -> &[Permission] {
    body.rights.get(&call).map_or(&[][..], |rights| &rights.enabled)
}
