//! Finds one `declassify` that mends several leaks, as one mistake can cause many.
//!
//! ```text
//! pin :: Int^High
//! isRight = pin == 1234
//! first = print isRight
//! second = print (not isRight)
//! ```
//!
//! Both traces go through `pin == 1234`, so a `declassify` there mends both. The steps of the first
//! leak are tried in order of how many leaks share them, the later step first among equals. The fix
//! is offered only if every one of those leaks is gone with it.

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

/// No shared fix is sought in a file with more leaks, or with more expressions in its leaking
/// declarations.
const MAX_LEAKS: usize = 20;
const MAX_EXPRESSIONS: usize = 5_000;
/// How many places are tried for one leak. Each try infers all the declarations that leak again.
const MAX_TRIED: usize = 4;

/// A fix that mends several leaks, with the step of their traces that it edits.
struct Shared<'db> {
    step: Note<Place<'db>>,
    fix: Fix<Place<'db>>,
    /// The indices of the leaks that the fix mends, in ascending order.
    leaks: Vec<usize>,
}

/// Gives each leak the fix that it shares with others, if there is one.
pub(crate) fn add_shared<'db>(
    db: &'db dyn Db,
    diagnostics: &mut [ItemDiagnostic<'db>],
    method: Method,
) {
    let is_candidate = |diagnostic: &&mut ItemDiagnostic<'db>| {
        diagnostic.leak.is_some()
            && !matches!(diagnostic.code, Code::LeakProtectLowers | Code::LeakOverride)
    };
    let mut leaks = Vec::from_iter(diagnostics.iter_mut().filter(is_candidate).take(MAX_LEAKS + 1));
    let size = |diagnostic: &&mut ItemDiagnostic<'db>| {
        item_body(db, diagnostic.location.item).body.exprs.len()
    };
    if leaks.len() > MAX_LEAKS || leaks.iter().map(size).sum::<usize>() > MAX_EXPRESSIONS {
        return;
    }
    while leaks.len() > 1 {
        match shared_with_first(db, &leaks, method) {
            Some(shared) => {
                for &index in shared.leaks.iter().rev() {
                    promote(leaks.remove(index), &shared);
                }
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
        leak.leak.iter().flat_map(|details| &details.trace).any(|step| step.location == place)
    };
    let sharing =
        |place| Vec::from_iter((0..leaks.len()).filter(|&index| passes(leaks[index], place)));
    let mut steps = Vec::from_iter(
        leaks[0].leak.as_ref()?.trace.iter().rev().map(|step| (step, sharing(step.location))),
    );
    steps
        .retain(|(step, sharing)| sharing.len() > 1 && !step.location.item.file(db).is_prelude(db));
    steps.sort_by_key(|(_, sharing)| std::cmp::Reverse(sharing.len()));
    let chosen = |places: &[usize]| Vec::from_iter(places.iter().map(|&index| &*leaks[index]));
    let fixes = steps.into_iter().filter_map(|(step, leaks)| {
        Some(Shared { fix: fix_at(db, step.location, &chosen(&leaks))?, step: step.clone(), leaks })
    });
    fixes.take(MAX_TRIED).find(|shared| mends(db, &shared.fix, &chosen(&shared.leaks), method))
}

/// Puts the shared fix first, and its place near the top of the suspects.
fn promote<'db>(diagnostic: &mut ItemDiagnostic<'db>, Shared { step, fix, leaks }: &Shared<'db>) {
    diagnostic.fixes.retain(|other| other.edits != fix.edits);
    diagnostic.fixes.insert(
        0,
        Fix { title: format!("{}, which mends {} leaks", fix.title, leaks.len()), ..fix.clone() },
    );
    let Some(leak) = &mut diagnostic.leak else { return };
    if diagnostic.location != step.location && leak.because.first() != Some(&step.location) {
        leak.suspects.retain(|suspect| suspect.location != step.location);
        // The step goes second. It goes third if it is outside the leaking declaration and the
        // second suspect is in the same declaration as the step, since that suspect is more
        // precise.
        let is_beside = |suspect: &Note<Place<'db>>| {
            suspect.location.item == step.location.item
                && suspect.location.item != diagnostic.location.item
        };
        let rank = 1 + usize::from(leak.suspects.get(1).is_some_and(is_beside));
        leak.suspects.insert(rank.min(leak.suspects.len()), step.clone());
    }
}

/// A `declassify` at `place`, down to a level that all the `leaks` allow. `None` unless `place` is
/// an expression that computes something from the secret.
fn fix_at<'db>(
    db: &'db dyn Db,
    place: Place<'db>,
    leaks: &[&ItemDiagnostic<'db>],
) -> Option<Fix<Place<'db>>> {
    let view = View::new(db, leaks[0].location.item).visit(place.item);
    let Site::Expr(expr) = view.map.site_at(place.span)? else { return None };
    let limits =
        leaks.iter().filter_map(|diagnostic| view.lattice.level(&diagnostic.leak.as_ref()?.to));
    let level = limits.reduce(|lowest, limit| view.lattice.meet(lowest, limit))?;
    // A secret that is only named or made here, or that could be worked out from this value, would
    // be given away whole.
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

/// Whether `fix` removes all the `leaks`, as tried in each of their declarations.
fn mends<'db>(
    db: &'db dyn Db,
    fix: &Fix<Place<'db>>,
    leaks: &[&ItemDiagnostic<'db>],
    method: Method,
) -> bool {
    let mut by_item: FxHashMap<Item<'db>, Vec<&ItemDiagnostic<'db>>> = FxHashMap::default();
    for &diagnostic in leaks {
        by_item.entry(diagnostic.location.item).or_default().push(diagnostic);
    }
    by_item.into_iter().all(|(item, leaks)| {
        let view = View::new(db, item);
        let verifier = Verifier::new(&view, Effort::Brief);
        let is_listed = |place| leaks.iter().any(|diagnostic| diagnostic.location.span == place);
        let (all_blamed, _) = blame_all(&view, method);
        let sinks = all_blamed
            .into_iter()
            .filter(|blamed| is_listed(blamed.place))
            .flat_map(|blamed| blamed.failures);
        let violated = view
            .analysis
            .findings
            .signature_violations
            .iter()
            .map(|violation| violation.binding)
            .filter(|&binding| is_listed(view.map.span(view.body.bindings[binding].name)));
        let mended = Vec::from_iter(
            sinks
                .map(|failure| verifier.finding(failure.sink))
                .chain(violated.map(Finding::Signature)),
        );
        !mended.is_empty() && verifier.holds(fix, &mended)
    })
}
