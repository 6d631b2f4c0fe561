//! The answers to the client's questions.

use sfun_ide::{FileLines, SourceFile};
use tower_lsp::lsp_types::*;

use super::Workspace;
use crate::convert::Converter;
use crate::markup;

impl Workspace {
    pub(crate) fn version(&self, uri: &Url) -> Option<i32> {
        self.documents.get(uri).map(|document| document.version)
    }

    /// `None` for the prelude.
    pub(crate) fn uri(&self, file: SourceFile) -> Option<&Url> {
        self.uris.get(&file)
    }

    fn converter(&self, uri: &Url) -> Option<Converter<'_>> {
        let (file, lines) = (*self.files.get(uri)?, FileLines::new(self.project.analyzer()));
        Some(Converter { workspace: self, file, lines, features: self.features })
    }

    /// None for a file that is not checked.
    pub(crate) fn diagnostics(&self, uri: &Url) -> Vec<Diagnostic> {
        let is_deleted = self.documents.get(uri).is_some_and(|document| document.is_deleted);
        let Some(convert) = self.converter(uri).filter(|_| !is_deleted) else { return Vec::new() };
        self.project.diagnostics(convert.file).iter().map(|it| convert.diagnostic(it)).collect()
    }

    /// A client that pulls those of its open documents would show pushed ones a second time.
    pub(crate) fn diagnostics_to_push(&self, uri: &Url) -> Vec<Diagnostic> {
        let is_pulled = self.features.pulls_diagnostics && self.documents.contains_key(uri);
        if is_pulled { Vec::new() } else { self.diagnostics(uri) }
    }

    pub(crate) fn hover(&self, at: &TextDocumentPositionParams) -> Option<Hover> {
        let convert = self.converter(&at.text_document.uri)?;
        let offset = convert.offsets(Range::new(at.position, at.position)).start();
        let hover = self.project.analyzer().hover(convert.file, offset)?;
        let contents = HoverContents::Markup(markup::hover(&hover, self.features.markdown));
        Some(Hover { contents, range: Some(convert.range(convert.file, hover.range)) })
    }

    /// Only quick fixes. In particular there is no fix-all: a `declassify` needs a person's eye.
    pub(crate) fn code_actions(&self, params: &CodeActionParams) -> Option<CodeActionResponse> {
        let convert = self.converter(&params.text_document.uri)?;
        let is_wanted = |kind: &CodeActionKind| matches!(kind.as_str(), "" | "quickfix");
        let only = params.context.only.as_ref().filter(|kinds| !kinds.is_empty());
        if !self.features.code_actions || only.is_some_and(|kinds| !kinds.iter().any(is_wanted)) {
            return Some(Vec::new());
        }
        let selection = convert.offsets(params.range);
        // Some editors name the diagnostics of the whole line, wherever the cursor is on it.
        let named: Vec<_> =
            params.context.diagnostics.iter().map(|it| convert.offsets(it.range)).collect();
        let mut found = self.project.diagnostics(convert.file);
        found.retain(|it| {
            it.location.range.intersect(selection).is_some() || named.contains(&it.location.range)
        });
        found.sort_by_key(|it| it.location.range.len());
        Some(found.iter().flat_map(|diagnostic| convert.actions(diagnostic)).collect())
    }
}
