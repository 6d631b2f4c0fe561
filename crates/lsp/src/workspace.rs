//! The open documents, and the answers to questions about them.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use sfun_ide::{Analyzer, Interrupted, LineIndex, SourceFile};
use tower_lsp::lsp_types::*;

use crate::convert::{self, Converter};
use crate::features::Features;
use crate::markup;

struct Document {
    file: SourceFile,
    version: i32,
    /// Its file is gone, and it has not been edited since.
    is_deleted: bool,
}

pub(crate) struct Workspace {
    analyzer: Analyzer,
    features: Features,
    documents: FxHashMap<Url, Document>,
    /// The database never frees a file, so those of closed documents are used again.
    spare_files: Vec<SourceFile>,
    unpublished: BTreeSet<Url>,
}

impl Workspace {
    pub(crate) fn new(analyzer: Analyzer) -> Workspace {
        Workspace {
            analyzer,
            features: Features::read(&serde_json::Value::Null),
            documents: FxHashMap::default(),
            spare_files: Vec::new(),
            unpublished: BTreeSet::new(),
        }
    }

    pub(crate) fn configure(&mut self, features: Features) {
        self.features = features;
    }

    pub(crate) fn guarded<T>(&self, work: impl FnOnce() -> T) -> Result<T, Interrupted> {
        self.analyzer.guarded(work)
    }

    pub(crate) fn open(&mut self, document: TextDocumentItem) {
        let known = self.documents.get(&document.uri).map(|open| open.file);
        let file = known.or_else(|| self.spare_files.pop());
        let file = file.unwrap_or_else(|| self.analyzer.add_file(String::new()));
        self.update(document.uri, file, document.version, document.text);
    }

    pub(crate) fn edit(&mut self, params: DidChangeTextDocumentParams) {
        let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        let Some(&Document { file, .. }) = self.documents.get(&uri) else { return };
        let mut text = self.analyzer.text(file).to_owned();
        for change in params.content_changes {
            let replaced = change.range.map_or(0..text.len(), |range| {
                convert::offsets(&LineIndex::new(&text), range, self.features.unit).into()
            });
            text.replace_range(replaced, &change.text);
        }
        self.update(uri, file, version, text);
    }

    fn update(&mut self, uri: Url, file: SourceFile, version: i32, text: String) {
        self.analyzer.set_text(file, text);
        self.documents.insert(uri.clone(), Document { file, version, is_deleted: false });
        self.invalidate(uri);
    }

    pub(crate) fn close(&mut self, uri: Url) {
        if let Some(Document { file, .. }) = self.documents.remove(&uri) {
            self.analyzer.clear(file);
            self.spare_files.push(file);
            self.invalidate(uri);
        }
    }

    /// Records that the file or folder at `uri` has gone, or has come back.
    pub(crate) fn set_deleted(&mut self, uri: &Url, is_deleted: bool) {
        let path = uri.to_file_path().ok();
        let is_inside = |other: &Url| {
            let paths = path.as_ref().zip(other.to_file_path().ok());
            other == uri || paths.is_some_and(|(folder, file)| file.starts_with(folder))
        };
        let mut changed = Vec::new();
        for (other, document) in self.documents.iter_mut().filter(|(other, _)| is_inside(other)) {
            if std::mem::replace(&mut document.is_deleted, is_deleted) != is_deleted {
                changed.push(other.clone());
            }
        }
        changed.into_iter().for_each(|uri| self.invalidate(uri));
    }

    fn invalidate(&mut self, uri: Url) {
        // A client that pulls would show pushed diagnostics a second time.
        if !self.features.pulls_diagnostics {
            self.unpublished.insert(uri);
        }
    }

    pub(crate) fn next_unpublished(&self) -> Option<&Url> {
        self.unpublished.first()
    }

    pub(crate) fn mark_published(&mut self, uri: &Url) {
        self.unpublished.remove(uri);
    }

    pub(crate) fn version(&self, uri: &Url) -> Option<i32> {
        self.documents.get(uri).map(|document| document.version)
    }

    fn converter<'a>(&'a self, uri: &'a Url) -> Option<(&'a Document, Converter<'a>)> {
        let document = self.documents.get(uri)?;
        let lines = LineIndex::new(self.analyzer.text(document.file));
        Some((
            document,
            Converter { uri, version: document.version, lines, features: self.features },
        ))
    }

    /// None for a document that is not open.
    pub(crate) fn diagnostics(&self, uri: &Url) -> Vec<Diagnostic> {
        let Some((document, convert)) = self.converter(uri).filter(|it| !it.0.is_deleted) else {
            return Vec::new();
        };
        self.analyzer.diagnostics(document.file).iter().map(|it| convert.diagnostic(it)).collect()
    }

    pub(crate) fn hover(&self, at: &TextDocumentPositionParams) -> Option<Hover> {
        let (document, convert) = self.converter(&at.text_document.uri)?;
        let offset = convert.offsets(Range::new(at.position, at.position)).start();
        let hover = self.analyzer.hover(document.file, offset)?;
        let contents = HoverContents::Markup(markup::hover(&hover, self.features.markdown));
        Some(Hover { contents, range: Some(convert.range(hover.range)) })
    }

    /// Only quick fixes. In particular there is no fix-all: a `declassify` needs a person's eye.
    pub(crate) fn code_actions(&self, params: &CodeActionParams) -> Option<CodeActionResponse> {
        let (document, convert) = self.converter(&params.text_document.uri)?;
        let is_wanted = |kind: &CodeActionKind| matches!(kind.as_str(), "" | "quickfix");
        let only = params.context.only.as_ref().filter(|kinds| !kinds.is_empty());
        if !self.features.code_actions || only.is_some_and(|kinds| !kinds.iter().any(is_wanted)) {
            return Some(Vec::new());
        }
        let selection = convert.offsets(params.range);
        // Some editors name the diagnostics of the whole line, wherever the cursor is on it.
        let named: Vec<_> =
            params.context.diagnostics.iter().map(|it| convert.offsets(it.range)).collect();
        let mut found = self.analyzer.diagnostics(document.file);
        found.retain(|it| {
            it.location.range.intersect(selection).is_some() || named.contains(&it.location.range)
        });
        found.sort_by_key(|it| it.location.range.len());
        Some(found.iter().flat_map(|diagnostic| convert.actions(diagnostic)).collect())
    }
}
