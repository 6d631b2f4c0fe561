//! Gathers the diagnostics of a file.

use sfun_hir::{Db, Item, SourceFile, Span, item_body, parse};
use sfun_infer::{
    Status, affordable_items, catch_bug, first_unaffordable, item_analysis, item_status,
    unclean_items,
};
use sfun_syntax::{SyntaxError, SyntaxErrorKind};

use crate::diagnostic::Place;
use crate::item::{Effort, item_diagnostics};
use crate::name_errors::NameErrors;
use crate::view::View;
use crate::{
    Code, Diagnostic, Edit, Fix, Location, Method, data_errors, fixes, hidden_names, import_errors,
    lattice_errors, lints,
};

/// How many items of a file may have their errors explained.
const MAX_EXPLAINED_ITEMS: usize = 10_000;

type Found<'db> = Diagnostic<Place<'db>>;

/// In the order of the text.
pub fn file_diagnostics(db: &dyn Db, file: SourceFile, method: Method) -> Vec<Diagnostic> {
    gather(db, file, method, true)
}

/// The same diagnostics, but several times faster where there are leaks: no fix for one is tried.
pub fn file_verdicts(db: &dyn Db, file: SourceFile) -> Vec<Diagnostic> {
    gather(db, file, Method::Full, false)
}

/// Whether an error in `file` or in an import leaves some type or level unknown. A leak does not.
#[salsa::tracked(returns(copy))]
pub fn has_unknown_types(db: &dyn Db, file: SourceFile) -> bool {
    let is_ill_typed = |&index: &usize| {
        let item = affordable_items(db, file)[index];
        match item_status(db, item) {
            Status::Clean | Status::HasWarnings => false,
            Status::Crashed(_) => true,
            Status::HasErrors => {
                !item_body(db, item).body.problems.is_empty()
                    || !item_analysis(db, item).errors.is_empty()
            }
        }
    };
    file.imported_files(db).any(|import| has_unknown_types(db, import))
        || !parse(db, file).errors().is_empty()
        || !import_errors::diagnostics(db, file).is_empty()
        || lattice_errors::diagnostics(db, file).next().is_some()
        || first_unaffordable(db, file).is_some()
        || unclean_items(db, file).iter().any(is_ill_typed)
}

fn gather(db: &dyn Db, file: SourceFile, method: Method, wants_fixes: bool) -> Vec<Diagnostic> {
    let affordable = affordable_items(db, file);
    let mut names = NameErrors::new(db, file, affordable);
    let mut found: Vec<Found<'_>> = Vec::new();
    let mut leaks = 0;
    let (mut with_errors, mut with_warnings) = (0, 0);
    for (index, item) in unclean_items(db, file).iter().map(|&index| (index, affordable[index])) {
        let is_warned = *item_status(db, item) == Status::HasWarnings;
        *if is_warned { &mut with_warnings } else { &mut with_errors } += 1;
        if is_warned && with_warnings > lints::MAX_WARNED {
            continue;
        }
        if with_errors > MAX_EXPLAINED_ITEMS {
            let message =
                format!("{MAX_EXPLAINED_ITEMS} declarations have errors; the rest are not listed");
            found.push(Diagnostic::new(Code::LimitErrors, start_of(db, item), message));
            break;
        }
        let outcome = match item_status(db, item) {
            Status::Crashed(bug) => Err(bug.clone()),
            _ => catch_bug(|| {
                let effort = if wants_fixes { Effort::after(leaks) } else { Effort::Verdict };
                of_item(db, item, (effort, method), || names.of_item(index))
            }),
        };
        let own = outcome.unwrap_or_else(|bug| vec![internal_error(start_of(db, item), &bug)]);
        leaks += own.iter().filter(|it| it.leak.is_some()).count();
        found.extend(own);
    }
    // A bug there costs only that fix.
    _ = catch_bug(|| wants_fixes.then(|| fixes::add_shared(db, &mut found, method)));
    found.extend(first_unaffordable(db, file).map(|item| {
        let message =
            "the types in this file are too large together; it is checked only up to here";
        Diagnostic::new(Code::LimitTypeSize, start_of(db, item), message)
    }));

    let mut all: Vec<_> = parse(db, file).errors().iter().map(|e| syntax_error(file, e)).collect();
    all.extend(import_errors::diagnostics(db, file));
    all.extend(lattice_errors::diagnostics(db, file));
    all.extend(found.iter().map(|found| found.map(|it| it.locate(db))));
    lints::add_those_of_file(db, file, &mut all);
    all.sort_by_key(|diagnostic| diagnostic.location.range.start());
    all
}

fn of_item<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    (effort, method): (Effort, Method),
    name_errors: impl FnOnce() -> Vec<Found<'db>>,
) -> Vec<Found<'db>> {
    let body = &item_body(db, item).body;
    if body.is_malformed && body.bindings.len() <= 1 {
        return Vec::new();
    }
    let explained = item_diagnostics(db, item, effort, method);
    let mut found = explained.diagnostics;
    if body.is_malformed {
        // Half a definition can have any error, but the rest of its group still leaks.
        found.retain(|it| it.leak.is_some() && !item.parts(db)[it.location.span.part].is_malformed);
    } else if !explained.is_misread {
        found.extend(name_errors());
        // What is in sight depends on the other declarations, so this is no part of the query.
        let view = View::new(db, item);
        found.extend(view.analysis.gaps.iter().map(|gap| data_errors::gap(&view, gap)));
        hidden_names::point_out(&view, &mut found);
        hidden_names::shorten_helps(&view, &mut found);
    }
    found
}

fn start_of<'db>(db: &'db dyn Db, item: Item<'db>) -> Place<'db> {
    let first_token = item.parts(db)[0].syntax().first_token();
    Place {
        item,
        span: Span { part: 0, range: first_token.map(|it| it.text_range()).unwrap_or_default() },
    }
}

fn internal_error<'db>(at: Place<'db>, bug: &str) -> Found<'db> {
    let message = format!("sfun failed on this declaration, and has not checked it: {bug}");
    Diagnostic::new(Code::LimitInternalError, at, message)
        .with_help("this is a bug in sfun; please report it with this program")
}

fn syntax_error(file: SourceFile, error: &SyntaxError) -> Diagnostic {
    let code = match error.kind {
        SyntaxErrorKind::Unexpected => Code::SyntaxUnexpected,
        SyntaxErrorKind::Literal => Code::SyntaxLiteral,
        SyntaxErrorKind::Reserved => Code::SyntaxReserved,
        SyntaxErrorKind::OtherDialect => Code::SyntaxOtherDialect,
        SyntaxErrorKind::TooDeep => Code::LimitNesting,
        SyntaxErrorKind::TooLarge => Code::LimitFileSize,
    };
    let mut diagnostic =
        Diagnostic::new(code, Location { file, range: error.range }, &error.message);
    diagnostic.fixes.extend(error.fix.as_ref().map(|fix| {
        let edits = fix.edits.iter().map(|edit| Edit {
            location: Location { file, range: edit.range },
            text: edit.text.clone(),
        });
        Fix { title: fix.title.clone(), edits: edits.collect(), is_preferred: true }
    }));
    diagnostic
}
