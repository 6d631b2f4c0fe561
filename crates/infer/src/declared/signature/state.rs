//! Fixes the mutable parts of a top-level value: by its signature, or else at the least levels.

use sfun_hir::{Binding, LocalId};
use sfun_lattice::{Level, Mark, Polarity, Ranges, Region, Var};

use super::{Stated, Written};
use crate::Outcome;
use crate::control::cells::MutableParts;
use crate::declared::signature::Signatures;
use crate::head::Slot;
use crate::result::errors::TypeError;
use crate::result::reason::Rule;
use crate::scheme::arrays::ArraySlots;
use crate::scheme::display::{bare_names, plain};
use crate::solver::types::{Annotated, Flat};

impl Signatures<'_, '_> {
    /// [T-State], for the item's first definition, of type `own`. If it `has_cells`, evaluating it makes
    /// state that outlives the evaluation, and that reaches the variables in `cells`.
    pub(crate) fn fix_state(
        &mut self,
        own: Annotated,
        written: Option<&Written>,
        cells: &MutableParts,
        has_cells: bool,
        start: Mark,
    ) -> Outcome<()> {
        let binding = &self.env.body.bindings[0];
        // With a signature, a location is made of that, and the value only has to fit it.
        let is_bare_location = binding.is_location && written.is_none();
        if !has_cells && !is_bare_location {
            return Ok(());
        }
        let flat = self.solver.flatten(own)?;
        if flat.variables.iter().any(|it| is_bare_location || cells.unknowns.contains(it)) {
            self.report_polymorphic_state(binding.name, &flat.slots);
            return Ok(());
        }
        let given = written.map(|it| self.stated_inputs(it, &flat.levels)).unwrap_or_default();
        let whole = flat.levels.iter().filter(|_| is_bare_location);
        // A type's argument may have a level that no field uses. An assumption fixes that too.
        let held = ArraySlots::of(self.solver, &flat.slots).held;
        let made = cells
            .levels
            .difference(&cells.entries)
            .chain(held.iter().map(|&slot| &flat.levels[slot]));
        let levels: Vec<Var> = made.filter(|_| has_cells).chain(whole).copied().collect();
        self.fix_levels(binding.name, levels, &given, &self.solver.region_since(start));
        self.fix_entries(binding.name, &flat, cells, &self.solver.region_since(start));
        Ok(())
    }

    /// A top-level name has no environment to share with. So each of `levels` is fixed at the
    /// least that it can be, if each of the `given` levels flows to its variable.
    pub(super) fn fix_levels(
        &mut self,
        name: LocalId,
        levels: impl IntoIterator<Item = Var>,
        given: &[(Level, Var)],
        region: &Region,
    ) {
        let mut levels = Vec::from_iter(levels);
        if levels.is_empty() {
            return;
        }
        let without = Ranges::solve(self.solver.graph(), region, self.env.lattice);
        let ranges = Ranges::solve_given(self.solver.graph(), region, self.env.lattice, given);
        levels.sort_unstable();
        levels.dedup();
        self.provenance.fixed.extend(&levels);
        self.provenance.fixed.sort_unstable();
        for var in levels {
            let least = ranges.lower(var);
            if least != without.lower(var) {
                self.solver.constrain(least, var, Rule::Fixed.at(name));
            }
            // A limit that is there already says better where it comes from.
            if !self.env.lattice.leq(without.upper(var), least) {
                self.solver.constrain(var, least, Rule::Fixed.at(name));
            }
        }
    }

    /// Once the cells are fixed, so is each of their `entries` that a user of the name can reach:
    /// at the level of those cells.
    fn fix_entries(&mut self, name: LocalId, own: &Flat, cells: &MutableParts, region: &Region) {
        if cells.entries.is_empty() {
            return;
        }
        let inputs =
            own.levels.iter().zip(self.solver.variances(&own.slots)).filter(|it| it.1.takes);
        let open = self.solver.graph().descendants(inputs.map(|it| *it.0));
        let ranges = Ranges::solve(self.solver.graph(), region, self.env.lattice);
        let mut entries = Vec::from_iter(cells.entries.intersection(&open).copied());
        entries.sort_unstable();
        for var in entries
            .into_iter()
            .filter(|&it| !self.env.lattice.leq(ranges.upper(it), ranges.lower(it)))
        {
            self.solver.constrain(ranges.upper(var), var, Rule::Fixed.at(name));
        }
    }

    /// The highest level that the signature lets users give to each of `levels`, where it says.
    fn stated_inputs(&self, written: &Written, levels: &[Var]) -> Vec<(Level, Var)> {
        let stated = &self.provenance.generalised[written.stated()].scheme;
        let ports = stated.slots.iter().zip(&stated.summary.ports).enumerate();
        let inputs = ports
            .filter(|(port, it)| it.1.polarity == Polarity::Input && !written.is_left_out(*port));
        let given = inputs.filter_map(|(port, (slot, found))| {
            Some((
                found.bound,
                *levels.get(if let &Slot::InputHalf(own) = slot { own as usize } else { port })?,
            ))
        });
        given.collect()
    }

    /// The slots of a signature that describe state which is there from the start. A definition
    /// fixes its own arrays. `None` after reporting a variable among them.
    pub(super) fn fixed_slots(
        &mut self,
        written: &Written,
        binding: &Binding,
    ) -> Option<Vec<usize>> {
        let slots = match (binding.is_location, binding.value) {
            (true, _) => (0..written.levels.len()).collect(),
            (false, None) => self.assumed_cells(written),
            (false, Some(_)) => Vec::new(),
        };
        let is_variable = |&slot: &usize| {
            matches!(written.slots[slot], Slot::Variable(_))
                || binding.is_location
                    && matches!(written.levels[slot].0, Some(Stated::Variable(_)))
        };
        if slots.iter().any(is_variable) {
            self.report_polymorphic_state(written.name, &written.slots);
            return None;
        }
        Some(slots)
    }

    /// A variant or a list may hold no array, as the `Empty` of a stack does. With a variable for
    /// its cells, that is what an assumption says, and a run holds its inputs to it.
    fn assumed_cells(&self, written: &Written) -> Vec<usize> {
        let mut optional_until = 0;
        let mut is_open = Vec::new();
        for (index, (&slot, (stated, _))) in written.slots.iter().zip(&written.levels).enumerate() {
            let is_variable =
                matches!(slot, Slot::Variable(_)) || matches!(stated, Some(Stated::Variable(_)));
            is_open.push(is_variable && index < optional_until);
            let has_choice = match slot {
                Slot::Data(data, _) => self.env.data(data).constructors.len() > 1,
                other => other == Slot::List,
            };
            if has_choice && index >= optional_until {
                optional_until = index + Slot::type_length(&written.slots[index..]);
            }
        }
        let mut held = ArraySlots::of(self.solver, &written.slots).held;
        held.retain(|&slot| !is_open[slot]);
        held
    }

    fn report_polymorphic_state(&mut self, name: LocalId, slots: &[Slot]) {
        let found = plain(slots, &[], &bare_names(self.env.db));
        self.findings.errors.push(TypeError::PolymorphicState { name, found });
    }
}
