//! Gathers the diagnostics of a file.

use sfun_hir::{Db, SourceFile, Span, item_body, outline, parse};
use sfun_infer::{Status, catch_bug, infer};
use sfun_syntax::{SyntaxError, SyntaxErrorKind};

use crate::diagnostic::Place;
use crate::item::{Effort, item_diagnostics};
use crate::name_errors::NameErrors;
use crate::{Code, Diagnostic, Edit, Fix, Location, lattice_errors};

/// In the order of the text.
pub fn file_diagnostics(db: &dyn Db, file: SourceFile) -> Vec<Diagnostic> {
    let mut all: Vec<_> = parse(db, file).errors().iter().map(|e| syntax_error(file, e)).collect();
    all.extend(lattice_errors::diagnostics(db, file));

    let outline = outline(db, file);
    let locate = |place: Place<'_>| Location { file, range: outline.range(place.item, place.span) };
    let mut names = NameErrors::new(db, outline);
    let mut explained = 0;
    for (index, &item) in outline.items.iter().enumerate() {
        let outcome = match &infer(db, item).status {
            Status::Clean => continue,
            Status::Crashed(message) => Err(message.clone()),
            Status::HasFindings if item_body(db, item).body.is_malformed => catch_bug(|| {
                // Half a definition can have any error, but the rest of its group still leaks.
                let parts = item.parts(db);
                if item_body(db, item).body.bindings.len() > 1 {
                    let found = item_diagnostics(db, item, Effort::Brief).iter();
                    let leaks = found.filter(|it| {
                        it.leak.is_some() && !parts[it.location.span.part].is_malformed
                    });
                    all.extend(leaks.map(|found| found.map(locate)));
                }
            }),
            Status::HasFindings => catch_bug(|| {
                all.extend(names.of_item(index).iter().map(|found| found.map(locate)));
                let found = item_diagnostics(db, item, Effort::after(explained));
                explained += found.iter().filter(|found| found.leak.is_some()).count();
                all.extend(found.iter().map(|found| found.map(locate)));
            }),
        };
        if let Err(bug) = outcome {
            let first_token = item.parts(db)[0].syntax().first_token();
            let span =
                Span { part: 0, range: first_token.map(|t| t.text_range()).unwrap_or_default() };
            let message = format!("sfun failed on this declaration, and has not checked it: {bug}");
            let error =
                Diagnostic::new(Code::LimitInternalError, locate(Place { item, span }), message);
            all.push(error.with_help("this is a bug in sfun; please report it with this program"));
        }
    }
    all.sort_by_key(|diagnostic| diagnostic.location.range.start());
    all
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
