//! Between the names of modules and the paths of their files.

use std::path::{Path, PathBuf};

use sfun_ide::Name;

use crate::disk::{EXTENSION, Stamp, has_extension};

/// How many entries of a folder are looked at for a guess.
const MAX_NEARBY: usize = 1_000;

/// The file of `module`, for an import in `folder`: there, or else in the nearest folder above
/// that has it. The search ends with the top of a Git repository. `look` says what is at a path.
pub(crate) fn find(
    folder: &Path,
    module: &str,
    mut look: impl FnMut(&Path) -> Stamp,
) -> Option<PathBuf> {
    let (folders, name) = module.rsplit_once('.').unwrap_or(("", module));
    for base in folder.ancestors() {
        let mut folders = folders.split('.').filter(|name| !name.is_empty());
        let inside = folders.try_fold(base.to_owned(), |outer, name| {
            spellings(name).map(|it| outer.join(it)).find(|it| look(it) == Stamp::Folder)
        });
        let file = inside.and_then(|inside| {
            let mut paths = spellings(name).map(|it| inside.join(format!("{it}.{EXTENSION}")));
            paths.find(|path| look(path).is_file())
        });
        if file.is_some() || base.join(".git").exists() {
            return file;
        }
    }
    None
}

/// As it is written, with its first letter in lower case, and all in lower case.
fn spellings(name: &str) -> impl Iterator<Item = String> {
    let mut letters = name.chars();
    let lowered = letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect();
    let mut all = vec![name.to_owned(), lowered, name.to_lowercase()];
    all.dedup();
    all.into_iter()
}

/// What a file or a folder is called in an import.
pub(crate) fn name_of(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let mut letters = stem.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// The ways in which an import could name the file at `path`, shortest first.
pub(crate) fn names_for(path: &Path) -> impl Iterator<Item = String> {
    let mut folders = path.ancestors().skip(1).filter(|folder| folder.file_name().is_some());
    std::iter::successors(Some(name_of(path)), move |inner| {
        Some(format!("{}.{inner}", name_of(folders.next()?)))
    })
}

/// The modules in `folder` and in the folders directly inside it.
pub(crate) fn nearby(folder: &Path) -> Vec<Name> {
    let entries =
        |folder: &Path| folder.read_dir().into_iter().flatten().flatten().map(|it| it.path());
    let inner =
        entries(folder).take(MAX_NEARBY).filter(|it| it.is_dir()).flat_map(|it| entries(&it));
    let own = entries(folder).map(|path| (path, 0));
    let files =
        own.chain(inner.map(|path| (path, 1))).take(MAX_NEARBY).filter(|it| has_extension(&it.0));
    let mut names: Vec<Name> =
        files.filter_map(|(path, folders)| names_for(&path).nth(folders)).map(Name::from).collect();
    names.retain(|name| can_be_written(name));
    names.sort_unstable();
    names
}

pub(crate) fn can_be_written(module: &str) -> bool {
    let is_name = |it: &str| {
        it.starts_with(char::is_uppercase) && it.chars().all(|c| c.is_alphanumeric() || c == '_')
    };
    module.split('.').all(is_name)
}
