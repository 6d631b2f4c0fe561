//! Gathers the diagnostics of a file.
//!
//! What depends on one item alone comes from the cached query in `item`. What depends on the rest
//! of the file is added here: guesses at unknown names, fixes that several leaks share, and some
//! lints. A panic while one item is explained becomes a diagnostic of that item.

use sfun_hir::{Db, Item, SourceFile, Span, item_body, parse};
use sfun_infer::{
    Status, affordable_items, catch_bug, first_unaffordable, item_status, unclean_items,
};

use crate::code::Code;
use crate::diagnostic::{Diagnostic, ItemDiagnostic, Place};
use crate::effort::{Effort, MAX_WARNED};
use crate::errors::names::NameErrors;
use crate::errors::{data, hidden_names, imports, lattices, syntax};
use crate::fixes::shared;
use crate::item::item_diagnostics;
use crate::leak::heuristics::Method;
use crate::lints;
use crate::view::View;

/// How many items of a file may have their errors explained.
const MAX_EXPLAINED_ITEMS: usize = 10_000;

/// All diagnostics of `file`, in the order of the text.
pub fn file_diagnostics(db: &dyn Db, file: SourceFile, method: Method) -> Vec<Diagnostic> {
    gather(db, file, method, true)
}

/// The same diagnostics, but several times faster where there are leaks: no fix for one is tried.
pub fn file_verdicts(db: &dyn Db, file: SourceFile) -> Vec<Diagnostic> {
    gather(db, file, Method::Full, false)
}

fn gather(db: &dyn Db, file: SourceFile, method: Method, wants_fixes: bool) -> Vec<Diagnostic> {
    let affordable = affordable_items(db, file);
    let mut names = NameErrors::new(db, file, affordable);
    let mut of_items: Vec<ItemDiagnostic<'_>> = Vec::new();
    let mut leaks = 0;
    let (mut with_errors, mut with_warnings) = (0, 0);
    for (index, item) in unclean_items(db, file).iter().map(|&index| (index, affordable[index])) {
        let is_warned = *item_status(db, item) == Status::HasWarnings;
        if is_warned {
            with_warnings += 1;
        } else {
            with_errors += 1;
        }
        if is_warned && with_warnings > MAX_WARNED {
            continue;
        }
        if with_errors > MAX_EXPLAINED_ITEMS {
            let message =
                format!("{MAX_EXPLAINED_ITEMS} declarations have errors; the rest are not listed");
            of_items.push(Diagnostic::new(Code::LimitErrors, start_of(db, item), message));
            break;
        }
        let outcome = match item_status(db, item) {
            Status::Crashed(bug) => Err(bug.clone()),
            _ => catch_bug(|| {
                let effort = if wants_fixes { Effort::after(leaks) } else { Effort::Verdict };
                of_item(db, item, effort, method, || names.of_item(index))
            }),
        };
        let explained =
            outcome.unwrap_or_else(|bug| vec![internal_error(start_of(db, item), &bug)]);
        leaks += explained.iter().filter(|diagnostic| diagnostic.leak.is_some()).count();
        of_items.extend(explained);
    }
    // A panic in the search for a shared fix costs only that fix.
    _ = catch_bug(|| wants_fixes.then(|| shared::add_shared(db, &mut of_items, method)));
    of_items.extend(first_unaffordable(db, file).map(|item| {
        let message =
            "the types in this file are too large together; it is checked only up to here";
        Diagnostic::new(Code::LimitTypeSize, start_of(db, item), message)
    }));

    let mut diagnostics: Vec<_> =
        parse(db, file).errors().iter().map(|error| syntax::explain(file, error)).collect();
    diagnostics.extend(imports::diagnostics(db, file));
    diagnostics.extend(lattices::diagnostics(db, file));
    diagnostics.extend(of_items.iter().map(|diagnostic| diagnostic.map(|place| place.locate(db))));
    lints::add_file_lints(db, file, &mut diagnostics);
    diagnostics.sort_by_key(|diagnostic| diagnostic.location.range.start());
    diagnostics
}

fn of_item<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    effort: Effort,
    method: Method,
    name_errors: impl FnOnce() -> Vec<ItemDiagnostic<'db>>,
) -> Vec<ItemDiagnostic<'db>> {
    let body = &item_body(db, item).body;
    // The syntax error has been reported, and anything else would only follow from it.
    if body.is_malformed && body.bindings.len() <= 1 {
        return Vec::new();
    }
    let explained = item_diagnostics(db, item, effort, method);
    let mut diagnostics = explained.diagnostics;
    if body.is_malformed {
        // Half a definition can have any error, but the rest of its group still leaks.
        diagnostics.retain(|diagnostic| {
            diagnostic.leak.is_some() && !item.parts(db)[diagnostic.location.span.part].is_malformed
        });
    } else if !explained.is_misread {
        diagnostics.extend(name_errors());
        // The names that are in scope depend on the other declarations, so the cached query cannot
        // do this.
        let view = View::new(db, item);
        diagnostics.extend(
            view.analysis
                .findings
                .coverage
                .iter()
                .map(|problem| data::coverage_problem(&view, problem)),
        );
        hidden_names::point_out(&view, &mut diagnostics);
        hidden_names::shorten_helps(&view, &mut diagnostics);
    }
    diagnostics
}

fn start_of<'db>(db: &'db dyn Db, item: Item<'db>) -> Place<'db> {
    let first_token = item.parts(db)[0].syntax().first_token();
    Place {
        item,
        span: Span {
            part: 0,
            range: first_token.map(|token| token.text_range()).unwrap_or_default(),
        },
    }
}

fn internal_error<'db>(at: Place<'db>, bug: &str) -> ItemDiagnostic<'db> {
    let message = format!("sfun failed on this declaration, and has not checked it: {bug}");
    Diagnostic::new(Code::LimitInternalError, at, message)
        .with_help("this is a bug in sfun; please report it with this program")
}
