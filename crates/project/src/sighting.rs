//! What was seen at a path, so that a change can be noticed later.
//!
//! Size and time do not prove a file unchanged: `cp -p` keeps the time, and `Low ` is as long as
//! `High`. So a file that was read is compared by its bytes.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::Path;

use crate::{Stamp, contents};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sighting {
    Absent,
    Folder,
    /// A file of which it only matters that it is there.
    File,
    /// A file with a digest of its bytes, or with none if they could not be read.
    Contents(Option<u64>),
}

impl From<Stamp> for Sighting {
    fn from(stamp: Stamp) -> Sighting {
        match stamp {
            Stamp::Absent => Sighting::Absent,
            Stamp::Folder => Sighting::Folder,
            Stamp::File { .. } => Sighting::File,
        }
    }
}

impl Sighting {
    /// Whether the same would be seen at `path` now.
    pub fn is_current(self, path: &Path) -> bool {
        match (self, Sighting::from(Stamp::of(path))) {
            (Sighting::Contents(digest), Sighting::File) => {
                digest == contents::bytes_at(path).as_deref().ok().map(digest_of)
            }
            (before, now) => before == now,
        }
    }
}

pub(crate) fn digest_of(bytes: &[u8]) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(bytes)
}
