//! The constraints `a <= c` between the type variables of a signature.
//!
//! ```text
//! orElse :: a <= c => Bool^l -> a^l -> c^l -> (c^l, a^l)
//! ```
//!
//! Where the signature gives a `c`, that is read as the union of `c` and `a`: a value of either type may
//! come out there. So the scheme has no constraints between its variables, and any instance is sound.

use crate::checker::{Outcome, World};

/// Pairs of a lower and an upper variable, by their numbers.
#[derive(Default)]
pub(super) struct Subtypes(pub(super) Vec<(usize, usize)>);

impl Subtypes {
    /// `variable` and all that are below it, among so many `variables`.
    pub(super) fn below(
        &self,
        variable: usize,
        variables: usize,
        world: &mut World<'_>,
    ) -> Outcome<Vec<usize>> {
        self.reach(variable, variables, false, world)
    }

    /// `variable` and all that must have its shape.
    pub(super) fn family(
        &self,
        variable: usize,
        variables: usize,
        world: &mut World<'_>,
    ) -> Outcome<Vec<usize>> {
        self.reach(variable, variables, true, world)
    }

    fn reach(
        &self,
        start: usize,
        variables: usize,
        goes_up: bool,
        world: &mut World<'_>,
    ) -> Outcome<Vec<usize>> {
        let (mut reached, mut next) = (vec![start], 0);
        let mut is_seen = vec![false; if self.0.is_empty() { 0 } else { variables }];
        while let Some(&variable) = reached.get(next) {
            next += 1;
            world.budget.spend(1 + self.0.len())?;
            for &(lower, upper) in &self.0 {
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
