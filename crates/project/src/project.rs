//! The files that an analyzer holds, and where each came from.

mod linking;
mod moving;

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use sfun_ide::{Analyzer, Diagnostic, Name, SourceFile};

use crate::contents::{self, Notice};
use crate::decode::SavedAs;
use crate::sighting::digest_of;
use crate::{Contents, Sighting, Stamp, identity, modules, writing};

/// What a file without a path is called.
const UNNAMED: &str = "Main";

/// Finding the import for a file looks at the disk.
const MAX_IMPORTABLE: usize = 500;

#[derive(Default)]
pub struct Project {
    analyzer: Analyzer,
    entries: FxHashMap<SourceFile, Entry>,
    by_path: FxHashMap<PathBuf, SourceFile>,
    /// The database never frees a file, so those that are no longer needed are used again.
    spare: Vec<SourceFile>,
    /// What the last linking found at each path that it depends on.
    seen: FxHashMap<PathBuf, Stamp>,
    /// The files that could not be read, until their sightings are taken.
    unreadable: FxHashMap<PathBuf, Sighting>,
}

#[derive(Default)]
struct Entry {
    /// Its [`identity`].
    path: Option<PathBuf>,
    /// The path by which it was first read, which may go through links.
    route: Option<PathBuf>,
    /// Of the bytes on disk, when they were last read.
    digest: Option<u64>,
    /// Its text is given, but its file has been deleted, so imports no longer find it.
    is_gone: bool,
    /// Where its imports are looked for.
    folder: Option<PathBuf>,
    source: Source,
    notice: Option<Notice>,
    saved_as: SavedAs,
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

    pub fn set_wants_remarks(&mut self, file: SourceFile, wants_remarks: bool) {
        self.analyzer.set_wants_remarks(file, wants_remarks);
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
        let bytes = contents::bytes_at(path);
        let digest = bytes.as_deref().ok().map(digest_of);
        let contents = bytes.and_then(|bytes| Contents::decode(&bytes)).inspect_err(|_| {
            self.unreadable.insert(path.to_owned(), Sighting::Contents(digest));
        })?;
        let file = self.put(real, contents, Source::Disk(stamp));
        let entry = self.entries.entry(file).or_default();
        entry.digest = digest;
        if entry.route.as_ref().is_none_or(|route| Some(identity(route)) != entry.path) {
            entry.route = Some(path.to_owned());
        }
        Ok(file)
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
        let (folder, notice, saved_as) = (folder.map(identity), contents.notice, contents.saved_as);
        self.entries.insert(
            file,
            Entry { folder, notice, saved_as, source: Source::Given, ..Entry::default() },
        );
        file
    }

    pub fn edit(&mut self, file: SourceFile, text: String) {
        self.analyzer.set_text(file, text);
    }

    pub fn close(&mut self, file: SourceFile) {
        self.entries
            .entry(file)
            .and_modify(|entry| (entry.source, entry.is_gone) = (Source::Stale, false));
    }

    /// Of two texts that are given for the file at `path`, `file` is now the one that imports find.
    /// Returns whether that is a change.
    pub fn prefer(&mut self, file: SourceFile, path: &Path) -> bool {
        let path = identity(path);
        let Some(other) = self.by_path.insert(path.clone(), file).filter(|&other| other != file)
        else {
            return false;
        };
        self.analyzer.set_module(file, &modules::name_of(&path));
        self.entries.entry(other).and_modify(|entry| entry.path = None);
        self.entries.entry(file).and_modify(|entry| entry.path = Some(path));
        true
    }

    /// Says whether the file of a given text has been deleted.
    pub fn set_gone(&mut self, file: SourceFile, is_gone: bool) {
        self.entries.entry(file).and_modify(|entry| entry.is_gone = is_gone);
    }

    /// Has every file read again that is not given.
    pub fn distrust_all(&mut self) {
        let on_disk = self.entries.values_mut().filter(|entry| entry.source != Source::Given);
        on_disk.for_each(|entry| entry.source = Source::Stale);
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
        (entry.source, entry.notice, entry.saved_as) = (source, contents.notice, contents.saved_as);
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

    /// The path by which it was found, which may go through links.
    pub fn route(&self, file: SourceFile) -> Option<&Path> {
        self.entries.get(&file)?.route.as_deref()
    }

    /// What reading the file found, and then what checking it does.
    pub fn diagnostics(&self, file: SourceFile) -> Vec<Diagnostic> {
        let notice = self
            .entries
            .get(&file)
            .and_then(|entry| entry.notice)
            .map(|notice| notice.diagnostic(file));
        notice.into_iter().chain(self.analyzer.diagnostics(file)).collect()
    }

    /// Then its text is left empty.
    pub fn is_too_large(&self, file: SourceFile) -> bool {
        self.entries.get(&file).is_some_and(|it| it.notice == Some(Notice::TooLarge))
    }

    /// Source text that can stand in for the file.
    pub fn signatures(&self, file: SourceFile) -> String {
        self.analyzer.signatures(file, &|module| self.import_path(file, module))
    }

    /// How `file` would import `module`.
    pub fn import_path(&self, file: SourceFile, module: SourceFile) -> Option<String> {
        let (folder, path) = (self.entries.get(&file)?.folder.as_ref()?, self.path(module)?);
        let leads_there = |name: &String| {
            modules::find(folder, name, Stamp::of).is_some_and(|found| identity(&found) == path)
        };
        modules::names_for(path).take_while(|name| modules::can_be_written(name)).find(leads_there)
    }

    /// The file that `import module` would mean in `file`, if that is known already.
    pub fn find_module(&self, file: SourceFile, module: &str) -> Option<SourceFile> {
        let found = modules::find(self.entries.get(&file)?.folder.as_ref()?, module, Stamp::of)?;
        self.by_path.get(&identity(&found)).copied()
    }

    /// The modules beside `file`, and those of `others` that it can reach.
    pub fn importable(&self, file: SourceFile, others: &[SourceFile]) -> Vec<Name> {
        let folder = self.entries.get(&file).and_then(|entry| entry.folder.as_deref());
        let mut names = folder.map(modules::nearby).unwrap_or_default();
        let others = others.iter().take(MAX_IMPORTABLE);
        names.extend(others.filter_map(|&it| self.import_path(file, it)).map(Name::from));
        let own = self.import_path(file, file);
        names.retain(|name| Some(name.as_str()) != own.as_deref());
        names
    }

    /// `None` if the file has a syntax error, or was too large to read.
    pub fn format(&self, file: SourceFile) -> Option<String> {
        let is_whole = self.entries.get(&file)?.notice != Some(Notice::TooLarge);
        is_whole.then(|| self.analyzer.format(file))?
    }

    /// `text` in the encoding that `file` had. The error says why that cannot be done.
    pub fn encode(&self, file: SourceFile, text: &str) -> Result<Vec<u8>, String> {
        self.entries[&file].saved_as.encode(text)
    }

    /// Replaces `file` on disk, unless something else has since it was read.
    pub fn rewrite(&self, file: SourceFile, text: &str) -> Result<(), String> {
        let (path, bytes) = (self.path(file).ok_or("it is no file")?, self.encode(file, text)?);
        let permissions = path.metadata().map_err(|it| it.to_string())?.permissions();
        match Stamp::of(path) {
            _ if permissions.readonly() => Err("it is read-only".to_owned()),
            stamp if !stamp.is_file() => Err("it is no regular file".to_owned()),
            stamp if self.entries[&file].source != Source::Disk(stamp) => {
                Err("it has changed meanwhile".to_owned())
            }
            _ => writing::rewrite(path, &bytes).map_err(|it| it.to_string()),
        }
    }
}
