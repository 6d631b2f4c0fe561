//! `--format json`. Programs read this, so fields may be added but never changed.

use serde_json::{Value, json};
use sfun_ide::{Diagnostic, Edit, Fix, Location, Note};

use super::Shown;

impl Shown<'_> {
    pub(crate) fn json(&self, at: Location) -> Value {
        let [start, end] = [at.range.start(), at.range.end()].map(|offset| {
            let position = self.position(at.file, offset);
            json!({"line": position.line, "column": position.column})
        });
        json!({"file": self.sources.name(at.file), "start": start, "end": end})
    }
}

pub(super) fn document(diagnostics: Vec<Value>) -> Value {
    Value::from_iter([("diagnostics", diagnostics)])
}

pub(super) fn diagnostic(shown: &Shown<'_>, diagnostic: &Diagnostic) -> Value {
    let location = |at: &Location| shown.json(*at);
    let note = |note: &Note| json!({"location": location(&note.location), "message": note.message});
    let edit = |edit: &Edit| json!({"location": location(&edit.location), "text": edit.text});
    let fix = |fix: &Fix| json!({"title": fix.title, "edits": Value::from_iter(fix.edits.iter().map(edit))});

    let mut value = json!({
        "severity": diagnostic.code.severity().as_str(),
        "code": diagnostic.code.as_str(),
        "message": diagnostic.message,
        "location": location(&diagnostic.location),
    });
    if let Some(leak) = &diagnostic.leak {
        value["from"] = leak.from.as_str().into();
        value["to"] = leak.to.as_str().into();
        value["heuristic"] = leak.heuristic.as_str().into();
        value["because"] = leak.because.iter().map(location).collect();
        value["suspects"] = leak.suspects.iter().map(note).collect();
    }
    value["trace"] = diagnostic.leak.iter().flat_map(|leak| &leak.trace).map(note).collect();
    value["fixes"] = diagnostic.fixes.iter().map(fix).collect();
    value["help"] = diagnostic.help.as_deref().into();
    value
}
