//! Makes constraints and schemes of what a signature says.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::{Binding, LocalId, Name};
use sfun_lattice::{Mark, Ranges, Term, Var};

use super::{Stated, Written};
use crate::inference::{Inference, Outcome};
use crate::instantiate::Builder;
use crate::types::{Annotated, Shape, Ty};
use crate::variance::Variance;
use crate::{GeneralisedId, Rule, Slot, TypeError, bare_names, display};

impl Inference<'_> {
    /// `None` if the signature contradicts itself.
    pub(super) fn with_stated_scheme(
        &mut self,
        written: Written,
        binding: &Binding,
    ) -> Outcome<Option<Written>> {
        let start = self.found.graph.mark();
        let first = self.found.graph.fresh_run(self.depth, written.slots.len());
        let (is_consistent, cells) = self.state(&written, first);
        let Some(fixed) = self.fixed_slots(&written, binding) else { return Ok(None) };
        if binding.value.is_none() {
            self.share_left_out_levels(&written, first);
        }
        let graph = &self.found.graph;
        let region = graph.region(start, self.depth);
        let ranges = Ranges::solve(graph, &region, self.lattice);
        if !is_consistent || !ranges.violations(graph, &region, self.lattice).is_empty() {
            self.found.errors.push(TypeError::Unsatisfiable { name: written.name });
            return Ok(None);
        }
        self.fix_levels(written.name, fixed.into_iter().map(|slot| first.plus(slot)), &[], &region);
        let stated = self.scheme_since(start, &written, first, &cells)?;
        Ok(Some(Written { stated: Some(stated), ..written }))
    }

    /// The scheme that users of a binding with this signature see.
    pub(crate) fn apply_signature(
        &mut self,
        binding: usize,
        written: &Written,
    ) -> Outcome<GeneralisedId> {
        let Some(own) = self.found.bindings[binding].own else { return Ok(written.stated()) };
        let start = self.found.graph.mark();
        let first = self.found.graph.fresh_run(self.depth, written.slots.len());
        let (_, mut cells) = self.state(written, first);
        cells.extend(self.fill_in_left_out_levels(written, own, first));
        if self.body.bindings[binding].is_location {
            let levels = (0..written.levels.len()).map(|slot| first.plus(slot));
            self.fix_levels(written.name, levels, &[], &self.found.graph.region(start, self.depth));
        }
        let completed = self.scheme_since(start, written, first, &cells)?;
        self.check_conformance(binding, written, own, written.stated());
        Ok(completed)
    }

    fn scheme_since(
        &mut self,
        start: Mark,
        written: &Written,
        first: Var,
        cells: &FxHashSet<Var>,
    ) -> Outcome<GeneralisedId> {
        let names = (0..).zip(&written.variable_names);
        let mutable = names.filter(|it| written.mutable.contains(it.1)).map(|it| it.0).collect();
        let ports = (0..written.slots.len()).map(|slot| first.plus(slot)).collect();
        let region = self.found.graph.region(start, self.depth);
        self.summarise(written.slots.clone(), ports, region, cells, mutable)
    }

    /// The plain type of the signature, for its definition to be inferred against. A parameter
    /// with a stated level has it from the start, so that a leak of it is reported where it is.
    pub(crate) fn type_for_definition(&mut self, written: &mut Written) -> Annotated {
        let slots = &written.slots[..written.levels.len()];
        let first = self.found.graph.fresh_run(self.depth, slots.len());
        for (index, variance) in self.variances(slots).into_iter().enumerate() {
            if let (Some(level), Variance::TAKES) = (written.given_level(index), variance) {
                self.flow(level, first.plus(index), Rule::Declared.at(written.levels[index].1));
                self.found.given.insert(first.plus(index), level);
            }
        }
        let (value, unknowns) =
            Builder::new(&mut self.found.types, slots, first, &[], self.depth).build();
        written.unknowns = unknowns;
        value
    }

    /// Reports a definition, of type `ty`, that fixes or equates the signature's type variables.
    pub(crate) fn check_generality(&mut self, written: &Written, name: LocalId, ty: Ty) {
        let types = &mut self.found.types;
        let mut roots = FxHashSet::default();
        let mut is_free = |&unknown: &Ty| {
            matches!(types.shape(unknown), Shape::Unknown { .. })
                && roots.insert(types.root(unknown))
        };
        if !written.unknowns.iter().all(&mut is_free) {
            let declared =
                display::plain(&written.slots, &written.variable_names, &bare_names(self.db));
            let [found] = self.plain([ty]);
            self.found.errors.push(TypeError::Signature { name, declared, found });
        }
    }

    /// Adds what the signature says of its slots, whose variables start at `first`. Returns
    /// whether its constraints between two levels hold, and the levels that are `Mutable`.
    fn state(&mut self, written: &Written, first: Var) -> (bool, FxHashSet<Var>) {
        let mut variables: FxHashMap<Name, Var> = FxHashMap::default();
        let mut term = |this: &mut Self, stated: &Stated| match stated {
            Stated::Level(level) => Term::Level(*level),
            Stated::Variable(name) => {
                Term::Var(*variables.entry(name.clone()).or_insert_with(|| this.fresh_level()))
            }
            Stated::Deep(variable) => {
                Term::Var(first.plus(written.deep_slot(*variable).expect("it was given a slot")))
            }
        };
        for (slot, (stated, site)) in written.levels.iter().enumerate() {
            if let Some(stated) = stated {
                let stated = term(self, stated);
                self.flow(stated, first.plus(slot), Rule::Declared.at(*site));
                self.flow(first.plus(slot), stated, Rule::Declared.at(*site));
            }
        }
        for (input, slot) in written.slots.iter().enumerate() {
            if let &Slot::Intake(output) = slot {
                let (input, output) = (first.plus(input), first.plus(output as usize));
                self.flow(input, output, Rule::Alias.at(written.name));
                self.flow(output, input, Rule::Alias.at(written.name));
            }
        }
        let holds = written.constraints.iter().all(|(low, high, site)| {
            match (term(self, low), term(self, high)) {
                (Term::Level(low), Term::Level(high)) => self.lattice.leq(low, high),
                (low, high) => {
                    self.flow(low, high, Rule::Declared.at(*site));
                    true
                }
            }
        });
        (holds, written.mutable.iter().filter_map(|name| variables.get(name).copied()).collect())
    }

    /// In an assumption, the levels left out are one variable.
    ///
    /// The assumed function itself is fixed, so it and its partial applications are public:
    /// otherwise `encrypt :: Int -> Int^Low` could not mean what it says. What they write still
    /// counts as a use of that variable.
    fn share_left_out_levels(&mut self, written: &Written, first: Var) {
        let shared = self.fresh_level();
        let spine = spine(&written.slots);
        for (slot, (_, site)) in written.levels.iter().enumerate() {
            let reason = Rule::Declared.at(*site);
            match spine.iter().find(|(function, _)| *function == slot) {
                _ if !written.is_left_out(slot) => {}
                Some(&(_, effect)) => self.flow(shared, first.plus(effect), reason),
                None => {
                    self.flow(shared, first.plus(slot), reason);
                    self.flow(first.plus(slot), shared, reason);
                }
            }
        }
    }
}

/// The slots of the outermost function and of those that it returns, each with its effect.
pub(crate) fn spine(slots: &[Slot]) -> Vec<(usize, usize)> {
    let mut spine = Vec::new();
    let mut function = 0;
    while slots[function] == Slot::Function {
        let effect = function + 1 + Slot::type_length(&slots[function + 1..]);
        spine.push((function, effect));
        function = effect + 1;
    }
    spine
}
