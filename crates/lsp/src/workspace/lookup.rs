//! Between URIs and files.

use sfun_ide::{Code, FileLines, SourceFile};
use sfun_project::{cached_copy, identity, prelude_copy};
use tower_lsp::lsp_types::{Diagnostic, Url};

use super::Workspace;
use super::documents::OnDisk;
use crate::convert::Converter;

impl Workspace {
    pub(crate) fn version(&self, uri: &Url) -> Option<i32> {
        self.documents.get(uri).map(|document| document.version)
    }

    /// `None` for the prelude.
    pub(crate) fn uri(&self, file: SourceFile) -> Option<&Url> {
        self.uris.get(&file)
    }

    /// The prelude is given a file when a user first wants to go there.
    pub(crate) fn uri_to_visit(&self, file: SourceFile) -> Option<&Url> {
        let analyzer = self.project.analyzer();
        let copy = || crate::uri::of_path(&prelude_copy(analyzer.text(file)).ok()?);
        if file == analyzer.prelude() {
            self.prelude_uri.get_or_init(copy).as_ref()
        } else {
            self.uri(file)
        }
    }

    /// The page that explains `code` is given a file, so that it can be read offline and fits this
    /// version of sfun.
    pub(crate) fn page_of(&self, code: Code) -> Option<Url> {
        let copy = || {
            let text = format!("# {}\n\n{}\n", code.as_str(), code.page());
            let name = format!("{}.md", code.as_str().replace('/', "-"));
            crate::uri::of_path(&cached_copy(&name, &text).ok()?)
        };
        self.pages.borrow_mut().entry(code).or_insert_with(copy).clone()
    }

    /// By their URIs. Neither an old version from Git nor a deleted file is part of the program.
    pub(crate) fn program_files(&self) -> Vec<SourceFile> {
        let is_current = |&(uri, &file): &(&Url, &SourceFile)| {
            (uri.scheme() == "untitled" || self.project.path(file).is_some())
                && self.documents.get(uri).is_none_or(|document| !document.is_gone())
        };
        let mut files: Vec<_> = self.files.iter().filter(is_current).collect();
        files.sort_unstable_by_key(|&(uri, _)| uri);
        files.into_iter().map(|(_, &file)| file).collect()
    }

    pub(crate) fn converter(&self, uri: &Url) -> Option<Converter<'_>> {
        let is_prelude = self.prelude_uri.get().is_some_and(|it| it.as_ref() == Some(uri));
        let by_identity = || {
            let real = identity(&uri.to_file_path().ok()?);
            self.uris.keys().copied().find(|&file| self.project.path(file) == Some(&real))
        };
        let file = (self.documents.get(uri).map(|document| document.file))
            .or_else(|| self.files.get(uri).copied())
            .or_else(|| is_prelude.then(|| self.project.analyzer().prelude()))
            .or_else(by_identity);
        Some(self.converter_for(file?))
    }

    pub(crate) fn converter_for(&self, file: SourceFile) -> Converter<'_> {
        let analyzer = self.project.analyzer();
        Converter {
            workspace: self,
            analyzer,
            file,
            lines: FileLines::new(analyzer),
            features: self.features,
        }
    }

    /// None for a file that is not checked.
    pub(crate) fn diagnostics(&self, uri: &Url) -> Vec<Diagnostic> {
        let is_deleted = self.documents.get(uri).is_some_and(|it| it.on_disk == OnDisk::Deleted);
        let Some(&file) = self.files.get(uri).filter(|_| !is_deleted) else { return Vec::new() };
        let convert = self.converter_for(file);
        let found = convert.found();
        if self.documents.contains_key(uri) {
            self.history.borrow_mut().observe(convert.file, &found);
        }
        let remarks = convert.analyzer.remarks(convert.file).into_iter();
        let found = found.iter().map(|it| convert.diagnostic(it));
        found.chain(remarks.map(|it| convert.remark(it))).collect()
    }

    /// A client that pulls those of its open documents would show pushed ones a second time.
    pub(crate) fn diagnostics_to_push(&self, uri: &Url) -> Vec<Diagnostic> {
        let is_pulled = self.features.diagnostics.are_pulled && self.documents.contains_key(uri);
        if is_pulled { Vec::new() } else { self.diagnostics(uri) }
    }
}
