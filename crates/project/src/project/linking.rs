//! Follows imports to their files.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_ide::{Link, Name, PRELUDE_NAME, SourceFile, Target};

use super::{Project, Source};
use crate::contents::Notice;
use crate::{Sighting, Stamp, modules};

/// Listing the modules nearby reads a folder, so it is done for only so many that are missing.
const MAX_GUESSES: usize = 50;

impl Project {
    /// Reads all that `roots` import, however indirectly, and forgets every other file. Returns
    /// the roots and then those imports, each once.
    pub fn link(&mut self, roots: impl IntoIterator<Item = SourceFile>) -> Vec<SourceFile> {
        self.seen.clear();
        self.entries.values_mut().for_each(|entry| entry.importers.clear());
        let mut known = FxHashSet::default();
        let mut files: Vec<SourceFile> = roots.into_iter().filter(|&it| known.insert(it)).collect();
        let mut linker = Linker { project: self, read: FxHashMap::default(), guesses: 0 };
        let mut linked = Vec::new();
        while let Some(&file) = files.get(linked.len()) {
            let links = linker.links_of(file);
            for import in links.iter().filter_map(|link| link.target.file()) {
                linker.project.entries.entry(import).and_modify(|it| it.importers.push(file));
                files.extend(known.insert(import).then_some(import));
            }
            linked.push((file, links));
        }
        self.analyzer.link(linked);
        for (file, entry) in self.entries.extract_if(|file, _| !known.contains(file)) {
            entry.path.inspect(|path| _ = self.by_path.remove(path));
            self.analyzer.clear(file);
            self.spare.push(file);
        }
        for entry in self.entries.values() {
            if let (Some(path), Source::Disk(stamp)) = (&entry.path, entry.source) {
                self.seen.insert(path.clone(), stamp);
            }
        }
        files
    }

    /// Whether `file` still imports what it did when it was last linked.
    pub fn is_linked(&self, file: SourceFile) -> bool {
        self.entries[&file].modules == self.analyzer.imported_modules(file)
    }

    /// The paths on which the last linking depends, and what was there.
    pub fn seen(&self) -> impl Iterator<Item = (&Path, Stamp)> {
        self.seen.iter().map(|(path, &stamp)| (path.as_path(), stamp))
    }

    /// Call this after each linking. It is out of date once one of these is no longer current.
    pub fn take_sightings(&mut self) -> FxHashMap<PathBuf, Sighting> {
        let mut all: FxHashMap<PathBuf, Sighting> =
            self.seen().map(|(path, stamp)| (path.to_owned(), stamp.into())).collect();
        for entry in self.entries.values().filter(|entry| matches!(entry.source, Source::Disk(_))) {
            // By its route too, as a link may be made to lead elsewhere.
            let route = entry.route.iter().filter(|route| self.seen.contains_key(*route));
            let paths = entry.path.iter().chain(route);
            all.extend(paths.map(|path| (path.clone(), Sighting::Contents(entry.digest))));
        }
        all.extend(self.unreadable.drain());
        all
    }

    /// `file`, and all that import it however indirectly.
    pub fn dependants(&self, file: SourceFile) -> Vec<SourceFile> {
        let (mut found, mut known) = (vec![file], FxHashSet::from_iter([file]));
        let mut next = 0;
        while let Some(entry) = found.get(next).map(|file| &self.entries[file]) {
            found.extend(entry.importers.iter().filter(|&&it| known.insert(it)));
            next += 1;
        }
        found
    }
}

struct Linker<'a> {
    project: &'a mut Project,
    /// Each file is read once, so that all its importers see one text.
    read: FxHashMap<PathBuf, Target>,
    guesses: usize,
}

impl Linker<'_> {
    fn links_of(&mut self, file: SourceFile) -> Vec<Link> {
        let modules = self.project.analyzer.imported_modules(file).to_vec();
        let entry = self.project.entries.entry(file).or_default();
        entry.modules.clone_from(&modules);
        let folder = entry.folder.clone();
        let link =
            |module: Name| Some(Link { target: self.target(folder.as_deref(), &module)?, module });
        modules.into_iter().filter_map(link).collect()
    }

    /// `None` for the built-in prelude.
    fn target(&mut self, folder: Option<&Path>, module: &str) -> Option<Target> {
        let Some(path) = folder.and_then(|it| modules::find(it, module, |path| self.look(path)))
        else {
            self.guesses += 1;
            let folder = folder.filter(|_| self.guesses <= MAX_GUESSES);
            if folder.is_some_and(|it| modules::dangling_link(it, module).is_some()) {
                return Some(Target::Unreadable(
                    "its file is a link that leads nowhere".to_owned(),
                ));
            }
            let nearby = folder.map(modules::nearby);
            return (module != PRELUDE_NAME)
                .then(|| Target::Missing { nearby: nearby.unwrap_or_default() });
        };
        let project = &mut *self.project;
        let target = self.read.entry(path).or_insert_with_key(|path| match project.read(path) {
            Ok(file) if project.entries[&file].notice == Some(Notice::TooLarge) => {
                Target::Unreadable("the file is too large".to_owned())
            }
            Ok(file) => Target::Found(file),
            Err(reason) => Target::Unreadable(reason),
        });
        Some(target.clone())
    }

    /// A text that is given is a file, whether or not the disk has one.
    fn look(&mut self, path: &Path) -> Stamp {
        let project = &mut *self.project;
        let entry = project.by_path.get(path).map(|file| &project.entries[file]);
        if entry.is_some_and(|entry| entry.source == Source::Given && !entry.is_gone) {
            return Stamp::File { length: 0, modified: None };
        }
        *project.seen.entry(path.to_owned()).or_insert_with(|| Stamp::of(path))
    }
}
