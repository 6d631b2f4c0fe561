//! The folders of the workspace, and what the worker last saw on disk.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::{Arc, mpsc};

use sfun_project::Sighting;
use tower_lsp::lsp_types::Url;

use super::Workspace;
use crate::watcher::{self, Order, Sightings};

pub(crate) struct Disk {
    /// As the client spells them.
    folders: Vec<PathBuf>,
    /// The source files in those folders.
    members: BTreeSet<PathBuf>,
    sightings: Arc<Sightings>,
    watcher: mpsc::Sender<Order>,
    /// Folders have been added, and then their files have been found.
    awaits_members: bool,
    pub(crate) has_new_folders: bool,
    /// A file that is not open has changed, come or gone since the client was last told so.
    pub(crate) has_changed: bool,
}

impl Disk {
    pub(super) fn new(watcher: mpsc::Sender<Order>) -> Disk {
        Disk {
            folders: Vec::new(),
            members: BTreeSet::new(),
            sightings: Arc::default(),
            watcher,
            awaits_members: false,
            has_new_folders: false,
            has_changed: false,
        }
    }

    pub(super) fn folders(&self) -> &[PathBuf] {
        &self.folders
    }

    pub(crate) fn members(&self) -> &BTreeSet<PathBuf> {
        &self.members
    }

    pub(super) fn search(&self, is_reported: bool) {
        // The watcher only ends with the server.
        let _ = self.watcher.send(Order::Search(self.folders.clone(), is_reported));
    }

    /// These are what the latest linking rests on.
    pub(super) fn expect(&mut self, sightings: Sightings) {
        let differs = |(path, now): (&PathBuf, &Sighting)| match (self.sightings.get(path), now) {
            // Its document has been opened or closed.
            (Some(Sighting::File), Sighting::Contents(_))
            | (Some(Sighting::Contents(_)), Sighting::File) => false,
            (before, _) => before.is_some_and(|before| before != now),
        };
        self.has_changed |= sightings.iter().any(differs);
        self.sightings = Arc::new(sightings);
        let _ = self.watcher.send(Order::Expect(self.sightings.clone()));
    }
}

impl Workspace {
    pub(crate) fn change_folders(&mut self, added: &[Url], removed: &[Url]) {
        let paths =
            |uris: &[Url]| Vec::from_iter(uris.iter().filter_map(|it| it.to_file_path().ok()));
        let removed = paths(removed);
        self.disk.folders.retain(|folder| !removed.contains(folder));
        self.disk.folders.extend(paths(added));
        self.disk.awaits_members |= !added.is_empty();
        self.disk.search(self.features.files.watches);
    }

    /// Also says that any file may have changed.
    pub(crate) fn set_members(&mut self, members: BTreeSet<PathBuf>) {
        self.disk.has_changed |= members != self.disk.members && !self.disk.awaits_members;
        (self.disk.members, self.needs_linking) = (members, true);
        self.disk.has_new_folders |= std::mem::take(&mut self.disk.awaits_members);
        self.project.distrust_all();
    }

    /// For a question whose answer must cover every file as it is now, and cannot wait for the
    /// watcher.
    pub(crate) fn catch_up_with_disk(&mut self) {
        let Disk { folders, members, sightings, .. } = &self.disk;
        if let Some(members) = watcher::members_if_changed(folders, members, sightings) {
            self.set_members(members);
        }
    }
}
