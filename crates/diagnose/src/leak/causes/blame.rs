//! Settles the constraint and the place to blame for each group of failures.
//!
//! ```text
//! isAdmin :: Bool^High
//! answer = print (if isAdmin then 1 else 0)
//! ```
//!
//! The sink is in `print`, but the heuristics choose the condition `isAdmin`. Groups whose culprits
//! underline the same text for the same reason are merged, so no two leaks share a diagnostic code
//! and a place.

use rustc_hash::FxHashMap;
use sfun_hir::Span;
use sfun_lattice::{EdgeId, Level};

use crate::code::Code;
use crate::diagnostic::Heuristic;
use crate::leak::heuristics::case::Case;
use crate::leak::heuristics::underline::underline;
use crate::leak::heuristics::{Method, blame};
use crate::leak::path::failures::{Failure, failures_by_receiver};
use crate::view::View;

/// One leak, as it will be reported.
pub(crate) struct Blamed {
    pub(crate) code: Code,
    /// The code to underline.
    pub(crate) place: Span,
    pub(crate) culprit: EdgeId,
    /// The heuristic that chose the culprit.
    pub(crate) heuristic: Heuristic,
    /// The failures that are blamed on this place. There is at least one, and the first is traced.
    pub(crate) failures: Vec<Failure>,
    /// The join of the levels that arrive at the sinks.
    pub(crate) from: Level,
    /// The meet of the levels that the sinks allow.
    pub(crate) to: Level,
}

/// The leaks of an item, and the first sink that is left out because the item has too many.
pub(crate) fn blame_all(view: &View<'_>, method: Method) -> (Vec<Blamed>, Option<EdgeId>) {
    let (groups, unexplained) = failures_by_receiver(view);
    let mut leaks: Vec<Blamed> = Vec::new();
    let mut by_place: FxHashMap<(Code, Span), usize> = FxHashMap::default();
    for failures in groups {
        let case = Case::new(view, &failures);
        let (culprit, heuristic) = blame(&case, method);
        let (code, place) = underline(&case, culprit);
        // In `if secret then public := secret`, the explicit and the implicit flow underline the
        // same assignment. That is one mistake.
        let kind = if code == Code::LeakAssignment { Code::LeakEffect } else { code };
        let index = *by_place.entry((kind, place.span)).or_insert_with(|| {
            leaks.push(Blamed {
                code,
                place: place.span,
                culprit,
                heuristic,
                failures: Vec::new(),
                from: Level::BOTTOM,
                to: view.lattice.top(),
            });
            leaks.len() - 1
        });
        let leak = &mut leaks[index];
        for Failure { slice, .. } in &failures {
            leak.from = view.lattice.join(leak.from, slice.level);
            leak.to = view.lattice.meet(leak.to, slice.bound);
        }
        leak.failures.extend(failures);
    }
    (leaks, unexplained)
}
