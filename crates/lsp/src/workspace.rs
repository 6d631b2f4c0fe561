//! The open documents, the files around them, and which of their diagnostics are out of date.

mod lookup;
mod outbox;

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_ide::{Interrupted, LineIndex, SourceFile, TextSize};
use sfun_project::{Project, Stamp, identity};
use tower_lsp::lsp_types::*;

pub(crate) use self::outbox::{Outbox, Urgency};
use crate::convert;
use crate::features::Features;
use crate::history::History;
use crate::settings::Settings;
use crate::watcher::Order;

struct Document {
    file: SourceFile,
    version: i32,
    /// Its file is gone, and it has not been edited since.
    is_deleted: bool,
}

pub(crate) struct Workspace {
    pub(crate) project: Project,
    pub(crate) features: Features,
    pub(crate) settings: Settings,
    documents: FxHashMap<Url, Document>,
    /// As the client spells them.
    folders: Vec<PathBuf>,
    /// The source files in those folders.
    members: BTreeSet<PathBuf>,
    watcher: mpsc::Sender<Order>,
    /// Every file that is checked: the documents, the members, and all that those import.
    files: FxHashMap<Url, SourceFile>,
    uris: FxHashMap<SourceFile, Url>,
    /// What [`Workspace::settle`] has yet to take into account.
    needs_linking: bool,
    edited: FxHashSet<SourceFile>,
    pub(crate) outbox: Outbox,
    pub(crate) history: RefCell<History>,
    /// Folders have been added, and then their files have been found.
    awaits_members: bool,
    pub(crate) has_new_folders: bool,
    prelude_uri: OnceCell<Option<Url>>,
}

impl Workspace {
    pub(crate) fn new(project: Project, watcher: mpsc::Sender<Order>) -> Workspace {
        Workspace {
            project,
            features: Features::read(&serde_json::Value::Null),
            settings: Settings::read(&serde_json::Value::Null),
            documents: FxHashMap::default(),
            folders: Vec::new(),
            members: BTreeSet::new(),
            watcher,
            files: FxHashMap::default(),
            uris: FxHashMap::default(),
            needs_linking: false,
            edited: FxHashSet::default(),
            outbox: Outbox::default(),
            history: RefCell::default(),
            awaits_members: false,
            has_new_folders: false,
            prelude_uri: OnceCell::new(),
        }
    }

    pub(crate) fn configure(&mut self, settings: Settings) {
        if settings.is_flow_sensitive != self.settings.is_flow_sensitive {
            self.project.set_flow_sensitive(settings.is_flow_sensitive);
        }
        self.needs_linking |= settings != self.settings;
        self.settings = settings;
    }

    pub(crate) fn guarded<T>(&self, work: impl FnOnce() -> T) -> Result<T, Interrupted> {
        self.project.analyzer().guarded(work)
    }

    pub(crate) fn change_folders(&mut self, added: &[Url], removed: &[Url]) {
        let paths =
            |uris: &[Url]| Vec::from_iter(uris.iter().filter_map(|it| it.to_file_path().ok()));
        let removed = paths(removed);
        self.folders.retain(|folder| !removed.contains(folder));
        self.folders.extend(paths(added));
        self.awaits_members |= !added.is_empty();
        self.search();
    }

    fn search(&self) {
        // The watcher only ends with the server.
        let _ = self.watcher.send(Order::Search(self.folders.clone(), self.features.watches_files));
    }

    /// Also says that any file may have changed.
    pub(crate) fn set_members(&mut self, members: BTreeSet<PathBuf>) {
        (self.members, self.needs_linking) = (members, true);
        self.has_new_folders = std::mem::take(&mut self.awaits_members);
    }

    pub(crate) fn member_count(&self) -> usize {
        self.members.len()
    }

    /// How many have yet to be checked.
    pub(crate) fn files_left(&self) -> usize {
        if self.needs_linking { self.members.len() } else { self.outbox.len() }
    }

    pub(crate) fn open(&mut self, document: TextDocumentItem) {
        let TextDocumentItem { uri, version, text, .. } = document;
        self.close(&uri);
        let file = match uri.to_file_path() {
            Ok(path) if uri.scheme() == "file" => self.project.open(&path, text),
            // An old version from Git has the path of its file. A new document has none.
            _ => {
                let beside =
                    Path::new(uri.path()).parent().filter(|it| it.is_absolute() && it.is_dir());
                let folder = beside.or(self.folders.first().map(PathBuf::as_path));
                self.project.open_unnamed(folder, text.into())
            }
        };
        self.documents.insert(uri.clone(), Document { file, version, is_deleted: false });
        self.needs_linking = true;
        self.announce(uri);
    }

    pub(crate) fn edit(&mut self, params: DidChangeTextDocumentParams) {
        let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        let Some(&Document { file, .. }) = self.documents.get(&uri) else { return };
        let analyzer = self.project.analyzer();
        let (mut text, mut known) = (analyzer.text(file).to_owned(), Some(analyzer.lines(file)));
        for change in params.content_changes {
            let known = known.take();
            let replaced = change.range.map_or(0..text.len(), |range| {
                let lines = known.unwrap_or_else(|| LineIndex::new(&text));
                convert::offsets(&lines, range, self.features.unit).into()
            });
            let start = TextSize::new(replaced.start as u32);
            self.history.get_mut().edit(file, start, &text[replaced.clone()], &change.text);
            text.replace_range(replaced, &change.text);
        }
        self.project.edit(file, text);
        self.documents.insert(uri.clone(), Document { file, version, is_deleted: false });
        self.edited.insert(file);
        self.announce(uri);
    }

    pub(crate) fn close(&mut self, uri: &Url) {
        if let Some(Document { file, .. }) = self.documents.remove(uri) {
            self.project.close(file);
            self.history.get_mut().forget(file);
            self.needs_linking = true;
            self.announce(uri.clone());
        }
    }

    /// The client says that the file or folder at `uri` has changed, come or gone.
    pub(crate) fn changed_on_disk(&mut self, uri: &Url, change: FileChangeType) {
        let path = uri.to_file_path().ok();
        path.iter().for_each(|path| self.project.distrust(path));
        self.needs_linking = true;
        if change != FileChangeType::CHANGED {
            self.search();
        }
        let is_inside = |other: &Url| {
            let paths = path.as_ref().zip(other.to_file_path().ok());
            other == uri || paths.is_some_and(|(folder, file)| file.starts_with(folder))
        };
        for (_, document) in self.documents.iter_mut().filter(|(other, _)| is_inside(other)) {
            document.is_deleted = change == FileChangeType::DELETED;
        }
    }

    /// A client that is pushed to waits for the diagnostics of a document that it has changed, even
    /// if they are as before. One that pulls asks for them itself.
    fn announce(&mut self, uri: Url) {
        let urgency =
            if self.features.pulls_diagnostics { Urgency::Open } else { Urgency::Awaited };
        self.outbox.add(uri, urgency);
    }

    pub(crate) fn has_work(&self) -> bool {
        self.needs_linking || !self.edited.is_empty() || self.outbox.next(Urgency::Closed).is_some()
    }

    /// Follows the changes to all files that they can affect. Call this before any question.
    /// Returns whether they affect an open document other than by its own text.
    pub(crate) fn settle(&mut self) -> bool {
        let edited = std::mem::take(&mut self.edited);
        let affected: Vec<Url> =
            match self.needs_linking || !edited.iter().all(|&it| self.project.is_linked(it)) {
                true => self.link(),
                false => {
                    let files =
                        edited.iter().flat_map(|&file| self.project.dependants(file).split_off(1));
                    files.filter_map(|file| self.uris.get(&file).cloned()).collect()
                }
            };
        let mut affects_documents = false;
        for uri in affected {
            let is_open = self.documents.contains_key(&uri);
            affects_documents |= is_open;
            self.outbox.add(uri, if is_open { Urgency::Open } else { Urgency::Closed });
        }
        affects_documents
    }

    /// Returns every file that is checked, or was.
    fn link(&mut self) -> Vec<Url> {
        self.needs_linking = false;
        let (mut roots, mut stamps) = (Vec::new(), Vec::new());
        for path in &self.members {
            let stamp = Stamp::of(path);
            match stamp.is_file().then(|| self.project.read(path)) {
                Some(Ok(file)) => roots.push(file),
                _ => stamps.push((path.clone(), stamp)),
            }
        }
        let open: FxHashMap<SourceFile, &Url> =
            self.documents.iter().map(|it| (it.1.file, it.0)).collect();
        let linked = self.project.link(open.keys().copied().chain(roots));
        for file in &linked {
            let is_shown = self.settings.shows_remarks && open.contains_key(file);
            self.project.set_wants_remarks(*file, is_shown);
        }
        stamps.extend(self.project.seen().map(|(path, stamp)| (path.to_owned(), stamp)));
        let _ = self.watcher.send(Order::Expect(stamps));

        // The client knows its folders by the paths that it gave, which may go through links.
        let folders: Vec<_> =
            self.folders.iter().map(|folder| (identity(folder), folder)).collect();
        let uri_of = |path: &Path| {
            let spelled = folders
                .iter()
                .find_map(|(real, given)| Some(given.join(path.strip_prefix(real).ok()?)));
            Url::from_file_path(spelled.as_deref().unwrap_or(path)).ok()
        };
        let named = linked.into_iter().filter_map(|file| match open.get(&file) {
            Some(&uri) => Some((file, uri.clone())),
            None => Some((file, uri_of(self.project.path(file)?)?)),
        });
        self.uris = named.collect();
        let files = self.uris.iter().map(|(&file, uri)| (uri.clone(), file)).collect();
        let before = std::mem::replace(&mut self.files, files);
        before.into_keys().chain(self.files.keys().cloned()).collect()
    }
}
