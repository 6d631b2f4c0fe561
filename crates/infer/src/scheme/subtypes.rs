//! Prints how the type variables of a scheme are related.
//!
//! ```text
//! orElse c x y = (if c then x else y, x)      -- a <= b, since `x` goes where `y` goes
//! both x y = x == y; (x, y)                   -- a <= c, b <= c, since they only need one shape
//! ```

use sfun_lattice::Lattice;

use super::display::type_variable;
use super::form::Scheme;
use crate::head::{Slot, number};
use crate::solver::relation::Relation;

impl Scheme {
    /// The constraints between type variables, as a signature writes them.
    pub(super) fn subtype_conditions(&self) -> Vec<String> {
        // Captured variables get the letters after the quantified ones, and new ones come last.
        let quantified = self.variable_count() as usize;
        let index = |slot: Slot| match slot {
            Slot::Captured(number) => quantified + number as usize,
            Slot::Variable(number) => number as usize,
            _ => 0,
        };
        let ends = self.subtyping.iter().flat_map(|&(lower, _, upper)| [lower, upper]);
        let mut count =
            ends.chain(self.slots.iter().copied()).map(index).max().map_or(0, |last| last + 1);
        let with = |relation: Relation| {
            let related = self.subtyping.iter().filter(move |related| related.1 == relation);
            related.map(|&(lower, _, upper)| (index(lower), index(upper)))
        };
        let mut pairs = Vec::from_iter(with(Relation::Subtype));
        // For each variable, one that the pairs so far connect it with. Following these ends at one
        // root.
        let mut parents = Vec::from_iter(0..count);
        let mut connect = |first: usize, second: usize| {
            let [first, second] = [first, second].map(|mut variable| {
                while parents[variable] != variable {
                    parents[variable] = parents[parents[variable]];
                    variable = parents[variable];
                }
                variable
            });
            parents[second] = first;
            first != second
        };
        pairs.iter().for_each(|&(lower, upper)| _ = connect(lower, upper));
        // Two variables that only have one shape get a common supertype, which the type does not
        // name.
        let mut supertypes: Vec<(usize, usize)> = Vec::new();
        for (variable, first) in
            with(Relation::Alike).filter(|&(variable, first)| connect(first, variable))
        {
            if supertypes.iter().all(|&(family, _)| family != first) {
                supertypes.push((first, count));
                pairs.push((first, count));
                count += 1;
            }
            let of_family = supertypes.iter().filter(|&&(family, _)| family == first);
            pairs.extend(of_family.map(|&(_, supertype)| (variable, supertype)));
        }
        let condition =
            |(lower, upper)| format!("{} <= {}", type_variable(lower), type_variable(upper));
        pairs.into_iter().map(condition).collect()
    }

    /// Whether the `Deep` bound at `port` says nothing that the others of its family do not: it
    /// limits no level, and another is there to say that the shape holds no function.
    pub(super) fn is_deep_implied(&self, port: usize, lattice: &Lattice) -> bool {
        let family = |port: usize| match self.slots[port] {
            Slot::Deep(variable) => Some(self.family_of(Slot::Variable(variable))),
            _ => None,
        };
        let is_idle = |port: usize| {
            self.bound_of(port) == lattice.top()
                && self.summary.flows.iter().all(|&(input, _)| input as usize != port)
        };
        let mut others =
            (0..self.slots.len()).filter(|&other| other != port && family(other) == family(port));
        !self.subtyping.is_empty()
            && is_idle(port)
            && others.any(|other| other < port || !is_idle(other))
    }

    /// The slots with one variable for each shape, as in the plain ML type.
    pub(super) fn plain_slots(&self) -> Vec<Slot> {
        let mut families = Vec::new();
        let plain = |&slot: &Slot| match slot {
            Slot::Variable(_) | Slot::Captured(_) => {
                Slot::Variable(number(&mut families, self.family_of(slot)))
            }
            other => other,
        };
        self.slots.iter().map(plain).collect()
    }
}
