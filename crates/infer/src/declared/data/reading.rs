//! Takes the fields of a type declaration apart into slots, and gives each slot its level.
//!
//! ```text
//! type Job = { cost :: Int, run :: Int^Low -> Int^High }
//! ```
//!
//! `cost` may leave its level out, and then has that of the record. Inside a function type the
//! levels must be written, with the exceptions in `Reader::ty`. A field has exactly one level for
//! each slot, in prefix order.

use rustc_hash::FxHashMap;
use sfun_hir::{BaseType, Body, DataId, FieldDeclaration, FileLattice, LevelId, LevelRef, LocalId};
use sfun_hir::{Db, Name, Site, TypeId, TypeShape};
use sfun_lattice::{Budget, Level, Variance};

use super::{DataType, Field, FieldLevel, WrittenLevel};
use crate::declared::split::SplitId;
use crate::head::{MAX_TYPE_SIZE, Slot};
use crate::result::errors::TypeError;

/// Reads one declaration. Its variances and contents are starting values, which settling completes.
pub(super) fn read(
    db: &dyn Db,
    body: &Body,
    data: DataId,
    lattice: &FileLattice,
    errors: &mut Vec<TypeError>,
    budget: &mut Budget,
) -> DataType {
    let declaration = &body.data[data.index()];
    let parameters =
        declaration.parameters.iter().map(|(member, _)| &member.name).zip(0..).collect();
    let mut reader = Reader { db, budget, body, data, lattice, parameters, error: None };
    let mut fields: Vec<Vec<Field>> = Vec::new();
    for declared in declaration.fields.iter().filter(|_| !declaration.is_malformed) {
        fields.push(declared.iter().map(|field| reader.field(field)).collect());
    }
    if declaration.parameters.len() >= MAX_TYPE_SIZE {
        reader.error = Some(TypeError::TooComplex);
    }
    let is_broken = declaration.is_malformed || reader.error.is_some();
    errors.extend(reader.error);
    if is_broken {
        fields.clear();
    }
    let named = fields.first().filter(|_| declaration.is_record()).map_or(&[][..], Vec::as_slice);
    let mut by_name: Vec<usize> = (0..named.len()).collect();
    by_name.sort_by_key(|&index| &named[index].name);
    // An object is like a record of arrays and functions.
    let is_class = declaration.class.is_some();
    DataType {
        name: declaration.name.name.clone(),
        sorts: declaration.parameters.iter().map(|(_, sort)| *sort).collect(),
        variances: vec![
            if is_class { Variance::BOTH } else { Variance::default() };
            declaration.parameters.len()
        ],
        constructors: declaration
            .constructors
            .iter()
            .map(|constructor| constructor.name.clone())
            .collect(),
        fields,
        by_name,
        holds_function: is_class,
        holds_array: is_class,
        has_array: is_class,
        class: declaration.class.clone(),
        inside: Vec::new(),
        is_broken,
    }
}

struct Reader<'a> {
    db: &'a dyn Db,
    budget: &'a mut Budget,
    body: &'a Body,
    data: DataId,
    lattice: &'a FileLattice,
    parameters: FxHashMap<&'a Name, usize>,
    /// Only the first error: an author who leaves out one level of a function mostly leaves out
    /// all.
    error: Option<TypeError>,
}

/// Where a type stands in a field, which decides what a missing level means.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    /// Outside every function type.
    Held,
    InFunction,
    /// The result of a function.
    Result,
}

impl Reader<'_> {
    fn field(&mut self, declared: &FieldDeclaration) -> Field {
        let name = declared.owner.name.clone();
        let mut field =
            Field { name, slots: Vec::new(), levels: Vec::new(), variances: Vec::new() };
        self.ty(declared.ty, Position::Held, declared.owner.local, &mut field);
        if field.slots.len() > MAX_TYPE_SIZE {
            self.error.get_or_insert(TypeError::TooComplex);
        }
        field
    }

    /// Appends the slots and levels of the type `id` to `field`.
    fn ty(&mut self, id: TypeId, position: Position, owner: LocalId, field: &mut Field) {
        let ty = &self.body.types[id];
        let slot = match ty.shape {
            TypeShape::Missing => unreachable!("a declaration with a missing type is malformed"),
            TypeShape::Base(base) => Slot::Base(base),
            TypeShape::Variable(ref name) => Slot::Variable(self.parameters[name] as u32),
            TypeShape::List(_) => Slot::List,
            TypeShape::Array(_) => Slot::Array,
            TypeShape::Split { ref parts, .. } => {
                let split = SplitId::written(self.db, self.body, &ty.shape, self.budget)
                    .unwrap_or_else(|_| {
                        self.error.get_or_insert(TypeError::TooHardToProve { at: id.into() });
                        SplitId::without_cells(self.db, parts.len())
                    });
                Slot::Split(split, parts.len() as u16)
            }
            TypeShape::Pair(..) => Slot::Pair,
            TypeShape::Function { .. } => Slot::Function,
            TypeShape::Data { data, ref arguments } => Slot::Data(data, arguments.len() as u16),
            TypeShape::Level => Slot::Level,
        };
        field.slots.push(slot);
        field.levels.push(match (ty.level, slot, position) {
            (Some(level), _, _) => self.level(level, owner, false),
            (None, Slot::Variable(parameter), _) => FieldLevel::Parameter(parameter as usize),
            (None, _, Position::Held) => FieldLevel::Holder(id),
            // Neither `()` nor a function that waits for more arguments is worth a level.
            (None, Slot::Base(BaseType::Unit), _) | (None, Slot::Function, Position::Result) => {
                self.fixed(Level::BOTTOM, owner, id.into(), false)
            }
            _ => {
                self.error.get_or_insert(TypeError::LevelLeftOut { at: id });
                FieldLevel::Holder(id)
            }
        });
        let TypeShape::Function { parameter, effect, result } = ty.shape else {
            let inner = if position == Position::Held { position } else { Position::InFunction };
            return ty
                .shape
                .parts()
                .into_iter()
                .for_each(|part| self.ty(part, inner, owner, field));
        };
        self.ty(parameter, Position::InFunction, owner, field);
        field.slots.push(Slot::Effect);
        field.levels.push(match effect {
            Some(effect) => self.level(effect, owner, true),
            // A plain arrow writes nothing, so it may be called at any program-counter level.
            None => self.fixed(self.lattice.order.top(), owner, id.into(), true),
        });
        self.ty(result, Position::Result, owner, field);
    }

    fn level(&mut self, at: LevelId, owner: LocalId, is_effect: bool) -> FieldLevel {
        let level = match &self.body.levels[at] {
            LevelRef::Variable(name) => return FieldLevel::Parameter(self.parameters[name]),
            LevelRef::Named(name) => self.lattice.resolve(name),
            LevelRef::Missing | LevelRef::LeftOut | LevelRef::Join(_) => None,
        };
        if level.is_none() {
            self.error.get_or_insert(TypeError::UnknownLevel { at });
        }
        self.fixed(level.unwrap_or(Level::BOTTOM), owner, at.into(), is_effect)
    }

    fn fixed(&self, level: Level, owner: LocalId, site: Site, is_effect: bool) -> FieldLevel {
        FieldLevel::Written(WrittenLevel { level, data: self.data, owner, site, is_effect })
    }
}
