//! Keeps imports true when files or folders are moved.

use std::path::{Path, PathBuf};

use sfun_ide::{Edit, MovedImport, SourceFile};

use super::Project;
use crate::{Stamp, identity, modules};

/// Each is from where to where.
struct Moves(Vec<[PathBuf; 2]>);

impl Moves {
    /// Where `path` will be, or with `side` 1, where it has been.
    fn across(&self, path: &Path, side: usize) -> Option<PathBuf> {
        self.0.iter().find_map(|ends| {
            let inside = path.strip_prefix(&ends[side]).ok()?;
            Some(ends[1 - side].components().chain(inside.components()).collect())
        })
    }

    fn after(&self, path: &Path) -> PathBuf {
        self.across(path, 0).unwrap_or_else(|| path.to_owned())
    }

    /// What will be at `path`.
    fn look(&self, path: &Path) -> Stamp {
        match self.across(path, 1) {
            Some(origin) => Stamp::of(&origin),
            None if self.0.iter().any(|[_, to]| to.starts_with(path)) => Stamp::Folder,
            None if self.across(path, 0).is_some() => Stamp::Absent,
            None => Stamp::of(path),
        }
    }

    /// Whether `module` will mean the file that is then at `target`, for an import then in
    /// `folder`.
    fn leads_to(&self, folder: &Path, module: &str, target: &Path) -> bool {
        modules::find(folder, module, |path| self.look(path))
            .is_some_and(|found| found == target || identity(&found) == target)
    }
}

impl Project {
    /// What to change in `files` before these moves, each from one path to another. An import that
    /// can no longer reach its file is left as it is.
    pub fn edits_for_moves(&self, files: &[SourceFile], moves: &[[PathBuf; 2]]) -> Vec<Edit> {
        // A link is moved itself, so only its folder is resolved.
        let real = |path: &PathBuf| match (path.parent(), path.file_name()) {
            (Some(folder), Some(name)) => identity(folder).join(name),
            _ => path.clone(),
        };
        let moves = Moves(moves.iter().map(|ends| ends.each_ref().map(real)).collect());
        let moved = |file: SourceFile, old: &sfun_ide::Name| {
            let target = self.find_module(file, old)?;
            let (importer, path) = (moves.after(self.path(file)?), moves.after(self.path(target)?));
            let leads_there = |module: &str| {
                importer.parent().is_some_and(|folder| moves.leads_to(folder, module, &path))
            };
            let mut names = modules::names_for(&path).take_while(|it| modules::can_be_written(it));
            let new = (!leads_there(old)).then(|| names.find(|it| leads_there(it)))??;
            Some(MovedImport { file, old: old.clone(), new: new.into(), target })
        };
        let of_file = |&file: &SourceFile| {
            self.analyzer.imported_modules(file).iter().filter_map(move |old| moved(file, old))
        };
        self.analyzer.follow_moves(&Vec::from_iter(files.iter().flat_map(of_file)))
    }
}
