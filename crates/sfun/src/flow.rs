//! `sfun flow`.

use std::io;
use std::path::Path;

use serde_json::{Value, json};
use sfun_ide::{AnalysisKind, Code, Facts, Location, Severity, TypedCommand};

use crate::commands::Status;
use crate::input::Sources;
use crate::report::{self, Format, Listing, Reporter, Shown, printable};

/// Longer lines of the program are cut short.
const MAX_CODE_CHARS: usize = 44;

/// A program that leaks is analysed too, as that shows where. Errors go to standard error.
pub(crate) fn flow(path: &Path, kind: AnalysisKind, format: Listing) -> io::Result<Status> {
    let sources = Sources::program(path)?;
    let errors = Vec::from_iter(
        sources.diagnostics().flatten().filter(|it| it.code.severity() == Severity::Error),
    );
    let mut status = Status::of(&errors);
    if errors.iter().all(|it| it.leak.is_some() || it.code == Code::LimitLeaks) {
        let shown = Shown::new(&sources);
        match (sources.project.analyzer().flow(sources.files[0], kind), format) {
            (Ok(commands), Listing::Human) => {
                report::output(for_people(&shown, kind, &commands).as_bytes())?
            }
            (Ok(commands), Listing::Json) => {
                report::output(format!("{}\n", as_json(&shown, kind, &commands)).as_bytes())?
            }
            (Err(at), _) => (report::complain(&too_large(&shown, at)), status = Status::Errors).0,
        }
    }
    Reporter::new(&sources, Format::Human, anstream::stderr()).file(&errors)?;
    sources.leave_to_the_system();
    Ok(status)
}

pub(crate) fn too_large(shown: &Shown<'_>, at: Location) -> String {
    format!(
        "{}: the states of this declaration are too many to list; split it into functions",
        shown.place(at)
    )
}

/// For each line, the state before the first command that starts there, and after the last.
pub(crate) fn for_people(
    shown: &Shown<'_>,
    kind: AnalysisKind,
    commands: &[TypedCommand],
) -> String {
    let mut text = String::new();
    for declaration in commands.chunk_by(|a, b| a.declaration == b.declaration) {
        let lines = declaration
            .chunk_by(|a, b| shown.line(a.location).0 == shown.line(b.location).0)
            .map(|line| {
                let last =
                    line.iter().rev().max_by_key(|it| it.location.range.end()).unwrap_or(&line[0]);
                let (number, code) = shown.line(line[0].location);
                let start = String::from_iter(code.trim_end().chars().take(MAX_CODE_CHARS + 1));
                let mut code = Vec::from_iter(printable(&start.replace('\t', "  ")).chars());
                if code.len() > MAX_CODE_CHARS {
                    code.splice(MAX_CODE_CHARS - 1.., ['…']);
                }
                (number, code, [&line[0].before, &last.after].map(|it| state(kind, it.as_ref())))
            });
        let lines = Vec::from_iter(lines);
        let width = lines.iter().map(|it| it.1.len()).max().unwrap_or(0);
        text += &format!(
            "{}{}\n",
            if text.is_empty() { "" } else { "\n" },
            printable(&declaration[0].declaration)
        );
        text.extend(lines.into_iter().map(|(number, code, [before, after])| {
            format!("{number:>4} | {:width$}  {before} -> {after}\n", String::from_iter(code))
        }));
    }
    text
}

fn state(kind: AnalysisKind, facts: Option<&Facts>) -> String {
    let Some(Facts { known, context }) = facts else { return "unreachable".to_owned() };
    let relation = match kind {
        AnalysisKind::Constants => " = ",
        AnalysisKind::Busy => "",
        AnalysisKind::Levels => ": ",
        AnalysisKind::Allowed => " <= ",
    };
    let known =
        Vec::from_iter(known.iter().map(|(subject, fact)| format!("{subject}{relation}{fact}")))
            .join(", ");
    let context = context
        .as_ref()
        .map(|it| format!("pc{relation}{it}{}", if known.is_empty() { "" } else { "; " }));
    printable(&format!("{{{}{known}}}", context.unwrap_or_default()))
}

/// Programs read this, so fields may be added but never changed.
pub(crate) fn as_json(shown: &Shown<'_>, kind: AnalysisKind, commands: &[TypedCommand]) -> Value {
    let fact = |(subject, fact): &(String, String)| match kind {
        AnalysisKind::Constants => json!({"name": subject, "value": fact}),
        AnalysisKind::Busy => json!({"expression": subject}),
        AnalysisKind::Levels | AnalysisKind::Allowed => json!({"name": subject, "level": fact}),
    };
    let state = |facts: &Option<Facts>| {
        facts.as_ref().map(|it| json!({"facts": Value::from_iter(it.known.iter().map(fact)), "context": it.context}))
    };
    let commands = commands.iter().map(|it| {
        json!({"declaration": it.declaration.as_str(), "location": shown.json(it.location), "before": state(&it.before), "after": state(&it.after)})
    });
    json!({"analysis": kind.name(), "commands": Value::from_iter(commands)})
}
