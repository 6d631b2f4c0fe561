//! Inference as salsa queries, so that an edit infers again only what it can affect.
//!
//! ```text
//! double x = x + x          -- edited to `x * 2`: inferred again, and its scheme is the same
//! main = print (double 1)   -- depends on that scheme alone, so it is not inferred again
//! ```
//!
//! `infer` runs for every item, and keeps only the schemes and a verdict. [`item_analysis`] runs
//! the same inference and keeps the constraint graph, for the few items that are explained or
//! hovered. The queries and `check` call each other, since inferring an item asks for the schemes
//! that it uses.
//!
//! **Invariant.** The inference of an item depends on the exports of the items that it uses, and
//! not on their verdicts.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use sfun_dataflow::{Program, Remark, remarks};
use sfun_hir::{Control, Db, Item, SourceFile, item_body, outline};

use crate::check::analyse::{analyse_in, analyse_types};
use crate::environment::Environment;
use crate::result::analysis::Analysis;
use crate::scheme::form::Export;

/// What the items of a file may spend together, beyond what their size accounts for.
pub(crate) const MAX_EXCESS_STEPS: usize = 40_000_000;

/// What is kept of the inference of every item.
#[derive(PartialEq, Eq, salsa::SalsaValue)]
struct Inferred<'db> {
    exports: Vec<Export>,
    judgement: Judgement<'db>,
}

/// Wraps the verdict in a tracked struct, whose identity stays the same when the verdict changes.
/// Two `Inferred`s are then equal whenever their `exports` are, so a new warning does not disturb
/// the item's users.
#[salsa::tracked]
struct Judgement<'db> {
    #[tracked]
    verdict: Verdict,
}

/// Whether an item has anything to report, and what it cost.
#[derive(PartialEq, Eq)]
pub(crate) struct Verdict {
    status: Status,
    /// The steps that the item spent beyond what its size accounts for.
    pub(crate) excess_steps: usize,
    /// What the data-flow analyses found. They run as part of `infer`: with a query of their own,
    /// each keystroke would revalidate every item once more.
    remarks: Box<[Remark]>,
}

/// The worst that an item has to report. The details are in [`item_analysis`] and in the item's
/// body.
#[derive(Debug, PartialEq, Eq)]
pub enum Status {
    Clean,
    HasWarnings,
    HasErrors,
    /// A bug in sfun stopped the inference, with this message.
    Crashed(String),
}

/// Infers a file's items, and returns those before the one at which their total cost passes the
/// limit. If an imported file passes the limit, no item is returned.
///
/// Call this before asking about any single item. It goes in the order of the file, so the items
/// that each one uses are already inferred, and a long chain of declarations does not become a deep
/// stack.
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

/// Whether `file` is left unchecked because a file that it imports costs too much.
pub fn is_cut_off_in_import(db: &dyn Db, file: SourceFile) -> bool {
    cut_off(db, file) == CutOff::InImport
}

/// Where the inference of a file stops because of [`MAX_EXCESS_STEPS`].
#[derive(Clone, Copy, PartialEq, Eq)]
enum CutOff {
    Nowhere,
    /// At the item with this index.
    At(usize),
    InImport,
}

/// The indices of the [`affordable_items`] whose status is not [`Status::Clean`].
pub fn unclean_items(db: &dyn Db, file: SourceFile) -> &[usize] {
    &survey(db, file).unclean
}

/// The remarks of the data-flow analyses on the [`affordable_items`], if the file wants remarks.
pub fn file_remarks(db: &dyn Db, file: SourceFile) -> impl Iterator<Item = (Item<'_>, &Remark)> {
    let items = survey(db, file).remarked.iter().map(move |&index| outline(db, file).items[index]);
    items.flat_map(|item| item_verdict(db, item).remarks.iter().map(move |remark| (item, remark)))
}

/// A query of its own, so that importers do not depend on the rest of the [`survey`].
#[salsa::tracked(returns(copy))]
fn cut_off(db: &dyn Db, file: SourceFile) -> CutOff {
    survey(db, file).cut_off
}

/// Which items of a file need attention, by their indices in its outline.
#[derive(PartialEq, Eq)]
struct Survey {
    cut_off: CutOff,
    unclean: Vec<usize>,
    remarked: Vec<usize>,
}

/// Infers the items of `file` in order. The prelude does not count as an import here: it is small
/// and shallow, so only the items of it that are used get inferred.
#[salsa::tracked]
fn survey(db: &dyn Db, file: SourceFile) -> Survey {
    let mut survey = Survey { cut_off: CutOff::Nowhere, unclean: Vec::new(), remarked: Vec::new() };
    if file.imported_files(db).any(|import| cut_off(db, import) != CutOff::Nowhere) {
        return Survey { cut_off: CutOff::InImport, ..survey };
    }
    let mut spent = 0;
    for (index, &item) in outline(db, file).items.iter().enumerate() {
        let verdict = item_verdict(db, item);
        spent += verdict.excess_steps;
        if spent > MAX_EXCESS_STEPS {
            return Survey { cut_off: CutOff::At(index), ..survey };
        }
        if verdict.status != Status::Clean {
            survey.unclean.push(index);
        }
        if !verdict.remarks.is_empty() {
            survey.remarked.push(index);
        }
    }
    survey
}

/// Infers an item and drops its constraint graph, which would be too much to keep for every item.
#[salsa::tracked]
fn infer<'db>(db: &'db dyn Db, item: Item<'db>) -> Inferred<'db> {
    let body = &item_body(db, item).body;
    let name = || body.bindings.first().map(|binding| &body.locals[binding.name].name);
    // Before the work, so that the last line of the log names an item that hangs.
    tracing::debug!(item = ?name(), "inferring");
    let (exports, status, excess_steps) = match catch_bug(|| analyse_item(db, item)) {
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
    // A bug in the data-flow analyses should not cost the item its verdict.
    let remarks = catch_bug(|| remarks_of(db, item)).unwrap_or_default().into();
    Inferred { exports, judgement: Judgement::new(db, Verdict { status, excess_steps, remarks }) }
}

fn remarks_of<'db>(db: &'db dyn Db, item: Item<'db>) -> Vec<Remark> {
    if !item.file(db).wants_remarks(db) {
        return Vec::new();
    }
    let body = &item_body(db, item).body;
    let is_branch = |(id, _)| {
        matches!(
            body.control(id),
            Control::Branch { .. } | Control::Match { .. } | Control::Loop { .. }
        )
    };
    if body.is_malformed || !body.problems.is_empty() || !body.exprs.iter().any(is_branch) {
        return Vec::new();
    }
    // The exports say which globals are `var`s. Reading that from their bodies would infer this
    // item again whenever one of them is edited.
    let locations = globals_of(db, item).into_iter().map(Export::may_change).collect();
    remarks(&Program::of_body(body, locations))
}

/// The scheme of each binding of an item. The item's users are inferred again only if these change.
pub fn item_exports<'db>(db: &'db dyn Db, item: Item<'db>) -> &'db [Export] {
    &infer(db, item).exports
}

pub(crate) fn item_verdict<'db>(db: &'db dyn Db, item: Item<'db>) -> &'db Verdict {
    infer(db, item).judgement.verdict(db)
}

pub fn item_status<'db>(db: &'db dyn Db, item: Item<'db>) -> &'db Status {
    &item_verdict(db, item).status
}

/// Infers the item again and keeps everything, for the few items that are explained or hovered.
#[salsa::tracked(no_eq, lru = 256)]
pub fn item_analysis<'db>(db: &'db dyn Db, item: Item<'db>) -> Analysis {
    analyse_item(db, item)
}

fn analyse_item<'db>(db: &'db dyn Db, item: Item<'db>) -> Analysis {
    let resolved = item_body(db, item);
    if resolved.body.bindings.is_empty() {
        return analyse_types(db, item);
    }
    let globals = globals_of(db, item);
    // Lets the tests see what a bug would do. Release builds have no such name.
    #[cfg(debug_assertions)]
    assert!(resolved.body.name(0) != "__panic_in_inference", "a panic was asked for");
    analyse_in(Environment::new(db, item.file(db), &resolved.body, &globals).in_item(item))
}

/// The export of each top-level name that the item uses, in the order that `Expr::Global` counts
/// them.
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
