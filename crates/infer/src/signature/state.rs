//! Fixes the mutable parts of a top-level value: by its signature, or else at the least levels.

use sfun_hir::{Binding, LocalId};
use sfun_lattice::{Level, Mark, Polarity, Var};

use super::{Stated, Written};
use crate::cells::Reached;
use crate::inference::{Inference, Outcome};
use crate::types::{Annotated, Flat};
use crate::{Slot, TypeError, bare_names, display};

impl Inference<'_> {
    /// For an item's first definition, of type `own`. Only if that is no function, and so is the
    /// only one, can evaluating the item make `cells`.
    pub(crate) fn fix_state(
        &mut self,
        own: Annotated,
        written: Option<&Written>,
        cells: &mut Reached,
        start: Mark,
    ) -> Outcome<()> {
        let binding = &self.body.bindings[0];
        let makes_cells = self.allocating_steps > 0 && !self.cells.is_empty();
        let has_cells = match binding.value.filter(|_| makes_cells) {
            Some(value) => self.lets_cells_out(value, &[], own.ty, true)?,
            None => false,
        };
        if makes_cells && !has_cells {
            *cells = Reached::default();
        }
        // With a signature, a location is made of that, and the value only has to fit it.
        let is_bare_location = binding.is_location && written.is_none();
        if !has_cells && !is_bare_location {
            return Ok(());
        }
        let mut flat = Flat::default();
        self.found.types.flatten(own, self.depth, &mut flat)?;
        if flat.variables.iter().any(|it| is_bare_location || cells.unknowns.contains(it)) {
            self.report_polymorphic_state(binding.name, &flat.slots);
            return Ok(());
        }
        let given = written.map(|it| self.stated_inputs(it, &flat.levels)).unwrap_or_default();
        let whole = flat.levels.iter().filter(|_| is_bare_location);
        // A type's argument may have a level that no field uses. An assumption fixes that too.
        let [held, _] = self.in_arrays(&flat.slots);
        let made = cells
            .levels
            .difference(&cells.entries)
            .chain(held.iter().map(|&slot| &flat.levels[slot]));
        let levels: Vec<Var> = made.filter(|_| has_cells).chain(whole).copied().collect();
        self.fix_levels(binding.name, levels, &given, &self.found.graph.region(start, self.depth));
        self.fix_entries(binding.name, &flat, cells, &self.found.graph.region(start, self.depth));
        Ok(())
    }

    /// The highest level that the signature lets users give to each of `levels`, where it says.
    fn stated_inputs(&self, written: &Written, levels: &[Var]) -> Vec<(Level, Var)> {
        let stated = &self.found.generalised[written.stated()].scheme;
        let ports = stated.slots.iter().zip(&stated.summary.ports).enumerate();
        let inputs = ports
            .filter(|(port, it)| it.1.polarity == Polarity::Input && !written.is_left_out(*port));
        let given = inputs.filter_map(|(port, (slot, found))| {
            Some((
                found.bound,
                *levels.get(if let &Slot::Intake(own) = slot { own as usize } else { port })?,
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
                Slot::Data(data, _) => self.data(data).constructors.len() > 1,
                other => other == Slot::List,
            };
            if has_choice && index >= optional_until {
                optional_until = index + Slot::type_length(&written.slots[index..]);
            }
        }
        let [mut held, _] = self.in_arrays(&written.slots);
        held.retain(|&slot| !is_open[slot]);
        held
    }

    fn report_polymorphic_state(&mut self, name: LocalId, slots: &[Slot]) {
        let found = display::plain(slots, &[], &bare_names(self.db));
        self.found.errors.push(TypeError::PolymorphicState { name, found });
    }
}
