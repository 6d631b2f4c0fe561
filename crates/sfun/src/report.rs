//! Prints diagnostics in the format that the user chose.

mod human;
mod json;

use std::io::{self, BufWriter, Write};

use clap::ValueEnum;
use serde_json::Value;
use sfun_ide::TextSize;
use sfun_ide::{ColumnUnit, Diagnostic, FileLines, Location, Position, Severity, SourceFile};

use crate::input::Sources;

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    /// With source snippets, and in colour on a terminal
    #[default]
    Human,
    /// One line for each diagnostic
    Short,
    /// One JSON object
    Json,
}

/// The files that diagnostics point into.
struct Shown<'a> {
    sources: &'a Sources,
    lines: FileLines<'a>,
}

impl Shown<'_> {
    /// Counts from 1, and columns in Unicode scalar values.
    fn position(&self, file: SourceFile, offset: TextSize) -> Position {
        let Position { line, column } = self.lines.of(file).position(offset, ColumnUnit::Scalar);
        Position { line: line + 1, column: column + 1 }
    }

    fn start(&self, at: Location) -> Position {
        self.position(at.file, at.range.start())
    }
}

pub(crate) struct Reporter<'a, W: Write> {
    shown: Shown<'a>,
    format: Format,
    out: BufWriter<UntilClosed<W>>,
    collected: Vec<Value>,
    files: usize,
    errors: usize,
    warnings: usize,
}

impl<'a, W: Write> Reporter<'a, W> {
    pub(crate) fn new(sources: &'a Sources, format: Format, out: W) -> Reporter<'a, W> {
        let shown = Shown { sources, lines: FileLines::new(sources.project.analyzer()) };
        let out = BufWriter::new(UntilClosed::new(out));
        Reporter { shown, format, out, collected: Vec::new(), files: 0, errors: 0, warnings: 0 }
    }

    pub(crate) fn file(&mut self, diagnostics: &[Diagnostic]) -> io::Result<()> {
        self.files += 1;
        let shown = &self.shown;
        for diagnostic in diagnostics {
            match diagnostic.code.severity() {
                Severity::Error => self.errors += 1,
                Severity::Warning => self.warnings += 1,
            }
            match self.format {
                Format::Human => writeln!(self.out, "{}\n", human::render(shown, diagnostic))?,
                Format::Short => writeln!(self.out, "{}", short(shown, diagnostic))?,
                Format::Json => self.collected.push(json::diagnostic(shown, diagnostic)),
            }
        }
        self.out.flush()
    }

    /// Reports where a program stopped while it ran.
    pub(crate) fn failure(&mut self, at: Location, message: &str) -> io::Result<()> {
        writeln!(self.out, "{}", human::render_failure(&self.shown, at, message))?;
        self.out.flush()
    }

    /// Returns a line that sums up.
    pub(crate) fn finish(mut self) -> io::Result<String> {
        if self.format == Format::Json {
            writeln!(self.out, "{}", json::document(self.collected))?;
        }
        self.out.flush()?;
        let count = |count: usize, noun: &str| match count {
            0 => format!("no {noun}s"),
            1 => format!("1 {noun}"),
            _ => format!("{count} {noun}s"),
        };
        let warnings =
            (self.warnings > 0).then(|| format!(" and {}", count(self.warnings, "warning")));
        Ok(match self.files {
            0 => "found no .sfun files to check".to_owned(),
            files => format!(
                "{}{} in {}",
                count(self.errors, "error"),
                warnings.unwrap_or_default(),
                count(files, "file")
            ),
        })
    }
}

fn short(shown: &Shown<'_>, diagnostic: &Diagnostic) -> String {
    let Position { line, column } = shown.start(diagnostic.location);
    let (severity, code) = (diagnostic.code.severity().as_str(), diagnostic.code.as_str());
    printable(&format!(
        "{}:{line}:{column}: {severity}[{code}]: {}",
        shown.sources.name(diagnostic.location.file),
        diagnostic.message
    ))
}

/// Reports a problem that has no place in a program.
pub(crate) fn complain(problem: &str) {
    let _ = writeln!(io::stderr(), "error: {}", printable(problem));
}

/// Whether a terminal would obey `c`, or reorder the text around it, rather than show it.
fn is_command(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// The text on one line, with nothing in it that a terminal would obey.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::new();
    for c in text.chars() {
        if is_command(c) { shown.extend(c.escape_debug()) } else { shown.push(c) }
    }
    shown
}

/// Drops what is written after the reader has gone, as under `| head`. That is no failure.
pub(crate) struct UntilClosed<W> {
    inner: W,
    is_closed: bool,
}

impl<W: Write> UntilClosed<W> {
    pub(crate) fn new(inner: W) -> UntilClosed<W> {
        UntilClosed { inner, is_closed: false }
    }

    fn attempt(&mut self, action: impl FnOnce(&mut W) -> io::Result<()>) -> io::Result<()> {
        match if self.is_closed { Ok(()) } else { action(&mut self.inner) } {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.is_closed = true,
            outcome => outcome?,
        }
        Ok(())
    }
}

impl<W: Write> Write for UntilClosed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|inner| inner.write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(Write::flush)
    }
}
