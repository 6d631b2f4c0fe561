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
        let real = known.canonicalize().ok()?;
        let real = real.to_str().and_then(without_verbatim_prefix).map_or(real, PathBuf::from);
        Some(real.components().chain(rest.components()).collect())
    };
    path.ancestors().find_map(real).unwrap_or(path)
}

/// Windows gives real paths as `\\?\C:\…` or `\\?\UNC\server\…`, which users and editors do not
/// know. The standard library adds that again where a path is too long without it.
fn without_verbatim_prefix(path: &str) -> Option<String> {
    let rest = path.strip_prefix(r"\\?\")?;
    match rest.strip_prefix(r"UNC\") {
        Some(share) => Some(format!(r"\\{share}")),
        None => (rest.as_bytes().get(1) == Some(&b':')).then(|| rest.to_owned()),
    }
}

fn has_extension(path: &Path) -> bool {
    path.extension().is_some_and(|it| it.eq_ignore_ascii_case(EXTENSION))
}

/// The `.sfun` files under `folder` that are neither hidden nor ignored, in order. A link that
/// leads nowhere counts, so that it can be reported.
pub fn source_files(folder: &Path) -> impl Iterator<Item = Result<PathBuf, String>> + use<> {
    let shown = folder.display().to_string();
    let real = identity(folder);
    // `.gitignore` counts only inside its repository, but `.ignore` would count from further up.
    let mut above_top = real.ancestors().skip_while(|it| !it.join(".git").exists()).skip(1);
    let is_ignored_from_outside = above_top.any(|it| it.join(".ignore").exists());
    let mut walk = ignore::WalkBuilder::new(folder);
    walk.ignore(!is_ignored_from_outside).sort_by_file_name(Ord::cmp).build().filter_map(
        move |entry| match entry.map(ignore::DirEntry::into_path) {
            Ok(path) if has_extension(&path) && (path.is_file() || !path.exists()) => {
                Some(Ok(path))
            }
            Ok(_) => None,
            Err(error) => Some(Err(format!("cannot search {shown}: {error}"))),
        },
    )
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_verbatim_drive_or_share_becomes_an_ordinary_path() {
        let paths = [r"\\?\C:\hw\a.sfun", r"\\?\UNC\lab\home\a.sfun", r"\\?\Volume{1}\a", "/a"];
        let expected = [Some(r"C:\hw\a.sfun"), Some(r"\\lab\home\a.sfun"), None, None];
        assert_eq!(
            paths.map(super::without_verbatim_prefix),
            expected.map(|it| it.map(String::from))
        );
    }
}
