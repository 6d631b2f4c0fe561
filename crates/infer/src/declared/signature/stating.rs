//! Turns a signature into constraints, and those into a scheme.
//!
//! ```text
//! widen :: l <= m => Int^l -> Int^m        parameter = l,  result = m,  l ⊑ m
//! ```
//!
//! Each slot gets a level variable, which is made equal to the level written for it. This is done
//! twice: alone, for the *stated* scheme that the definition is checked against, and together with
//! the definition's constraints on the levels left out, for the scheme that users see.
//!
//! **Invariant.** The variables of the slots are consecutive, so `first.plus(slot)` is that of
//! `slot`.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::{Binding, LocalId, Name};
use sfun_lattice::{Mark, Ranges, Term, Var, Variance};

use super::{ResolvedSignature, Stated};
use crate::Outcome;
use crate::declared::signature::Signatures;
use crate::head::{Slot, arrows_in};
use crate::result::errors::TypeError;
use crate::result::provenance::GeneralisedId;
use crate::result::reason::Rule;
use crate::scheme::display::{bare_names, plain, plain_types};
use crate::scheme::generalise::{TypeVariables, summarise};
use crate::solver::types::{Annotated, Ty};

impl Signatures<'_, '_> {
    /// Adds the stated scheme to `written`. Reports a signature that contradicts itself or
    /// describes polymorphic state, and returns `None` for it.
    pub(super) fn with_stated_scheme(
        &mut self,
        written: ResolvedSignature,
        binding: &Binding,
    ) -> Outcome<Option<ResolvedSignature>> {
        let start = self.solver.mark();
        let first = self.solver.fresh_levels(written.slots.len());
        let (is_consistent, cells) = self.state(&written, first);
        let Some(fixed) = self.fixed_slots(&written, binding) else { return Ok(None) };
        if binding.value.is_none() {
            self.share_left_out_levels(&written, first);
        }
        let graph = self.solver.graph();
        let region = self.solver.region_since(start);
        let ranges = Ranges::solve(graph, &region, self.env.lattice);
        if !is_consistent || !ranges.violations(graph, &region, self.env.lattice).is_empty() {
            self.findings.errors.push(TypeError::Unsatisfiable { name: written.name });
            return Ok(None);
        }
        self.fix_levels(written.name, fixed.into_iter().map(|slot| first.plus(slot)), &[], &region);
        let stated = self.scheme_since(start, &written, first, &cells)?;
        Ok(Some(ResolvedSignature { stated: Some(stated), ..written }))
    }

    /// [T-Signature]: the scheme that users of a binding with this signature see.
    pub(crate) fn apply(
        &mut self,
        binding: usize,
        written: &ResolvedSignature,
    ) -> Outcome<GeneralisedId> {
        // An assumption, or a definition with a type error, has no inferred scheme to add.
        let Some(inferred) = self.bindings[binding].own else { return Ok(written.stated()) };
        let start = self.solver.mark();
        let first = self.solver.fresh_levels(written.slots.len());
        let (_, mut cells) = self.state(written, first);
        cells.extend(self.fill_in_left_out_levels(written, inferred, first));
        if self.env.body.bindings[binding].is_location {
            let levels = (0..written.levels.len()).map(|slot| first.plus(slot));
            let levels = Vec::from_iter(levels);
            let floors = self.unified_floors(&levels);
            self.fix_levels(written.name, levels, &floors, &self.solver.region_since(start));
        }
        let completed = self.scheme_since(start, written, first, &cells)?;
        self.check_conformance(binding, written, inferred, written.stated());
        Ok(completed)
    }

    /// Summarises the constraints made since `start` as a scheme over the signature's slots.
    fn scheme_since(
        &mut self,
        start: Mark,
        written: &ResolvedSignature,
        first: Var,
        cells: &FxHashSet<Var>,
    ) -> Outcome<GeneralisedId> {
        let (subtyping, mutable) = (written.subtyping.clone(), written.mutable_families());
        let variables = TypeVariables { subtyping, mutable };
        let ports = (0..written.slots.len()).map(|slot| first.plus(slot)).collect();
        let region = self.solver.region_since(start);
        let generalised =
            summarise(self.solver, written.slots.clone(), ports, region, cells, variables)?;
        Ok(self.provenance.generalised.alloc(generalised))
    }

    /// The plain type of the signature, for its definition to be inferred against. A parameter
    /// with a stated level has it from the start, so that a leak of it is reported where it is.
    pub(crate) fn type_for_definition(
        &mut self,
        written: &mut ResolvedSignature,
    ) -> Outcome<Annotated> {
        let slots = &written.slots[..written.levels.len()];
        let first = self.solver.fresh_levels(slots.len());
        for (index, variance) in self.solver.variances(slots).into_iter().enumerate() {
            if let (Some(level), Variance::TAKES) = (written.given_level(index), variance) {
                let (_, site) = written.levels[index];
                self.solver.constrain(level, first.plus(index), Rule::Declared.at(site));
                self.typed.given.insert(first.plus(index), level);
            }
        }
        let value = self.solver.build(slots, first, &[], &mut written.unknowns);
        for &(lower, relation, upper) in &written.subtyping {
            if let (Slot::Variable(lower), Slot::Variable(upper)) = (lower, upper) {
                let [lower, upper] = [lower, upper].map(|number| written.unknowns[number as usize]);
                self.solver.relate_alike(lower, relation, upper, Rule::Alias.at(written.name))?;
            }
        }
        Ok(value)
    }

    /// Reports a definition, of type `ty`, that fixes or equates the signature's type variables, as
    /// `f x = x + 1` does under `f :: a -> a`.
    pub(crate) fn check_generality(
        &mut self,
        written: &ResolvedSignature,
        name: LocalId,
        ty: Ty,
    ) -> Outcome<()> {
        // For each family of the definition, the first variable of the signature that belongs to
        // it.
        let mut firsts = FxHashMap::default();
        let mut unrelated = None;
        let mut is_fixed = false;
        for (variable, &unknown) in written.unknowns.iter().enumerate() {
            is_fixed |= self.solver.head(unknown).is_some();
            let first = *firsts.entry(self.solver.family(unknown)).or_insert(variable);
            if written.families[first] != written.families[variable] {
                unrelated.get_or_insert([first, variable]);
            }
        }
        if !is_fixed && unrelated.is_none() {
            return Ok(());
        }
        let declared = plain(&written.slots, &written.variable_names, &bare_names(self.env.db));
        let [found] = plain_types(self.solver, self.env.db, [ty]);
        let error = match unrelated.filter(|_| !is_fixed) {
            Some(variables) => {
                let needed = written.constraints_between(self.solver, variables)?;
                TypeError::UnrelatedVariables { name, declared, found, needed }
            }
            None => TypeError::Signature { name, declared, found },
        };
        self.findings.errors.push(error);
        Ok(())
    }

    /// Constrains the slots' variables, which start at `first`, as the signature says. Returns
    /// whether its constraints between two named levels hold, and the level variables that it marks
    /// `Mutable`.
    fn state(&mut self, written: &ResolvedSignature, first: Var) -> (bool, FxHashSet<Var>) {
        let mut variables: FxHashMap<Name, Var> = FxHashMap::default();
        let mut term = |signatures: &mut Self, stated: &Stated| match stated {
            Stated::Level(level) => Term::Level(*level),
            Stated::Variable(name) => Term::Var(
                *variables.entry(name.clone()).or_insert_with(|| signatures.solver.fresh_level()),
            ),
            Stated::Deep(variable) => {
                Term::Var(first.plus(written.deep_slot(*variable).expect("each `Deep` has a slot")))
            }
            Stated::Join(_) => unreachable!("a join is stated member by member"),
        };
        for (slot, (stated, site)) in written.levels.iter().enumerate() {
            if let Some(Stated::Join(members)) = stated {
                for (member, site) in members {
                    let member = term(self, member);
                    self.solver.constrain(member, first.plus(slot), Rule::Declared.at(*site));
                }
            } else if let Some(stated) = stated {
                let stated = term(self, stated);
                self.solver.constrain(stated, first.plus(slot), Rule::Declared.at(*site));
                self.solver.constrain(first.plus(slot), stated, Rule::Declared.at(*site));
            }
        }
        for (input, slot) in written.slots.iter().enumerate() {
            if let &Slot::InputHalf(output) = slot {
                let (input, output) = (first.plus(input), first.plus(output as usize));
                self.solver.constrain(input, output, Rule::Alias.at(written.name));
                self.solver.constrain(output, input, Rule::Alias.at(written.name));
            }
        }
        let holds = written.constraints.iter().all(|(low, high, site)| {
            match (term(self, low), term(self, high)) {
                (Term::Level(low), Term::Level(high)) => self.env.lattice.leq(low, high),
                (low, high) => {
                    self.solver.constrain(low, high, Rule::Declared.at(*site));
                    true
                }
            }
        });
        (holds, written.mutable.iter().filter_map(|name| variables.get(name).copied()).collect())
    }

    /// An assumption has no definition to infer from, so the levels that it leaves out become one
    /// variable: any input may then reach any output.
    ///
    /// The assumed function itself and its partial applications stay public, or else
    /// `encrypt :: Int -> Int^Low` could not mean what it says. For those, the shared variable
    /// flows to the effect instead.
    fn share_left_out_levels(&mut self, written: &ResolvedSignature, first: Var) {
        let shared = self.solver.fresh_level();
        let spine = arrows_in(&written.slots);
        for (slot, (_, site)) in written.levels.iter().enumerate() {
            let reason = Rule::Declared.at(*site);
            match spine.iter().find(|(function, _)| *function == slot) {
                _ if !written.is_left_out(slot) => {}
                Some(&(_, effect)) => self.solver.constrain(shared, first.plus(effect), reason),
                None => {
                    self.solver.constrain(shared, first.plus(slot), reason);
                    self.solver.constrain(first.plus(slot), shared, reason);
                }
            }
        }
    }
}
