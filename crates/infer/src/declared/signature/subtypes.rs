//! What the constraints between the type variables of a signature mean.
//!
//! ```text
//! same :: a <= c, b <= c, Deep c <= l => a^l -> b^l -> Bool^l
//! ```
//!
//! Variables that `<=` connects are a *family*, and have one shape. A variable such as `c` need not
//! occur in the type. The scheme keeps only the variables that do, and of the order between them
//! only which that take are below which that give.
//!
//! **Invariant.** The variables of the type have the first numbers, so the least number of a family
//! is in the type whenever any is.

use sfun_hir::{Name, Site};
use sfun_lattice::Variance;

use super::{ResolvedSignature, Stated};
use crate::Outcome;
use crate::head::Slot;
use crate::scheme::form::Related;
use crate::scheme::variables::supertypes;
use crate::solver::Solver;
use crate::solver::relation::Relation;

/// `lower <= upper`, by the numbers of the two type variables.
pub(super) type Subtype = (u32, u32, Site);

impl ResolvedSignature {
    /// Records the `subtypes` and the `inspections`, each of which is `Deep variable <= bound`.
    /// Adds a slot for each variable of the type in whose family something is inspected.
    pub(super) fn relate_variables(
        &mut self,
        solver: &mut Solver<'_>,
        subtypes: &[Subtype],
        inspections: Vec<(u32, Stated, Site)>,
    ) -> Outcome<()> {
        if self.variable_names.is_empty() {
            return Ok(());
        }
        let mut variances = Vec::new();
        for (slot, variance) in self.slots.iter().zip(solver.variances(&self.slots)) {
            if let &Slot::Variable(number) = slot {
                variances.resize(variances.len().max(number as usize + 1), Variance::default());
                variances[number as usize] = variances[number as usize].or(variance);
            }
        }
        let order = Order::of(self.variable_names.len(), subtypes);
        self.families = order.families();
        self.subtyping = order.between(solver, &variances, &self.families)?;

        let mut is_inspected = vec![false; self.families.len()];
        for &(variable, ..) in &inspections {
            is_inspected[self.families[variable as usize] as usize] = true;
        }
        let is_inspected = |variable: u32| is_inspected[self.families[variable as usize] as usize];
        // A variable outside the type has no slot. No level variable can have its name, so that
        // serves.
        let inside = |variable: u32| match (variable as usize) < variances.len() {
            true => Stated::Deep(variable),
            false => Stated::Variable(self.variable_names[variable as usize].clone()),
        };
        let bounds =
            inspections.into_iter().map(|(variable, bound, site)| (inside(variable), bound, site));
        let steps = subtypes.iter().filter(|&&(lower, ..)| is_inspected(lower));
        let steps = steps.map(|&(lower, upper, site)| (inside(lower), inside(upper), site));
        self.constraints.extend(bounds.chain(steps));
        let in_type = 0..variances.len() as u32;
        self.slots.extend(in_type.filter(|&variable| is_inspected(variable)).map(Slot::Deep));
        Ok(())
    }

    /// The constraints that the definition needs between two `variables` of one shape, as a
    /// signature writes them. `None` if values go both ways, so that one variable says it better.
    pub(super) fn constraints_between(
        &self,
        solver: &mut Solver<'_>,
        variables: [usize; 2],
    ) -> Outcome<Option<String>> {
        let [first, second] = variables.map(|variable| solver.root(self.unknowns[variable]));
        let is_below = [
            supertypes(solver, first)?.contains(&second),
            supertypes(solver, second)?.contains(&first),
        ];
        let [first, second] = variables.map(|variable| &self.variable_names[variable]);
        Ok(match is_below {
            [true, true] => None,
            [true, false] => Some(format!("{first} <= {second}")),
            [false, true] => Some(format!("{second} <= {first}")),
            [false, false] => {
                // The prime keeps the new name apart from the level variables, which rarely have
                // one.
                let is_new = |name: &String| self.variable_names.iter().all(|other| other != name);
                let mut names = std::iter::successors(Some(format!("{first}'")), |name| {
                    Some(format!("{name}'"))
                });
                names.find(is_new).map(|both| format!("{first} <= {both}, {second} <= {both}"))
            }
        })
    }

    /// The first variable of each family that is marked `Mutable`. Sorted.
    pub(super) fn mutable_families(&self) -> Vec<u32> {
        let is_marked = |(name, _): &(&Name, &u32)| self.mutable.contains(name);
        let marked = self.variable_names.iter().zip(&self.families).filter(is_marked);
        let mut families = Vec::from_iter(marked.map(|(_, &family)| family));
        families.sort_unstable();
        families.dedup();
        families
    }
}

/// For each variable, those that a constraint puts directly above it, and those directly beside it
/// in either direction.
struct Order {
    above: Vec<Vec<u32>>,
    beside: Vec<Vec<u32>>,
}

impl Order {
    fn of(variables: usize, subtypes: &[Subtype]) -> Order {
        let mut order =
            Order { above: vec![Vec::new(); variables], beside: vec![Vec::new(); variables] };
        for &(lower, upper, _) in subtypes {
            order.above[lower as usize].push(upper);
            order.beside[lower as usize].push(upper);
            order.beside[upper as usize].push(lower);
        }
        order
    }

    /// For each variable, the least of its family.
    fn families(&self) -> Vec<u32> {
        let mut families = vec![None; self.beside.len()];
        for first in 0..self.beside.len() as u32 {
            let mut pending = vec![first];
            while let Some(variable) = pending.pop() {
                if families[variable as usize].is_none() {
                    families[variable as usize] = Some(first);
                    pending.extend(&self.beside[variable as usize]);
                }
            }
        }
        families.into_iter().flatten().collect()
    }

    /// The relations of a scheme, whose variables have these `variances`.
    fn between(
        &self,
        solver: &mut Solver<'_>,
        variances: &[Variance],
        families: &[u32],
    ) -> Outcome<Vec<Related>> {
        let in_type = || (0..).zip(variances);
        let alike = in_type().map(|(variable, _)| (variable, families[variable as usize]));
        let mut related = Vec::from_iter(alike.filter(|(variable, first)| variable != first).map(
            |(variable, first)| (Slot::Variable(variable), Relation::Alike, Slot::Variable(first)),
        ));
        let has_supertypes = |lower: u32| !self.above[lower as usize].is_empty();
        for (lower, _) in
            in_type().filter(|&(lower, variance)| variance.takes && has_supertypes(lower))
        {
            let (mut is_above, mut pending) = (vec![false; self.above.len()], vec![lower]);
            solver.spend(is_above.len())?;
            while let Some(variable) = pending.pop() {
                solver.spend(1)?;
                if !std::mem::replace(&mut is_above[variable as usize], true) {
                    pending.extend(&self.above[variable as usize]);
                }
            }
            let uppers = in_type().filter(|&(upper, variance)| {
                variance.gives && upper != lower && is_above[upper as usize]
            });
            related.extend(uppers.map(|(upper, _)| {
                (Slot::Variable(lower), Relation::Subtype, Slot::Variable(upper))
            }));
        }
        Ok(related)
    }
}
