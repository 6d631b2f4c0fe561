//! Types in a union-find table. A type is an unknown, or a head with its parts.
//!
//! Each part is [`Annotated`] with its level, so `List Int^a` is the head `List` and one part, `Int`
//! with the level `a`. The outermost level is not in the type, but beside it.
//!
//! Types share their parts, so one that prints as thousands of slots can be small here.

use ena::unify::{InPlaceUnificationTable, NoError, UnifyKey, UnifyValue};
use sfun_hir::BaseType;
use sfun_lattice::{Exhausted, Var};
use smallvec::SmallVec;

use crate::Outcome;
use crate::head::{MAX_TYPE_SIZE, Slot, number};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Ty(u32);

/// A type with its outer level: the paper's `τ^φ`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Annotated {
    pub(crate) ty: Ty,
    pub(crate) level: Var,
}

pub(crate) type Parts = SmallVec<[Annotated; 3]>;

/// The parts of a function type, by name.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Arrow {
    pub(crate) parameter: Annotated,
    pub(crate) effect: Var,
    pub(crate) result: Annotated,
}

impl Arrow {
    pub(super) fn parts(self) -> [Annotated; 3] {
        [self.parameter, Annotated { ty: Types::EFFECT, level: self.effect }, self.result]
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Shape {
    Unknown {
        /// How many bindings enclose the outermost place from which the type can be seen.
        depth: u32,
        /// Set once something looks inside the type, as `print` does. Every level that later turns up
        /// inside the type flows to this one.
        deep: Option<Var>,
    },
    Known {
        head: Slot,
        /// Where its parts start among those of the [`Types`]. The head says how many there are.
        first_part: u32,
    },
}

impl Shape {
    pub(crate) fn head(self) -> Option<Slot> {
        match self {
            Shape::Unknown { .. } => None,
            Shape::Known { head, .. } => Some(head),
        }
    }
}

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

    /// Unification has compared the two shapes by the time that it merges them.
    fn unify_values(_: &Shape, kept: &Shape) -> Result<Shape, NoError> {
        Ok(*kept)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Types {
    table: InPlaceUnificationTable<Ty>,
    parts: Vec<Annotated>,
    has_splits: bool,
}

/// A type written down as slots.
#[derive(Debug)]
pub(crate) struct Flat {
    pub(crate) slots: Vec<Slot>,
    /// The level of each slot.
    pub(crate) levels: Vec<Var>,
    /// The unknown behind each [`Slot::Variable`], and behind each [`Slot::Captured`].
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
    /// A head without parts needs only one type, so the table starts with the base types and these.
    pub(crate) const LEVEL: Ty = Ty(BaseType::ALL.len() as u32);
    pub(crate) const EFFECT: Ty = Ty(BaseType::ALL.len() as u32 + 1);

    pub(super) fn with_capacity(types: usize) -> Types {
        let mut table = InPlaceUnificationTable::new();
        table.reserve(BaseType::ALL.len() + 2 + types);
        for head in BaseType::ALL.map(Slot::Base).into_iter().chain([Slot::Level, Slot::Effect]) {
            table.new_key(Shape::Known { head, first_part: 0 });
        }
        Types { table, parts: Vec::with_capacity(2 * types), has_splits: false }
    }

    pub(crate) fn base(base: BaseType) -> Ty {
        Ty(base as u32)
    }

    pub(super) fn unknown(&mut self, depth: u32, deep: Option<Var>) -> Ty {
        self.table.new_key(Shape::Unknown { depth, deep })
    }

    pub(super) fn make(&mut self, head: Slot, parts: &[Annotated]) -> Ty {
        match head {
            Slot::Base(base) => Types::base(base),
            Slot::Level => Types::LEVEL,
            Slot::Effect => Types::EFFECT,
            _ => {
                let shape = self.known(head, parts);
                self.table.new_key(shape)
            }
        }
    }

    pub(super) fn known(&mut self, head: Slot, parts: &[Annotated]) -> Shape {
        debug_assert_eq!(head.arity(), parts.len());
        self.has_splits |= matches!(head, Slot::Split(..));
        let first_part = self.parts.len() as u32;
        // There are at most a few, for which a call of `memcpy` costs more than it saves.
        parts.iter().for_each(|&part| self.parts.push(part));
        Shape::Known { head, first_part }
    }

    pub(super) fn has_splits(&self) -> bool {
        self.has_splits
    }

    /// The types directly inside a type, in the order in which they are written.
    pub(crate) fn parts(&self, shape: Shape) -> &[Annotated] {
        match shape {
            Shape::Unknown { .. } => &[],
            Shape::Known { head, first_part } => &self.parts[first_part as usize..][..head.arity()],
        }
    }

    /// The levels directly inside a type. That of an unknown is its `Deep` bound, if it has one.
    pub(crate) fn levels_in(&self, shape: Shape) -> impl Iterator<Item = Var> {
        let deep = if let Shape::Unknown { deep, .. } = shape { deep } else { None };
        self.parts(shape).iter().map(|part| part.level).chain(deep)
    }

    /// `None` unless `ty` is known to be a function.
    pub(crate) fn arrow(&mut self, ty: Ty) -> Option<Arrow> {
        let Shape::Known { head: Slot::Function, first_part } = self.shape(ty) else { return None };
        let &[parameter, effect, result] = self.parts[first_part as usize..].first_chunk()?;
        Some(Arrow { parameter, effect: effect.level, result })
    }

    pub(crate) fn root(&mut self, ty: Ty) -> Ty {
        self.table.inlined_probe_key_value(ty).0
    }

    pub(crate) fn shape(&mut self, ty: Ty) -> Shape {
        self.table.probe_value(ty)
    }

    pub(super) fn root_and_shape(&mut self, ty: Ty) -> (Ty, Shape) {
        self.table.inlined_probe_key_value(ty)
    }

    pub(super) fn set(&mut self, ty: Ty, shape: Shape) {
        self.table.union_value(ty, shape);
    }

    pub(super) fn merge(&mut self, dropped: Ty, kept: Ty) {
        self.table.union(dropped, kept);
    }

    /// Records that `ty`, if it is unknown, can be seen from `depth`.
    pub(super) fn expose(&mut self, ty: Ty, depth: u32) {
        if let Shape::Unknown { depth: before, deep } = self.shape(ty) {
            self.set(ty, Shape::Unknown { depth: before.min(depth), deep });
        }
    }

    /// Appends the slots of `value` to `flat`. Unknowns that can be seen from above `depth` are captured.
    pub(crate) fn flatten(&mut self, value: Annotated, depth: u32, flat: &mut Flat) -> Outcome<()> {
        if flat.slots.len() >= MAX_TYPE_SIZE && value.ty != Types::EFFECT {
            return Err(Exhausted);
        }
        flat.levels.push(value.level);
        match self.root_and_shape(value.ty) {
            (root, Shape::Unknown { depth: seen_from, .. }) => {
                flat.slots.push(match seen_from >= depth {
                    true => Slot::Variable(number(&mut flat.variables, root)),
                    false => Slot::Captured(number(&mut flat.captured, root)),
                })
            }
            (_, Shape::Known { head, first_part }) => {
                flat.slots.push(head);
                for index in 0..head.arity() {
                    self.flatten(self.parts[first_part as usize + index], depth, flat)?;
                }
            }
        }
        Ok(())
    }

    /// At most `limit` slots from the start of `ty`, for a message. `unknowns` keeps the numbers of its
    /// variables alike across several types.
    pub(crate) fn first_slots(
        &mut self,
        ty: Ty,
        limit: usize,
        unknowns: &mut Vec<Ty>,
    ) -> Vec<Slot> {
        let (mut slots, mut pending) = (Vec::new(), vec![ty]);
        while let Some(next) = pending.pop().filter(|_| slots.len() < limit) {
            let (root, shape) = self.root_and_shape(next);
            pending.extend(self.parts(shape).iter().rev().map(|part| part.ty));
            slots.push(shape.head().unwrap_or_else(|| Slot::Variable(number(unknowns, root))));
        }
        slots
    }
}
