//! Looks at the file system.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

pub(crate) const EXTENSION: &str = "sfun";

/// Enough of what is at a path to notice when it changes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stamp {
    /// Also for a pipe or a device, as reading one could block.
    Absent,
    Folder,
    File {
        length: u64,
        modified: Option<SystemTime>,
    },
}

impl Stamp {
    pub fn of(path: &Path) -> Stamp {
        match path.metadata() {
            Ok(found) if found.is_dir() => Stamp::Folder,
            Ok(found) if found.is_file() => {
                Stamp::File { length: found.len(), modified: found.modified().ok() }
            }
            _ => Stamp::Absent,
        }
    }

    pub fn is_file(self) -> bool {
        matches!(self, Stamp::File { .. })
    }
}

/// One path for all the ways to spell a file, even one that does not exist yet.
pub fn identity(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let real = |known: &Path| {
        let rest = path.strip_prefix(known).ok()?;
        Some(known.canonicalize().ok()?.components().chain(rest.components()).collect())
    };
    path.ancestors().find_map(real).unwrap_or(path)
}

pub(crate) fn has_extension(path: &Path) -> bool {
    path.extension().is_some_and(|it| it.eq_ignore_ascii_case(EXTENSION))
}

/// The `.sfun` files under `folder` that are neither hidden nor ignored, in order. A link that
/// leads nowhere counts, so that it can be reported.
pub fn source_files(folder: &Path) -> impl Iterator<Item = Result<PathBuf, String>> + use<> {
    let shown = folder.display().to_string();
    let mut walk = ignore::WalkBuilder::new(folder);
    walk.require_git(false).sort_by_file_name(Ord::cmp).build().filter_map(move |entry| match entry
        .map(ignore::DirEntry::into_path)
    {
        Ok(path) if has_extension(&path) && (path.is_file() || !path.exists()) => Some(Ok(path)),
        Ok(_) => None,
        Err(error) => Some(Err(format!("cannot search {shown}: {error}"))),
    })
}
