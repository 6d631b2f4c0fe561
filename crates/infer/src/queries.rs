//! Inference as salsa queries: one for each item.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use sfun_hir::{Db, Item, SourceFile, item_body, outline};

use crate::data::item_types;
use crate::{Analysis, Export, analyse};

/// What the items of a file may spend together, beyond what their size accounts for.
pub(crate) const MAX_EXCESS_STEPS: usize = 40_000_000;

/// A query that reads one field runs again only if that one changes.
#[salsa::tracked]
pub(crate) struct Inferred<'db> {
    #[tracked]
    #[returns(deref)]
    exports: Vec<Export>,
    #[tracked]
    pub(crate) verdict: Verdict,
}

#[derive(PartialEq, Eq)]
pub(crate) struct Verdict {
    status: Status,
    pub(crate) excess_steps: usize,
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
    &survey(db, file).1
}

/// Apart from [`survey`], so that importers do not depend on which items have findings.
#[salsa::tracked(returns(copy))]
fn cut_off(db: &dyn Db, file: SourceFile) -> CutOff {
    survey(db, file).0
}

/// The prelude is no import: it is small and shallow, so only what is used of it is inferred.
#[salsa::tracked]
fn survey(db: &dyn Db, file: SourceFile) -> (CutOff, Vec<usize>) {
    let (mut spent, mut unclean) = (0, Vec::new());
    if file.imported_files(db).any(|import| cut_off(db, import) != CutOff::Nowhere) {
        return (CutOff::InImport, unclean);
    }
    for (index, &item) in outline(db, file).items.iter().enumerate() {
        let verdict = infer(db, item).verdict(db);
        spent += verdict.excess_steps;
        if spent > MAX_EXCESS_STEPS {
            return (CutOff::At(index), unclean);
        }
        unclean.extend((verdict.status != Status::Clean).then_some(index));
    }
    (CutOff::Nowhere, unclean)
}

/// Keeps little, as it runs for every item.
#[salsa::tracked(returns(copy))]
pub(crate) fn infer<'db>(db: &'db dyn Db, item: Item<'db>) -> Inferred<'db> {
    let body = &item_body(db, item).body;
    match catch_bug(|| run(db, item)) {
        Ok(analysis) => {
            let status = if analysis.has_errors() || !body.problems.is_empty() {
                Status::HasErrors
            } else if analysis.has_warnings() || !body.unused.is_empty() || !body.denied.is_empty()
            {
                Status::HasWarnings
            } else {
                Status::Clean
            };
            Inferred::new(
                db,
                analysis.exports,
                Verdict { status, excess_steps: analysis.excess_steps },
            )
        }
        Err(message) => {
            let verdict = Verdict { status: Status::Crashed(message), excess_steps: 0 };
            Inferred::new(db, vec![Export::Unknown; body.bindings.len()], verdict)
        }
    }
}

/// All that users of an item depend on. They are not inferred again unless this changes.
pub fn item_exports<'db>(db: &'db dyn Db, item: Item<'db>) -> &'db [Export] {
    infer(db, item).exports(db)
}

pub fn item_status<'db>(db: &'db dyn Db, item: Item<'db>) -> &'db Status {
    &infer(db, item).verdict(db).status
}

/// Infers the item again and keeps everything, for the few that are explained or hovered.
#[salsa::tracked(no_eq, lru = 256)]
pub fn item_analysis<'db>(db: &'db dyn Db, item: Item<'db>) -> Analysis {
    run(db, item)
}

fn run<'db>(db: &'db dyn Db, item: Item<'db>) -> Analysis {
    let resolved = item_body(db, item);
    if resolved.body.bindings.is_empty() {
        return Analysis {
            errors: item_types(db, item).errors.clone(),
            excess_steps: item_types(db, item).proof_steps,
            ..Analysis::empty(0)
        };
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
