//! Types in a union-find table. A type is an unknown, or a head with its parts.
//!
//! Each part is [`Annotated`] with its level, so `List Int^a` is the head `List` and one part,
//! `Int` with the level `a`. The outermost level is not in the type, but beside it.
//!
//! Types share their parts, so one that prints as thousands of slots can be small here.

use ena::unify::{InPlaceUnificationTable, NoError, UnifyKey, UnifyValue};
use sfun_hir::BaseType;
use sfun_lattice::{Exhausted, Var};
use smallvec::SmallVec;

use super::links::{End, Links};
use super::relation::{Meeting, Relation};
use crate::Outcome;
use crate::head::{MAX_TYPE_SIZE, Slot, number};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Ty(u32);

/// A moment in the growth of a table of types.
#[derive(Clone, Copy)]
pub(crate) struct TypeMark(u32);

impl Ty {
    pub(super) fn is_since(self, start: TypeMark) -> bool {
        self.0 >= start.0
    }
}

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
    Unknown(Unknown),
    Known {
        head: Slot,
        /// Where its parts start among those of the [`Types`]. The head says how many there are.
        first_part: u32,
    },
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Unknown {
    /// How many bindings enclose the outermost place from which the type can be seen.
    pub(crate) depth: u32,
    /// Set once something looks inside the type or another of its family, as `print` does. Every
    /// level that later turns up inside the type flows to this one.
    pub(crate) deep: Option<Var>,
    /// The latest of its links to other unknowns.
    pub(super) links: Option<End>,
    /// Only one type will be a subtype of this one, and has not come yet.
    pub(super) has_sole_source: bool,
}

impl Unknown {
    pub(crate) fn is_linked(self) -> bool {
        self.links.is_some()
    }
}

impl Shape {
    pub(crate) fn head(self) -> Option<Slot> {
        match self {
            Shape::Unknown(_) => None,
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

    /// The solver has compared the two shapes by the time that it merges them.
    fn unify_values(_: &Shape, kept: &Shape) -> Result<Shape, NoError> {
        Ok(*kept)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Types {
    table: InPlaceUnificationTable<Ty>,
    parts: Vec<Annotated>,
    links: Links,
    latest_unknown: Ty,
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
        Types {
            table,
            parts: Vec::with_capacity(2 * types),
            links: Links::default(),
            latest_unknown: Ty(0),
            has_splits: false,
        }
    }

    pub(super) fn mark(&self) -> TypeMark {
        TypeMark(self.table.len() as u32)
    }

    pub(super) fn has_unknowns_since(&self, start: TypeMark) -> bool {
        self.latest_unknown.is_since(start)
    }

    pub(crate) fn base(base: BaseType) -> Ty {
        Ty(base as u32)
    }

    pub(super) fn unknown(&mut self, depth: u32, deep: Option<Var>) -> Ty {
        let unknown = Unknown { depth, deep, links: None, has_sole_source: false };
        self.latest_unknown = self.table.new_key(Shape::Unknown(unknown));
        self.latest_unknown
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
            Shape::Unknown(_) => &[],
            Shape::Known { head, first_part } => &self.parts[first_part as usize..][..head.arity()],
        }
    }

    /// The levels directly inside a type. That of an unknown is its `Deep` bound, if it has one.
    pub(crate) fn levels_in(&self, shape: Shape) -> impl Iterator<Item = Var> {
        let deep = if let Shape::Unknown(unknown) = shape { unknown.deep } else { None };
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
        if let Shape::Unknown(unknown) = self.shape(ty)
            && depth < unknown.depth
        {
            self.set(ty, Shape::Unknown(Unknown { depth, ..unknown }));
            unknown.links.into_iter().for_each(|end| self.links.expose(end, depth));
        }
    }

    /// Links two different unknowns, the actual and the expected one.
    pub(super) fn link(&mut self, ends: [Ty; 2], meeting: Meeting) {
        let [Shape::Unknown(actual), Shape::Unknown(expected)] = ends.map(|ty| self.shape(ty))
        else {
            unreachable!("only unknowns are linked")
        };
        let depth = actual.depth.min(expected.depth);
        let latest = self.links.add(ends, [actual.links, expected.links], depth, meeting);
        // The side that receives has now had its source.
        let receives = [meeting.relation.converse(), meeting.relation].map(Relation::is_subtyping);
        for (side, unknown) in [actual, expected].into_iter().enumerate() {
            let has_sole_source = unknown.has_sole_source && !receives[side];
            let linked = Unknown { links: Some(latest[side]), has_sole_source, ..unknown };
            self.set(ends[side], Shape::Unknown(linked));
        }
    }

    pub(crate) fn links(&self) -> &Links {
        &self.links
    }

    /// See [`Links::take`].
    pub(super) fn take_link(&mut self, end: End) -> bool {
        self.links.take(end)
    }

    /// The unknown that stands for the shape of `ty`. It is the same for all of a family.
    pub(crate) fn family(&mut self, ty: Ty) -> Ty {
        match self.root_and_shape(ty) {
            (_, Shape::Unknown(Unknown { links: Some(end), .. })) => {
                let representative = self.links.family(end).representative;
                self.root(representative)
            }
            (root, _) => root,
        }
    }

    /// The depth from which the shape of `unknown` can be seen, through any of its family.
    pub(super) fn depth_of_family(&mut self, unknown: Unknown) -> u32 {
        unknown.links.map_or(unknown.depth, |end| self.links.family(end).depth)
    }

    /// Appends the slots of `value` to `flat`. Unknowns that can be seen from above `depth` are
    /// captured.
    pub(crate) fn flatten(&mut self, value: Annotated, depth: u32, flat: &mut Flat) -> Outcome<()> {
        if flat.slots.len() >= MAX_TYPE_SIZE && value.ty != Types::EFFECT {
            return Err(Exhausted);
        }
        flat.levels.push(value.level);
        match self.root_and_shape(value.ty) {
            (root, Shape::Unknown(unknown)) => flat.slots.push(match unknown.depth >= depth {
                true => Slot::Variable(number(&mut flat.variables, root)),
                false => Slot::Captured(number(&mut flat.captured, root)),
            }),
            (_, Shape::Known { head, first_part }) => {
                flat.slots.push(head);
                for index in 0..head.arity() {
                    self.flatten(self.parts[first_part as usize + index], depth, flat)?;
                }
            }
        }
        Ok(())
    }

    /// Renumbers the variables of `flat` so that those of one family have one number.
    pub(crate) fn number_by_family(&mut self, flat: &mut Flat) {
        let mut families = Vec::new();
        let numbers =
            flat.variables.iter().map(|&unknown| number(&mut families, self.family(unknown)));
        let numbers = Vec::from_iter(numbers);
        for slot in &mut flat.slots {
            if let Slot::Variable(number) = slot {
                *number = numbers[*number as usize];
            }
        }
        flat.variables = families;
    }

    /// At most `limit` slots from the start of `ty`, for a message. A family of unknowns is one
    /// variable there. `unknowns` keeps the numbers of the variables alike across several types.
    pub(crate) fn first_slots(
        &mut self,
        ty: Ty,
        limit: usize,
        unknowns: &mut Vec<Ty>,
    ) -> Vec<Slot> {
        let (mut slots, mut pending) = (Vec::new(), vec![ty]);
        while let Some(next) = pending.pop().filter(|_| slots.len() < limit) {
            let shape = self.shape(next);
            pending.extend(self.parts(shape).iter().rev().map(|part| part.ty));
            let variable = || Slot::Variable(number(unknowns, self.family(next)));
            slots.push(shape.head().unwrap_or_else(variable));
        }
        slots
    }
}
