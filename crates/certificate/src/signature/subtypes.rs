//! The constraints `a <= c` between the type variables of a signature.
//!
//! ```text
//! orElse :: a <= c => Bool^l -> a^l -> c^l -> (c^l, a^l)
//! ```
//!
//! Where the signature gives a `c`, that is read as the union of `c` and `a`: a value of either
//! type may come out there. So the scheme has no constraints between its variables, and any
//! instance is sound.

use sfun_hir::{Body, Constraint, Signature, TypeShape};

use super::order::End;
use super::places::Places;
use crate::checker::{BROKEN, Outcome, World};
use crate::terms::Atom;
use crate::types::Head;

impl Places {
    /// Also numbers the type variables that only these constraints name.
    pub(super) fn read_subtypes(&mut self, body: &Body, signature: &Signature) -> Outcome {
        for constraint in &signature.constraints {
            let &Constraint::Subtype { lower, upper } = constraint else { continue };
            let [lower, upper] = [lower, upper].map(|id| {
                let TypeShape::Variable(name) = &body.types[id].shape else { return Err(BROKEN) };
                let count = self.types.len();
                Ok(*self.types.entry(name.clone()).or_insert(count))
            });
            self.subtypes.push((lower?, upper?));
        }
        Ok(())
    }

    /// Gives a bound to each variable that has the shape of one with a bound. All inside a subtype
    /// is inside its supertype too.
    pub(super) fn share_deep_bounds(&mut self, world: &mut World<'_>) -> Outcome {
        let bounded =
            Vec::from_iter((0..self.deep.len()).filter(|&variable| self.deep[variable].is_some()));
        for variable in bounded {
            for other in self.family(variable, world)? {
                self.deep[other].get_or_insert_with(|| self.order.node());
            }
        }
        for &(lower, upper) in &self.subtypes {
            if let (Some(lower), Some(upper)) = (self.deep[lower], self.deep[upper]) {
                self.order.add(End::Node(lower), End::Node(upper));
            }
        }
        Ok(())
    }

    /// The variables whose values can come out where the signature gives `variable`: itself, and
    /// each below it that the signature takes somewhere.
    pub(super) fn given_as(&self, variable: usize, world: &mut World<'_>) -> Outcome<Vec<usize>> {
        let mut below = self.related(variable, false, world)?;
        world.budget.spend((below.len() - 1) * self.all.len())?;
        let takes = |other: usize| {
            self.all
                .iter()
                .any(|place| place.head == Head::Variable(Atom(other)) && place.variance.takes)
        };
        below.retain(|&other| other == variable || takes(other));
        Ok(below)
    }

    /// `variable` and all that must have its shape.
    pub(super) fn family(&self, variable: usize, world: &mut World<'_>) -> Outcome<Vec<usize>> {
        self.related(variable, true, world)
    }

    /// `start` and all variables that the constraints lead to from there: downwards, and also
    /// upwards if the search `goes_up`.
    fn related(&self, start: usize, goes_up: bool, world: &mut World<'_>) -> Outcome<Vec<usize>> {
        let (mut reached, mut next) = (vec![start], 0);
        let mut is_seen = vec![false; if self.subtypes.is_empty() { 0 } else { self.types.len() }];
        while let Some(&variable) = reached.get(next) {
            next += 1;
            world.budget.spend(1 + self.subtypes.len())?;
            for &(lower, upper) in &self.subtypes {
                let other = match variable {
                    _ if variable == upper => lower,
                    _ if variable == lower && goes_up => upper,
                    _ => continue,
                };
                if other != start && !std::mem::replace(&mut is_seen[other], true) {
                    reached.push(other);
                }
            }
        }
        Ok(reached)
    }
}
