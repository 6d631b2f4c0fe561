//! Prints diagnostics in the format that the user chose.

mod human;
mod json;
mod sarif;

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
    /// One SARIF 2.1.0 log, with traces as code flows
    Sarif,
}

/// The format of a command that lists something other than diagnostics.
#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum Listing {
    /// For people
    #[default]
    Human,
    /// One JSON object
    Json,
}

const MAX_EXCERPT_CHARS: usize = 120;

/// The files that diagnostics point into.
pub(crate) struct Shown<'a> {
    sources: &'a Sources,
    lines: FileLines<'a>,
}

impl<'a> Shown<'a> {
    pub(crate) fn new(sources: &'a Sources) -> Shown<'a> {
        Shown { sources, lines: FileLines::new(sources.project.analyzer()) }
    }

    /// As `file:line:column`.
    pub(crate) fn place(&self, at: Location) -> String {
        let Position { line, column } = self.start(at);
        format!("{}:{line}:{column}", self.sources.name(at.file))
    }

    /// Its text on one line, cut short if it is long.
    pub(crate) fn excerpt(&self, at: Location) -> String {
        let mut lines = self.text(at).split(['\n', '\r']);
        let mut letters = lines.next().unwrap_or_default().trim_end().chars();
        let start: String = letters.by_ref().take(MAX_EXCERPT_CHARS).collect();
        start + if letters.next().is_some() || lines.next().is_some() { "…" } else { "" }
    }

    pub(crate) fn text(&self, at: Location) -> &'a str {
        &self.sources.project.analyzer().text(at.file)[at.range]
    }

    /// The number and the text of the line on which it starts.
    pub(crate) fn line(&self, at: Location) -> (usize, &'a str) {
        let lines = self.lines.of(at.file);
        let index = lines.line_of(at.range.start());
        (index + 1, &lines.text()[lines.line_range(index)])
    }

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
    sarif: sarif::Log,
    files: usize,
    errors: usize,
    warnings: usize,
}

impl<'a, W: Write> Reporter<'a, W> {
    pub(crate) fn new(sources: &'a Sources, format: Format, out: W) -> Reporter<'a, W> {
        let shown = Shown::new(sources);
        let out = BufWriter::new(UntilClosed::new(out));
        Reporter {
            shown,
            format,
            out,
            collected: Vec::new(),
            sarif: sarif::Log::default(),
            files: 0,
            errors: 0,
            warnings: 0,
        }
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
                Format::Sarif => self.sarif.add(shown, diagnostic),
            }
        }
        self.out.flush()
    }

    /// Reports where a program stopped while it ran.
    pub(crate) fn failure(&mut self, at: Location, message: &str) -> io::Result<()> {
        writeln!(self.out, "{}", human::render_failure(&self.shown, at, message))?;
        self.out.flush()
    }

    /// `problems` say why some files could not be read. Returns a line that sums up.
    pub(crate) fn finish(mut self, problems: &[String]) -> io::Result<String> {
        match self.format {
            Format::Json => writeln!(self.out, "{}", json::document(self.collected))?,
            Format::Sarif => writeln!(self.out, "{}", self.sarif.finish(&self.shown, problems))?,
            Format::Human | Format::Short => {}
        }
        self.out.flush()?;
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
    let (severity, code) = (diagnostic.code.severity().as_str(), diagnostic.code.as_str());
    printable(&format!(
        "{}: {severity}[{code}]: {}",
        shown.place(diagnostic.location),
        diagnostic.message
    ))
}

pub(crate) fn count(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}

pub(crate) fn output(bytes: &[u8]) -> io::Result<()> {
    let mut stdout = UntilClosed::new(io::stdout());
    stdout.write_all(bytes)?;
    stdout.flush()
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
struct UntilClosed<W> {
    inner: W,
    is_closed: bool,
}

impl<W: Write> UntilClosed<W> {
    fn new(inner: W) -> UntilClosed<W> {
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
