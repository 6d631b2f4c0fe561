//! From the analyzer's data to the protocol's, for one document.

use sfun_ide::{ColumnUnit, Fix, LineIndex, Note, Severity, TextRange, TextSize};
use tower_lsp::lsp_types::*;

use crate::features::Features;

pub(crate) struct Converter<'a> {
    pub(crate) uri: &'a Url,
    pub(crate) version: i32,
    pub(crate) lines: LineIndex<'a>,
    pub(crate) features: Features,
}

/// Accepts any range: one that is backwards or out of bounds means the nearest that exists.
pub(crate) fn offsets(lines: &LineIndex<'_>, range: Range, unit: ColumnUnit) -> TextRange {
    let [start, end] = [range.start, range.end].map(|Position { line, character }| {
        lines.offset(sfun_ide::Position { line: line as usize, column: character as usize }, unit)
    });
    TextRange::new(start.min(end), start.max(end))
}

impl Converter<'_> {
    pub(crate) fn offsets(&self, range: Range) -> TextRange {
        offsets(&self.lines, range, self.features.unit)
    }

    fn position(&self, offset: TextSize) -> Position {
        let position = self.lines.position(offset, self.features.unit);
        Position::new(position.line as u32, position.column as u32)
    }

    pub(crate) fn range(&self, range: TextRange) -> Range {
        Range::new(self.position(range.start()), self.position(range.end()))
    }

    pub(crate) fn diagnostic(&self, found: &sfun_ide::Diagnostic) -> Diagnostic {
        let notes = found.leak.as_ref().map_or(&found.related, |leak| &leak.trace);
        let mut lines = vec![found.message.clone()];
        lines.extend(found.label.clone());
        if !self.features.related_information {
            lines.extend(found.related.iter().map(|note| {
                format!(
                    "line {}: {}",
                    self.lines.line_of(note.location.range.start()) + 1,
                    note.message
                )
            }));
        }
        lines.extend(found.help.as_ref().map(|help| format!("help: {help}")));
        let related = |note: &Note| DiagnosticRelatedInformation {
            location: Location::new(self.uri.clone(), self.range(note.location.range)),
            message: note.message.clone(),
        };
        Diagnostic {
            range: self.range(found.location.range),
            severity: Some(match found.code.severity() {
                Severity::Error => DiagnosticSeverity::ERROR,
                Severity::Warning => DiagnosticSeverity::WARNING,
            }),
            code: Some(NumberOrString::String(found.code.as_str().to_owned())),
            source: Some("sfun".to_owned()),
            message: lines.join("\n"),
            related_information: (self.features.related_information && !notes.is_empty())
                .then(|| notes.iter().map(related).collect()),
            ..Default::default()
        }
    }

    pub(crate) fn actions(&self, found: &sfun_ide::Diagnostic) -> Vec<CodeActionOrCommand> {
        let action = |(rank, fix): (usize, &Fix)| CodeAction {
            title: fix.title.clone(),
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![self.diagnostic(found)]),
            edit: Some(self.edit(fix)),
            is_preferred: self.features.preferred_actions.then_some(rank == 0 && fix.is_preferred),
            ..Default::default()
        };
        found.fixes.iter().enumerate().map(action).map(Into::into).collect()
    }

    fn edit(&self, fix: &Fix) -> WorkspaceEdit {
        let edits = fix
            .edits
            .iter()
            .map(|it| TextEdit::new(self.range(it.location.range), it.text.clone()));
        if !self.features.versioned_edits {
            return WorkspaceEdit::new([(self.uri.clone(), edits.collect())].into());
        }
        let edit = TextDocumentEdit {
            text_document: OptionalVersionedTextDocumentIdentifier::new(
                self.uri.clone(),
                self.version,
            ),
            edits: edits.map(OneOf::Left).collect(),
        };
        WorkspaceEdit {
            document_changes: Some(DocumentChanges::Edits(vec![edit])),
            ..Default::default()
        }
    }
}
