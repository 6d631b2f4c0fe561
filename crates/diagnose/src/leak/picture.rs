//! All that an editor shows of one leak: the code that has a part in it, and who else may be to blame.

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

/// Ranking one more constraint costs as much as ranking the first.
const MAX_RANKED: usize = 40;
const MAX_SLICE: usize = 5_000;

#[derive(Debug, PartialEq, Eq)]
pub struct LeakView {
    /// The code that carries the secret. Ranges may overlap.
    pub slice: Vec<Location>,
    /// The leak's suspects, and then the places that the heuristics would blame next.
    pub candidates: Vec<Note>,
}

/// `None` if `diagnostic` is no leak.
pub fn leak_view(db: &dyn Db, diagnostic: &Diagnostic) -> Option<LeakView> {
    let (leak, own) = (diagnostic.leak.as_ref()?, diagnostic.location);
    let (item, span) = outline(db, own.file).locate(db, own.range)?;
    let view = View::new(db, item);
    let blamed = blame_all(&view, Method::Full)
        .0
        .into_iter()
        .find(|it| (it.code, it.place) == (diagnostic.code, span));
    let ends = || leak.trace.first().into_iter().chain(leak.trace.last());
    let mut candidates = leak.suspects.clone();
    candidates.extend(blamed.iter().flat_map(|it| runners_up(&view, it)).map(|it| it.locate(db)));
    let mut seen = FxHashSet::from_iter([own]);
    candidates.retain(|it| seen.insert(it.location));

    // A signature that is broken has a trace, but no constraint that fails.
    let mut slice: Vec<Location> = match &blamed {
        Some(blamed) => carriers(&view, blamed).into_iter().map(|it| it.locate(db)).collect(),
        None => leak.trace.iter().map(|step| step.location).collect(),
    };
    slice.extend(ends().map(|end| end.location).chain([own]));
    let mut seen = FxHashSet::default();
    slice.retain(|&it| seen.insert(it));
    Some(LeakView { slice, candidates })
}

fn runners_up<'db>(view: &View<'db>, leak: &Blamed) -> Vec<Note<Place<'db>>> {
    let case = Case::new(view, &leak.failures);
    let note = |edge| {
        let said = steps::step(view, edge, true, edge == case.sink)?;
        Some(Note { location: underline(&case, edge).1, ..said })
    };
    ranking(&case).take(MAX_RANKED).skip(1).filter_map(note).collect()
}

/// In its own item all that brings the excess, and in others what lies on its route.
fn carriers<'db>(own: &View<'db>, leak: &Blamed) -> Vec<Place<'db>> {
    let (graph, slice) = (&own.analysis.graph, &leak.failures[0].slice);
    let is_excessive = |&var: &Var| !own.lattice.leq(own.analysis.ranges.lower(var), leak.to);
    let ends = leak.failures.iter().filter_map(|failure| graph[failure.sink].from.var());
    let upstream =
        ends.flat_map(|end| graph.ancestors(end)).take(100 * MAX_SLICE).filter(is_excessive);
    let mut places: Vec<_> =
        upstream.filter_map(|var| core(own, own.owner(var)?)).take(MAX_SLICE).collect();

    let source = own.edge(slice.path[0]).from.level().unwrap_or(Level::BOTTOM);
    let mut views: FxHashMap<Item<'db>, View<'db>> = FxHashMap::default();
    for hop in Route::along(own, &slice.path, source, slice.bound, Effort::Full)
        .hops
        .into_iter()
        .take(MAX_SLICE)
    {
        if hop.item.file(own.db).is_prelude(own.db) {
            continue;
        }
        let view = views.entry(hop.item).or_insert_with(|| own.visit(hop.item));
        let site = view.edge(hop.edge).reason.site;
        let part = view.map.span(site).part;
        let names = view.body.bindings.iter().map(|it| view.place(it.name));
        places.extend(names.filter(|name| name.span.part == part));
        places.extend(view.call_at(hop.edge).and_then(|call| core(view, call.function)));
        places.extend(match site {
            Site::Expr(expr) => core(view, expr),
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

/// The text of `expr` without those of its parts that may have nothing to do with the leak.
fn core<'db>(view: &View<'db>, expr: ExprId) -> Option<Place<'db>> {
    let is_leaf = |part: ExprId| view.body.first_part(part) == part;
    match &view.body.exprs[expr] {
        Expr::If { .. } | Expr::Match { .. } | Expr::While { .. } => Some(view.keyword(expr)),
        Expr::Apply { function, .. } => core(view, *function),
        Expr::Chain { first, rest } if is_leaf(*first) && rest.len() == 1 && is_leaf(rest[0].1) => {
            Some(view.place(expr))
        }
        Expr::Relabel { .. } => Some(view.relabel(expr)),
        Expr::Field { .. } | Expr::Index { .. } => Some(view.place(expr)),
        _ => is_leaf(expr).then(|| view.place(expr)),
    }
}
