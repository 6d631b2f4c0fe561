//! Types, each stored once, and what can be read off one.

use rustc_hash::FxHashSet;
use sfun_hir::{BaseType, DataId};
use sfun_levels::Variance;
use smallvec::{SmallVec, smallvec};

use crate::checker::{Fault, Outcome, World};
use crate::terms::{Atom, Term};

/// The number of a [`Shape`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Ty(usize);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Annotated {
    pub(crate) ty: Ty,
    pub(crate) level: Term,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    Base(BaseType),
    Variable(Atom),
    /// An effect, or the argument for a level parameter: it is nothing but its level.
    Level,
    List,
    Array,
    /// A split array, by the number of its split in [`World::splits`]. The first part is the type
    /// of the cells with the first level, and the other parts are only levels.
    Split(usize),
    Pair,
    /// Its parts are the parameter, the effect and the result.
    Function,
    Data(DataId),
    /// A value of any of so many types, which are its parts.
    Union(usize),
}

pub(crate) type Parts = SmallVec<[Annotated; 3]>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Shape {
    pub(crate) head: Head,
    pub(crate) parts: Parts,
}

pub(crate) const MISMATCH: Fault = Fault("the types here do not fit");

impl Head {
    pub(crate) fn is_array(self) -> bool {
        matches!(self, Head::Array | Head::Split(_))
    }
}

impl Ty {
    pub(crate) fn at(self, level: Term) -> Annotated {
        Annotated { ty: self, level }
    }
}

impl World<'_> {
    /// The type with this head and these parts, at the bottom level.
    pub(crate) fn make(&mut self, head: Head, parts: &[Annotated]) -> Annotated {
        Ty(self.types.number(Shape { head, parts: parts.into() })).at(Term::BOTTOM)
    }

    pub(crate) fn base(&mut self, base: BaseType) -> Annotated {
        self.make(Head::Base(base), &[])
    }

    pub(crate) fn function(
        &mut self,
        parameter: Annotated,
        effect: Term,
        result: Annotated,
    ) -> Annotated {
        let effect = self.make(Head::Level, &[]).ty.at(effect);
        self.make(Head::Function, &[parameter, effect, result])
    }

    /// A function that writes nothing.
    pub(crate) fn pure(&mut self, parameter: Annotated, result: Annotated) -> Annotated {
        let top = self.top();
        self.function(parameter, top, result)
    }

    pub(crate) fn shape(&self, ty: Ty) -> &Shape {
        self.types.get(ty.0)
    }

    /// The parts of a type that must have this `head`.
    pub(crate) fn expect(&self, ty: Ty, head: Head) -> Outcome<Parts> {
        Some(self.shape(ty))
            .filter(|shape| shape.head == head)
            .map(|shape| shape.parts.clone())
            .ok_or(MISMATCH)
    }

    /// `value`, at least as secret as each of the `levels`.
    pub(crate) fn raised(&mut self, value: Annotated, levels: &[Term]) -> Outcome<Annotated> {
        Ok(value.ty.at(self.join(levels.iter().copied().chain([value.level]))?))
    }

    /// The variance of each part of a type with this `head`.
    pub(crate) fn variances(&self, head: Head) -> SmallVec<[Variance; 3]> {
        match head {
            Head::Base(_) | Head::Variable(_) | Head::Level => SmallVec::new(),
            Head::List => smallvec![Variance::GIVES],
            Head::Array => smallvec![Variance::BOTH],
            Head::Split(split) => smallvec![Variance::BOTH; self.splits.get(split).len()],
            Head::Union(members) => smallvec![Variance::GIVES; members],
            Head::Pair => smallvec![Variance::GIVES; 2],
            Head::Function => smallvec![Variance::TAKES, Variance::TAKES, Variance::GIVES],
            Head::Data(data) => self.data[&data].variances[..].into(),
        }
    }

    /// Visits `value` and each place inside it, once for each variance that it has.
    pub(crate) fn for_each_place(
        &mut self,
        value: Annotated,
        variance: Variance,
        mut visit: impl FnMut(&Self, Annotated, Variance) -> Outcome,
    ) -> Outcome {
        let (mut pending, mut seen) = (vec![(value, variance)], FxHashSet::default());
        while let Some((value, variance)) = pending.pop() {
            self.budget.spend(1 + self.parts_of(value.level).atoms.len())?;
            visit(self, value, variance)?;
            let Shape { head, parts } = self.shape(value.ty);
            if !parts.is_empty() && seen.insert((value.ty, variance)) {
                pending.extend(
                    parts
                        .iter()
                        .zip(self.variances(*head))
                        .map(|(&part, inner)| (part, variance.around(inner))),
                );
            }
        }
        Ok(())
    }

    /// The variables in the level of `place`, and its type if that is a variable.
    pub(crate) fn atoms_at(&self, place: Annotated) -> impl Iterator<Item = Atom> {
        let own =
            if let Head::Variable(atom) = self.shape(place.ty).head { Some(atom) } else { None };
        self.parts_of(place.level).atoms.iter().copied().chain(own)
    }

    /// The join of all the levels inside a value of this type, which must hold no function.
    pub(crate) fn inside(&mut self, ty: Ty) -> Outcome<Term> {
        let (mut levels, mut written) = (Vec::new(), Vec::new());
        self.for_each_place(ty.at(Term::BOTTOM), Variance::GIVES, |this, place, _| {
            let may_be_function = Fault("what is looked into here may hold a function");
            levels.push(place.level);
            match this.shape(place.ty).head {
                Head::Function => return Err(may_be_function),
                Head::Data(data) if this.data[&data].holds_function => return Err(may_be_function),
                Head::Data(data) => written.push(this.data[&data].inside),
                Head::Variable(atom) => {
                    levels.push(*this.atoms[atom.0].bounds.first().ok_or(may_be_function)?)
                }
                _ => {}
            }
            Ok(())
        })?;
        levels.extend(written.into_iter().map(|level| self.constant(level)));
        self.join(levels)
    }

    /// Whether an array or a function can leave by way of a value of this type.
    pub(crate) fn carries_cells(&mut self, ty: Ty, variance: Variance) -> Outcome<bool> {
        if let Some(&known) = self.cache.carrying.get(&(ty, variance)) {
            return Ok(known);
        }
        let Shape { head, parts } = self.shape(ty).clone();
        let (holds_function, holds_array) = match head {
            Head::Data(data) => (self.data[&data].holds_function, self.data[&data].holds_array),
            _ => (false, false),
        };
        let mut carries = holds_function
            || variance.gives && (holds_array || head == Head::Function || head.is_array());
        // A variable can be used at each of its bounds, and so be a function that is handed a cell.
        if let Head::Variable(atom) = head {
            for bound in self.atoms[atom.0].supertypes.clone() {
                carries = carries || self.deeper(|world| world.carries_cells(bound, variance))?;
            }
        }
        for (part, inner) in parts.into_iter().zip(self.variances(head)) {
            let inner = variance.around(if holds_array { Variance::BOTH } else { inner });
            carries = carries || self.deeper(|world| world.carries_cells(part.ty, inner))?;
        }
        self.cache.carrying.insert((ty, variance), carries);
        Ok(carries)
    }
}
