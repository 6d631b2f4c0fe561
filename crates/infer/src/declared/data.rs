//! What a declared type means: the level of each place in its fields, and what follows from them.
//!
//! ```text
//! type Account a = { owner :: String, balance :: Int^High, note :: a }
//! ```
//!
//! `owner` has the level of the record that holds it, `balance` has a written level, and `note` has
//! the level of the type's argument. `reading` finds those levels. `settling` then finds, for a
//! whole group of types, the variance of each parameter and what a value can hold.
//!
//! The result depends on declarations alone. A type whose declaration has an error is marked as
//! broken, so that its uses cause no further errors.

mod reading;
mod settling;

use sfun_hir::{
    Class, DataId, Db, Item, LocalId, Name, Site, Sort, TypeId, file_lattice, item_body,
};
use sfun_lattice::{Budget, Level, Variance};

use crate::head::Slot;
use crate::result::errors::TypeError;

/// The budget for settling one group, and what each type expression in the group adds to it.
const BASE_BUDGET: usize = 4_000_000;
const BUDGET_PER_TYPE: usize = 8;

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct DataType {
    pub(crate) name: Name,
    /// For each parameter, whether it is a type or a level.
    pub(crate) sorts: Vec<Sort>,
    pub(crate) variances: Vec<Variance>,
    /// Empty for a record or a class.
    pub(crate) constructors: Vec<Name>,
    /// The fields of each constructor. A record has one such list.
    pub(crate) fields: Vec<Vec<Field>>,
    /// The indices of a record's fields, sorted by name.
    by_name: Vec<usize>,
    pub(crate) holds_function: bool,
    pub(crate) holds_array: bool,
    /// Whether it holds an array outside every function type. Such an array exists as soon as the
    /// value does.
    pub(crate) has_array: bool,
    /// One occurrence of each level that is written in this type or in a type that it holds, sorted
    /// by level.
    pub(crate) inside: Vec<WrittenLevel>,
    pub(crate) class: Option<Box<Class>>,
    /// The declaration has an error, so the constructors and fields fit every use.
    pub(crate) is_broken: bool,
}

/// A field of a record or a class, or an argument of a constructor. It has a level and a variance
/// for each slot.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Field {
    pub(crate) name: Name,
    /// A [`Slot::Variable`] is the parameter of that number.
    pub(crate) slots: Vec<Slot>,
    pub(crate) levels: Vec<FieldLevel>,
    pub(crate) variances: Vec<Variance>,
}

/// Where a slot of a field gets its level.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum FieldLevel {
    /// This type expression has no written level, so it has that of the value which holds the
    /// field.
    Holder(TypeId),
    /// The level of the argument for the parameter with this index.
    Parameter(usize),
    Written(WrittenLevel),
}

/// A level that the declaration of a type fixes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct WrittenLevel {
    pub level: Level,
    pub data: DataId,
    /// The name of the field or constructor. It and `site` are in the body that declares `data`.
    pub owner: LocalId,
    pub site: Site,
    /// Whether the level is the effect of an arrow, as in `-[Low]->`.
    pub is_effect: bool,
}

impl DataType {
    pub(crate) fn is_record(&self) -> bool {
        self.constructors.is_empty() && self.class.is_none()
    }

    pub(crate) fn field_named(&self, name: &Name) -> Option<usize> {
        let position =
            self.by_name.binary_search_by_key(&name, |&index| &self.fields[0][index].name);
        Some(self.by_name[position.ok()?])
    }
}

impl Field {
    /// Each use of a parameter, for its type or for its level, as `(parameter, slot)`.
    pub(crate) fn parameters(&self) -> impl Iterator<Item = (usize, usize)> {
        self.slots.iter().zip(&self.levels).enumerate().flat_map(|(index, (slot, level))| {
            let as_type =
                if let Slot::Variable(number) = slot { Some(*number as usize) } else { None };
            let as_level =
                if let FieldLevel::Parameter(number) = level { Some(*number) } else { None };
            as_type.into_iter().chain(as_level).map(move |parameter| (parameter, index))
        })
    }
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct TypeGroup {
    types: Vec<DataType>,
    pub(crate) errors: Vec<TypeError>,
    pub(crate) proof_steps: usize,
}

pub(crate) fn data_type(db: &dyn Db, data: DataId) -> &DataType {
    &item_types(db, data.item(db)).types[data.index()]
}

/// Reads and settles a group of types. Users of the types depend only on this result.
#[salsa::tracked]
pub(crate) fn item_types<'db>(db: &'db dyn Db, item: Item<'db>) -> TypeGroup {
    let body = &item_body(db, item).body;
    let lattice = file_lattice(db, item.file(db));
    let mut group = TypeGroup { types: Vec::new(), errors: Vec::new(), proof_steps: 0 };
    let mut proof_budget = sfun_proof::budget_for(body);
    for index in 0..body.data.len() {
        let read = reading::read(
            db,
            body,
            DataId::new(item, index),
            lattice,
            &mut group.errors,
            &mut proof_budget,
        );
        group.types.push(read);
    }
    group.proof_steps = sfun_proof::budget_for(body).left() - proof_budget.left();
    let mut budget = Budget::new(BASE_BUDGET + BUDGET_PER_TYPE * body.types.len());
    if settling::settle(db, item, &mut group.types, &mut budget).is_err() {
        group.errors.push(TypeError::TooComplex);
        for data in &mut group.types {
            data.is_broken = true;
            data.variances.fill(if data.class.is_some() {
                Variance::BOTH
            } else {
                Variance::GIVES
            });
        }
    }
    for data in &mut group.types {
        // A place that takes values, such as the cells of an array, cannot borrow the level of its
        // holder: subtyping may raise that level, which would let secrets be written there.
        let places = data
            .fields
            .iter()
            .flatten()
            .flat_map(|field| field.levels.iter().zip(&field.variances));
        let mut taking = places.filter(|(_, variance)| variance.takes);
        let left_out = taking.find_map(|(level, _)| match *level {
            FieldLevel::Holder(at) if !data.is_broken => Some(TypeError::LevelLeftOut { at }),
            _ => None,
        });
        if let Some(error) = left_out {
            data.is_broken = true;
            group.errors.push(error);
        }
    }
    group
}
