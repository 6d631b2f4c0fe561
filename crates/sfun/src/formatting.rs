//! `sfun fmt`.

use std::io::{self, Read};
use std::path::PathBuf;

use sfun_ide::{Code, MAX_FILE_BYTES, SourceFile};

use crate::commands::Status;
use crate::input::Sources;
use crate::interrupts::Interrupts;
use crate::report::{self, Format, Reporter};

/// What the files import is read, but not changed.
pub(crate) fn format(paths: &[PathBuf], only_checks: bool) -> io::Result<Status> {
    let (sources, problems) = Sources::find(paths);
    problems.iter().for_each(|problem| report::complain(problem));
    let mut status = if problems.is_empty() { Status::Clean } else { Status::Unusable };
    // Whatever goes wrong, an editor that pipes its text through gets it back.
    let mut piped = sources.input.clone();
    let interrupts = Interrupts::watch()?;
    for &file in sources.named() {
        let (old, new) = (sources.project.analyzer().text(file), sources.project.format(file));
        let changed = new.as_deref().filter(|&new| new != old);
        if new.is_none() {
            report_syntax_errors(&sources, file)?;
        }
        if only_checks && changed.is_some() {
            report::output(format!("{}\n", report::printable(sources.name(file))).as_bytes())?;
        }
        if new.is_none() || only_checks && changed.is_some() {
            status = status.max(Status::Errors);
        }
        let written = match (sources.project.path(file), changed.filter(|_| !only_checks)) {
            (Some(_), Some(new)) => {
                interrupts.put_off_during(|| sources.project.rewrite(file, new))
            }
            (None, Some(new)) => sources.project.encode(file, new).map(|bytes| piped = bytes),
            (_, None) => Ok(()),
        };
        if let Err(reason) = written {
            report::complain(&format!("cannot format {}: {reason}", sources.name(file)));
            status = Status::Unusable;
        }
    }
    if sources.input.len() > MAX_FILE_BYTES {
        io::stdin().read_to_end(&mut piped)?;
    }
    report::output(if only_checks { &[] } else { &piped })?;
    sources.leave_to_the_system();
    Ok(status)
}

fn report_syntax_errors(sources: &Sources, file: SourceFile) -> io::Result<()> {
    let mut found = sources.project.diagnostics(file);
    found.retain(|it| {
        it.code.as_str().starts_with("syntax/")
            || matches!(it.code, Code::LimitNesting | Code::LimitFileSize)
    });
    Reporter::new(sources, Format::Human, anstream::stderr()).file(&found)?;
    report::complain(&format!("{} is left as it is, as it cannot be parsed", sources.name(file)));
    Ok(())
}
