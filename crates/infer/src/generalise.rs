//! From types to schemes (Weijers et al., Fig. 12).

use rustc_hash::FxHashSet;
use sfun_lattice::{Region, Summary, Var};

use crate::cells::Reached;
use crate::inference::{Inference, Outcome};
use crate::types::{Annotated, Flat, Shape};
use crate::variance::{Variance, polarity, variances};
use crate::{Generalised, GeneralisedId, Scheme, Slot};

impl Inference<'_> {
    /// [t-gen], [t-ann-gen] and [t-qual], over all that `region` owns. Unlike in the paper, that
    /// includes the outer level.
    pub(crate) fn generalise(
        &mut self,
        value: Annotated,
        region: &Region,
        cells: &Reached,
    ) -> Outcome<GeneralisedId> {
        let mut flat = Flat::default();
        self.found.types.flatten(value, self.depth, &mut flat)?;
        for slot in self.invariant_slots(&flat.slots) {
            flat.slots.push(Slot::Intake(slot as u32));
            flat.levels.push(flat.levels[slot]);
        }
        for (number, &variable) in (0..).zip(&flat.variables) {
            if let Shape::Unknown { deep: Some(deep), .. } = self.found.types.shape(variable) {
                flat.slots.push(Slot::Deep(number));
                flat.levels.push(deep);
            }
        }
        let numbered = (0..).zip(&flat.variables);
        let mutable = numbered.filter(|it| cells.unknowns.contains(it.1)).map(|it| it.0).collect();
        let id = self.summarise(flat.slots, flat.levels, region.clone(), &cells.levels, mutable)?;
        let generalised = &mut self.found.generalised[id];
        generalised.captured_types = flat.captured;
        generalised.variables =
            flat.variables.into_iter().map(|it| (it, cells.unknowns.contains(&it))).collect();
        Ok(id)
    }

    pub(crate) fn variances(&self, slots: &[Slot]) -> Vec<Variance> {
        variances(slots, |data| &self.data(data).variances)
    }

    /// The slots that both give and take.
    pub(crate) fn invariant_slots(&self, slots: &[Slot]) -> Vec<usize> {
        if !slots.iter().any(|slot| slot.may_be_invariant()) {
            return Vec::new();
        }
        let numbered = self.variances(slots).into_iter().enumerate();
        numbered.filter(|it| it.1 == Variance::BOTH).map(|it| it.0).collect()
    }

    /// State can reach the levels in `cells`, and the type variables of the `mutable` numbers.
    pub(crate) fn summarise(
        &mut self,
        slots: Vec<Slot>,
        mut ports: Vec<Var>,
        region: Region,
        cells: &FxHashSet<Var>,
        mut mutable: Vec<u32>,
    ) -> Outcome<GeneralisedId> {
        self.budget.spend(slots.len())?;
        let polarities = self.variances(&slots).into_iter().map(polarity);
        let oriented: Vec<_> = ports.iter().copied().zip(polarities).collect();
        let graph = &self.found.graph;
        let (summary, captured) =
            Summary::of(graph, &region, &oriented, cells, self.lattice, &mut self.budget)?;
        ports.extend(captured);
        let [_, in_arrays] = self.in_arrays(&slots);
        mutable
            .retain(|&number| in_arrays.iter().all(|&slot| slots[slot] != Slot::Variable(number)));
        let mut scheme =
            Scheme { slots, summary, mutable, in_arrays, is_location: false, cases: Vec::new() };
        let mut stored = std::mem::take(&mut scheme.summary.stored);
        self.budget.spend(stored.len() * scheme.slots.len().min(scheme.in_arrays.len() * 64))?;
        stored.retain(|&(input, output)| !scheme.passes_array(input, output, self.lattice));
        scheme.summary.stored = stored;
        self.budget.spend(cells.len() / 4)?;
        let cells = cells.iter().copied().filter(|&it| graph.owns(&region, it)).collect();
        let (captured_types, variables) = (Vec::new(), Vec::new());
        Ok(self.found.generalised.alloc(Generalised {
            scheme,
            ports,
            region,
            captured_types,
            variables,
            cells,
        }))
    }
}
