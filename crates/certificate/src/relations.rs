//! Subtyping, and the joins of types. Both follow the structure of types, except that an object is
//! also of the type of each ancestor of its class.
//!
//! ```text
//! pin :: Int^High
//! choose flag = if flag then (1, pin) else (2, 3)
//! ```
//!
//! The branches join to `(Int^Low, Int^High)`, part by part, because a pair only gives its parts.
//! Subtyping compares a part that takes, such as a parameter, the other way round, and the cells of
//! an array both ways.
//!
//! A join is only a guess until subtyping has checked it, so `World::common` returns a supertype of
//! both branches or fails.

use rustc_hash::FxHashMap;
use sfun_levels::Variance;

use crate::checker::{Outcome, World};
use crate::terms::Role;
use crate::types::{Annotated, Head, Shape, Ty};

impl World<'_> {
    /// [t-sub]
    pub(crate) fn subtype(&mut self, found: Annotated, expected: Annotated) -> Outcome {
        self.relate(found, expected, Variance::GIVES)
    }

    pub(crate) fn relate(
        &mut self,
        found: Annotated,
        expected: Annotated,
        variance: Variance,
    ) -> Outcome {
        let is_place = variance == Variance::BOTH || self.shape(found.ty).head == Head::Level;
        let role = if is_place { Role::Place } else { Role::Value };
        if variance.gives {
            self.require(found.level, expected.level, role)?;
        }
        if variance.takes {
            self.require(expected.level, found.level, role)?;
        }
        self.relate_types(found.ty, expected.ty, variance)
    }

    pub(crate) fn relate_types(&mut self, found: Ty, expected: Ty, variance: Variance) -> Outcome {
        if found == expected {
            return Ok(());
        }
        if let Some(&known) = self.cache.related.get(&(found, expected, variance)) {
            return known;
        }
        let outcome = match self.is_opaque(found) || self.is_opaque(expected) {
            true => [(variance.gives, found, expected), (variance.takes, expected, found)]
                .into_iter()
                .filter(|&(applies, ..)| applies)
                .try_for_each(|(_, lower, upper)| self.opaque_subtype(lower, upper)),
            false => self.relate_parts(found, expected, variance),
        };
        self.cache.related.insert((found, expected, variance), outcome);
        outcome
    }

    fn relate_parts(&mut self, found: Ty, expected: Ty, variance: Variance) -> Outcome {
        let (found, expected) = match (self.shape(found).head, self.shape(expected).head, variance)
        {
            (Head::Data(own), Head::Data(other), Variance::GIVES) if own != other => {
                (self.upcast(found, other)?, expected)
            }
            (Head::Data(own), Head::Data(other), Variance::TAKES) if own != other => {
                (found, self.upcast(expected, own)?)
            }
            _ => (found, expected),
        };
        let Shape { head, parts } = self.shape(found).clone();
        self.budget.spend(parts.len())?;
        if matches!(head, Head::Split(_)) && head != self.shape(expected).head {
            return self.relate_splits(found, expected);
        }
        let mut pairs =
            parts.into_iter().zip(self.expect(expected, head)?).zip(self.variances(head));
        pairs.try_for_each(|((found, expected), inner)| {
            self.deeper(|world| world.relate(found, expected, variance.around(inner)))
        })
    }

    /// A supertype of both. Only the parts that give are joined: the others are kept from `first`,
    /// and `second` has to fit them.
    pub(crate) fn common(&mut self, first: Annotated, second: Annotated) -> Outcome<Annotated> {
        let both = self.widened(first, second, &mut FxHashMap::default())?;
        self.subtype(second, both)?;
        Ok(both)
    }

    fn widened(
        &mut self,
        own: Annotated,
        other: Annotated,
        known: &mut FxHashMap<[Ty; 2], Ty>,
    ) -> Outcome<Annotated> {
        let level = self.join([own.level, other.level])?;
        if let Some(ty) = known.get(&[own.ty, other.ty]).or((own.ty == other.ty).then_some(&own.ty))
        {
            return Ok(ty.at(level));
        }
        if self.is_opaque(own.ty) || self.is_opaque(other.ty) {
            return Ok(self.union([own.ty, other.ty])?.at(level));
        }
        let Shape { head, mut parts } = self.shape(own.ty).clone();
        if head.is_array() {
            return Ok(own.ty.at(level));
        }
        for ((part, other), variance) in
            parts.iter_mut().zip(self.expect(other.ty, head)?).zip(self.variances(head))
        {
            if variance == Variance::GIVES {
                *part = self.deeper(|world| world.widened(*part, other, known))?;
            }
        }
        let ty = self.make(head, &parts).ty;
        known.insert([own.ty, other.ty], ty);
        Ok(ty.at(level))
    }
}
