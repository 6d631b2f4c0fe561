//! `sfun audit`.

use std::io;
use std::path::PathBuf;

use serde_json::{Value, json};
use sfun_ide::{Declared, Declassification, Severity};

use crate::commands::Status;
use crate::input::Sources;
use crate::report::{self, Listing, Reporter, Shown, count, printable};

/// Errors go to standard error. With any, the list is not all that the program reveals.
pub(crate) fn audit(paths: &[PathBuf], format: Listing) -> io::Result<Status> {
    let (sources, problems) = Sources::find(paths);
    problems.iter().for_each(|problem| report::complain(problem));
    let errors: Vec<_> = sources
        .diagnostics()
        .flatten()
        .filter(|it| it.code.severity() == Severity::Error)
        .collect();
    let (analyzer, shown) = (sources.project.analyzer(), Shown::new(&sources));
    let (found, assumed) =
        (analyzer.audit(&sources.files), analyzer.assumed_functions(&sources.files));
    let text = match format {
        Listing::Human => for_people(&sources, &shown, &found, &assumed),
        Listing::Json => format!(
            "{}\n",
            as_json(&shown, &found, &assumed, errors.is_empty() && problems.is_empty())
        ),
    };
    report::output(text.as_bytes())?;
    Reporter::new(&sources, report::Format::Human, anstream::stderr()).file(&errors)?;
    if !errors.is_empty() {
        report::complain("the program is not accepted, so it may reveal more than is listed");
    }
    drop(shown);
    sources.leave_to_the_system();
    Ok(if problems.is_empty() { Status::of(&errors) } else { Status::Unusable })
}

fn for_people(
    sources: &Sources,
    shown: &Shown<'_>,
    found: &[Declassification],
    assumed: &[Declared],
) -> String {
    let mut lines = Vec::new();
    for it in found {
        let [from, to] = [it.from.as_deref(), Some(it.to.as_str()).filter(|it| !it.is_empty())]
            .map(|it| it.unwrap_or("an unknown level"));
        lines.push(format!(
            "{}: `{}` declassifies from {from} to {to}",
            shown.place(it.location),
            it.declaration
        ));
        lines.push(format!("    {}", shown.excerpt(it.location)));
        lines.extend(it.sources.iter().map(|it| {
            format!("  {} comes from {}, at {}", it.level, it.description, shown.place(it.location))
        }));
        let remarks = [
            (
                it.depends_on_callers,
                "it reveals what is passed to a function that nothing here calls",
            ),
            (!it.is_complete, "there may be more sources"),
            (
                it.sources.is_empty() && it.is_complete && !it.depends_on_callers,
                "no source above that level reaches it",
            ),
        ];
        lines.extend(remarks.into_iter().filter(|it| it.0).map(|it| format!("  {}", it.1)));
        lines.push(String::new());
    }
    for it in assumed {
        let scheme = it.detail.as_deref().unwrap_or_default();
        lines.push(format!(
            "{}: `{}` has no definition, and is trusted",
            shown.place(it.location),
            it.name
        ));
        lines.extend([format!("    {} :: {scheme}", it.name), String::new()]);
    }
    let trusted =
        (!assumed.is_empty()).then(|| format!(" and {}", count(assumed.len(), "assumed function")));
    lines.push(format!(
        "{}{} in {}",
        count(found.len(), "declassification"),
        trusted.unwrap_or_default(),
        count(sources.files.len(), "file")
    ));
    lines.iter().map(|line| printable(line) + "\n").collect()
}

/// Programs read this, so fields may be added but never changed.
fn as_json(
    shown: &Shown<'_>,
    found: &[Declassification],
    assumed: &[Declared],
    is_accepted: bool,
) -> Value {
    let entry = |it: &Declassification| {
        let sources = it.sources.iter().map(|it| json!({"location": shown.json(it.location), "level": it.level, "description": it.description}));
        json!({
            "location": shown.json(it.location),
            "operand": shown.json(it.operand),
            "declaration": it.declaration,
            "from": it.from,
            "to": it.to,
            "sources": Value::from_iter(sources),
            "dependsOnCallers": it.depends_on_callers,
            "complete": it.is_complete,
        })
    };
    let assumed = assumed.iter().map(
        |it| json!({"location": shown.json(it.location), "name": it.name, "scheme": it.detail}),
    );
    json!({"declassifications": Value::from_iter(found.iter().map(entry)), "assumptions": Value::from_iter(assumed), "accepted": is_accepted})
}
