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
