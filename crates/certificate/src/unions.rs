//! Unions of types, and type variables with upper bounds.
//!
//! ```text
//! orElse c x y = (if c then x else y, x)
//! ```
//!
//! The certificate gives `x` and `y` the types `t0` and `t1`, so the `if` has the union `t0|t1`. No
//! rule takes a value of a union or of a variable apart. It can only be passed on, looked into as a
//! whole, or used at a common supertype, which the certificate states at each use of `orElse`. The
//! union of nothing is `Never`, which has no values.
//!
//! A variable has only upper bounds, which mention only earlier variables. So `Never` meets them
//! all, and the search through them ends.
//!
//! **Invariant.** The members of a union are sorted, distinct and no unions, and there is not just
//! one.

use sfun_levels::Variance;

use crate::checker::{Outcome, World};
use crate::terms::Term;
use crate::types::{Annotated, Head, MISMATCH, Parts, Ty};

impl World<'_> {
    pub(crate) fn union(&mut self, types: impl IntoIterator<Item = Ty>) -> Outcome<Ty> {
        let mut members = Vec::new();
        for ty in types {
            match self.shape(ty).head {
                Head::Union(_) => members.extend(self.shape(ty).parts.iter().map(|part| part.ty)),
                _ => members.push(ty),
            }
            self.budget.spend(1 + self.shape(ty).parts.len())?;
        }
        members.sort_unstable();
        members.dedup();
        if let [only] = members[..] {
            return Ok(only);
        }
        let parts = Parts::from_iter(members.iter().map(|member| member.at(Term::BOTTOM)));
        Ok(self.make(Head::Union(parts.len()), &parts).ty)
    }

    /// The union of the types of `values`, at the join of their levels.
    pub(crate) fn either(
        &mut self,
        values: impl IntoIterator<Item = Annotated, IntoIter: Clone>,
    ) -> Outcome<Annotated> {
        let values = values.into_iter();
        let level = self.join(values.clone().map(|value| value.level))?;
        Ok(self.union(values.map(|value| value.ty))?.at(level))
    }

    /// Whether no rule can take a value of this type apart.
    pub(crate) fn is_opaque(&self, ty: Ty) -> bool {
        matches!(self.shape(ty).head, Head::Variable(_) | Head::Union(_))
    }

    /// Subtyping between two different types, of which at least one is opaque.
    pub(crate) fn opaque_subtype(&mut self, lower: Ty, upper: Ty) -> Outcome {
        let members = |world: &Self, ty: Ty| match world.shape(ty).head {
            Head::Union(_) => Some(world.shape(ty).parts.clone()),
            _ => None,
        };
        if let Some(members) = members(self, lower) {
            return members.iter().try_for_each(|member| self.nested_subtype(member.ty, upper));
        }
        let choices = members(self, upper).unwrap_or_default();
        self.budget.spend(choices.len())?;
        let bounds = match self.shape(lower).head {
            Head::Variable(atom) => self.atoms[atom.0].supertypes.clone(),
            _ => Vec::new(),
        };
        let holds = choices.iter().any(|choice| choice.ty == lower)
            || choices.iter().any(|&Annotated { ty, .. }| self.nested_subtype(lower, ty).is_ok())
            || bounds.into_iter().any(|bound| self.nested_subtype(bound, upper).is_ok());
        if holds { Ok(()) } else { Err(MISMATCH) }
    }

    fn nested_subtype(&mut self, lower: Ty, upper: Ty) -> Outcome {
        self.deeper(|world| world.relate_types(lower, upper, Variance::GIVES))
    }
}
