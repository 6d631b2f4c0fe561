//! Checker as salsa queries: one for each item.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use sfun_dataflow::{Program, Remark, remarks};
use sfun_hir::{Db, Expr, Item, SourceFile, item_body, outline};

use crate::check::analyse::{analyse, analyse_types};
use crate::result::analysis::Analysis;
use crate::scheme::form::Export;

/// What the items of a file may spend together, beyond what their size accounts for.
pub(crate) const MAX_EXCESS_STEPS: usize = 40_000_000;

#[derive(PartialEq, Eq, salsa::SalsaValue)]
struct Inferred<'db> {
    exports: Vec<Export>,
    judgement: Judgement<'db>,
}

/// It keeps its identity when the verdict changes, so only the `exports` matter to users.
#[salsa::tracked]
struct Judgement<'db> {
    #[tracked]
    verdict: Verdict,
}

#[derive(PartialEq, Eq)]
pub(crate) struct Verdict {
    status: Status,
    pub(crate) excess_steps: usize,
    /// With a query of their own, each keystroke would revalidate every item once more.
    remarks: Box<[Remark]>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Status {
    Clean,
    /// [`item_analysis`] or the body says which, for this and the next.
    HasWarnings,
    HasErrors,
    /// A bug in sfun stopped the inference, with this message.
    Crashed(String),
}

/// Infers a file's items, and returns them up to the one at which they have cost too much. If an
/// import has, that is none.
///
/// Call this before asking about any of them. It goes in order, so each item finds those that it
/// uses done, and a long chain of declarations is not a deep stack.
pub fn affordable_items(db: &dyn Db, file: SourceFile) -> &[Item<'_>] {
    let items = &outline(db, file).items;
    match cut_off(db, file) {
        CutOff::Nowhere => items,
        CutOff::At(count) => &items[..count],
        CutOff::InImport => &[],
    }
}

/// The item of `file` at which its items have cost too much together.
pub fn first_unaffordable(db: &dyn Db, file: SourceFile) -> Option<Item<'_>> {
    let CutOff::At(count) = cut_off(db, file) else { return None };
    Some(outline(db, file).items[count])
}

pub fn is_cut_off_in_import(db: &dyn Db, file: SourceFile) -> bool {
    cut_off(db, file) == CutOff::InImport
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum CutOff {
    Nowhere,
    At(usize),
    InImport,
}

/// The places among [`affordable_items`] of those that have something to report.
pub fn unclean_items(db: &dyn Db, file: SourceFile) -> &[usize] {
    &survey(db, file).unclean
}

/// What the data-flow analyses have to say of the [`affordable_items`], if the file wants that.
pub fn file_remarks(db: &dyn Db, file: SourceFile) -> impl Iterator<Item = (Item<'_>, &Remark)> {
    let items = survey(db, file).remarked.iter().map(move |&it| outline(db, file).items[it]);
    items.flat_map(|item| item_verdict(db, item).remarks.iter().map(move |it| (item, it)))
}

/// Apart from [`survey`], so that importers do not depend on which items have findings.
#[salsa::tracked(returns(copy))]
fn cut_off(db: &dyn Db, file: SourceFile) -> CutOff {
    survey(db, file).cut_off
}

/// The numbers are places among the file's items.
#[derive(PartialEq, Eq)]
struct Survey {
    cut_off: CutOff,
    unclean: Vec<usize>,
    remarked: Vec<usize>,
}

/// The prelude is no import: it is small and shallow, so only what is used of it is inferred.
#[salsa::tracked]
fn survey(db: &dyn Db, file: SourceFile) -> Survey {
    let mut found = Survey { cut_off: CutOff::Nowhere, unclean: Vec::new(), remarked: Vec::new() };
    if file.imported_files(db).any(|import| cut_off(db, import) != CutOff::Nowhere) {
        return Survey { cut_off: CutOff::InImport, ..found };
    }
    let mut spent = 0;
    for (index, &item) in outline(db, file).items.iter().enumerate() {
        let verdict = item_verdict(db, item);
        spent += verdict.excess_steps;
        if spent > MAX_EXCESS_STEPS {
            return Survey { cut_off: CutOff::At(index), ..found };
        }
        found.unclean.extend((verdict.status != Status::Clean).then_some(index));
        found.remarked.extend((!verdict.remarks.is_empty()).then_some(index));
    }
    found
}

/// Keeps little, as it runs for every item.
#[salsa::tracked]
fn infer<'db>(db: &'db dyn Db, item: Item<'db>) -> Inferred<'db> {
    let body = &item_body(db, item).body;
    let name = || body.bindings.first().map(|binding| &body.locals[binding.name].name);
    // Before the work, so that the last line of the log names an item that hangs.
    tracing::debug!(item = ?name(), "inferring");
    let (exports, status, excess_steps) = match catch_bug(|| run(db, item)) {
        Ok(analysis) => {
            let status = if analysis.has_errors() || !body.problems.is_empty() {
                Status::HasErrors
            } else if analysis.findings.has_warnings() || body.has_warnings() {
                Status::HasWarnings
            } else {
                Status::Clean
            };
            (analysis.exports, status, analysis.excess_steps)
        }
        Err(message) => (vec![Export::Unknown; body.bindings.len()], Status::Crashed(message), 0),
    };
    if let Status::Crashed(bug) = &status {
        tracing::error!(item = ?name(), ?bug, "inference failed");
    }
    // A bug there should not cost the item its verdict.
    let remarks = catch_bug(|| remarks_of(db, item)).unwrap_or_default().into();
    Inferred { exports, judgement: Judgement::new(db, Verdict { status, excess_steps, remarks }) }
}

fn remarks_of<'db>(db: &'db dyn Db, item: Item<'db>) -> Vec<Remark> {
    if !item.file(db).wants_remarks(db) {
        return Vec::new();
    }
    let body = &item_body(db, item).body;
    let is_branch = |it| matches!(it, &Expr::If { .. } | Expr::Match { .. } | Expr::While { .. });
    if body.is_malformed || !body.problems.is_empty() || !body.exprs.values().any(is_branch) {
        return Vec::new();
    }
    // Asking the bodies of the globals would infer this item again whenever one is edited.
    let locations = globals_of(db, item).into_iter().map(Export::may_change).collect();
    remarks(&Program::of_body(body, locations))
}

/// All that users of an item depend on. They are not inferred again unless this changes.
pub fn item_exports<'db>(db: &'db dyn Db, item: Item<'db>) -> &'db [Export] {
    &infer(db, item).exports
}

pub(crate) fn item_verdict<'db>(db: &'db dyn Db, item: Item<'db>) -> &'db Verdict {
    infer(db, item).judgement.verdict(db)
}

pub fn item_status<'db>(db: &'db dyn Db, item: Item<'db>) -> &'db Status {
    &item_verdict(db, item).status
}

/// Infers the item again and keeps everything, for the few that are explained or hovered.
#[salsa::tracked(no_eq, lru = 256)]
pub fn item_analysis<'db>(db: &'db dyn Db, item: Item<'db>) -> Analysis {
    run(db, item)
}

fn run<'db>(db: &'db dyn Db, item: Item<'db>) -> Analysis {
    let resolved = item_body(db, item);
    if resolved.body.bindings.is_empty() {
        return analyse_types(db, item);
    }
    let globals = globals_of(db, item);
    // Lets the tests see what a bug would do. Release builds have no such name.
    #[cfg(debug_assertions)]
    assert!(resolved.body.name(0) != "__panic_in_inference", "a panic was asked for");
    analyse(db, item.file(db), &resolved.body, &globals)
}

pub(crate) fn globals_of<'db>(db: &'db dyn Db, item: Item<'db>) -> Vec<&'db Export> {
    item_body(db, item).uses.iter().map(|used| &item_exports(db, used.item)[used.binding]).collect()
}

/// Turns a panic into its message. A cancellation goes on unwinding.
pub fn catch_bug<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload: Box<dyn Any + Send>| {
        if payload.is::<salsa::Cancelled>() {
            resume_unwind(payload);
        }
        let text = payload.downcast_ref::<String>().map(String::as_str);
        text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message").to_owned()
    })
}
