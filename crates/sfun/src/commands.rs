//! `sfun check`, `sfun types` and `sfun run`.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use sfun_ide::{Code, Diagnostic, Failure, InputProblem, Severity};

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

/// Only `print` writes to standard output.
pub(crate) fn run(path: &Path, inputs: &[(String, String)], unchecked: bool) -> io::Result<Status> {
    let source = Source::read(path).map_err(io::Error::other)?;
    let mut diagnostics = source.diagnostics();
    diagnostics.retain(|it| !(unchecked && (it.leak.is_some() || it.code == Code::LimitLeaks)));
    let mut reporter = Reporter::new(Format::Human, anstream::stderr());
    reporter.file(&source, &diagnostics)?;
    if Status::of(&diagnostics) == Status::Errors {
        return Ok(Status::Errors);
    }

    let mut stdout = io::stdout().lock();
    let mut write_error = None;
    let outcome = source.analyzer.run(source.file, inputs, &mut |line| {
        write_error = writeln!(stdout, "{line}").err();
        if write_error.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    let status = match (outcome, write_error) {
        // A reader that has seen enough, as `head` does, is no failure.
        (_, Some(error)) if error.kind() != io::ErrorKind::BrokenPipe => {
            return Err(io::Error::other(format!("cannot write the output: {error}")));
        }
        (Ok(()), _) => Status::Clean,
        (Err(Failure::Inputs(problems)), _) => {
            problems.iter().for_each(|problem| report::complain(&explain(problem)));
            Status::Unusable
        }
        (Err(Failure::Stopped { range, message }), _) => {
            reporter.failure(&source, range, &message)?;
            Status::Errors
        }
    };
    source.leave_to_the_system();
    Ok(status)
}

fn explain(problem: &InputProblem) -> String {
    match problem {
        InputProblem::Missing { name, ty } => {
            format!(
                "the input `{name}` needs a value of type `{ty}`; give it with `--set {name}=…`"
            )
        }
        InputProblem::Mismatch { name, ty, given } if ty == "String" => format!(
            "the input `{name}` is a `String`, but `{given}` is not one; \
             keep the quotes from the shell: --set '{name}=\"…\"'"
        ),
        InputProblem::Mismatch { name, ty, given } => {
            format!("the input `{name}` takes a literal of type `{ty}`, but is given `{given}`")
        }
        InputProblem::NoLiteral { name, ty } => {
            format!(
                "`{name}` is used but not defined, and `--set` cannot give a value of type `{ty}`"
            )
        }
        InputProblem::Unknown { name } => {
            format!("`{name}` is not an input; an input is a signature with no definition")
        }
        InputProblem::Ambiguous { name } => format!("two inputs are called `{name}`; rename one"),
        InputProblem::Repeated { name } => format!("the input `{name}` is set more than once"),
    }
}
