//! What sfun writes: a formatted file, and copies of its own texts for editors to open.

use std::fs::{self, Metadata, OpenOptions};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;

const PRELUDE_FILE: &str = "prelude.sfun";

/// Gives the file at `path` new contents, and keeps its owner, its mode and its other names.
pub(crate) fn rewrite(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = path.metadata()?;
    // The folder may be read-only, the file another user's, or its name too long to be extended.
    if cannot_be_replaced(&old) || replace(path, bytes).is_err() {
        overwrite(path, bytes, old.len())?;
    }
    // Writing a file, or setting its owner, clears its set-user-ID and set-group-ID bits. Only the
    // owner can set them again, and for anyone else the file is formatted all the same.
    if path.metadata()?.permissions() != old.permissions() {
        let _ = fs::set_permissions(path, old.permissions());
    }
    Ok(())
}

/// A new file in its place would leave its other names with the old contents.
#[cfg(unix)]
fn cannot_be_replaced(file: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::nlink(file) > 1
}

/// Elsewhere links cannot be counted, and a new file would not get the old one's rights.
#[cfg(not(unix))]
fn cannot_be_replaced(_: &Metadata) -> bool {
    true
}

/// Whoever reads `path` meanwhile, or after a crash, finds all of the old bytes or all of the new.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut options = AtomicWriteFile::options();
    #[cfg(unix)]
    atomic_write_file::unix::OpenOptionsExt::preserve_owner(&mut options, true);
    let mut file = options.open(path)?;
    file.write_all(bytes)?;
    file.commit()
}

/// The file first grows to its new length, so that a full disk leaves the old bytes whole.
fn overwrite(path: &Path, bytes: &[u8], old_length: u64) -> io::Result<()> {
    let mut file = OpenOptions::new().write(true).open(path)?;
    let (start, added) = bytes.split_at(bytes.len().min(old_length as usize));
    file.seek(io::SeekFrom::End(0))?;
    if let Err(error) = file.write_all(added) {
        return file.set_len(old_length).and(Err(error));
    }
    file.rewind()?;
    file.write_all(start)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}

/// In the user's cache, where each version of a text has a folder.
fn cached_path(name: &str, text: &str) -> Option<PathBuf> {
    let version = BuildHasherDefault::<DefaultHasher>::default().hash_one(text);
    Some(dirs::cache_dir()?.join("sfun").join(format!("{version:016x}")).join(name))
}

/// Where [`prelude_copy`] puts `text`.
pub fn prelude_path(text: &str) -> Option<PathBuf> {
    cached_path(PRELUDE_FILE, text)
}

/// A read-only file with this text.
pub fn prelude_copy(text: &str) -> io::Result<PathBuf> {
    cached_copy(PRELUDE_FILE, text)
}

/// A read-only file with this name and this text.
pub fn cached_copy(name: &str, text: &str) -> io::Result<PathBuf> {
    let path = cached_path(name, text).ok_or(io::ErrorKind::NotFound)?;
    if !fs::read(&path).is_ok_and(|bytes| bytes == text.as_bytes()) {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        replace(&path, text.as_bytes())?;
        let mut permissions = path.metadata()?.permissions();
        permissions.set_readonly(true);
        fs::set_permissions(&path, permissions)?;
    }
    Ok(path)
}
