//! `--format sarif`: the Static Analysis Results Interchange Format, version 2.1.0.

use std::collections::HashMap;
use std::path::{MAIN_SEPARATOR, Path};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use serde_json::{Value, json};
use sfun_ide::{Code, Diagnostic, Fix, Location, Note, SourceFile};
use sfun_project::identity;
use sha2::{Digest, Sha256};

use super::Shown;
use crate::explain::{description, summary};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// The base of relative paths.
const CURRENT_FOLDER: &str = "SRCROOT";
/// The base of the texts that are no files.
const IN_LOG: &str = "EMBEDDED";

#[derive(Default)]
pub(super) struct Log {
    results: Vec<Value>,
    locations: HashMap<SourceFile, Value>,
    /// The texts that a viewer can find nowhere else.
    embedded: Vec<SourceFile>,
    /// How many results have had each digest.
    digests: HashMap<String, usize>,
}

impl Log {
    /// `problems` say why some files could not be read.
    pub(super) fn finish(self, shown: &Shown<'_>, problems: &[String]) -> Value {
        let rules = Value::from_iter(Code::ALL.iter().map(|&code| rule(code)));
        let driver = json!({"name": "sfun", "version": env!("CARGO_PKG_VERSION"), "rules": rules});
        let artifact = |&file: &SourceFile| {
            let text = shown.sources.project.analyzer().text(file);
            json!({"location": self.locations[&file], "contents": {"text": text}})
        };
        let notifications =
            problems.iter().map(|it| json!({"level": "error", "message": message(it)}));
        let here = uri(&identity(Path::new(".")));
        let mut run = json!({
            "tool": {"driver": driver},
            "columnKind": "unicodeCodePoints",
            "newlineSequences": ["\r\n", "\n", "\r"],
            "invocations": [{
                "executionSuccessful": problems.is_empty(),
                "toolExecutionNotifications": Value::from_iter(notifications),
            }],
            "originalUriBaseIds": {
                CURRENT_FOLDER: {"uri": format!("{}/", here.strip_suffix('/').unwrap_or(&here))},
                IN_LOG: {"description": message("These are no files. Their text is in this log.")},
            },
            "artifacts": Value::from_iter(self.embedded.iter().map(artifact)),
        });
        run["results"] = self.results.into();
        let mut log =
            json!({"$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0"});
        log["runs"] = vec![run].into();
        log
    }

    pub(super) fn add(&mut self, shown: &Shown<'_>, diagnostic: &Diagnostic) {
        let help = diagnostic.help.as_ref().map(|help| format!("\nhelp: {help}"));
        let mut result = json!({
            "ruleId": diagnostic.code.as_str(),
            "ruleIndex": Code::ALL.iter().position(|&code| code == diagnostic.code),
            "level": diagnostic.code.severity().as_str(),
            "message": message(&(diagnostic.message.clone() + &help.unwrap_or_default())),
            "locations": [{"physicalLocation": self.place(shown, diagnostic.location)}],
            "partialFingerprints": {"sfunFinding/v1": self.fingerprint(shown, diagnostic)},
        });
        // The numbers keep apart two notes that are alike, which the schema would refuse.
        let numbered = diagnostic.related.iter().enumerate().map(|(id, note)| {
            let mut note = self.note(shown, note);
            note["id"] = id.into();
            note
        });
        result["relatedLocations"] = numbered.collect();
        if let Some(leak) = diagnostic.leak.as_ref().filter(|leak| !leak.trace.is_empty()) {
            let steps = leak.trace.iter().map(|step| json!({"location": self.note(shown, step)}));
            result["codeFlows"] =
                json!([{"threadFlows": [{"locations": Value::from_iter(steps)}]}]);
            result["properties"] = json!({"from": leak.from, "to": leak.to});
        }
        result["fixes"] = diagnostic.fixes.iter().map(|it| self.fix(shown, it)).collect();
        self.results.push(result);
    }

    /// It holds no position and no layout, so that it outlasts edits elsewhere and formatting.
    fn fingerprint(&mut self, shown: &Shown<'_>, diagnostic: &Diagnostic) -> String {
        let at = diagnostic.location;
        let declaration = shown.sources.project.analyzer().declaration_around(at);
        let code: String = shown.text(at).split_whitespace().collect();
        let file = self.artifact(shown, at.file);
        let traits = json!([file["uri"], diagnostic.code.as_str(), declaration, code]);
        let digest = format!("{:.32x}", Sha256::digest(traits.to_string()));
        let count = self.digests.entry(digest.clone()).or_default();
        *count += 1;
        format!("{digest}:{count}")
    }

    fn note(&mut self, shown: &Shown<'_>, note: &Note) -> Value {
        json!({"physicalLocation": self.place(shown, note.location), "message": message(&note.message)})
    }

    /// The edits of a fix are all in one file.
    fn fix(&mut self, shown: &Shown<'_>, fix: &Fix) -> Value {
        let replacements = fix.edits.iter().map(|it| {
            json!({"deletedRegion": region(shown, it.location), "insertedContent": {"text": it.text}})
        });
        let change = json!({
            "artifactLocation": self.artifact(shown, fix.edits[0].location.file),
            "replacements": Value::from_iter(replacements),
        });
        json!({"description": message(&fix.title), "artifactChanges": [change]})
    }

    fn place(&mut self, shown: &Shown<'_>, at: Location) -> Value {
        json!({"artifactLocation": self.artifact(shown, at.file), "region": region(shown, at)})
    }

    fn artifact(&mut self, shown: &Shown<'_>, file: SourceFile) -> Value {
        let locate = || match shown.sources.normal_path(file) {
            Some(path) if path.is_absolute() => json!({"uri": uri(&path)}),
            Some(path) => json!({"uri": uri(&path), "uriBaseId": CURRENT_FOLDER}),
            None => {
                self.embedded.push(file);
                let name = uri(Path::new(shown.sources.name(file)));
                json!({"uri": name, "uriBaseId": IN_LOG, "index": self.embedded.len() - 1})
            }
        };
        self.locations.entry(file).or_insert_with(locate).clone()
    }
}

fn rule(code: Code) -> Value {
    let page = without_placeholders(code.page());
    json!({
        "id": code.as_str(),
        "shortDescription": message(&summary(code)),
        "fullDescription": message(&description(code)),
        "help": {"text": page, "markdown": page},
        "defaultConfiguration": {"level": code.severity().as_str()},
    })
}

fn region(shown: &Shown<'_>, at: Location) -> Value {
    let [start, end] =
        [at.range.start(), at.range.end()].map(|offset| shown.position(at.file, offset));
    json!({"startLine": start.line, "startColumn": start.column, "endLine": end.line, "endColumn": end.column})
}

fn uri(path: &Path) -> String {
    let bytes = path.as_os_str().as_encoded_bytes().iter();
    let slashed =
        Vec::from_iter(bytes.map(|&it| if it == MAIN_SEPARATOR as u8 { b'/' } else { it }));
    let encoded = percent_encode(&slashed, ESCAPED).to_string();
    match encoded.strip_prefix("//") {
        _ if !path.is_absolute() => encoded,
        Some(share) if cfg!(windows) => format!("file://{share}"),
        _ if cfg!(windows) => format!("file:///{}", encoded.replacen("%3A", ":", 1)),
        _ => format!("file://{encoded}"),
    }
}

/// Quoted code must not be read as a link.
fn message(text: &str) -> Value {
    json!({"text": without_placeholders(text).replace("](", "] (")})
}

fn without_placeholders(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}")
}
