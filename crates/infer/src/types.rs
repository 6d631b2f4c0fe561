//! Types under inference, in a union-find table.

use ena::unify::{InPlaceUnificationTable, NoError, UnifyKey, UnifyValue};
use sfun_hir::{BaseType, DataId};
use sfun_lattice::{Exhausted, Var};
use smallvec::{SmallVec, smallvec};

use crate::{MAX_TYPE_SIZE, Slot, SplitId};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Ty(u32);

/// A type with its outer level: the paper's `τ^φ`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Annotated {
    pub(crate) ty: Ty,
    pub(crate) level: Var,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Arrow {
    pub(crate) parameter: Annotated,
    pub(crate) effect: Var,
    pub(crate) result: Annotated,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Shape {
    Unknown {
        /// How many bindings enclose the outermost place from which the type can be seen.
        depth: u32,
        /// Set once something looks inside the type: it takes every level that turns up there.
        deep: Option<Var>,
    },
    Base(BaseType),
    List(Annotated),
    Array(Annotated),
    /// Its parts are those of a [`Slot::Split`].
    Split(SplitId, Arguments),
    Pair(Annotated, Annotated),
    Function(Arrow),
    Data(DataId, Arguments),
    /// The argument for a level parameter, which is nothing but its annotation.
    Level,
}

/// Where the arguments of a declared type are kept.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Arguments {
    start: u32,
    end: u32,
}

pub(crate) type Parts = SmallVec<[Annotated; 2]>;

impl UnifyKey for Ty {
    type Value = Shape;

    fn index(&self) -> u32 {
        self.0
    }

    fn from_index(index: u32) -> Ty {
        Ty(index)
    }

    fn tag() -> &'static str {
        "Ty"
    }
}

impl UnifyValue for Shape {
    type Error = NoError;

    /// Unification has compared the two by the time that it merges them.
    fn unify_values(_: &Shape, kept: &Shape) -> Result<Shape, NoError> {
        Ok(*kept)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Types {
    table: InPlaceUnificationTable<Ty>,
    arguments: Vec<Annotated>,
    pub(crate) has_splits: bool,
}

/// A type taken apart into slots.
#[derive(Debug)]
pub(crate) struct Flat {
    pub(crate) slots: Vec<Slot>,
    pub(crate) levels: Vec<Var>,
    pub(crate) variables: Vec<Ty>,
    pub(crate) captured: Vec<Ty>,
}

impl Default for Flat {
    fn default() -> Flat {
        const USUAL_SLOTS: usize = 16;
        Flat {
            slots: Vec::with_capacity(USUAL_SLOTS),
            levels: Vec::with_capacity(USUAL_SLOTS),
            variables: Vec::new(),
            captured: Vec::new(),
        }
    }
}

impl Types {
    pub(crate) const LEVEL: Ty = Ty(BaseType::ALL.len() as u32);

    pub(crate) fn with_capacity(types: usize) -> Types {
        let mut table = InPlaceUnificationTable::new();
        table.reserve(BaseType::ALL.len() + 1 + types);
        for base in BaseType::ALL {
            table.new_key(Shape::Base(base));
        }
        table.new_key(Shape::Level);
        Types { table, arguments: Vec::new(), has_splits: false }
    }

    pub(crate) fn base(base: BaseType) -> Ty {
        Ty(base as u32)
    }

    pub(crate) fn make(&mut self, shape: Shape) -> Ty {
        self.table.new_key(shape)
    }

    pub(crate) fn data(&mut self, data: DataId, arguments: &[Annotated]) -> Shape {
        Shape::Data(data, self.keep(arguments))
    }

    pub(crate) fn split(&mut self, split: SplitId, parts: &[Annotated]) -> Shape {
        self.has_splits = true;
        Shape::Split(split, self.keep(parts))
    }

    fn keep(&mut self, arguments: &[Annotated]) -> Arguments {
        let start = self.arguments.len() as u32;
        self.arguments.extend(arguments);
        Arguments { start, end: self.arguments.len() as u32 }
    }

    /// The types directly inside a type, in the order in which they are written.
    pub(crate) fn parts(&self, shape: Shape) -> Parts {
        match shape {
            Shape::Unknown { .. } | Shape::Base(_) | Shape::Level => Parts::new(),
            Shape::List(item) | Shape::Array(item) => smallvec![item],
            Shape::Pair(first, second) => smallvec![first, second],
            Shape::Function(arrow) => smallvec![arrow.parameter, arrow.result],
            Shape::Data(_, Arguments { start, end })
            | Shape::Split(_, Arguments { start, end }) => {
                self.arguments[start as usize..end as usize].into()
            }
        }
    }

    /// The opposite of [`Self::parts`].
    pub(crate) fn with_parts(&mut self, shape: Shape, parts: &[Annotated]) -> Shape {
        match shape {
            Shape::Unknown { .. } | Shape::Base(_) | Shape::Level => shape,
            Shape::List(_) => Shape::List(parts[0]),
            Shape::Array(_) => Shape::Array(parts[0]),
            Shape::Pair(..) => Shape::Pair(parts[0], parts[1]),
            Shape::Function(arrow) => {
                Shape::Function(Arrow { parameter: parts[0], result: parts[1], ..arrow })
            }
            Shape::Data(data, _) => self.data(data, parts),
            Shape::Split(split, _) => self.split(split, parts),
        }
    }

    pub(crate) fn root(&mut self, ty: Ty) -> Ty {
        self.table.inlined_probe_key_value(ty).0
    }

    pub(crate) fn shape(&mut self, ty: Ty) -> Shape {
        self.table.probe_value(ty)
    }

    pub(crate) fn set(&mut self, ty: Ty, shape: Shape) {
        self.table.union_value(ty, shape);
    }

    pub(crate) fn merge(&mut self, dropped: Ty, kept: Ty) {
        self.table.union(dropped, kept);
    }

    /// Appends the slots of `value`. Unknowns that can be seen from above `depth` are captured.
    pub(crate) fn flatten(
        &mut self,
        value: Annotated,
        depth: u32,
        flat: &mut Flat,
    ) -> Result<(), Exhausted> {
        if flat.slots.len() >= MAX_TYPE_SIZE {
            return Err(Exhausted);
        }
        flat.levels.push(value.level);
        match self.shape(value.ty) {
            Shape::Base(base) => flat.slots.push(Slot::Base(base)),
            Shape::Unknown { depth: own, .. } if own >= depth => {
                flat.slots.push(Slot::Variable(number(&mut flat.variables, self.root(value.ty))));
            }
            Shape::Unknown { .. } => {
                flat.slots.push(Slot::Captured(number(&mut flat.captured, self.root(value.ty))));
            }
            Shape::List(item) => {
                flat.slots.push(Slot::List);
                self.flatten(item, depth, flat)?;
            }
            Shape::Array(item) => {
                flat.slots.push(Slot::Array);
                self.flatten(item, depth, flat)?;
            }
            Shape::Pair(first, second) => {
                flat.slots.push(Slot::Pair);
                self.flatten(first, depth, flat)?;
                self.flatten(second, depth, flat)?;
            }
            Shape::Function(arrow) => {
                flat.slots.push(Slot::Function);
                self.flatten(arrow.parameter, depth, flat)?;
                flat.slots.push(Slot::Effect);
                flat.levels.push(arrow.effect);
                self.flatten(arrow.result, depth, flat)?;
            }
            Shape::Level => flat.slots.push(Slot::Level),
            shape @ Shape::Split(split, _) => {
                let parts = self.parts(shape);
                flat.slots.push(Slot::Split(split, parts.len() as u16));
                parts.into_iter().try_for_each(|part| self.flatten(part, depth, flat))?;
            }
            shape @ Shape::Data(data, _) => {
                let arguments = self.parts(shape);
                flat.slots.push(Slot::Data(data, arguments.len() as u16));
                arguments
                    .into_iter()
                    .try_for_each(|argument| self.flatten(argument, depth, flat))?;
            }
        }
        Ok(())
    }
}

/// The place of `item` in `known`, to which it is added if it is new.
pub(crate) fn number<T: PartialEq>(known: &mut Vec<T>, item: T) -> u32 {
    let index = known.iter().position(|other| *other == item).unwrap_or_else(|| {
        known.push(item);
        known.len() - 1
    });
    index as u32
}
