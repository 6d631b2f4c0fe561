//! The inputs of the database: files, and which file each of their imports means.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use salsa::Durability;

use crate::{Db, Item, Name, Reading, item_body, outline};

/// The name that qualifies what the prelude declares. It needs no import.
pub const PRELUDE_NAME: &str = "Prelude";

/// Queries recurse through imports, so a chain of them is no longer than this.
pub const MAX_IMPORT_DEPTH: usize = 2_000;

#[salsa::input(debug)]
pub struct SourceFile {
    #[returns(deref)]
    pub text: String,
    /// If there is one, it is that of `text`.
    pub known_reading: Option<Arc<Reading>>,
    /// What messages call it.
    pub module: Name,
    /// One for each module that it imports, sorted by name. Following those that are found never
    /// leads back.
    #[returns(deref)]
    pub links: Vec<Link>,
    /// `None` for the prelude itself.
    #[returns(copy)]
    pub prelude: Option<SourceFile>,
    #[returns(copy)]
    pub settings: Settings,
    /// Only an editor shows what the data-flow analyses find, and only of an open file.
    #[default]
    #[returns(copy)]
    pub wants_remarks: bool,
}

/// What all files of a database share.
#[salsa::input(debug)]
pub struct Settings {
    /// Otherwise every `var` has one level.
    #[returns(copy)]
    pub is_flow_sensitive: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Link {
    /// As the import writes it.
    pub module: Name,
    pub target: Target,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Target {
    Found(SourceFile),
    /// There is no such file. `nearby` are the modules that there are in its place.
    Missing {
        nearby: Vec<Name>,
    },
    /// With the reason.
    Unreadable(String),
    /// It leads back to the importer, by way of these modules. Every import on a cycle has this,
    /// and all on cycles that meet have the same `knot`.
    Cycle {
        through: Vec<Name>,
        knot: SourceFile,
    },
    /// The chain of imports that starts here is too long.
    TooDeep,
}

impl SourceFile {
    pub fn new_prelude(db: &dyn Db) -> SourceFile {
        let text = include_str!("prelude.sfun").to_owned();
        let settings = Settings::builder(true).durability(Durability::HIGH).new(db);
        SourceFile::builder(text, None, PRELUDE_NAME.into(), Vec::new(), None, settings)
            .durability(Durability::HIGH)
            .new(db)
    }

    /// A file that sees this prelude, and shares its settings.
    pub fn new_user(self, db: &dyn Db, module: &str, text: String) -> SourceFile {
        SourceFile::new(db, text, None, module.into(), Vec::new(), Some(self), self.settings(db))
    }

    pub fn is_prelude(self, db: &dyn Db) -> bool {
        self.prelude(db).is_none()
    }

    /// What the import of `module` means.
    pub fn target<'db>(self, db: &'db dyn Db, module: &str) -> Option<&'db Target> {
        let links = self.links(db);
        let index = links.binary_search_by(|link| link.module.as_str().cmp(module)).ok()?;
        Some(&links[index].target)
    }

    /// The files that it imports, in the order of its imports.
    pub fn imported_files(self, db: &dyn Db) -> impl DoubleEndedIterator<Item = SourceFile> {
        crate::imported_modules(db, self).iter().filter_map(move |it| self.target(db, it)?.file())
    }
}

impl Target {
    pub fn file(&self) -> Option<SourceFile> {
        if let Target::Found(file) = self { Some(*file) } else { None }
    }
}

/// `main` and all that it imports, each after its own imports. That is the order of a run.
pub fn program_of(db: &dyn Db, main: SourceFile) -> Vec<SourceFile> {
    with_imports(db, &[main])
}

/// Those of the whole program in order, after the prelude's types and as much of the rest of it as
/// is used.
pub fn program_items(db: &dyn Db, main: SourceFile) -> Vec<Item<'_>> {
    let files = program_of(db, main).into_iter();
    let own: Vec<Item<'_>> = files.flat_map(|file| outline(db, file).items.clone()).collect();
    let uses = |item| item_body(db, item).uses.iter().map(|used| used.item);
    let mut needed: FxHashSet<Item<'_>> = own.iter().copied().flat_map(uses).collect();
    let mut items = Vec::new();
    for &item in main.prelude(db).iter().flat_map(|&it| outline(db, it).items.iter().rev()) {
        if needed.contains(&item) || item.declares_types(db) {
            needed.extend(uses(item));
            items.push(item);
        }
    }
    items.into_iter().rev().chain(own).collect()
}

/// Each once, and after its own imports.
pub fn with_imports(db: &dyn Db, files: &[SourceFile]) -> Vec<SourceFile> {
    let mut order = Vec::new();
    let mut seen = FxHashSet::default();
    let mut pending = Vec::from_iter(files.iter().rev().map(|&file| (file, false)));
    while let Some((file, is_expanded)) = pending.pop() {
        if is_expanded {
            order.push(file);
        } else if seen.insert(file) {
            pending.push((file, true));
            pending.extend(file.imported_files(db).rev().map(|import| (import, false)));
        }
    }
    order
}
