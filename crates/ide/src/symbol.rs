//! The things that names stand for.

use sfun_diagnose::{Location, is_inferred};
use sfun_hir::{DataId, Db, Definition, Expr, Item, LocalId, Meaning, Name, SourceFile};
use sfun_hir::{file_lattice, item_body, item_source_map, outline};
use sfun_infer::{Scheme, Slot, item_exports};
use sfun_syntax::{TextRange, TextSize};

use crate::occurrences::{self, Role};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Symbol<'db> {
    /// A top-level value, a method, a type, a class, a permission or a constructor.
    Declared(Meaning<'db>),
    Local(Item<'db>, LocalId),
    Field(DataId, usize),
    /// With the file that declares its lattice.
    Level(Option<SourceFile>, Name),
    /// A type or level variable, with the part and the offset at which its scope starts.
    Variable(Item<'db>, usize, TextSize, Name),
    Module(Option<SourceFile>),
    BuiltIn(Kind, Name),
}

/// What sort of thing a name is, for an icon or a colour.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Function,
    Value,
    Parameter,
    Constructor,
    Field,
    Method,
    Type,
    Class,
    Permission,
    TypeVariable,
    Level,
    Module,
    Keyword,
    Comment,
    Text,
    Number,
}

impl<'db> Symbol<'db> {
    /// Where its name is declared. Of a definition and its signature that is the definition.
    pub(crate) fn declaration(&self, db: &'db dyn Db) -> Option<Location> {
        let first = |file: SourceFile, found: Vec<occurrences::Occurrence<'db>>| {
            Some(Location { file, range: found.iter().find(|it| it.symbol == *self)?.range })
        };
        let (item, name) = match *self {
            Symbol::Declared(meaning) => meaning.declaration(db)?,
            Symbol::Local(item, name) => (item, name),
            Symbol::Field(data, index) => {
                (data.item(db), data.declaration(db).fields[0][index].owner.local)
            }
            Symbol::Level(home, ref name) => {
                let mut found = occurrences::in_file(db, home?, &[name]);
                found.retain(|it| it.role == Role::Declaration);
                return first(home?, found);
            }
            Symbol::Variable(item, part, ..) => {
                return first(item.file(db), occurrences::in_part(db, item, part));
            }
            Symbol::Module(file) => {
                return Some(Location { file: file?, range: TextRange::default() });
            }
            Symbol::BuiltIn(..) => return None,
        };
        let file = item.file(db);
        Some(Location {
            file,
            range: outline(db, file).range(item, item_source_map(db, item).span(name)),
        })
    }

    /// A method goes by the name of the first that it replaces.
    pub(crate) fn family(&self, db: &'db dyn Db) -> Symbol<'db> {
        let first = self.lineage(db).last();
        first.map_or(self.clone(), |it| Symbol::Declared(Meaning::Value(it)))
    }

    /// If it is a method: itself, and each that it replaces.
    pub(crate) fn lineage(
        &self,
        db: &'db dyn Db,
    ) -> impl Iterator<Item = Definition<'db>> + use<'db> {
        let own = match *self {
            Symbol::Declared(Meaning::Value(it)) => item_body(db, it.item)
                .body
                .owner_of(it.binding)
                .and_then(|it| Some((it.0.id, &it.1?.name.name))),
            _ => None,
        };
        own.into_iter().flat_map(move |(class, name)| {
            class.ancestors(db).filter_map(move |it| {
                Some(Definition { item: it.id.item(db), binding: it.method(name)?.binding })
            })
        })
    }

    /// Whether it is a field or a method, so that a type decides where its name means it.
    pub(crate) fn is_member(&self, db: &'db dyn Db) -> bool {
        matches!(self, Symbol::Field(..)) || self.lineage(db).next().is_some()
    }

    /// The only item in which it can occur.
    pub(crate) fn only_item(&self) -> Option<Item<'db>> {
        match *self {
            Symbol::Local(item, _) | Symbol::Variable(item, ..) => Some(item),
            _ => None,
        }
    }
}

pub(crate) fn scheme_of<'db>(
    db: &'db dyn Db,
    Definition { item, binding }: Definition<'db>,
) -> Option<&'db Scheme> {
    is_inferred(db, item).then(|| item_exports(db, item)[binding].scheme())?
}

/// With the levels of `reader`.
pub(crate) fn scheme_text<'db>(
    db: &'db dyn Db,
    reader: SourceFile,
    definition: Definition<'db>,
) -> Option<String> {
    scheme_of(db, definition).filter(|_| !file_lattice(db, reader).is_broken)?;
    let Definition { item, binding } = definition;
    match item.file(db) {
        home if home.is_prelude(db) => prelude_schemes(db, item, reader)[binding].clone(),
        home if file_lattice(db, home) == file_lattice(db, reader) => {
            own_schemes(db, item)[binding].clone()
        }
        _ => print_schemes(db, item, reader).swap_remove(binding),
    }
}

/// Lenses and completion ask for the same schemes again after each keystroke.
#[salsa::tracked(returns(deref))]
fn own_schemes<'db>(db: &'db dyn Db, item: Item<'db>) -> Vec<Option<String>> {
    print_schemes(db, item, item.file(db))
}

/// salsa never frees a query of several arguments, so this is only for items that never go.
#[salsa::tracked(returns(deref))]
fn prelude_schemes<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    reader: SourceFile,
) -> Vec<Option<String>> {
    print_schemes(db, item, reader)
}

fn print_schemes<'db>(db: &'db dyn Db, item: Item<'db>, reader: SourceFile) -> Vec<Option<String>> {
    let (body, lattice) = (&item_body(db, item).body, &file_lattice(db, reader).order);
    let exports = item_exports(db, item).iter().enumerate();
    exports
        .map(|(binding, it)| {
            let scheme = it.scheme()?;
            Some(scheme.display_for(body, binding, lattice, &scheme.distinct_names(db)))
        })
        .collect()
}

pub(crate) fn kind_of<'db>(db: &'db dyn Db, meaning: Meaning<'db>) -> Kind {
    let definition = match meaning {
        Meaning::Value(it) if !item_body(db, it.item).body.data.is_empty() => return Kind::Method,
        Meaning::Value(definition) => definition,
        Meaning::Constructor(_) => return Kind::Constructor,
        Meaning::Type(data) if data.is_permission(db) => return Kind::Permission,
        Meaning::Type(data) if data.is_class(db) => return Kind::Class,
        _ => return Kind::Type,
    };
    let has_parameters = || {
        let body = &item_body(db, definition.item).body;
        body.bindings[definition.binding]
            .value
            .is_some_and(|it| matches!(body.exprs[it], Expr::Lambda { .. }))
    };
    let is_function =
        scheme_of(db, definition).map_or_else(has_parameters, |it| it.slots[0] == Slot::Function);
    if is_function { Kind::Function } else { Kind::Value }
}

/// A name that has an error fits every use, so the scheme of its user says too little.
pub(crate) fn uses_broken<'db>(db: &'db dyn Db, item: Item<'db>) -> bool {
    item_body(db, item).uses.iter().any(|&used| scheme_of(db, used).is_none())
}
