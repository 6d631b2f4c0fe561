//! Between the names of modules and the paths of their files.

use std::ffi::OsStr;
use std::fs::ReadDir;
use std::path::{Path, PathBuf};

use sfun_ide::Name;

use crate::disk::{EXTENSION, Stamp};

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
            spellings(name)
                .map(|it| outer.join(it))
                .find(|it| look_exactly(it, &mut look) == Stamp::Folder)
        });
        let file = inside.and_then(|inside| {
            let mut paths = spellings(name).map(|it| inside.join(format!("{it}.{EXTENSION}")));
            paths.find(|path| look_exactly(path, &mut look).is_file())
        });
        if file.is_some() || base.join(".git").exists() {
            return file;
        }
    }
    None
}

/// What is at `path` under that very name. Some file systems also answer to other cases, and a
/// program must mean the same on all.
fn look_exactly(path: &Path, look: &mut impl FnMut(&Path) -> Stamp) -> Stamp {
    let found = look(path);
    let Some(name) = path.file_name().and_then(OsStr::to_str).filter(|_| found != Stamp::Absent)
    else {
        return found;
    };
    let flip = |c: char| {
        if c.is_ascii_uppercase() { c.to_ascii_lowercase() } else { c.to_ascii_uppercase() }
    };
    let flipped: String = name.chars().map(flip).collect();
    let may_ignore_case = flipped == name || look(&path.with_file_name(flipped)) != Stamp::Absent;
    let entries = path.parent().filter(|_| may_ignore_case).and_then(|it| it.read_dir().ok());
    let is_listed =
        |mut entries: ReadDir| entries.any(|it| it.is_ok_and(|it| it.file_name() == name));
    if entries.is_none_or(is_listed) { found } else { Stamp::Absent }
}

/// A link that leads nowhere, where [`find`] would look for `module`.
pub(crate) fn dangling_link(folder: &Path, module: &str) -> Option<PathBuf> {
    find(folder, module, |path| match Stamp::of(path) {
        Stamp::Absent if path.is_symlink() && !path.exists() => {
            Stamp::File { length: 0, modified: None }
        }
        found => found,
    })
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
    let files = own
        .chain(inner.map(|path| (path, 1)))
        .take(MAX_NEARBY)
        .filter(|it| it.0.extension().is_some_and(|it| it == EXTENSION) && it.0.is_file());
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

#[cfg(test)]
mod tests {
    use std::path::{Path, PathBuf};

    use super::{Stamp, find};

    /// As the file systems of Windows and macOS answer.
    fn ignoring_case(path: &Path) -> Stamp {
        let real = path.components().fold(PathBuf::new(), |folder, name| {
            let entries = folder.read_dir().into_iter().flatten().flatten();
            let mut names = entries.map(|it| it.file_name());
            let found = names.find(|it| it.eq_ignore_ascii_case(name));
            folder.join(found.as_deref().unwrap_or(name.as_os_str()))
        });
        Stamp::of(&real)
    }

    #[test]
    fn an_import_finds_the_same_file_where_case_is_ignored() {
        let folder = tempfile::tempdir().unwrap();
        for file in
            ["VAULT.sfun", "keyRing.sfun", "Log.SFUN", "STORE/A.sfun", "bank/b.sfun", ".git/HEAD"]
        {
            let path = folder.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, "").unwrap();
        }
        let modules = ["Vault", "VAULT", "KeyRing", "Keyring", "Log", "Store.A", "Bank.B"];
        let found = modules.map(|module| find(folder.path(), module, ignoring_case));
        assert_eq!(found, modules.map(|module| find(folder.path(), module, Stamp::of)));
        assert_eq!(found.map(|it| it.is_some()), [false, true, true, false, false, false, true]);
    }
}
