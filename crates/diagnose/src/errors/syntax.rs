//! Turns the errors of the parser, which words them itself, into diagnostics.

use sfun_hir::SourceFile;
use sfun_syntax::{SyntaxError, SyntaxErrorKind};

use crate::code::Code;
use crate::diagnostic::{Diagnostic, Edit, Fix, Location};

pub(crate) fn explain(file: SourceFile, error: &SyntaxError) -> Diagnostic {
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
