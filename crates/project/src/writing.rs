//! The two things that sfun writes: a formatted file, and a copy of the prelude for editors to open.

use std::fs::{self, Permissions};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// Whoever reads `path` meanwhile, or after a crash, finds all of the old bytes or all of the new.
pub(crate) fn replace(
    path: &Path,
    bytes: &[u8],
    permissions: Option<Permissions>,
) -> io::Result<()> {
    let mut file = NamedTempFile::new_in(path.parent().unwrap_or(Path::new(".")))?;
    file.write_all(bytes)?;
    permissions.map_or(Ok(()), |it| file.as_file().set_permissions(it))?;
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}

/// Where [`prelude_copy`] puts `text`: in the user's cache, where each version has a folder.
pub fn prelude_path(text: &str) -> Option<PathBuf> {
    let version = BuildHasherDefault::<DefaultHasher>::default().hash_one(text);
    Some(dirs::cache_dir()?.join("sfun").join(format!("{version:016x}")).join("prelude.sfun"))
}

/// A read-only file with this text.
pub fn prelude_copy(text: &str) -> io::Result<PathBuf> {
    let path = prelude_path(text).ok_or(io::ErrorKind::NotFound)?;
    if !fs::read(&path).is_ok_and(|bytes| bytes == text.as_bytes()) {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        replace(&path, text.as_bytes(), None)?;
        let mut permissions = path.metadata()?.permissions();
        permissions.set_readonly(true);
        fs::set_permissions(&path, permissions)?;
    }
    Ok(path)
}
