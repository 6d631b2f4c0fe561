//! `sfun check`, `sfun types` and `sfun run`.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use sfun_ide::{Code, Diagnostic, Failure, InputProblem, Location, Severity};

use crate::input::Sources;
use crate::report::{self, Format, Reporter};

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
    pub(crate) fn of(diagnostics: &[Diagnostic]) -> Status {
        let has_errors = diagnostics.iter().any(|it| it.code.severity() == Severity::Error);
        if has_errors { Status::Errors } else { Status::Clean }
    }
}

/// A path that cannot be read is named, and the others are still checked.
pub(crate) fn check(
    paths: &[PathBuf],
    format: Format,
    is_flow_sensitive: bool,
) -> io::Result<Status> {
    let (mut sources, problems) = Sources::find(paths);
    sources.project.set_flow_sensitive(is_flow_sensitive);
    problems.iter().for_each(|problem| report::complain(problem));
    let mut reporter = Reporter::new(&sources, format, anstream::stdout());
    let mut status = if problems.is_empty() { Status::Clean } else { Status::Unusable };
    for diagnostics in sources.diagnostics() {
        reporter.file(&diagnostics)?;
        status = status.max(Status::of(&diagnostics));
    }
    let summary = reporter.finish(&problems)?;
    sources.leave_to_the_system();
    if format == Format::Human && status != Status::Unusable {
        let _ = writeln!(io::stderr(), "{summary}");
    }
    Ok(status)
}

/// Errors go to standard error, so that standard output stays valid source.
pub(crate) fn types(path: &Path) -> io::Result<Status> {
    let sources = Sources::program(path)?;
    let diagnostics: Vec<_> = sources.diagnostics().flatten().collect();
    report::output(sources.project.signatures(sources.files[0]).as_bytes())?;
    Reporter::new(&sources, Format::Human, anstream::stderr()).file(&diagnostics)?;
    sources.leave_to_the_system();
    Ok(Status::of(&diagnostics))
}

/// Only `print` writes to standard output.
pub(crate) fn run(path: &Path, inputs: &[(String, String)], unchecked: bool) -> io::Result<Status> {
    let sources = Sources::program(path)?;
    let mut diagnostics: Vec<_> = sources.diagnostics().flatten().collect();
    diagnostics.retain(|it| !(unchecked && (it.leak.is_some() || it.code == Code::LimitLeaks)));
    let mut reporter = Reporter::new(&sources, Format::Human, anstream::stderr());
    reporter.file(&diagnostics)?;
    if Status::of(&diagnostics) == Status::Errors {
        return Ok(Status::Errors);
    }

    sfun_ide::limit_memory_of_process(|| Some(memory_stats::memory_stats()?.physical_mem));
    let mut stdout = io::stdout().lock();
    let mut write_error = None;
    let outcome = sources.project.analyzer().run(sources.files[0], inputs, &mut |line| {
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
        (Err(Failure::Stopped { file, range, message }), _) => {
            reporter.failure(Location { file, range }, &message)?;
            Status::Errors
        }
    };
    drop(reporter);
    sources.leave_to_the_system();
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
        InputProblem::NoCode { class } => {
            format!("the class `{class}` has only signatures, so no object of it can be made")
        }
        InputProblem::Unknown { name } => {
            format!("`{name}` is not an input; an input is a signature with no definition")
        }
        InputProblem::Ambiguous { name } => {
            format!(
                "two inputs are called `{name}`; rename one, or put the module of each before it"
            )
        }
        InputProblem::Repeated { name } => {
            format!("the input `{name}` is given twice; set it once")
        }
    }
}
