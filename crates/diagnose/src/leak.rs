//! Turns failed constraints into diagnostics.

mod breach;
mod fields;
mod objects;
mod overreach;
mod parts;
mod picture;
mod route;
mod state;
pub(crate) mod steps;
mod suspects;
mod wording;

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::{Site, Span};
use sfun_infer::{Origin, Reason, Rule};
use sfun_lattice::{EdgeId, Level, Slice, Var};

pub use self::picture::{LeakView, leak_view};
pub(crate) use self::route::{Hop, Route};
pub(crate) use self::wording::underline;
use crate::diagnostic::Place;
use crate::fixes::{self, Verifier};
use crate::heuristics::{Case, blame};
use crate::item::Effort;
use crate::view::View;
use crate::{Code, Diagnostic, Heuristic, Leak};

/// How many constraints the slices of one item may hold together.
const SLICE_BUDGET: usize = 2_000_000;

/// A sink that fails, and why.
pub(crate) type Failure = (EdgeId, Slice);

/// One place that receives something too secret.
pub(crate) struct Blamed {
    pub(crate) code: Code,
    pub(crate) place: Span,
    pub(crate) culprit: EdgeId,
    heuristic: Heuristic,
    /// Several constraints can fail there: say a list is too secret, and so are its items.
    pub(crate) failures: Vec<Failure>,
    pub(crate) from: Level,
    pub(crate) to: Level,
}

pub(crate) fn explain_all<'db>(
    view: &View<'db>,
    verifier: &Verifier<'_, 'db>,
    effort: Effort,
) -> Vec<Diagnostic<Place<'db>>> {
    let (leaks, unexplained) = blame_all(view);
    let (breaches, overreaches) = (&view.analysis.breaches, &view.analysis.overreaches);
    let efforts = || (0..).map(|it| effort.for_leak(it));
    let mut all =
        Vec::from_iter(leaks.iter().zip(efforts()).map(|it| explain(view, verifier, it.0, it.1)));
    all.extend(
        breaches.iter().zip(efforts()).map(|it| breach::explain(view, verifier, it.0, it.1)),
    );
    all.extend(overreaches.iter().zip(efforts()).map(|it| overreach::explain(view, it.0, it.1)));
    all.extend(unexplained.map(|sink| {
        let message = "this declaration leaks here too, and in too many places to explain them all";
        Diagnostic::new(Code::LimitLeaks, view.place(view.edge(sink).reason.site), message)
    }));
    all
}

/// Also returns the first sink for which the budget did not suffice.
pub(crate) fn blame_all(view: &View<'_>) -> (Vec<Blamed>, Option<EdgeId>) {
    let (receivers, unexplained) = failures_by_receiver(view);
    let mut leaks: Vec<Blamed> = Vec::new();
    let mut by_place: FxHashMap<(Code, Span), usize> = FxHashMap::default();
    for failures in receivers {
        let case = Case::new(view, &failures);
        let (culprit, heuristic) = blame(&case);
        let (code, place) = underline(&case, culprit);
        // A secret that is assigned under a secret condition is one mistake.
        let kind = if code == Code::LeakAssignment { Code::LeakEffect } else { code };
        let index = *by_place.entry((kind, place.span)).or_insert_with(|| {
            let (from, to) = (Level::BOTTOM, view.lattice.top());
            leaks.push(Blamed {
                code,
                place: place.span,
                culprit,
                heuristic,
                failures: Vec::new(),
                from,
                to,
            });
            leaks.len() - 1
        });
        let leak = &mut leaks[index];
        for (_, slice) in &failures {
            leak.from = view.lattice.join(leak.from, slice.level);
            leak.to = view.lattice.meet(leak.to, slice.bound);
        }
        leak.failures.extend(failures);
    }
    (leaks, unexplained)
}

/// Groups the sinks that fail by what receives the excess last: an argument, or the sink itself.
fn failures_by_receiver(view: &View<'_>) -> (Vec<Vec<Failure>>, Option<EdgeId>) {
    let analysis = view.analysis;
    let mut groups: Vec<Vec<Failure>> = Vec::new();
    let mut known: FxHashMap<(Site, bool), usize> = FxHashMap::default();
    let mut spent = 0;
    for &sink in &analysis.leaks {
        if spent > SLICE_BUDGET {
            return (groups, Some(sink));
        }
        let slice = Slice::of(&analysis.graph, &analysis.ranges, view.lattice, sink)
            .expect("a sink that fails has a slice");
        spent += slice.size;
        let receives = |&&edge: &&EdgeId| {
            matches!(view.rule(edge), Rule::ProtectLimit | Rule::Promise { .. })
                || view.call_at(edge).is_some()
        };
        let receiver = view.edge(*slice.path.iter().rfind(receives).unwrap_or(&sink)).reason.site;
        let index =
            *known.entry((receiver, view.is_about_context(&slice.path))).or_insert(groups.len());
        groups.resize_with(groups.len().max(index + 1), Vec::new);
        groups[index].push((sink, slice));
    }
    (groups, None)
}

fn explain<'db>(
    view: &View<'db>,
    verifier: &Verifier<'_, 'db>,
    leak: &Blamed,
    effort: Effort,
) -> Diagnostic<Place<'db>> {
    let case = Case::new(view, &leak.failures);
    let slice = case.slice;
    let source = view.edge(slice.path[0]).from.level().unwrap_or(leak.from);
    let route = Route::along(view, &slice.path, source, slice.bound, effort);
    let entries = entries(view, leak, effort);
    let because: Vec<_> = entries.iter().map(|&(edge, _)| entry_place(view, edge)).collect();
    let trace = steps::describe(view, &route);

    let mut diagnostic = wording::headline(&case, leak);
    let is_plain_arrow = route.hops.first().is_some_and(|first| {
        let there = sfun_infer::item_analysis(view.db, first.item);
        let site = match there.graph[first.edge].reason {
            Reason { rule: Rule::Written(id), .. } => there.written[id].site,
            Reason { site, .. } => site,
        };
        matches!(site, Site::Type(_))
    });
    let notes = entries.iter().map(|&(edge, level)| steps::source(view, edge, level));
    wording::point_out(&mut diagnostic, &trace, notes);
    let entries: Vec<EdgeId> = entries.into_iter().map(|(edge, _)| edge).collect();
    let mended = fixes::for_leak(view, verifier, leak, &route, &entries);
    diagnostic.help = Some(wording::help(view, leak, mended.declassification.as_deref()));
    diagnostic.fixes = mended.fixes;
    state::name_cell(view, &route, &mut diagnostic);
    fields::point_out_secret_type(view, &slice.path, &mut diagnostic);
    state::point_out_least_level(view, &route, leak.from, &mut diagnostic);
    fields::point_out_shared_level(view, &route, leak.from, &mut diagnostic);
    objects::point_out_override(view, &route, &mut diagnostic);
    objects::point_out_permissions(view, &route, &mut diagnostic);
    if is_plain_arrow {
        wording::blame_plain_arrow(view, leak, &mut diagnostic);
    }
    let [from, to] = [leak.from, leak.to].map(|level| view.lattice.name(level).to_owned());
    let suspects =
        suspects::on(view, &route, &trace, [Some(diagnostic.location), because.first().copied()]);
    diagnostic.leak = Some(Leak { from, to, heuristic: leak.heuristic, because, trace, suspects });
    diagnostic
}

/// The sources through which the excess enters the declaration, the highest at each place. A name
/// that `let` binds is not one: its definition is searched instead.
fn entries(view: &View<'_>, leak: &Blamed, effort: Effort) -> Vec<(EdgeId, Level)> {
    let analysis = view.analysis;
    let mut pending: Vec<EdgeId> =
        leak.failures.iter().flat_map(|it| it.1.sources.clone()).collect();
    let mut searched = FxHashSet::default();
    let mut entries = Vec::new();
    while let Some(source) = pending.pop() {
        match local_port(view, source, effort).filter(|_| searched.len() < effort.bindings()) {
            Some(port) if searched.insert(port) => {
                let (graph, ranges) = (&analysis.graph, &analysis.ranges);
                pending.extend(Slice::sources_of(graph, ranges, view.lattice, port, leak.to).0);
            }
            Some(_) => {}
            None => entries.extend(view.edge(source).from.level().map(|level| (source, level))),
        }
    }
    entries.sort_by_key(|&(edge, level)| (entry_place(view, edge).span.position(), Reverse(level)));
    entries.dedup_by_key(|&mut (edge, _)| entry_place(view, edge));
    entries
}

/// For a source that is copied from a local scheme, the variable that it summarises.
pub(crate) fn local_port(view: &View<'_>, source: EdgeId, effort: Effort) -> Option<Var> {
    let Rule::Instance(id) = view.rule(source) else { return None };
    let instance = &view.analysis.instances[id];
    let Origin::Local(scheme) = instance.origin else { return None };
    let slot = instance.slot_of(view.edge(source).to.var()?)?;
    let scheme = &view.analysis.generalised[scheme];
    effort.enters(&scheme.region).then_some(scheme.ports[slot])
}

fn entry_place<'db>(view: &View<'db>, source: EdgeId) -> Place<'db> {
    view.place(view.edge(source).reason.site)
}
