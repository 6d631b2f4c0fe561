//! `sfun certify` and `sfun verify`.

use std::io::{self, Read};
use std::path::Path;

use serde_json::{Value, json};
use sfun_ide::{AnalysisKind, Location, Rejected, Severity, Verified};
use sfun_project::text_of;

use crate::commands::Status;
use crate::flow;
use crate::input::{Sources, is_standard_input};
use crate::report::{self, Format, Listing, Reporter, Shown, count, printable};

const MAX_CERTIFICATE_BYTES: u64 = 512 << 20;

/// Only what has been verified is printed.
pub(crate) fn certify(path: &Path, analyses: &[AnalysisKind]) -> io::Result<Status> {
    let sources = Sources::program(path)?;
    let errors = Vec::from_iter(
        sources.diagnostics().flatten().filter(|it| it.code.severity() == Severity::Error),
    );
    Reporter::new(&sources, Format::Human, anstream::stderr()).file(&errors)?;
    let (analyzer, file) = (sources.project.analyzer(), sources.files[0]);
    let made = errors.is_empty().then(|| {
        analyzer.certify(file, analyses).and_then(|json| analyzer.verify(file, &json).map(|_| json))
    });
    match &made {
        Some(Ok(json)) => report::output(json.as_bytes())?,
        Some(Err(why)) => report::complain(&explain(
            &Shown::new(&sources),
            "sfun accepts the program, but cannot make its certificate",
            why,
        )),
        None => report::complain("the program is not accepted, so it has no certificate"),
    }
    sources.leave_to_the_system();
    Ok(if let Some(Ok(_)) = made { Status::Clean } else { Status::Errors })
}

pub(crate) fn verify(path: &Path, certificate: &Path, format: Listing) -> io::Result<Status> {
    if is_standard_input(path) && is_standard_input(certificate) {
        return Err(io::Error::other(
            "only one of the program and the certificate can come from standard input",
        ));
    }
    let sources = Sources::program(path)?;
    let bytes = read(certificate)
        .map_err(|it| io::Error::other(format!("cannot read {}: {it}", certificate.display())))?;
    let outcome =
        match (sources.files.iter().find(|&&it| sources.project.is_too_large(it)), text_of(&bytes))
        {
            (Some(&file), _) => Err(Rejected {
                location: None,
                reason: format!("{} is too large to be read", sources.name(file)),
            }),
            (_, Err(why)) => Err(Rejected { location: None, reason: format!("it {why}") }),
            (None, Ok(json)) => sources.project.analyzer().verify(sources.files[0], &json),
        };
    let shown = Shown::new(&sources);
    match (&outcome, format) {
        (_, Listing::Json) => {
            report::output(format!("{}\n", as_json(&shown, &outcome)).as_bytes())?
        }
        (Ok(verified), Listing::Human) => report::output(for_people(&shown, verified).as_bytes())?,
        (Err(why), Listing::Human) => {
            report::complain(&explain(&shown, "the certificate does not hold", why))
        }
    }
    drop(shown);
    sources.leave_to_the_system();
    Ok(if outcome.is_ok() { Status::Clean } else { Status::Errors })
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    let source: Box<dyn Read> = if is_standard_input(path) {
        Box::new(io::stdin())
    } else {
        Box::new(std::fs::File::open(path)?)
    };
    let mut bytes = Vec::new();
    match source.take(MAX_CERTIFICATE_BYTES + 1).read_to_end(&mut bytes)? as u64 {
        ..=MAX_CERTIFICATE_BYTES => Ok(bytes),
        _ => {
            Err(io::Error::other(format!("it is larger than {} MiB", MAX_CERTIFICATE_BYTES >> 20)))
        }
    }
}

fn explain(shown: &Shown<'_>, what: &str, why: &Rejected) -> String {
    format!(
        "{}{what}: {}",
        why.location.map(|it| shown.place(it) + ": ").unwrap_or_default(),
        why.reason
    )
}

fn for_people(shown: &Shown<'_>, verified: &Verified) -> String {
    let mut text = String::new();
    for (kind, commands) in &verified.analyses {
        let table = commands.as_ref().map_or_else(
            |&at| printable(&flow::too_large(shown, at)) + "\n",
            |it| flow::for_people(shown, *kind, it),
        );
        text += &format!("The analysis `{}` holds:\n\n{table}\n", kind.name());
    }
    let Verified { declassifications, assumptions, .. } = verified;
    text += &format!(
        "The certificate holds, for the levels {}. It rests on {} and {}.\n",
        printable(&verified.lattice),
        count(declassifications.len(), "declassification"),
        count(assumptions.len(), "assumption")
    );
    text.extend(
        declassifications
            .iter()
            .chain(assumptions)
            .map(|&at| printable(&format!("  {}: {}", shown.place(at), shown.excerpt(at))) + "\n"),
    );
    text
}

/// Programs read this, so fields may be added but never changed.
fn as_json(shown: &Shown<'_>, outcome: &Result<Verified, Rejected>) -> Value {
    let listed = |places: &[Location]| {
        Value::from_iter(
            places.iter().map(|&at| json!({"location": shown.json(at), "text": shown.text(at)})),
        )
    };
    match outcome {
        Ok(verified) => {
            let analyses = verified.analyses.iter().map(|(kind, commands)| match commands {
                Ok(commands) => flow::as_json(shown, *kind, commands),
                Err(_) => json!({"analysis": kind.name(), "commands": null}),
            });
            json!({"verified": true, "lattice": verified.lattice, "declassifications": listed(&verified.declassifications), "assumptions": listed(&verified.assumptions), "analyses": Value::from_iter(analyses)})
        }
        Err(why) => {
            json!({"verified": false, "reason": why.reason, "location": why.location.map(|it| shown.json(it))})
        }
    }
}
