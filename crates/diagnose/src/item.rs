//! The query that explains what inference found in one item.

use sfun_hir::{Db, Item};
use sfun_lattice::Region;

use crate::diagnostic::Place;
use crate::fixes::Verifier;
use crate::view::View;
use crate::{Diagnostic, Method, habits, leak, lints, proof_errors, type_errors};

/// How far a leak is followed through other bindings. A file's first leaks are followed to their
/// ends. If all were, many leaks at the end of one long chain would take quadratic time.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Effort {
    Full,
    Brief,
    /// As `Brief`, and no fix is tried.
    Verdict,
}

impl Effort {
    pub(crate) fn after(leaks_explained: usize) -> Effort {
        if leaks_explained < 20 { Effort::Full } else { Effort::Brief }
    }

    /// For the leak at `index` of one item.
    pub(crate) fn for_leak(self, index: usize) -> Effort {
        if self == Effort::Full { Effort::after(index) } else { self }
    }

    /// Whether to look inside a binding that has these constraints.
    pub(crate) fn enters(self, region: &Region) -> bool {
        self == Effort::Full || region.edges().len() <= 2_000
    }

    /// How many bindings to follow, towards the source and towards the sink each.
    pub(crate) fn bindings(self) -> usize {
        match self {
            Effort::Full => usize::MAX,
            Effort::Brief | Effort::Verdict => 50,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Explained<'db> {
    pub(crate) diagnostics: Vec<Diagnostic<Place<'db>>>,
    /// The item does not parse as its author meant, so nothing else is worth reporting.
    pub(crate) is_misread: bool,
}

/// salsa never frees the arguments of a query that takes several, nor what it remembers for them.
/// So each way to explain an item that an editor needs has a query of its own.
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
    let view = View::new(db, item).blaming_by(method);
    if let Some(habit) = habits::sole_error(&view) {
        return Explained { diagnostics: vec![habit], is_misread: true };
    }
    let verifier = Verifier::new(&view, effort);
    let analysis = view.analysis;
    let mut all: Vec<_> = analysis.errors.iter().map(|e| type_errors::explain(&view, e)).collect();
    all.extend(analysis.unproved.iter().map(|it| proof_errors::explain(&view, it)));
    all.extend(leak::explain_all(&view, &verifier, effort));
    all.extend(lints::of_item(&view, &verifier));
    Explained { diagnostics: all, is_misread: false }
}
