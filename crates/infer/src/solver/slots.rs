//! Between the two forms of a type: in the union-find table, and written down as slots.

use rustc_hash::FxHashMap;
use sfun_lattice::Var;

use super::Solver;
use super::types::{Annotated, Flat, Parts, Shape, Ty, Types, Unknown};
use crate::Outcome;
use crate::head::{MAX_TYPE_SIZE, Slot};

impl Solver<'_> {
    /// The slots of `value`. The unknowns that the current binding owns become its variables.
    pub(crate) fn flatten(&mut self, value: Annotated) -> Outcome<Flat> {
        let mut flat = Flat::default();
        self.types.flatten(value, self.depth, &mut flat)?;
        Ok(flat)
    }

    /// See [`Types::first_slots`].
    pub(crate) fn first_slots(
        &mut self,
        ty: Ty,
        limit: usize,
        unknowns: &mut Vec<Ty>,
    ) -> Vec<Slot> {
        self.types.first_slots(ty, limit, unknowns)
    }

    /// The type that `slots` describe, whose levels are consecutive variables from `first` on.
    ///
    /// `variables` has the type for each [`Slot::Variable`]. Those that it lacks get fresh
    /// unknowns, which are added to it. `captured` has the type for each [`Slot::Captured`].
    pub(crate) fn build(
        &mut self,
        slots: &[Slot],
        first: Var,
        captured: &[Ty],
        variables: &mut Vec<Ty>,
    ) -> Annotated {
        let depth = self.depth;
        let mut builder =
            Builder { types: &mut self.types, slots, first, captured, variables, depth, next: 0 };
        let value = builder.next_type();
        for (index, slot) in slots.iter().enumerate().skip(builder.next) {
            if let &Slot::Deep(variable) = slot {
                let deep = Some(first.plus(index));
                let bounded = Unknown { depth, deep, links: None, has_sole_source: false };
                self.types.set(variables[variable as usize], Shape::Unknown(bounded));
            }
        }
        value
    }

    /// A copy of `ty` with the same levels and unknowns. Making the copy equal to another type
    /// merges the two, but leaves `ty` with the level variables that it has.
    pub(crate) fn detached(&mut self, ty: Ty) -> Outcome<Ty> {
        self.copy(ty, 0, &mut FxHashMap::default())
    }

    fn copy(&mut self, ty: Ty, nesting: usize, copies: &mut FxHashMap<Ty, Ty>) -> Outcome<Ty> {
        let (root, shape) = self.types.root_and_shape(ty);
        let Some(head) = shape.head().filter(|head| head.arity() > 0) else { return Ok(root) };
        if let Some(&done) = copies.get(&root) {
            return Ok(done);
        }
        let mut parts = Parts::from_slice(self.types.parts(shape));
        self.budget.spend(if nesting < MAX_TYPE_SIZE { parts.len() } else { usize::MAX })?;
        for part in &mut parts {
            part.ty = self.copy(part.ty, nesting + 1, copies)?;
        }
        let copy = self.types.make(head, &parts);
        copies.insert(root, copy);
        Ok(copy)
    }
}

struct Builder<'a> {
    types: &'a mut Types,
    slots: &'a [Slot],
    first: Var,
    captured: &'a [Ty],
    variables: &'a mut Vec<Ty>,
    depth: u32,
    /// The index of the slot that is read next.
    next: usize,
}

impl Builder<'_> {
    fn next_type(&mut self) -> Annotated {
        let (slot, level) = (self.slots[self.next], self.first.plus(self.next));
        self.next += 1;
        let ty = match slot {
            Slot::Captured(number) => self.captured[number as usize],
            Slot::Variable(number) => {
                if number as usize == self.variables.len() {
                    self.variables.push(self.types.unknown(self.depth, None));
                }
                self.variables[number as usize]
            }
            Slot::Base(base) => Types::base(base),
            Slot::Effect => Types::EFFECT,
            head => {
                let mut parts = Parts::new();
                for _ in 0..head.arity() {
                    parts.push(self.next_type());
                }
                self.types.make(head, &parts)
            }
        };
        Annotated { ty, level }
    }
}
