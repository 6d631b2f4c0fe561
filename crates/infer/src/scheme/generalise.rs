//! From a type to a scheme (Weijers et al., Fig. 12).
//!
//! ```text
//! let twice = fn x => let y = x + x in y in …
//! ```
//!
//! Inferring `twice` has made a *region* of the constraint graph, with variables for `x`, `x + x`, `y`
//! and so on. Its scheme keeps only what that region means for the slots of the type: the parameter flows
//! to the result. The constraints themselves stay in the graph, so a leak inside a binding is found even if
//! the binding is never used.
//!
//! A variable that the region does not own belongs to the environment. The scheme *captures* it as a
//! further port, which all uses share.

use rustc_hash::FxHashSet;
use sfun_lattice::{Region, Var};

use super::arrays::{ArraySlots, invariant_slots};
use super::form::Scheme;
use crate::Outcome;
use crate::control::cells::MutableParts;
use crate::head::{Slot, polarity};
use crate::result::provenance::Generalised;
use crate::solver::Solver;
use crate::solver::types::{Annotated, Flat, Shape};

/// [T-Gen], over all that `region` owns, which is what the environment cannot see (`Graph::owns`). Unlike
/// in the paper, that includes the outer level. The scheme records which of its variables are among the
/// `mutable` ones; `control/cells.rs` says when state keeps those monomorphic instead.
pub(crate) fn generalise(
    solver: &mut Solver<'_>,
    value: Annotated,
    region: &Region,
    mutable: &MutableParts,
) -> Outcome<Generalised> {
    let Flat { mut slots, mut levels, variables, captured } = solver.flatten(value)?;
    for slot in invariant_slots(solver, &slots) {
        slots.push(Slot::InputHalf(slot as u32));
        levels.push(levels[slot]);
    }
    let mut mutable_variables = Vec::new();
    for (number, variable) in (0..).zip(&variables) {
        if let Shape::Unknown { deep: Some(bound), .. } = solver.shape(*variable) {
            slots.push(Slot::Deep(number));
            levels.push(bound);
        }
        if mutable.unknowns.contains(variable) {
            mutable_variables.push(number);
        }
    }
    let mut generalised =
        summarise(solver, slots, levels, region.clone(), &mutable.levels, mutable_variables)?;
    generalised.captured_types = captured;
    generalised.variables = variables
        .into_iter()
        .map(|unknown| (unknown, mutable.unknowns.contains(&unknown)))
        .collect();
    Ok(generalised)
}

/// The scheme of `slots`, whose levels are `ports`. State can reach the levels in `cells`, and the type
/// variables with the numbers in `mutable`.
pub(crate) fn summarise(
    solver: &mut Solver<'_>,
    slots: Vec<Slot>,
    mut ports: Vec<Var>,
    region: Region,
    cells: &FxHashSet<Var>,
    mut mutable: Vec<u32>,
) -> Outcome<Generalised> {
    solver.spend(slots.len())?;
    let polarities = solver.variances(&slots).into_iter().map(polarity);
    let oriented: Vec<_> = ports.iter().copied().zip(polarities).collect();
    let (summary, captured) = solver.summary(&region, &oriented, cells)?;
    ports.extend(captured);

    // The type of `fn x => array 1 x` shows by itself that `x` is stored. To keep the form canonical,
    // the scheme does not say so again.
    let in_arrays = ArraySlots::of(solver, &slots).made_by_calls;
    mutable.retain(|&number| in_arrays.iter().all(|&slot| slots[slot] != Slot::Variable(number)));
    let mut scheme =
        Scheme { slots, summary, mutable, in_arrays, is_location: false, cases: Vec::new() };
    let mut stored = std::mem::take(&mut scheme.summary.stored);
    solver.spend(stored.len() * scheme.slots.len().min(scheme.in_arrays.len() * 64))?;
    stored.retain(|&(input, output)| !scheme.passes_array(input, output, solver.lattice()));
    scheme.summary.stored = stored;

    solver.spend(cells.len() / 4)?;
    let cells = cells.iter().copied().filter(|&cell| solver.graph().owns(&region, cell)).collect();
    Ok(Generalised {
        scheme,
        ports,
        region,
        captured_types: Vec::new(),
        variables: Vec::new(),
        cells,
    })
}
