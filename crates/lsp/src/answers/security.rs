//! The requests that are sfun's own. `docs/editors.md` has their formats.

use serde_json::{Value, json};
use sfun_ide::{Declassification, Flows, Note};
use tower_lsp::lsp_types::{Location, Range};

use crate::convert::Converter;

impl Converter<'_> {
    fn steps(&self, notes: &[Note]) -> Value {
        let step = |it: &Note| {
            Some(json!({"location": self.place_to_visit(it.location)?, "message": it.message}))
        };
        notes.iter().filter_map(step).collect()
    }

    fn place(&self, range: Range) -> sfun_ide::Location {
        sfun_ide::Location { file: self.file, range: self.offsets(range) }
    }

    /// The smallest leak at `range`, or else the nearest.
    pub(crate) fn leak(&self, range: Range) -> Option<Value> {
        let at = self.offsets(range);
        let distance = |it: &sfun_ide::Diagnostic| {
            let own = it.location.range;
            (
                u32::from(own.start().max(at.start()))
                    .saturating_sub(own.end().min(at.end()).into()),
                own != at,
                own.len(),
            )
        };
        let found = self.found().into_iter().filter(|it| it.leak.is_some()).min_by_key(distance)?;
        let mut view = self.analyzer.leak_view(&found)?;
        view.candidates.splice(..0, self.edit_behind(&found));
        let slice: Vec<Location> =
            view.slice.iter().filter_map(|&it| self.place_to_visit(it)).collect();
        Some(json!({
            "summary": found.message,
            "subject": self.place_to_visit(found.location),
            "ways": [self.steps(&found.leak?.trace)],
            "candidates": self.steps(&view.candidates),
            "slice": slice,
        }))
    }

    pub(crate) fn sources(&self, range: Range) -> Option<Value> {
        Some(self.flows(&self.analyzer.sources(&self.files(), self.place(range))?))
    }

    pub(crate) fn destinations(&self, range: Range) -> Option<Value> {
        Some(self.flows(&self.analyzer.destinations(&self.files(), self.place(range))?))
    }

    fn flows(&self, flows: &Flows) -> Value {
        let ways: Value = flows.ways.iter().map(|way| self.steps(way)).collect();
        json!({"summary": flows.summary, "subject": self.place_to_visit(flows.subject), "ways": ways})
    }

    pub(crate) fn audit(&self) -> Value {
        let files = self.workspace.program_files();
        let entry = |it: &Declassification| {
            let sources = it.sources.iter().map(|it| json!({"location": self.place_to_visit(it.location), "level": it.level, "description": it.description}));
            json!({
                "location": self.place_to_visit(it.location),
                "operand": self.place_to_visit(it.operand),
                "declaration": it.declaration,
                "from": it.from,
                "to": it.to,
                "sources": Value::from_iter(sources),
                "dependsOnCallers": it.depends_on_callers,
                "complete": it.is_complete,
            })
        };
        let assumed = self.analyzer.assumed_functions(&files).into_iter();
        let assumed = assumed.map(|it| json!({"location": self.place_to_visit(it.location), "name": it.name, "scheme": it.detail}));
        json!({"declassifications": Value::from_iter(self.analyzer.audit(&files).iter().map(entry)), "assumptions": Value::from_iter(assumed)})
    }
}
