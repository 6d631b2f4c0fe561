//! The documents that the client has open.

use std::path::{Path, PathBuf};

use sfun_ide::{LineIndex, SourceFile, TextSize};
use sfun_project::{Sighting, Stamp, identity, prelude_path};
use tower_lsp::lsp_types::*;

use super::{Urgency, Workspace};
use crate::positions;

pub(super) struct Document {
    pub(super) file: SourceFile,
    pub(super) version: i32,
    path: Option<PathBuf>,
    pub(super) on_disk: OnDisk,
}

/// What has become of a document's file.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum OnDisk {
    /// It has none yet, or has been edited since it lost it.
    Unsaved,
    Present,
    /// It is no longer part of any program.
    Gone,
    /// The client has said so too, and expects its diagnostics to go.
    Deleted,
}

impl Workspace {
    pub(crate) fn open(&mut self, document: TextDocumentItem) {
        let TextDocumentItem { uri, version, text, .. } = document;
        self.close(&uri);
        let path = uri.to_file_path().ok().filter(|_| uri.scheme() == "file");
        let file = match &path {
            Some(path) if self.is_prelude(path, &text) => self.project.analyzer().prelude(),
            Some(path) => self.project.open(path, text),
            // An old version from Git has the path of its file. A new document has none.
            None => {
                let beside =
                    Path::new(uri.path()).parent().filter(|it| it.is_absolute() && it.is_dir());
                let folder = beside.or(self.disk.folders().first().map(PathBuf::as_path));
                self.project.open_unnamed(folder, text.into())
            }
        };
        let path = path.filter(|_| file != self.project.analyzer().prelude());
        self.documents
            .insert(uri.clone(), Document { file, version, path, on_disk: OnDisk::Unsaved });
        self.needs_linking = true;
        self.announce(uri);
    }

    fn is_prelude(&self, path: &Path, text: &str) -> bool {
        let analyzer = self.project.analyzer();
        text == analyzer.text(analyzer.prelude())
            && prelude_path(text).is_some_and(|copy| identity(&copy) == identity(path))
    }

    pub(crate) fn edit(&mut self, params: DidChangeTextDocumentParams) {
        let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        let Some(document) = self.documents.get_mut(&uri) else { return };
        let (analyzer, file) = (self.project.analyzer(), document.file);
        let (mut text, mut known) = (analyzer.text(file).to_owned(), Some(analyzer.lines(file)));
        for change in params.content_changes {
            let known = known.take();
            let replaced = change.range.map_or(0..text.len(), |range| {
                let lines = known.unwrap_or_else(|| LineIndex::new(&text));
                positions::offsets(&lines, range, self.features.unit).into()
            });
            let start = TextSize::new(replaced.start as u32);
            self.history.get_mut().edit(file, start, &text[replaced.clone()], &change.text);
            text.replace_range(replaced, &change.text);
        }
        // The prelude itself never changes, so its edited copy becomes a file like any other.
        if file == analyzer.prelude() {
            return self.open(TextDocumentItem::new(uri, String::new(), version, text));
        }
        document.version = version;
        if document.is_gone() {
            (document.on_disk, self.needs_linking) = (OnDisk::Unsaved, true);
        }
        self.project.edit(file, text);
        self.edited.insert(file);
        self.prefer(&uri);
        self.announce(uri);
    }

    /// Through links one file can be open twice. Its importers see the tab that was used last.
    pub(crate) fn prefer(&mut self, uri: &Url) {
        if let Some(Document { file, path: Some(path), .. }) = self.documents.get(uri)
            && self.project.path(*file).is_none()
        {
            self.needs_linking |= self.project.prefer(*file, path);
        }
    }

    pub(crate) fn close(&mut self, uri: &Url) {
        let Some(Document { file, .. }) = self.documents.remove(uri) else { return };
        let shares_path = |other: &Document| {
            self.project.path(other.file).is_none()
                && other
                    .path
                    .as_deref()
                    .is_some_and(|it| self.project.path(file) == Some(&identity(it)))
        };
        let twin = self.documents.iter().find(|(_, other)| shares_path(other));
        if let Some(twin) = twin.map(|(uri, _)| uri.clone()) {
            self.prefer(&twin);
        }
        self.project.close(file);
        self.history.get_mut().forget(file);
        self.needs_linking = true;
        self.announce(uri.clone());
    }

    /// The client says that the file or folder at `uri` has changed, come or gone.
    pub(crate) fn changed_on_disk(&mut self, uri: &Url, change: FileChangeType) {
        let path = uri.to_file_path().ok();
        path.iter().for_each(|path| self.project.distrust(path));
        self.needs_linking = true;
        if change != FileChangeType::CHANGED {
            self.disk.search(self.features.files.watches);
        }
        let is_inside = |other: &Url| {
            let paths = path.as_ref().zip(other.to_file_path().ok());
            other == uri || paths.is_some_and(|(folder, file)| file.starts_with(folder))
        };
        for (_, document) in self.documents.iter_mut().filter(|(other, _)| is_inside(other)) {
            let is_deleted = change == FileChangeType::DELETED;
            document.on_disk = if is_deleted { OnDisk::Deleted } else { OnDisk::Unsaved };
        }
    }

    /// Finds out which documents have a file, and returns what it saw.
    pub(super) fn look_for_documents(&mut self) -> Vec<(PathBuf, Sighting)> {
        let mut sightings = Vec::new();
        for document in self.documents.values_mut() {
            let Some(path) = &document.path else { continue };
            let stamp = Stamp::of(path);
            document.on_disk = match document.on_disk {
                _ if stamp.is_file() => OnDisk::Present,
                OnDisk::Present => OnDisk::Gone,
                unchanged => unchanged,
            };
            self.project.set_gone(document.file, document.is_gone());
            sightings.push((path.clone(), stamp.into()));
        }
        sightings
    }

    /// A client that is pushed to waits for the diagnostics of a document that it has changed, even
    /// if they are as before. One that pulls asks for them itself.
    fn announce(&mut self, uri: Url) {
        let urgency =
            if self.features.diagnostics.are_pulled { Urgency::Open } else { Urgency::Awaited };
        self.outbox.add(uri, urgency);
    }
}

impl Document {
    pub(super) fn is_gone(&self) -> bool {
        matches!(self.on_disk, OnDisk::Gone | OnDisk::Deleted)
    }
}
