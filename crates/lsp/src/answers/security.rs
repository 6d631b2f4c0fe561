//! The requests that are sfun's own. `docs/editors.md` has their formats.

use serde_json::{Value, json};
use sfun_ide::{Declassification, Diagnostic, Flows, Note, Severity, TextRange};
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

    /// Whichever comes first: the smallest leak at `range`, one of any file that has a step there,
    /// the nearest in this file, or one whose way leads through this file.
    fn leak_meant(&self, range: Range) -> Option<Diagnostic> {
        let at = self.offsets(range);
        let distance = |place: TextRange| {
            let gap = place.start().max(at.start()).checked_sub(place.end().min(at.end()));
            (gap.unwrap_or_default(), place != at, place.len())
        };
        let leaks_of = |file| {
            let all = self.workspace.project.diagnostics(file).into_iter();
            all.filter(|diagnostic| diagnostic.leak.is_some())
        };
        let nearest = leaks_of(self.file).min_by_key(|leak| distance(leak.location.range));
        if nearest.as_ref().is_some_and(|leak| leak.location.range.intersect(at).is_some()) {
            return nearest;
        }
        let nearest_step = |leak: Diagnostic| {
            let steps = leak.leak.iter().flat_map(|it| &it.trace).map(|step| step.location);
            let own = steps.filter(|step| step.file == self.file);
            Some((own.map(|step| distance(step.range)).min()?, leak))
        };
        let all = self.files().into_iter().flat_map(leaks_of);
        match all.filter_map(nearest_step).min_by_key(|(distance, _)| *distance) {
            Some(((gap, ..), leak)) if gap == 0.into() || nearest.is_none() => Some(leak),
            _ => nearest,
        }
    }

    /// `None` only if the file is known to have no leak.
    pub(crate) fn leak(&self, range: Range) -> Option<Value> {
        let Some(found) = self.leak_meant(range) else {
            let summary = "No leak is known yet, but an error in this file or in what it imports may hide one.";
            let subject = self.place_to_visit(self.place(range));
            let is_unknown = self.analyzer.may_hide_leaks(self.file);
            return is_unknown.then(|| json!({"summary": summary, "subject": subject, "ways": []}));
        };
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
        Some(self.flows(&self.analyzer.sources(&self.files(), self.place(range))?, <[Note]>::first))
    }

    pub(crate) fn destinations(&self, range: Range) -> Option<Value> {
        Some(
            self.flows(
                &self.analyzer.destinations(&self.files(), self.place(range))?,
                <[Note]>::last,
            ),
        )
    }

    /// `far_end` gives the step of a way after which it is named.
    fn flows(&self, flows: &Flows, far_end: fn(&[Note]) -> Option<&Note>) -> Value {
        let ways: Value = flows.ways.iter().map(|way| self.steps(way)).collect();
        json!({
            "summary": flows.summary,
            "subject": self.place_to_visit(flows.subject),
            "ways": ways,
            "titles": self.titles(&flows.ways, far_end),
        })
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
        let is_error = |found: &Diagnostic| found.code.severity() == Severity::Error;
        let has_errors = |&file| self.workspace.project.diagnostics(file).iter().any(is_error);
        json!({
            "declassifications": Value::from_iter(self.analyzer.audit(&files).iter().map(entry)),
            "assumptions": Value::from_iter(assumed),
            "hasErrors": files.iter().any(has_errors),
        })
    }
}
