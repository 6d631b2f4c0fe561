//! The files that an analyzer holds, and where each came from.

mod linking;

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use sfun_ide::{Analyzer, Diagnostic, Name, SourceFile};

use crate::contents::Notice;
use crate::{Contents, Stamp, identity, modules};

/// What a file without a path is called.
const UNNAMED: &str = "Main";

#[derive(Default)]
pub struct Project {
    analyzer: Analyzer,
    entries: FxHashMap<SourceFile, Entry>,
    by_path: FxHashMap<PathBuf, SourceFile>,
    /// The database never frees a file, so those that are no longer needed are used again.
    spare: Vec<SourceFile>,
    /// What the last linking found at each path that it depends on.
    seen: FxHashMap<PathBuf, Stamp>,
}

#[derive(Default)]
struct Entry {
    /// Its [`identity`].
    path: Option<PathBuf>,
    /// Where its imports are looked for.
    folder: Option<PathBuf>,
    source: Source,
    notice: Option<Notice>,
    /// Its imports as they were last linked, and the files that import it.
    modules: Vec<Name>,
    importers: Vec<SourceFile>,
}

#[derive(Default, Clone, Copy, PartialEq)]
enum Source {
    /// An editor's buffer or standard input. The disk does not matter.
    Given,
    /// The file had this stamp just before it was read.
    Disk(Stamp),
    /// It must be read before it is used.
    #[default]
    Stale,
}

impl Project {
    pub fn analyzer(&self) -> &Analyzer {
        &self.analyzer
    }

    pub fn set_flow_sensitive(&mut self, is_flow_sensitive: bool) {
        self.analyzer.set_flow_sensitive(is_flow_sensitive);
    }

    /// The file at `path`: the text that is given for it, or else what the disk holds now. The
    /// error says why that cannot be read.
    pub fn read(&mut self, path: &Path) -> Result<SourceFile, String> {
        let (real, stamp) = (identity(path), Stamp::of(path));
        let is_current = |file: &&SourceFile| {
            [Source::Given, Source::Disk(stamp)].contains(&self.entries[file].source)
        };
        if let Some(&file) = self.by_path.get(&real).filter(is_current) {
            return Ok(file);
        }
        let contents = Contents::of_file(path)?;
        Ok(self.put(real, contents, Source::Disk(stamp)))
    }

    /// Lets `text` stand for the file at `path` until that is [closed](Project::close). If some
    /// other text already does, this one gets a file of its own.
    pub fn open(&mut self, path: &Path, text: String) -> SourceFile {
        let path = identity(path);
        match self.by_path.get(&path).is_some_and(|it| self.entries[it].source == Source::Given) {
            true => self.open_unnamed(path.parent(), text.into()),
            false => self.put(path, text.into(), Source::Given),
        }
    }

    /// A file that nothing can import. Its own imports are looked for in `folder`.
    pub fn open_unnamed(&mut self, folder: Option<&Path>, contents: Contents) -> SourceFile {
        let file = self.new_file(UNNAMED, contents.text);
        let (folder, notice) = (folder.map(identity), contents.notice);
        self.entries
            .insert(file, Entry { folder, notice, source: Source::Given, ..Entry::default() });
        file
    }

    pub fn edit(&mut self, file: SourceFile, text: String) {
        self.analyzer.set_text(file, text);
    }

    pub fn close(&mut self, file: SourceFile) {
        self.entries.entry(file).and_modify(|entry| entry.source = Source::Stale);
    }

    /// Has the file at `path` read again even if its stamp is the same.
    pub fn distrust(&mut self, path: &Path) {
        let entry = self.by_path.get(&identity(path)).and_then(|file| self.entries.get_mut(file));
        if let Some(entry) = entry.filter(|entry| entry.source != Source::Given) {
            entry.source = Source::Stale;
        }
    }

    fn put(&mut self, path: PathBuf, contents: Contents, source: Source) -> SourceFile {
        let file = match self.by_path.get(&path) {
            Some(&file) if self.analyzer.text(file) == contents.text => file,
            Some(&file) => {
                self.analyzer.set_text(file, contents.text);
                file
            }
            None => self.new_file(&modules::name_of(&path), contents.text),
        };
        let entry = self.entries.entry(file).or_default();
        (entry.source, entry.notice) = (source, contents.notice);
        (entry.folder, entry.path) = (path.parent().map(Path::to_owned), Some(path.clone()));
        self.by_path.insert(path, file);
        file
    }

    fn new_file(&mut self, module: &str, text: String) -> SourceFile {
        let Some(file) = self.spare.pop() else { return self.analyzer.add_file(module, text) };
        self.analyzer.set_module(file, module);
        self.analyzer.set_text(file, text);
        file
    }

    /// Its [`identity`]. The prelude and unnamed files have none.
    pub fn path(&self, file: SourceFile) -> Option<&Path> {
        self.entries.get(&file)?.path.as_deref()
    }

    /// What reading the file found, and then what checking it does.
    pub fn diagnostics(&self, file: SourceFile) -> Vec<Diagnostic> {
        let notice = self.entries[&file].notice.map(|notice| notice.diagnostic(file));
        notice.into_iter().chain(self.analyzer.diagnostics(file)).collect()
    }

    /// Source text that can stand in for the file.
    pub fn signatures(&self, file: SourceFile) -> String {
        self.analyzer.signatures(file, &|module| {
            let (folder, path) = (self.entries[&file].folder.as_ref()?, self.path(module)?);
            let leads_there = |name: &String| {
                modules::find(folder, name, Stamp::of).is_some_and(|found| identity(&found) == path)
            };
            modules::names_for(path).find(leads_there)
        })
    }
}
