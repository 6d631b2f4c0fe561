//! One mistake can cause many leaks. Then one `declassify`, at the last place that their ways share,
//! mends them all.

use rustc_hash::FxHashMap;
use sfun_hir::{Db, Expr, Item, Relabel, Site, item_body};

use super::declassify;
use super::verify::{Finding, Verifier};
use crate::code::Code;
use crate::diagnostic::{Fix, ItemDiagnostic, Note, Place};
use crate::effort::Effort;
use crate::leak::causes::blame::blame_all;
use crate::leak::heuristics::Method;
use crate::view::View;

/// With more leaks in a file, or larger declarations, none is looked for.
const MAX_LEAKS: usize = 20;
const MAX_EXPRESSIONS: usize = 5_000;
/// Each try infers all the declarations that leak again.
const MAX_TRIED: usize = 4;

struct Shared<'db> {
    step: Note<Place<'db>>,
    fix: Fix<Place<'db>>,
    /// The places among all leaks of those that it mends.
    leaks: Vec<usize>,
}

/// Puts such a fix first, and its place among the suspects.
pub(crate) fn add_shared<'db>(db: &'db dyn Db, found: &mut [ItemDiagnostic<'db>], method: Method) {
    let is_candidate = |it: &&mut ItemDiagnostic<'db>| {
        it.leak.is_some() && !matches!(it.code, Code::LeakProtectLowers | Code::LeakOverride)
    };
    let mut leaks = Vec::from_iter(found.iter_mut().filter(is_candidate).take(MAX_LEAKS + 1));
    let size = |it: &&mut ItemDiagnostic<'db>| item_body(db, it.location.item).body.exprs.len();
    if leaks.len() > MAX_LEAKS || leaks.iter().map(size).sum::<usize>() > MAX_EXPRESSIONS {
        return;
    }
    while leaks.len() > 1 {
        match shared_with_first(db, &leaks, method) {
            Some(shared) => {
                shared.leaks.iter().rev().for_each(|&it| promote(leaks.remove(it), &shared))
            }
            None => _ = leaks.remove(0),
        }
    }
}

/// The fix that the most leaks share with the first one.
fn shared_with_first<'db>(
    db: &'db dyn Db,
    leaks: &[&mut ItemDiagnostic<'db>],
    method: Method,
) -> Option<Shared<'db>> {
    let passes = |leak: &ItemDiagnostic<'db>, place| {
        leak.leak.iter().flat_map(|it| &it.trace).any(|it| it.location == place)
    };
    let sharing = |place| Vec::from_iter((0..leaks.len()).filter(|&it| passes(leaks[it], place)));
    let mut steps = Vec::from_iter(
        leaks[0].leak.as_ref()?.trace.iter().rev().map(|it| (it, sharing(it.location))),
    );
    steps
        .retain(|(step, sharing)| sharing.len() > 1 && !step.location.item.file(db).is_prelude(db));
    steps.sort_by_key(|it| std::cmp::Reverse(it.1.len()));
    let chosen = |places: &[usize]| Vec::from_iter(places.iter().map(|&it| &*leaks[it]));
    let fixes = steps.into_iter().filter_map(|(step, leaks)| {
        Some(Shared { fix: fix_at(db, step.location, &chosen(&leaks))?, step: step.clone(), leaks })
    });
    fixes.take(MAX_TRIED).find(|it| mends(db, &it.fix, &chosen(&it.leaks), method))
}

fn promote<'db>(own: &mut ItemDiagnostic<'db>, Shared { step, fix, leaks }: &Shared<'db>) {
    own.fixes.retain(|it| it.edits != fix.edits);
    own.fixes.insert(
        0,
        Fix { title: format!("{}, which mends {} leaks", fix.title, leaks.len()), ..fix.clone() },
    );
    let Some(leak) = &mut own.leak else { return };
    if own.location != step.location && leak.because.first() != Some(&step.location) {
        leak.suspects.retain(|it| it.location != step.location);
        // In another declaration, what is suspect there already is more precise.
        let is_beside = |it: &Note<Place<'db>>| {
            it.location.item == step.location.item && it.location.item != own.location.item
        };
        let rank = 1 + usize::from(leak.suspects.get(1).is_some_and(is_beside));
        leak.suspects.insert(rank.min(leak.suspects.len()), step.clone());
    }
}

/// `None` unless `place` is an expression that computes something from the secret.
fn fix_at<'db>(
    db: &'db dyn Db,
    place: Place<'db>,
    leaks: &[&ItemDiagnostic<'db>],
) -> Option<Fix<Place<'db>>> {
    let view = View::new(db, leaks[0].location.item).visit(place.item);
    let Site::Expr(expr) = view.map.site_at(place.span)? else { return None };
    let limits = leaks.iter().filter_map(|it| view.lattice.level(&it.leak.as_ref()?.to));
    let level = limits.reduce(|a, b| view.lattice.meet(a, b))?;
    // A secret that is only named or made here, or could be worked out again, would be given away whole.
    if let Expr::Local(_)
    | Expr::Global(_)
    | Expr::Field { .. }
    | Expr::Index { .. }
    | Expr::Relabel { kind: Relabel::Protect, .. } =
        view.body.exprs[declassify::narrow(&view, expr, level)]
    {
        return None;
    }
    // Inside a function that only passes a level on, it would reveal what any caller gives it.
    let is_secret_here = !view.lattice.leq(view.lower(expr), level);
    (is_secret_here && view.map.span(expr) == place.span)
        .then(|| declassify::wrap(&view, &[expr], level).0)
}

fn mends<'db>(
    db: &'db dyn Db,
    fix: &Fix<Place<'db>>,
    leaks: &[&ItemDiagnostic<'db>],
    method: Method,
) -> bool {
    let mut by_item: FxHashMap<Item<'db>, Vec<&ItemDiagnostic<'db>>> = FxHashMap::default();
    leaks.iter().for_each(|&it| by_item.entry(it.location.item).or_default().push(it));
    by_item.into_iter().all(|(item, leaks)| {
        let view = View::new(db, item);
        let (verifier, is_listed) = (Verifier::new(&view, Effort::Brief), |place| {
            leaks.iter().any(|it| it.location.span == place)
        });
        let sinks = blame_all(&view, method)
            .0
            .into_iter()
            .filter(|it| is_listed(it.place))
            .flat_map(|it| it.failures);
        let breaches = view
            .analysis
            .breaches
            .iter()
            .map(|it| it.binding)
            .filter(|&it| is_listed(view.map.span(view.body.bindings[it].name)));
        let mended = Vec::from_iter(
            sinks
                .map(|failure| verifier.finding(failure.sink))
                .chain(breaches.map(Finding::Signature)),
        );
        !mended.is_empty() && verifier.holds(fix, &mended)
    })
}
