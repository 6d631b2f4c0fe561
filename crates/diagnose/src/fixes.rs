//! Proposes edits that mend a program.
//!
//! A leak gets up to three kinds of fix: the narrowest `declassify`, `declassify` in place of a
//! `protect`, and a higher limit at the sink. Each is only a guess until the [`Verifier`] has tried
//! it, and no fix for a leak is offered without that. [`shared`] looks for one edit that mends
//! several leaks, and [`arms`] completes a `match`.

pub(crate) mod arms;
pub(crate) mod comments;
mod declassify;
pub(crate) mod levels;
pub(crate) mod shared;
pub(crate) mod verify;

use sfun_infer::Rule;

use self::levels::{raise_receiver, swap_sibling, use_inferred_signature};
use self::verify::{Finding, Verifier};
use crate::code::Code;
use crate::diagnostic::{Fix, Place};
use crate::leak::causes::blame::Blamed;
use crate::leak::causes::entries::Entry;
use crate::leak::path::route::Route;
use crate::view::View;

/// The fixes for one leak.
pub(crate) struct Mended<'db> {
    /// Best first.
    pub(crate) fixes: Vec<Fix<Place<'db>>>,
    /// The code that the first `declassify` among them writes, for a message to quote.
    pub(crate) declassification: Option<String>,
}

/// The fixes that remove `leak` and break nothing else in its declaration.
pub(crate) fn for_leak<'db>(
    view: &View<'db>,
    verifier: &Verifier<'_, 'db>,
    leak: &Blamed,
    route: &Route<'db>,
    entries: &[Entry],
) -> Mended<'db> {
    let mut mended = Mended { fixes: Vec::new(), declassification: None };
    if verifier.is_exhausted() {
        return mended;
    }
    let findings: Vec<Finding> =
        leak.failures.iter().map(|failure| verifier.finding(failure.sink)).collect();
    let holds = |fix: &Fix<Place<'db>>| verifier.holds(fix, &findings);
    let sink = view.edge(leak.failures[0].sink).reason;

    // For `protect pin Low` the fix is to swap the keyword, not to put a `declassify` inside.
    if leak.code != Code::LeakProtectLowers {
        let choices = declassify::choices(view, leak, entries);
        let mut wrapped = choices.iter().map(|exprs| declassify::wrap(view, exprs, leak.to));
        if let Some((fix, code)) = wrapped.find(|(fix, _)| holds(fix)) {
            mended = Mended { fixes: vec![fix], declassification: Some(code) };
        }
    }
    if let (Rule::ProtectLimit, Some(form)) = (sink.rule, sink.expr()) {
        mended.fixes.extend(Some(swap_sibling(view, form)).filter(holds));
    }
    let raised = raise_receiver(view, route, leak.from).filter(holds);
    mended.fixes.extend(raised.or_else(|| match sink.rule {
        Rule::Promise { binding } => use_inferred_signature(view, binding as usize).filter(holds),
        _ => None,
    }));
    mended
}

/// Replaces a violated signature by the inferred one, if that mends the declaration.
pub(crate) fn for_signature<'db>(
    view: &View<'db>,
    verifier: &Verifier<'_, 'db>,
    binding: usize,
) -> Option<Fix<Place<'db>>> {
    use_inferred_signature(view, binding)
        .filter(|fix| verifier.holds(fix, &[Finding::Signature(binding)]))
}
