//! What names mean at a point of a file, and what a file offers to those that import it.

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use salsa::SalsaValue;

use crate::mentions::Mention;
use crate::{Constructor, DataId, Db, Definition, Import, Name, PRELUDE_NAME, SourceFile, Space};
use crate::{Item, LocalId, Target, item_body, outline};

/// Of more records that share a field, only the latest are considered.
const MAX_CANDIDATES: usize = 256;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, SalsaValue)]
pub enum Meaning<'db> {
    Value(Definition<'db>),
    Constructor(Constructor),
    /// A type, a class or a permission.
    Type(DataId),
    /// The latest of several records that fit some fields, or a class that has such a member.
    OneOfSeveral(DataId),
    /// An error that is reported elsewhere hides what this is.
    Unknowable,
}

impl<'db> Meaning<'db> {
    /// The one that declares it.
    pub fn item(self, db: &'db dyn Db) -> Option<Item<'db>> {
        match self {
            Meaning::Value(definition) => Some(definition.item),
            Meaning::Constructor(Constructor { data, .. })
            | Meaning::Type(data)
            | Meaning::OneOfSeveral(data) => Some(data.item(db)),
            Meaning::Unknowable => None,
        }
    }

    /// Its item, and its name where that declares it.
    pub fn declaration(self, db: &'db dyn Db) -> Option<(Item<'db>, LocalId)> {
        let name = match self {
            Meaning::Value(Definition { item, binding }) => {
                item_body(db, item).body.bindings[binding].name
            }
            Meaning::Constructor(Constructor { data, index }) => {
                data.declaration(db).constructors[index as usize].local
            }
            Meaning::Type(data) | Meaning::OneOfSeveral(data) => data.declaration(db).name.local,
            Meaning::Unknowable => return None,
        };
        Some((self.item(db)?, name))
    }
}

#[derive(Debug, Clone, PartialEq, Eq, SalsaValue)]
pub struct Visible<'db> {
    pub space: Space,
    pub name: Name,
    pub meaning: Meaning<'db>,
}

/// Sorts `names` for [`find`]. Of two with one name the later stays.
pub(crate) fn sorted(mut names: Vec<Visible<'_>>) -> Vec<Visible<'_>> {
    names.reverse();
    names.sort_by(|a, b| (a.space, &a.name).cmp(&(b.space, &b.name)));
    names.dedup_by(|a, b| a.space == b.space && a.name == b.name);
    names
}

pub(crate) fn find<'db>(names: &[Visible<'db>], space: Space, name: &str) -> Option<Meaning<'db>> {
    let index = names
        .binary_search_by(|visible| (visible.space, visible.name.as_str()).cmp(&(space, name)));
    Some(names[index.ok()?].meaning)
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Members {
    pub(crate) data: DataId,
    pub(crate) constructors: Vec<Name>,
    /// Sorted. Those of a class include its methods.
    pub(crate) fields: Vec<Name>,
    pub(crate) is_class: bool,
}

/// What a file declares.
#[derive(Debug, Default, Clone, PartialEq, Eq, SalsaValue)]
pub struct Exports<'db> {
    pub names: Vec<Visible<'db>>,
    pub(crate) types: Vec<Members>,
    /// An error in a type or an import may hide records.
    pub(crate) hides_fields: bool,
}

impl<'db> Exports<'db> {
    pub fn get(&self, space: Space, name: &str) -> Option<Meaning<'db>> {
        find(&self.names, space, name)
    }

    pub fn has_field(&self, name: &str) -> bool {
        self.types.iter().any(|members| {
            members.fields.binary_search_by(|field| field.as_str().cmp(name)).is_ok()
        })
    }
}

/// The last declaration of each name. It stays equal when bodies are edited, and importers read
/// nothing else of a file's outline.
#[salsa::tracked]
pub fn exports(db: &dyn Db, file: SourceFile) -> Exports<'_> {
    let declared = outline(db, file).declared.clone();
    Exports { names: sorted(declared.names), ..declared }
}

type Places = FxHashMap<Mention, usize>;

/// Where each name is among the exports. Every local is looked for there, so it is worth a table.
#[salsa::tracked]
fn places_in(db: &dyn Db, prelude: SourceFile) -> Places {
    exports(db, prelude)
        .names
        .iter()
        .map(|visible| Mention::new(visible.space, visible.name.clone()))
        .zip(0..)
        .collect()
}

/// The names that are visible so far, on the way down a file.
pub(crate) struct Environment<'db> {
    db: &'db dyn Db,
    file: SourceFile,
    prelude: Option<&'db Exports<'db>>,
    predefined: Option<&'db Places>,
    unqualified: FxHashMap<Mention, Meaning<'db>>,
    /// `None` for a module that could not be imported.
    modules: FxHashMap<Name, Option<&'db Exports<'db>>>,
    fields: FieldIndex,
    hidden: Hidden,
    imported: FxHashSet<Option<SourceFile>>,
    pub(crate) declared: Exports<'db>,
    pub(crate) shadowing: Vec<[Meaning<'db>; 2]>,
}

/// The visible records and classes, by the names of their fields.
#[derive(Default)]
struct FieldIndex {
    records: Vec<Members>,
    /// For each name of a field, the indices in `records` of the records that have it.
    by_field: FxHashMap<Name, Vec<usize>>,
    /// For each name of a member, the first class that has it, as later ones mostly override it.
    classes: FxHashMap<Name, DataId>,
}

impl FieldIndex {
    fn add(&mut self, members: &Members) {
        if members.is_class {
            for member in &members.fields {
                self.classes.entry(member.clone()).or_insert(members.data);
            }
        } else if !members.fields.is_empty() {
            for field in &members.fields {
                self.by_field.entry(field.clone()).or_default().push(self.records.len());
            }
            self.records.push(members.clone());
        }
    }
}

/// The kinds of names that a broken import or type may have been meant to bring. An unknown name
/// of such a kind is [`Meaning::Unknowable`], so that one mistake is reported once.
#[derive(Default)]
struct Hidden {
    fields: bool,
    constructors: bool,
    modules: bool,
    permissions: bool,
}

impl<'db> Environment<'db> {
    pub(crate) fn new(db: &'db dyn Db, file: SourceFile, declarations: usize) -> Environment<'db> {
        let prelude = file.prelude(db).map(|prelude| exports(db, prelude));
        Environment {
            db,
            file,
            prelude,
            predefined: file.prelude(db).map(|prelude| places_in(db, prelude)),
            unqualified: FxHashMap::with_capacity_and_hasher(declarations, FxBuildHasher),
            modules: FxHashMap::from_iter([(PRELUDE_NAME.into(), prelude)]),
            fields: FieldIndex::default(),
            hidden: Hidden::default(),
            imported: FxHashSet::default(),
            declared: Exports { names: Vec::with_capacity(declarations), ..Exports::default() },
            shadowing: Vec::new(),
        }
    }

    pub(crate) fn declare(&mut self, space: Space, name: Name, meaning: Meaning<'db>) {
        let earlier = self.unqualified.insert(Mention::new(space, name.clone()), meaning);
        if let Some(earlier) = earlier
            && earlier.item(self.db).is_some_and(|item| item.file(self.db) == self.file)
        {
            self.shadowing.push([meaning, earlier]);
        }
        self.declared.names.push(Visible { space, name, meaning });
    }

    pub(crate) fn declare_members(&mut self, members: Members, is_malformed: bool) {
        for (name, index) in members.constructors.iter().zip(0..) {
            let constructor = Constructor { data: members.data, index };
            self.declare(Space::Value, name.clone(), Meaning::Constructor(constructor));
        }
        self.fields.add(&members);
        self.declared.types.push(members);
        self.declared.hides_fields |= is_malformed;
        self.hidden.fields |= is_malformed;
    }

    pub(crate) fn import(&mut self, import: &Import) {
        let file = self.file.target(self.db, &import.module).and_then(Target::file);
        let module = match file {
            None if import.module == PRELUDE_NAME => self.prelude,
            _ => file.map(|file| exports(self.db, file)),
        };
        self.modules.extend(import.qualifiers().into_iter().map(|qualifier| (qualifier, module)));
        let is_new = self.imported.insert(file);
        self.hidden.modules |= import.is_malformed;
        self.hidden.fields |= module.is_none_or(|module| module.hides_fields);
        for members in module.iter().filter(|_| is_new).flat_map(|module| &module.types) {
            self.fields.add(members);
        }
        let permissions = module.iter().flat_map(|module| {
            &module.names
                [module.names.partition_point(|visible| visible.space < Space::Permission)..]
        });
        for Visible { space, name, meaning } in
            permissions.take_while(|visible| visible.space == Space::Permission)
        {
            self.unqualified.insert(Mention::new(*space, name.clone()), *meaning);
        }
        self.hidden.permissions |= module.is_none();
        for imported in &import.names {
            self.import_name(module, &imported.name);
        }
    }

    /// A type brings its constructors.
    fn import_name(&mut self, module: Option<&'db Exports<'db>>, name: &Name) {
        let [value, ty] = [Space::Value, Space::Type].map(|space| module?.get(space, name));
        let is_lost = value.or(ty).or_else(|| module?.get(Space::Permission, name)).is_none();
        self.hidden.constructors |= is_lost && name.starts_with(char::is_uppercase);
        for (space, meaning) in [(Space::Value, value), (Space::Type, ty)] {
            if let Some(meaning) = meaning.or(is_lost.then_some(Meaning::Unknowable)) {
                self.unqualified.insert(Mention::new(space, name.clone()), meaning);
            }
        }
        let mut types = module.iter().flat_map(|module| &module.types);
        if let Some(members) = types.find(|members| ty == Some(Meaning::Type(members.data))) {
            for (name, index) in members.constructors.iter().zip(0..) {
                let constructor = Meaning::Constructor(Constructor { data: members.data, index });
                self.unqualified.insert(Mention::new(Space::Value, name.clone()), constructor);
            }
        }
    }

    pub(crate) fn resolve(&self, mention: &Mention) -> Option<Meaning<'db>> {
        let predefined = || Some(self.prelude?.names[*self.predefined?.get(mention)?].meaning);
        if let Some(meaning) = self.unqualified.get(mention).copied().or_else(predefined) {
            return Some(meaning);
        }
        let (space, name) = (mention.space, mention.name.as_str());
        let qualified = name.starts_with(char::is_uppercase).then(|| name.rsplit_once('.'));
        match (space, qualified.flatten()) {
            (Space::Level, _) => None,
            (Space::AllFields | Space::SomeFields, _) => self.record(space, name),
            (_, Some((qualifier, name))) => match self.modules.get(qualifier) {
                Some(Some(module)) => module.get(space, name),
                Some(None) => Some(Meaning::Unknowable),
                None => self.hidden.modules.then_some(Meaning::Unknowable),
            },
            (Space::Permission, None) => self.hidden.permissions.then_some(Meaning::Unknowable),
            (_, None) => self.may_be_hidden(space, name).then_some(Meaning::Unknowable),
        }
    }

    /// A type that a broken import names would have brought its constructors.
    fn may_be_hidden(&self, space: Space, name: &str) -> bool {
        self.hidden.constructors
            && space == Space::Value
            && name.starts_with(char::is_uppercase)
            && !matches!(name, "True" | "False" | "Nil" | "Cons")
    }

    /// The latest record that fits the fields, or else the one that is most likely meant.
    fn record(&self, space: Space, fields: &str) -> Option<Meaning<'db>> {
        let FieldIndex { records, by_field, classes } = &self.fields;
        let fields: Vec<&str> = fields.split(' ').collect();
        let holders = fields.iter().filter_map(|&field| by_field.get(field));
        let candidates = holders.min_by_key(|indices| indices.len());
        let candidates = candidates.into_iter().flatten().rev().take(MAX_CANDIDATES);
        let misfit = |record: &Members| {
            let has = |field: &&&str| {
                record.fields.binary_search_by(|name| name.as_str().cmp(field)).is_ok()
            };
            let shared = fields.iter().filter(has).count();
            let left_out = record.fields.len().saturating_sub(shared);
            (fields.len() - shared, if space == Space::AllFields { left_out } else { 0 })
        };
        let fitting =
            candidates.clone().filter(|&&index| misfit(&records[index]) == (0, 0)).count();
        let best = candidates.map(|&index| &records[index]).min_by_key(|record| misfit(record));
        match best {
            Some(best) if fitting > 1 => Some(Meaning::OneOfSeveral(best.data)),
            Some(best) if !self.hidden.fields || misfit(best) == (0, 0) => {
                Some(Meaning::Type(best.data))
            }
            _ if self.hidden.fields => Some(Meaning::Unknowable),
            _ => classes.get(fields[0]).map(|&class| Meaning::OneOfSeveral(class)),
        }
    }
}
