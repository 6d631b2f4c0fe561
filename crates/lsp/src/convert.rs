//! From the analyzer's data to the protocol's, for a question about one file.

use std::collections::BTreeMap;

use sfun_ide::{Analyzer, Edit, FileLines, Note, Severity, SourceFile};
use sfun_ide::{TextRange, TextSize};
use tower_lsp::lsp_types::*;

use crate::features::Features;
use crate::positions::offsets;
use crate::workspace::Workspace;

pub(crate) struct Converter<'a> {
    pub(crate) workspace: &'a Workspace,
    pub(crate) analyzer: &'a Analyzer,
    pub(crate) file: SourceFile,
    pub(crate) lines: FileLines<'a>,
    pub(crate) features: Features,
}

impl Converter<'_> {
    pub(crate) fn offsets(&self, range: Range) -> TextRange {
        offsets(&self.lines.of(self.file), range, self.features.unit)
    }

    pub(crate) fn offset(&self, position: Position) -> TextSize {
        self.offsets(Range::new(position, position)).start()
    }

    /// The workspace's, and this one in any case.
    pub(crate) fn files(&self) -> Vec<SourceFile> {
        let mut files = self.workspace.program_files();
        files.extend((!files.contains(&self.file)).then_some(self.file));
        files
    }

    /// The diagnostics that the user wants to see.
    pub(crate) fn found(&self) -> Vec<sfun_ide::Diagnostic> {
        let mut found = self.workspace.project.diagnostics(self.file);
        found.retain(|it| self.workspace.settings.shows(it.code));
        found
    }

    pub(crate) fn place_to_visit(&self, at: sfun_ide::Location) -> Option<Location> {
        Some(Location::new(
            self.workspace.uri_to_visit(at.file)?.clone(),
            self.range(at.file, at.range),
        ))
    }

    pub(crate) fn range(&self, file: SourceFile, range: TextRange) -> Range {
        let [start, end] = [range.start(), range.end()].map(|offset| {
            let position = self.lines.of(file).position(offset, self.features.unit);
            Position::new(position.line as u32, position.column as u32)
        });
        Range::new(start, end)
    }

    fn location(&self, at: sfun_ide::Location) -> Option<Location> {
        Some(Location::new(self.workspace.uri(at.file)?.clone(), self.range(at.file, at.range)))
    }

    fn as_text(&self, note: &Note) -> String {
        let sfun_ide::Location { file, range } = note.location;
        let line = self.lines.of(file).line_of(range.start()) + 1;
        let name = self.workspace.uri(file).and_then(|uri| uri.to_file_path().ok());
        let place = match name.as_ref().and_then(|path| path.file_name()) {
            _ if file == self.file => format!("line {line}"),
            Some(name) => format!("{}, line {line}", name.display()),
            None => "the prelude".to_owned(),
        };
        format!("{place}: {}", note.message)
    }

    pub(crate) fn edit_behind(&self, found: &sfun_ide::Diagnostic) -> Option<Note> {
        self.workspace.history.borrow().edit_behind(self.analyzer, found)
    }

    pub(crate) fn diagnostic(&self, found: &sfun_ide::Diagnostic) -> Diagnostic {
        let (trace, edit) =
            (found.leak.as_ref().map_or(&[][..], |it| &it.trace), self.edit_behind(found));
        // A leak's own marks mostly repeat its trace, or name further sources.
        let is_told = |it: &&Note| {
            trace.iter().any(|step| step.location == it.location)
                || found.leak.as_ref().is_some_and(|leak| leak.because.contains(&it.location))
        };
        let (source, rest) = trace.split_at(trace.len().min(1));
        let untold = found.related.iter().filter(|it| !is_told(it));
        let notes = Vec::from_iter(source.iter().chain(&edit).chain(rest).chain(untold));
        let mut lines = vec![found.message.clone()];
        lines.extend(found.label.clone());
        if !self.features.diagnostics.related_information {
            lines.extend(found.related.iter().chain(&edit).map(|note| self.as_text(note)));
        }
        lines.extend(found.help.as_ref().map(|help| format!("help: {help}")));
        // Checking writes no file for the prelude, so a step inside it stays with the one before.
        let mut last = self.location(found.location);
        let related = |note: &Note| {
            last = self.location(note.location).or(last.take());
            Some(DiagnosticRelatedInformation {
                location: last.clone()?,
                message: note.message.clone(),
            })
        };
        Diagnostic {
            range: self.range(self.file, found.location.range),
            severity: Some(match found.code.severity() {
                Severity::Error => DiagnosticSeverity::ERROR,
                Severity::Warning => DiagnosticSeverity::WARNING,
            }),
            code: Some(NumberOrString::String(found.code.as_str().to_owned())),
            code_description: (self.features.diagnostics.code_descriptions)
                .then(|| Some(CodeDescription { href: self.workspace.page_of(found.code)? }))
                .flatten(),
            source: Some("sfun".to_owned()),
            message: lines.join("\n"),
            related_information: (self.features.diagnostics.related_information
                && !notes.is_empty())
            .then(|| notes.into_iter().filter_map(related).collect()),
            tags: (self.features.diagnostics.tags && found.code.marks_dead_code())
                .then(|| vec![DiagnosticTag::UNNECESSARY]),
            ..Default::default()
        }
    }

    pub(crate) fn remark(&self, remark: sfun_ide::Remark) -> Diagnostic {
        let related = remark
            .related
            .filter(|_| self.features.diagnostics.related_information)
            .and_then(|note| {
                Some(vec![DiagnosticRelatedInformation {
                    location: self.location(note.location)?,
                    message: note.message,
                }])
            });
        Diagnostic {
            range: self.range(self.file, remark.range),
            severity: Some(DiagnosticSeverity::HINT),
            source: Some("sfun".to_owned()),
            message: remark.message,
            related_information: related,
            tags: (self.features.diagnostics.tags && remark.is_dead_code)
                .then(|| vec![DiagnosticTag::UNNECESSARY]),
            ..Default::default()
        }
    }

    pub(crate) fn workspace_edit(&self, edits: &[Edit]) -> Option<WorkspaceEdit> {
        let mut changes: BTreeMap<Url, Vec<TextEdit>> = BTreeMap::new();
        for Edit { location, text } in edits {
            let Location { uri, range } = self.location(*location)?;
            changes.entry(uri).or_default().push(TextEdit::new(range, text.clone()));
        }
        if !self.features.versioned_edits {
            return Some(WorkspaceEdit::new(changes.into_iter().collect()));
        }
        let versioned = |(uri, edits): (Url, Vec<TextEdit>)| TextDocumentEdit {
            text_document: OptionalVersionedTextDocumentIdentifier {
                version: self.workspace.version(&uri),
                uri,
            },
            edits: edits.into_iter().map(OneOf::Left).collect(),
        };
        let document_changes =
            Some(DocumentChanges::Edits(changes.into_iter().map(versioned).collect()));
        Some(WorkspaceEdit { document_changes, ..Default::default() })
    }
}
