//! All that an editor shows of one leak: the code that has a part in it, and the other places that
//! may be to blame.
//!
//! This is computed on request. A diagnostic keeps no constraints, so the item is blamed again, and
//! the leak is recognised by its code and its place.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::{Db, Expr, ExprId, Item, Site, outline};
use sfun_lattice::{Level, Var};

use super::causes::blame::{Blamed, blame_all};
use super::heuristics::case::Case;
use super::heuristics::underline::underline;
use super::heuristics::{Method, ranking};
use super::path::route::Route;
use super::trace::steps;
use crate::diagnostic::{Diagnostic, Location, Note, Place};
use crate::effort::Effort;
use crate::view::View;

/// How many constraints are ranked. Each costs a run of all the heuristics.
const MAX_RANKED: usize = 40;
/// How many expressions before the sink, and how many hops of the route, are highlighted.
const MAX_SLICE: usize = 5_000;

/// What an editor shows of one leak, beyond its diagnostic.
#[derive(Debug, PartialEq, Eq)]
pub struct LeakView {
    /// The code that carries the secret. Ranges may overlap.
    pub slice: Vec<Location>,
    /// The leak's suspects, and then the places that the heuristics would blame next.
    pub candidates: Vec<Note>,
}

/// `None` if `diagnostic` is no leak.
pub fn leak_view(db: &dyn Db, diagnostic: &Diagnostic) -> Option<LeakView> {
    let leak = diagnostic.leak.as_ref()?;
    let underlined = diagnostic.location;
    let (item, span) = outline(db, underlined.file).locate(db, underlined.range)?;
    let view = View::new(db, item);
    let (leaks, _) = blame_all(&view, Method::Full);
    let blamed =
        leaks.into_iter().find(|blamed| (blamed.code, blamed.place) == (diagnostic.code, span));
    let ends = || leak.trace.first().into_iter().chain(leak.trace.last());
    let mut candidates = leak.suspects.clone();
    candidates.extend(
        blamed.iter().flat_map(|blamed| runners_up(&view, blamed)).map(|note| note.locate(db)),
    );
    let mut seen = FxHashSet::from_iter([underlined]);
    candidates.retain(|candidate| seen.insert(candidate.location));

    // A signature violation or an override violation has a trace, but no constraint that fails.
    let mut slice: Vec<Location> = match &blamed {
        Some(blamed) => carriers(&view, blamed).into_iter().map(|place| place.locate(db)).collect(),
        None => leak.trace.iter().map(|step| step.location).collect(),
    };
    slice.extend(ends().map(|end| end.location).chain([underlined]));
    let mut seen = FxHashSet::default();
    slice.retain(|&location| seen.insert(location));
    Some(LeakView { slice, candidates })
}

/// The places that the heuristics would blame after the culprit, best first.
fn runners_up<'db>(view: &View<'db>, leak: &Blamed) -> Vec<Note<Place<'db>>> {
    let case = Case::new(view, &leak.failures);
    let note = |edge| {
        let step = steps::step(view, edge, true, edge == case.sink)?;
        let (_, location) = underline(&case, edge);
        Some(Note { location, ..step })
    };
    ranking(&case).take(MAX_RANKED).skip(1).filter_map(note).collect()
}

/// The code that carries the secret. In the leaking item that is every expression whose level is
/// too high and reaches a sink. In other items it is only what lies on the route.
fn carriers<'db>(home: &View<'db>, leak: &Blamed) -> Vec<Place<'db>> {
    let (graph, slice) = (&home.analysis.graph, &leak.failures[0].slice);
    let is_excessive = |&var: &Var| !home.lattice.leq(home.analysis.ranges.lower(var), leak.to);
    let ends = leak.failures.iter().filter_map(|failure| graph[failure.sink].from.var());
    let upstream =
        ends.flat_map(|end| graph.ancestors(end)).take(100 * MAX_SLICE).filter(is_excessive);
    let mut places: Vec<_> =
        upstream.filter_map(|var| essential_text(home, home.owner(var)?)).take(MAX_SLICE).collect();

    let source = home.edge(slice.path[0]).from.level().unwrap_or(Level::BOTTOM);
    let mut views: FxHashMap<Item<'db>, View<'db>> = FxHashMap::default();
    let route = Route::along(home, &slice.path, source, slice.bound, Effort::Full);
    for hop in route.hops.into_iter().take(MAX_SLICE) {
        if hop.is_in_prelude(home.db) {
            continue;
        }
        let view = views.entry(hop.item).or_insert_with(|| home.visit(hop.item));
        let site = view.edge(hop.edge).reason.site;
        // The names on the way are highlighted too: of the declaration, of the function that is
        // called, and of the local that is bound or used.
        let part = view.map.span(site).part;
        let names = view.body.bindings.iter().map(|binding| view.place(binding.name));
        places.extend(names.filter(|name| name.span.part == part));
        places.extend(view.call_at(hop.edge).and_then(|call| essential_text(view, call.function)));
        places.extend(match site {
            Site::Expr(expr) => essential_text(view, expr),
            _ => Some(view.place(site)),
        });
        let Site::Expr(expr) = site else { continue };
        places.extend(view.declared_with(expr).map(|(name, _)| view.place(name)));
        if let Expr::Local(name) = view.body.exprs[expr] {
            places.push(view.place(name));
        }
    }
    places
}

/// The text of `expr` without the parts that may have nothing to do with the leak: the keyword of
/// an `if`, say, or the function of a call. `None` if there is no such text.
fn essential_text<'db>(view: &View<'db>, expr: ExprId) -> Option<Place<'db>> {
    let is_leaf = |part: ExprId| view.body.first_part(part) == part;
    match &view.body.exprs[expr] {
        Expr::If { .. } | Expr::Match { .. } | Expr::While { .. } => Some(view.keyword(expr)),
        Expr::Apply { function, .. } => essential_text(view, *function),
        Expr::Chain { first, rest } if is_leaf(*first) && rest.len() == 1 && is_leaf(rest[0].1) => {
            Some(view.place(expr))
        }
        Expr::Relabel { .. } => Some(view.relabel(expr)),
        Expr::Field { .. } | Expr::Index { .. } => Some(view.place(expr)),
        _ => is_leaf(expr).then(|| view.place(expr)),
    }
}
