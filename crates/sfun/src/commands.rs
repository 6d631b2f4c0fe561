//! `sfun check` and `sfun types`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use sfun_ide::{Diagnostic, Severity};

use crate::input::{self, Source};
use crate::report::{self, Format, Reporter, UntilClosed};

/// From best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Clean = 0,
    Errors = 1,
    Unusable = 2,
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> ExitCode {
        ExitCode::from(status as u8)
    }
}

impl Status {
    fn of(diagnostics: &[Diagnostic]) -> Status {
        let has_errors = diagnostics.iter().any(|it| it.code.severity() == Severity::Error);
        if has_errors { Status::Errors } else { Status::Clean }
    }
}

/// A path that cannot be read is named, and the others are still checked.
pub(crate) fn check(paths: &[PathBuf], format: Format) -> io::Result<Status> {
    let mut reporter = Reporter::new(format, anstream::stdout());
    let mut status = Status::Clean;
    let mut files = input::files(paths).into_iter().peekable();
    while let Some(path) = files.next() {
        status = status.max(match path.and_then(|path| Source::read(&path)) {
            Ok(source) => {
                let diagnostics = source.diagnostics();
                reporter.file(&source, &diagnostics)?;
                if files.peek().is_none() {
                    source.leave_to_the_system();
                }
                Status::of(&diagnostics)
            }
            Err(problem) => {
                report::complain(&problem);
                Status::Unusable
            }
        });
    }
    let summary = reporter.finish()?;
    if format == Format::Human && status != Status::Unusable {
        let _ = writeln!(io::stderr(), "{summary}");
    }
    Ok(status)
}

/// Errors go to standard error, so that standard output stays valid source.
pub(crate) fn types(path: &Path) -> io::Result<Status> {
    let source = Source::read(path).map_err(io::Error::other)?;
    let diagnostics = source.diagnostics();
    let mut stdout = UntilClosed::new(io::stdout());
    stdout.write_all(source.analyzer.signatures(source.file).as_bytes())?;
    stdout.flush()?;
    Reporter::new(Format::Human, anstream::stderr()).file(&source, &diagnostics)?;
    source.leave_to_the_system();
    Ok(Status::of(&diagnostics))
}
