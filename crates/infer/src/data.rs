//! What a declared type means: the level of each place in its fields, and what follows from them.

mod reading;
mod settling;

use sfun_hir::{
    Class, DataId, Db, Item, LocalId, Name, Site, Sort, TypeId, file_lattice, item_body,
};
use sfun_lattice::{Budget, Level};

use crate::variance::Variance;
use crate::{Slot, TypeError};

/// What finding the variances of one group may spend, and what each of its types adds to that.
const BASE_BUDGET: usize = 4_000_000;
const BUDGET_PER_TYPE: usize = 8;

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct DataType {
    pub(crate) name: Name,
    pub(crate) sorts: Vec<Sort>,
    pub(crate) variances: Vec<Variance>,
    /// None for a record.
    pub(crate) constructors: Vec<Name>,
    /// The fields of each constructor. A record has one such list.
    pub(crate) fields: Vec<Vec<Field>>,
    /// The fields of a record, sorted by name.
    by_name: Vec<usize>,
    pub(crate) holds_function: bool,
    pub(crate) holds_array: bool,
    /// One that is in no function's type, and so is there from the start.
    pub(crate) has_array: bool,
    /// One place for each level that is written in it, or in a type that it holds.
    pub(crate) inside: Vec<WrittenLevel>,
    pub(crate) class: Option<Box<Class>>,
    /// Its declaration has an error, so its constructors and fields fit every use.
    pub(crate) is_broken: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Field {
    pub(crate) name: Name,
    /// A [`Slot::Variable`] is the parameter of that number.
    pub(crate) slots: Vec<Slot>,
    pub(crate) levels: Vec<FieldLevel>,
    pub(crate) variances: Vec<Variance>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum FieldLevel {
    /// None is written at this type, so it is that of the value which holds the field.
    Holder(TypeId),
    Parameter(usize),
    Written(WrittenLevel),
}

/// A level that the declaration of a type fixes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct WrittenLevel {
    pub level: Level,
    pub data: DataId,
    /// The name of the field or constructor, and the place, in the body that declares `data`.
    pub owner: LocalId,
    pub site: Site,
    /// It is what an arrow writes.
    pub is_effect: bool,
}

impl DataType {
    pub(crate) fn is_record(&self) -> bool {
        self.constructors.is_empty() && self.class.is_none()
    }

    pub(crate) fn field_named(&self, name: &Name) -> Option<usize> {
        let found = self.by_name.binary_search_by_key(&name, |&index| &self.fields[0][index].name);
        Some(self.by_name[found.ok()?])
    }
}

impl Field {
    /// Each use of a parameter, for its type or for its level, and the slot where that is.
    pub(crate) fn parameters(&self) -> impl Iterator<Item = (usize, usize)> {
        self.slots.iter().zip(&self.levels).enumerate().flat_map(|(index, place)| {
            let as_type =
                if let Slot::Variable(number) = place.0 { Some(*number as usize) } else { None };
            let as_level =
                if let FieldLevel::Parameter(number) = place.1 { Some(*number) } else { None };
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

/// All that users of a group of types depend on.
#[salsa::tracked]
pub(crate) fn item_types<'db>(db: &'db dyn Db, item: Item<'db>) -> TypeGroup {
    let body = &item_body(db, item).body;
    let lattice = file_lattice(db, item.file(db));
    let mut group = TypeGroup { types: Vec::new(), errors: Vec::new(), proof_steps: 0 };
    let mut for_splits = sfun_proof::budget_for(body);
    for index in 0..body.data.len() {
        let read = reading::read(
            db,
            body,
            DataId::new(item, index),
            lattice,
            &mut group.errors,
            &mut for_splits,
        );
        group.types.push(read);
    }
    group.proof_steps = sfun_proof::budget_for(body).left() - for_splits.left();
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
        let places =
            data.fields.iter().flatten().flat_map(|it| it.levels.iter().zip(&it.variances));
        let mut taking = places.filter(|(_, variance)| variance.takes);
        let left_out = taking.find_map(|(level, _)| match *level {
            FieldLevel::Holder(at) if !data.is_broken => Some(TypeError::LevelLeftOut { at }),
            _ => None,
        });
        data.is_broken |= left_out.is_some();
        group.errors.extend(left_out);
    }
    group
}
