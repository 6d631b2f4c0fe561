//! Variants and records, as they are declared.

use salsa::plumbing::{AsId, FromId};

use crate::{Class, Db, Item, LocalId, Name, TypeId, item_body};

/// A declared type. It is an [`Item`] without its lifetime, so that schemes can hold it, and is
/// valid for as long as the result that it came from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct DataId {
    item: salsa::Id,
    index: u32,
}

impl DataId {
    pub fn new(item: Item<'_>, index: usize) -> DataId {
        DataId { item: item.as_id(), index: index as u32 }
    }

    pub fn item(self, _: &dyn Db) -> Item<'_> {
        Item::from_id(self.item)
    }

    /// Its place among the types that `and` joins.
    pub fn index(self) -> usize {
        self.index as usize
    }

    pub fn declaration(self, db: &dyn Db) -> &DataDeclaration {
        &item_body(db, self.item(db)).body.data[self.index()]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Constructor {
    pub data: DataId,
    /// An index into the type's `constructors`.
    pub index: u32,
}

/// What a parameter of a type stands for. Its uses decide.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Type,
    Level,
}

#[derive(Debug, PartialEq, Eq)]
pub struct DataDeclaration {
    pub name: Member,
    pub parameters: Vec<(Member, Sort)>,
    /// None for a record.
    pub constructors: Vec<Member>,
    /// The fields of each constructor. A record has one such list.
    pub fields: Vec<Vec<FieldDeclaration>>,
    /// A class is a record whose fields can change.
    pub class: Option<Box<Class>>,
    /// It has an error of its own, so its constructors and fields fit every use.
    pub is_malformed: bool,
}

/// A name that a type declaration introduces.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Member {
    pub name: Name,
    pub local: LocalId,
}

#[derive(Debug, PartialEq, Eq)]
pub struct FieldDeclaration {
    /// The field's own name, or that of its constructor.
    pub owner: Member,
    pub ty: TypeId,
}

impl DataDeclaration {
    pub fn is_record(&self) -> bool {
        self.constructors.is_empty()
    }
}

/// All that other items need of these types in order to be lowered.
#[salsa::tracked(returns(deref))]
pub(crate) fn parameter_sorts<'db>(db: &'db dyn Db, item: Item<'db>) -> Vec<Vec<Sort>> {
    let sorts = |data: &DataDeclaration| data.parameters.iter().map(|it| it.1).collect();
    item_body(db, item).body.data.iter().map(sorts).collect()
}
