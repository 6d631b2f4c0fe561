//! Finds the slots of a type that are the cells of arrays.
//!
//! ```text
//! table :: Array Int               -- its cells are there from the start
//! row   :: Int -> Array Int        -- each call may make new ones
//! sum   :: Array Int -> Int        -- these are the caller's, so they count as neither
//! ```
//!
//! The first kind must have fixed levels. The second may be polymorphic, but each call makes state.

use sfun_lattice::Variance;

use crate::head::Slot;
use crate::solver::Solver;

/// The indices of the slots inside the arrays that a value of some type gives out.
#[derive(Default)]
pub(crate) struct ArraySlots {
    /// In arrays that the value has already.
    pub(crate) held: Vec<usize>,
    /// In arrays that a call of a function in the value may make.
    pub(crate) made_by_calls: Vec<usize>,
}

/// Where in a type a slot is.
#[derive(Clone, Copy, Default)]
struct Position {
    in_array: bool,
    /// Inside a function that is not itself inside an array.
    in_function: bool,
}

impl ArraySlots {
    pub(crate) fn of(solver: &Solver<'_>, slots: &[Slot]) -> ArraySlots {
        let mut found = ArraySlots::default();
        if !slots.iter().any(|slot| slot.may_be_invariant()) {
            return found;
        }
        // The positions of the slots that are still to come, the next one last.
        let mut pending = vec![Position::default()];
        for (index, (&slot, variance)) in slots.iter().zip(solver.variances(slots)).enumerate() {
            let Some(Position { in_array, in_function }) = pending.pop() else { break };
            if in_array {
                if in_function { &mut found.made_by_calls } else { &mut found.held }.push(index);
            }
            let (has_cells, is_called) = match slot {
                // If a declared type holds an array but has none outside its functions, a call
                // makes it.
                Slot::Data(data, _) => {
                    let data = solver.data(data);
                    (data.holds_array, data.holds_array && !data.has_array)
                }
                head => (head.is_array(), head == Slot::Function),
            };
            let parts = slot.variances_of_parts(|data| &solver.data(data).variances);
            pending.extend(parts.rev().map(|part| Position {
                in_array: in_array || has_cells && variance.gives && part == Variance::BOTH,
                in_function: in_function || is_called && !in_array,
            }));
        }
        found
    }
}

/// The indices of the slots that both give and take.
pub(crate) fn invariant_slots(solver: &Solver<'_>, slots: &[Slot]) -> Vec<usize> {
    if !slots.iter().any(|slot| slot.may_be_invariant()) {
        return Vec::new();
    }
    let numbered = solver.variances(slots).into_iter().enumerate();
    numbered.filter(|&(_, variance)| variance == Variance::BOTH).map(|(index, _)| index).collect()
}
