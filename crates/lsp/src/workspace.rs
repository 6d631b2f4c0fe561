//! The open documents, the files around them, and which of their diagnostics are out of date.

mod disk;
mod documents;
mod lookup;
mod outbox;

use std::cell::{OnceCell, RefCell};
use std::path::PathBuf;
use std::sync::mpsc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;
use sfun_ide::{Code, Interrupted, SourceFile};
use sfun_project::{Project, Sighting, Stamp, identity};
use tower_lsp::lsp_types::Url;

use self::disk::Disk;
use self::documents::Document;
pub(crate) use self::outbox::{Outbox, Urgency};
use crate::features::Features;
use crate::history::History;
use crate::settings::Settings;
use crate::watcher::Order;

pub(crate) struct Workspace {
    pub(crate) project: Project,
    pub(crate) features: Features,
    pub(crate) settings: Settings,
    /// The client's `initializationOptions`, which hold wherever its settings are silent.
    pub(crate) options: Value,
    documents: FxHashMap<Url, Document>,
    pub(crate) disk: Disk,
    /// Every file that is checked: the documents, the members, and all that those import.
    files: FxHashMap<Url, SourceFile>,
    uris: FxHashMap<SourceFile, Url>,
    /// What [`Workspace::settle`] has yet to take into account.
    needs_linking: bool,
    edited: FxHashSet<SourceFile>,
    pub(crate) outbox: Outbox,
    pub(crate) history: RefCell<History>,
    prelude_uri: OnceCell<Option<Url>>,
    pages: RefCell<FxHashMap<Code, Option<Url>>>,
}

impl Workspace {
    pub(crate) fn new(project: Project, watcher: mpsc::Sender<Order>) -> Workspace {
        Workspace {
            project,
            features: Features::read(&Value::Null),
            settings: Settings::read(&[]),
            options: Value::Null,
            documents: FxHashMap::default(),
            disk: Disk::new(watcher),
            files: FxHashMap::default(),
            uris: FxHashMap::default(),
            needs_linking: false,
            edited: FxHashSet::default(),
            outbox: Outbox::default(),
            history: RefCell::default(),
            prelude_uri: OnceCell::new(),
            pages: RefCell::default(),
        }
    }

    pub(crate) fn configure(&mut self, given: &Value) {
        let settings = Settings::read(&[given, &self.options]);
        if settings.is_flow_sensitive != self.settings.is_flow_sensitive {
            self.project.set_flow_sensitive(settings.is_flow_sensitive);
        }
        self.needs_linking |= settings != self.settings;
        self.settings = settings;
    }

    pub(crate) fn guarded<T>(&self, work: impl FnOnce() -> T) -> Result<T, Interrupted> {
        self.project.analyzer().guarded(work)
    }

    /// How many have yet to be checked.
    pub(crate) fn files_left(&self) -> usize {
        if self.needs_linking { self.disk.members().len() } else { self.outbox.len() }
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
        let mut sightings = self.look_for_documents();
        let mut roots = Vec::new();
        for path in self.disk.members() {
            match Stamp::of(path) {
                Stamp::File { .. } => roots.extend(self.project.read(path)),
                other => sightings.push((path.clone(), Sighting::from(other))),
            }
        }
        let prelude = self.project.analyzer().prelude();
        let open: FxHashMap<SourceFile, &Url> = (self.documents.iter())
            .map(|(uri, document)| (document.file, uri))
            .filter(|&(file, _)| file != prelude)
            .collect();
        let linked = self.project.link(open.keys().copied().chain(roots));
        for file in &linked {
            let is_shown = self.settings.shows_remarks && open.contains_key(file);
            self.project.set_wants_remarks(*file, is_shown);
        }
        self.disk.expect(sightings.into_iter().chain(self.project.take_sightings()).collect());

        // The client knows its folders by the paths that it gave, which may go through links. And
        // it knows a file outside them by the link that leads there.
        let folders: Vec<(PathBuf, &PathBuf)> =
            self.disk.folders().iter().map(|folder| (identity(folder), folder)).collect();
        let uri_of = |file: SourceFile| {
            let (real, route) = (self.project.path(file)?, self.project.route(file));
            let spelled = [real].into_iter().chain(route).find_map(|path| {
                folders
                    .iter()
                    .find_map(|(real, given)| Some(given.join(path.strip_prefix(real).ok()?)))
            });
            crate::uri::of_path(spelled.as_deref().unwrap_or(real))
        };
        let named = linked.into_iter().filter_map(|file| match open.get(&file) {
            Some(&uri) => Some((file, uri.clone())),
            None => Some((file, uri_of(file)?)),
        });
        self.uris = named.collect();
        let files = self.uris.iter().map(|(&file, uri)| (uri.clone(), file)).collect();
        let before = std::mem::replace(&mut self.files, files);
        before.into_keys().chain(self.files.keys().cloned()).collect()
    }
}
