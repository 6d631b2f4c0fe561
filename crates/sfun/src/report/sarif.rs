//! `--format sarif`: the Static Analysis Results Interchange Format, version 2.1.0.

use std::path::{MAIN_SEPARATOR, Path};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};
use sfun_ide::{Code, Diagnostic, Fix, Location, Note};

use super::Shown;
use crate::explain::summary;

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

pub(super) fn log(results: Vec<Value>, has_read_all: bool) -> Value {
    let rule = |&code: &Code| {
        json!({
            "id": code.as_str(),
            "shortDescription": message(&summary(code)),
            "help": {"text": without_placeholders(code.page()), "markdown": without_placeholders(code.page())},
            "defaultConfiguration": {"level": code.severity().as_str()},
        })
    };
    let driver = json!({"name": "sfun", "version": env!("CARGO_PKG_VERSION"), "rules": Value::from_iter(Code::ALL.iter().map(rule))});
    let mut run = json!({"tool": {"driver": driver}, "columnKind": "unicodeCodePoints", "newlineSequences": ["\r\n", "\n", "\r"]});
    run["invocations"] = json!([{"executionSuccessful": has_read_all}]);
    run["results"] = results.into();
    let mut log =
        json!({"$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0"});
    log["runs"] = vec![run].into();
    log
}

pub(super) fn result(shown: &Shown<'_>, diagnostic: &Diagnostic) -> Value {
    let noted = |it: &Note| json!({"physicalLocation": place(shown, it.location), "message": message(&it.message)});
    let help = diagnostic.help.as_ref().map(|help| format!("\nhelp: {help}"));
    let mut result = json!({
        "ruleId": diagnostic.code.as_str(),
        "ruleIndex": Code::ALL.iter().position(|&code| code == diagnostic.code),
        "level": diagnostic.code.severity().as_str(),
        "message": message(&(diagnostic.message.clone() + &help.unwrap_or_default())),
        "locations": [{"physicalLocation": place(shown, diagnostic.location)}],
    });
    // The numbers keep apart two notes that are alike, which the schema would refuse.
    let numbered = diagnostic.related.iter().map(noted).enumerate().map(|(id, mut note)| {
        note["id"] = id.into();
        note
    });
    result["relatedLocations"] = numbered.collect();
    if let Some(leak) = diagnostic.leak.as_ref().filter(|leak| !leak.trace.is_empty()) {
        let steps: Value = leak.trace.iter().map(|step| json!({"location": noted(step)})).collect();
        result["codeFlows"] = json!([{"threadFlows": [{"locations": steps}]}]);
        result["properties"] = json!({"from": leak.from, "to": leak.to});
    }
    result["fixes"] = diagnostic.fixes.iter().map(|it| fix(shown, it)).collect();
    result
}

/// The edits of a fix are all in one file.
fn fix(shown: &Shown<'_>, fix: &Fix) -> Value {
    let replacements = fix.edits.iter().map(|it| json!({"deletedRegion": place(shown, it.location)["region"], "insertedContent": {"text": it.text}}));
    let file = &place(shown, fix.edits[0].location)["artifactLocation"];
    json!({"description": message(&fix.title), "artifactChanges": [{"artifactLocation": file, "replacements": Value::from_iter(replacements)}]})
}

fn place(shown: &Shown<'_>, at: Location) -> Value {
    let [start, end] =
        [at.range.start(), at.range.end()].map(|offset| shown.position(at.file, offset));
    let region = json!({"startLine": start.line, "startColumn": start.column, "endLine": end.line, "endColumn": end.column});
    json!({"artifactLocation": {"uri": uri(shown.sources.name(at.file))}, "region": region})
}

fn uri(path: &str) -> String {
    let slashed = path.replace(MAIN_SEPARATOR, "/");
    let encoded = utf8_percent_encode(slashed.trim_start_matches("./"), ESCAPED).to_string();
    if Path::new(path).is_absolute() {
        format!("file:///{}", encoded.trim_start_matches('/'))
    } else {
        encoded
    }
}

/// Quoted code must not be read as a link.
fn message(text: &str) -> Value {
    json!({"text": without_placeholders(text).replace("](", "] (")})
}

fn without_placeholders(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}")
}
