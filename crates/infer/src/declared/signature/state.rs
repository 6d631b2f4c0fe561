//! Fixes the levels of top-level state, which must be the same for every user.
//!
//! ```text
//! table = array 10 0        -- its cells are fixed at Low, the least that they can be
//! leak () = table.[0] := pin    -- so this write is the error
//! ```
//!
//! Items are inferred one by one, so a later item cannot raise a level of an earlier one. Each
//! level that state reaches is therefore fixed at once: by the signature, or else at the least that
//! the definition allows.
//!
//! **Invariant.** No cell that exists from the start is polymorphic. A type variable in one is an
//! error.

use sfun_hir::{Binding, LocalId};
use sfun_lattice::{Level, Mark, Polarity, Ranges, Region, Var};

use super::{ResolvedSignature, Stated};
use crate::Outcome;
use crate::control::cells::MutableParts;
use crate::declared::signature::Signatures;
use crate::head::Slot;
use crate::result::errors::TypeError;
use crate::result::reason::Rule;
use crate::scheme::arrays::ArraySlots;
use crate::scheme::display::{MAX_PLAIN_SLOTS, bare_names, plain};
use crate::scheme::form::Export;
use crate::solver::types::{Annotated, Flat};
use crate::unified::unified_exports;

/// The variable, among the `levels` of a type, behind the `slot` at this `index` of its scheme.
fn level_at(levels: &[Var], index: usize, slot: Slot) -> Option<Var> {
    levels.get(if let Slot::InputHalf(output) = slot { output as usize } else { index }).copied()
}

impl Signatures<'_, '_> {
    /// [T-State], for the item's first definition, whose type is `defined`. `has_cells` says
    /// whether evaluating it makes state that outlives the evaluation. That state reaches the
    /// variables in `cells`.
    pub(crate) fn fix_state(
        &mut self,
        defined: Annotated,
        written: Option<&ResolvedSignature>,
        cells: &MutableParts,
        has_cells: bool,
        start: Mark,
    ) -> Outcome<()> {
        let binding = &self.env.body.bindings[0];
        // A top-level `var` with a signature takes its levels from the signature, and its value
        // only has to fit.
        let is_bare_location = binding.is_location && written.is_none();
        if !has_cells && !is_bare_location {
            return Ok(());
        }
        let flat = self.solver.flatten(defined)?;
        if flat
            .variables
            .iter()
            .any(|&unknown| is_bare_location || cells.reaches(self.solver, unknown))
        {
            let slots = self.solver.first_slots(defined.ty, MAX_PLAIN_SLOTS, &mut Vec::new());
            self.report_polymorphic_state(binding.name, &slots);
            return Ok(());
        }
        let mut given = self.unified_floors(&flat.levels);
        given.extend(
            written.into_iter().flat_map(|written| self.stated_inputs(written, &flat.levels)),
        );
        let of_location = flat.levels.iter().filter(|_| is_bare_location);
        // `cells` misses a level in a type's argument that no field uses. It is fixed all the same,
        // as it would be in an assumption of this type.
        let held = ArraySlots::of(self.solver, &flat.slots).held;
        let of_cells = cells
            .levels
            .difference(&cells.entries)
            .chain(held.iter().map(|&slot| &flat.levels[slot]));
        let levels: Vec<Var> = of_cells.filter(|_| has_cells).chain(of_location).copied().collect();
        self.fix_levels(binding.name, levels, &given, &self.solver.region_since(start));
        self.fix_entries(binding.name, &flat, cells, &self.solver.region_since(start));
        Ok(())
    }

    /// Fixes each of `levels` at the least level that it can have, supposing that each of the
    /// `given` levels flows to its variable. A local could share these variables with its
    /// environment instead, but a top-level name has none.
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
        let without_given = Ranges::solve(self.solver.graph(), region, self.env.lattice);
        let ranges = Ranges::solve_given(self.solver.graph(), region, self.env.lattice, given);
        levels.sort_unstable();
        levels.dedup();
        self.provenance.fixed.extend(&levels);
        self.provenance.fixed.sort_unstable();
        for var in levels {
            let least = ranges.lower(var);
            if least != without_given.lower(var) {
                self.solver.constrain(least, var, Rule::Fixed.at(name));
            }
            // If the definition already has this limit, its own constraint explains a leak better.
            if !self.env.lattice.leq(without_given.upper(var), least) {
                self.solver.constrain(var, least, Rule::Fixed.at(name));
            }
        }
    }

    /// An *entry* is an input that flows into a cell. Once the cells are fixed, this raises each
    /// entry that a user of the name can reach to its upper bound, which is the level of those
    /// cells.
    fn fix_entries(&mut self, name: LocalId, flat: &Flat, cells: &MutableParts, region: &Region) {
        if cells.entries.is_empty() {
            return;
        }
        let places = flat.levels.iter().zip(self.solver.variances(&flat.slots));
        let inputs = places.filter(|(_, variance)| variance.takes).map(|(&level, _)| level);
        let reachable = self.solver.graph().descendants(inputs);
        let ranges = Ranges::solve(self.solver.graph(), region, self.env.lattice);
        let mut entries = Vec::from_iter(cells.entries.intersection(&reachable).copied());
        entries.sort_unstable();
        for entry in entries {
            if !self.env.lattice.leq(ranges.upper(entry), ranges.lower(entry)) {
                self.solver.constrain(ranges.upper(entry), entry, Rule::Fixed.at(name));
            }
        }
    }

    /// For each place of the item's type that users can write to: the highest level that they could
    /// pass there if inner levels were unified, and the place's variable among `levels`. See
    /// `unified.rs`.
    pub(super) fn unified_floors(&self, levels: &[Var]) -> Vec<(Level, Var)> {
        let exports = unified_exports(self.env).unwrap_or_default();
        let scheme = exports.first().and_then(Export::scheme);
        let Some(scheme) = scheme.filter(|scheme| Slot::type_length(&scheme.slots) == levels.len())
        else {
            return Vec::new();
        };
        let ports = scheme.slots.iter().zip(&scheme.summary.ports).enumerate();
        let written =
            ports.filter(|(_, (_, port))| scheme.is_location || port.polarity == Polarity::Input);
        written
            .filter_map(|(index, (&slot, port))| Some((port.bound, level_at(levels, index, slot)?)))
            .collect()
    }

    /// For each input whose level the signature writes: the highest level that users may pass
    /// there, and the input's variable among `levels`.
    fn stated_inputs(&self, written: &ResolvedSignature, levels: &[Var]) -> Vec<(Level, Var)> {
        let stated = &self.provenance.generalised[written.stated()].scheme;
        let ports = stated.slots.iter().zip(&stated.summary.ports).enumerate();
        let inputs = ports.filter(|(index, (_, port))| {
            port.polarity == Polarity::Input && !written.is_left_out(*index)
        });
        let given = inputs.filter_map(|(index, (&slot, port))| {
            Some((port.bound, level_at(levels, index, slot)?))
        });
        given.collect()
    }

    /// The slots of a signature that describe state which exists from the start: all those of a
    /// `var`, and the cells of an assumption. The arrays of a definition are left to
    /// [`Self::fix_state`]. Returns `None` after reporting a variable among these slots.
    pub(super) fn fixed_slots(
        &mut self,
        written: &ResolvedSignature,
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
                    && matches!(written.levels[slot], (Some(Stated::Variable(_)), _))
        };
        if slots.iter().any(is_variable) {
            self.report_polymorphic_state(written.name, &written.slots);
            return None;
        }
        Some(slots)
    }

    /// The slots of an assumption that are inside arrays which it holds.
    ///
    /// A variant or a list may hold no array at all, as the `Empty` of a stack does. An assumption
    /// says so by writing a variable for those cells, and a run checks that of its inputs. Such
    /// slots are left out.
    fn assumed_cells(&self, written: &ResolvedSignature) -> Vec<usize> {
        // The end of the outermost variant or list around the current slot.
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
