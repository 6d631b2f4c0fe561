//! From a type to a scheme (Weijers et al., Fig. 12).
//!
//! ```text
//! let twice = fn x => let y = x + x in y in …
//! ```
//!
//! Inferring `twice` has made a *region* of the constraint graph, with variables for `x`, `x + x`,
//! `y` and so on. Its scheme keeps only what that region means for the slots of the type: the
//! parameter flows to the result. The constraints themselves stay in the graph, so a leak inside a
//! binding is found even if the binding is never used.
//!
//! A variable that the region does not own belongs to the environment. The scheme *captures* it as
//! a further port, which all uses share.

use rustc_hash::FxHashSet;
use sfun_lattice::{Polarity, Region, Var, Variance};

use super::arrays::{ArraySlots, invariant_slots};
use super::form::{Related, Scheme};
use super::variables::{Flows, Inspection, Occurrence};
use crate::Outcome;
use crate::control::cells::MutableParts;
use crate::head::{Slot, polarity};
use crate::result::provenance::Generalised;
use crate::solver::Solver;
use crate::solver::types::{Annotated, Flat, Shape};

/// Whether unknowns of one shape may become one type variable.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Variables {
    Fewest,
    /// They stand for the variables of a signature, and must keep the numbers of those.
    AsWritten,
}

/// [T-Gen], over all that `region` owns, which is what the environment cannot see (`Graph::owns`).
/// Unlike in the paper, that includes the outer level. The scheme records which of its variables
/// are among the `mutable` ones; `control/cells.rs` says when state keeps those monomorphic
/// instead.
pub(crate) fn generalise(
    solver: &mut Solver<'_>,
    value: Annotated,
    region: &Region,
    mutable: &MutableParts,
    variables: Variables,
) -> Outcome<Generalised> {
    let mut flat = solver.flatten(value)?;
    for slot in invariant_slots(solver, &flat.slots) {
        flat.slots.push(Slot::InputHalf(slot as u32));
        flat.levels.push(flat.levels[slot]);
    }
    let mut occurrences = occurrences_in(solver, &flat, mutable);
    let (mut subtyping, mut open) = (Vec::new(), FxHashSet::default());
    if occurrences.iter().any(|occurrence| occurrence.unknown.is_linked()) {
        for (slot, variance) in flat.slots.iter().zip(solver.variances(&flat.slots)) {
            if let &Slot::Variable(number) = slot {
                let occurrence = &mut occurrences[number as usize];
                occurrence.variance = occurrence.variance.or(variance);
            }
        }
        let may_share = variables == Variables::Fewest;
        let inspection =
            if may_share { inspect(solver, &flat, &occurrences, region)? } else { None };
        let mut flows = Flows::find(solver, &mut occurrences, &mut flat.captured)?;
        subtyping = flows.choose_variables(solver, &mut flat, inspection.as_ref(), may_share)?;
        open = flows.open;
    }
    add_deep_slots(solver, &mut flat, &occurrences)?;
    let held = occurrences.iter().filter(|occurrence| occurrence.is_mutable);
    let held = held.filter_map(|occurrence| match occurrence.slot {
        Slot::Variable(number) => Some(number),
        _ => None,
    });
    let Flat { slots, levels, captured, .. } = flat;
    let variables = TypeVariables { subtyping, mutable: held.collect() };
    let generalised = summarise(solver, slots, levels, region.clone(), &mutable.levels, variables)?;
    let cell_bounds = cell_bounds(solver, region, mutable)?;
    Ok(Generalised { captured_types: captured, occurrences, open, cell_bounds, ..generalised })
}

/// The `Deep` bounds that `region` owns among those of the unknowns in cells.
fn cell_bounds(
    solver: &mut Solver<'_>,
    region: &Region,
    mutable: &MutableParts,
) -> Outcome<FxHashSet<Var>> {
    solver.spend(mutable.unknowns.len() / 4)?;
    let bound_of = |&ty| match solver.shape(ty) {
        Shape::Unknown(unknown) => unknown.deep.filter(|&bound| solver.graph().owns(region, bound)),
        Shape::Known { .. } => None,
    };
    Ok(mutable.unknowns.iter().filter_map(bound_of).collect())
}

/// The unknowns of `flat`, each as a variable of its own. Their variances are not filled in.
fn occurrences_in(solver: &mut Solver<'_>, flat: &Flat, mutable: &MutableParts) -> Vec<Occurrence> {
    let occurrence = |(number, &ty): (u32, _)| {
        let Shape::Unknown(unknown) = solver.shape(ty) else {
            unreachable!("it was just flattened")
        };
        let (variance, is_mutable) = (Variance::default(), mutable.reaches(solver, ty));
        Occurrence { ty, unknown, variance, slot: Slot::Variable(number), is_mutable }
    };
    (0..).zip(&flat.variables).map(occurrence).collect()
}

/// Finds what looks inside each linked occurrence that takes. `None` if nothing looks inside any.
fn inspect(
    solver: &mut Solver<'_>,
    flat: &Flat,
    occurrences: &[Occurrence],
    region: &Region,
) -> Outcome<Option<Inspection>> {
    let bound_of = |&Occurrence { unknown, variance, .. }: &Occurrence| {
        unknown.deep.filter(|_| unknown.is_linked() && variance.takes)
    };
    if occurrences.iter().all(|occurrence| bound_of(occurrence).is_none()) {
        return Ok(None);
    }
    let polarities = solver.variances(&flat.slots).into_iter().map(polarity);
    let mut oriented = Vec::from_iter(flat.levels.iter().copied().zip(polarities));
    let port_of = |occurrence| {
        oriented.push((bound_of(occurrence)?, Polarity::Input));
        Some(oriented.len() as u32 - 1)
    };
    let ports = occurrences.iter().map(port_of).collect();
    let (summary, _) = solver.summary(region, &oriented, &FxHashSet::default())?;
    Ok(Some(Inspection { summary, ports }))
}

/// Appends the `Deep` bounds, in the order of their variables. Only a variable that takes needs
/// one. If none of a family takes, the first still has one, to say that the shape holds no
/// function.
fn add_deep_slots(
    solver: &mut Solver<'_>,
    flat: &mut Flat,
    occurrences: &[Occurrence],
) -> Outcome<()> {
    let mut bounds = Vec::new();
    let mut bounded_families = Vec::new();
    for takes in [true, false] {
        for &Occurrence { ty, unknown, variance, slot, .. } in occurrences {
            let (Some(bound), Slot::Variable(number)) = (unknown.deep, slot) else { continue };
            solver.spend(1 + bounds.len() / 4)?;
            let family = solver.family(ty);
            let is_needed = match takes {
                true => variance.takes,
                false => !bounded_families.contains(&family) && !solver.is_shape_captured(unknown),
            };
            if is_needed && bounds.iter().all(|&(other, _)| other != number) {
                bounds.push((number, bound));
                bounded_families.push(family);
            }
        }
    }
    bounds.sort_unstable();
    flat.slots.extend(bounds.iter().map(|&(number, _)| Slot::Deep(number)));
    flat.levels.extend(bounds.iter().map(|&(_, bound)| bound));
    Ok(())
}

/// What a scheme says of its type variables, apart from their `Deep` bounds.
pub(crate) struct TypeVariables {
    pub(crate) subtyping: Vec<Related>,
    /// The numbers of some that state can reach, at least one of each such family.
    pub(crate) mutable: Vec<u32>,
}

/// The scheme of `slots`, whose levels are `ports`. State can reach the levels in `cells`.
pub(crate) fn summarise(
    solver: &mut Solver<'_>,
    slots: Vec<Slot>,
    mut ports: Vec<Var>,
    region: Region,
    cells: &FxHashSet<Var>,
    TypeVariables { subtyping, mutable }: TypeVariables,
) -> Outcome<Generalised> {
    solver.spend(slots.len())?;
    let polarities = solver.variances(&slots).into_iter().map(polarity);
    let oriented: Vec<_> = ports.iter().copied().zip(polarities).collect();
    let (summary, captured) = solver.summary(&region, &oriented, cells)?;
    ports.extend(captured);

    // The type of `fn x => array 1 x` shows by itself that `x` is stored. To keep the form
    // canonical, the scheme does not say so again.
    let mut in_arrays = ArraySlots::of(solver, &slots).made_by_calls;
    // In `fn cells => let get = fn () => cells in …`, a call of `get` makes no array. Its cells
    // belong to the environment, where whatever does make them is listed.
    in_arrays.retain(|&slot| solver.graph().owns(&region, ports[slot]));
    let mut scheme = Scheme {
        slots,
        summary,
        subtyping,
        mutable: Vec::new(),
        in_arrays,
        is_location: false,
        cases: Vec::new(),
    };
    for number in mutable {
        solver.spend(scheme.slots.len() * (1 + scheme.subtyping.len()) / 16)?;
        if !scheme.mutable_variables().contains(&number) {
            scheme.mutable.push(number);
        }
    }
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
        occurrences: Vec::new(),
        open: FxHashSet::default(),
        cells,
        cell_bounds: FxHashSet::default(),
    })
}
