//! The query that explains what inference found in one item. Its places are relative to items, so
//! an edit elsewhere in the file does not make it run again.

use sfun_hir::{Db, Item};

use crate::diagnostic::ItemDiagnostic;
use crate::effort::Effort;
use crate::errors::{habits, proofs, types};
use crate::fixes::verify::Verifier;
use crate::leak::explain::explain_leaks;
use crate::leak::heuristics::Method;
use crate::lints;
use crate::view::View;

#[derive(Debug, Clone, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Explained<'db> {
    pub(crate) diagnostics: Vec<ItemDiagnostic<'db>>,
    /// The item does not parse as its author meant, so nothing else is worth reporting.
    pub(crate) is_misread: bool,
}

/// The type errors, failed proofs, leaks and lints of `item`.
///
/// salsa never frees the arguments of a query that takes several, nor what it remembers for them.
/// So each effort that an editor needs has a query of its own, and the other methods are not
/// cached.
pub(crate) fn item_diagnostics<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    effort: Effort,
    method: Method,
) -> Explained<'db> {
    match (method, effort) {
        (Method::Full, Effort::Full) => explained_in_full(db, item).clone(),
        (Method::Full, Effort::Brief) => explained_briefly(db, item).clone(),
        (Method::Full, Effort::Verdict) => explained_without_fixes(db, item).clone(),
        _ => explain(db, item, effort, method),
    }
}

#[salsa::tracked]
fn explained_in_full<'db>(db: &'db dyn Db, item: Item<'db>) -> Explained<'db> {
    explain(db, item, Effort::Full, Method::Full)
}

#[salsa::tracked]
fn explained_briefly<'db>(db: &'db dyn Db, item: Item<'db>) -> Explained<'db> {
    explain(db, item, Effort::Brief, Method::Full)
}

#[salsa::tracked]
fn explained_without_fixes<'db>(db: &'db dyn Db, item: Item<'db>) -> Explained<'db> {
    explain(db, item, Effort::Verdict, Method::Full)
}

fn explain<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    effort: Effort,
    method: Method,
) -> Explained<'db> {
    let view = View::new(db, item);
    if let Some(habit) = habits::sole_error(&view) {
        return Explained { diagnostics: vec![habit], is_misread: true };
    }
    let verifier = Verifier::new(&view, effort);
    let analysis = view.analysis;
    let mut diagnostics: Vec<_> =
        analysis.findings.errors.iter().map(|error| types::explain(&view, error)).collect();
    diagnostics
        .extend(analysis.findings.unproved.iter().map(|unproved| proofs::explain(&view, unproved)));
    diagnostics.extend(explain_leaks(&view, &verifier, effort, method));
    diagnostics.extend(lints::of_item(&view, &verifier));
    Explained { diagnostics, is_misread: false }
}
