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

/// A read-only file with this text, in the user's cache. Each version has its own.
pub fn prelude_copy(text: &str) -> io::Result<PathBuf> {
    let version = BuildHasherDefault::<DefaultHasher>::default().hash_one(text);
    let folder =
        dirs::cache_dir().ok_or(io::ErrorKind::NotFound)?.join(format!("sfun/{version:016x}"));
    let path = folder.join("prelude.sfun");
    if !fs::read(&path).is_ok_and(|bytes| bytes == text.as_bytes()) {
        fs::create_dir_all(&folder)?;
        replace(&path, text.as_bytes(), None)?;
        let mut permissions = path.metadata()?.permissions();
        permissions.set_readonly(true);
        fs::set_permissions(&path, permissions)?;
    }
    Ok(path)
}
