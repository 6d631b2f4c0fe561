//! From a scheme to a type (Weijers et al., Fig. 12).
//!
//! Each use gets a fresh variable for every slot, with a copy of the scheme's bounds and flows
//! between them. Nothing ties an output to be as low as it can, which is what lets a use widen the
//! type:
//!
//! ```text
//! ones = [1]
//! xs = if c then ones else [pin]      -- this use of `ones` has High items, and others are not affected
//! ```

use la_arena::Arena;
use sfun_hir::Site;
use sfun_lattice::{Level, Polarity, Term, Var};

use super::form::Scheme;
use crate::Outcome;
use crate::control::cells::{Cell, Cells};
use crate::control::program_counter::ProgramCounter;
use crate::head::Slot;
use crate::result::provenance::{Generalised, Instance, InstanceId, Origin};
use crate::result::reason::Rule;
use crate::solver::Solver;
use crate::solver::types::{Annotated, Ty};

/// A scheme, with what it captures of its environment.
#[derive(Clone, Copy)]
pub(crate) struct Template<'a> {
    scheme: &'a Scheme,
    /// The variable behind each port. Only those of captured ports, which follow the slots, are
    /// used.
    ports: &'a [Var],
    captured_types: &'a [Ty],
}

impl<'a> Template<'a> {
    /// A top-level scheme captures nothing.
    pub(crate) fn closed(scheme: &'a Scheme) -> Template<'a> {
        Template { scheme, ports: &[], captured_types: &[] }
    }

    pub(crate) fn local(local: &'a Generalised) -> Template<'a> {
        Template {
            scheme: &local.scheme,
            ports: &local.ports,
            captured_types: &local.captured_types,
        }
    }
}

/// One use of a name, with all that instantiating its scheme adds to.
pub(crate) struct Use<'u, 'a> {
    pub(crate) solver: &'u mut Solver<'a>,
    pub(crate) pc: &'u ProgramCounter,
    pub(crate) instances: &'u mut Arena<Instance>,
    pub(crate) origin: Origin,
    pub(crate) at: Site,
}

impl Use<'_, '_> {
    /// [T-Inst]. Adds the state that the use may make to `cells`.
    pub(crate) fn instantiate(
        self,
        template: Template<'_>,
        cells: &mut Cells,
    ) -> Outcome<(Annotated, InstanceId)> {
        let Use { solver, pc, instances, origin, at } = self;
        let Template { scheme, ports, captured_types } = template;
        let (slots, stored) = (scheme.slots.len(), &scheme.summary.stored);
        solver.spend(4 * (slots + scheme.summary.flows.len() + 2 * stored.len()))?;
        let copies = if stored.is_empty() { 1 } else { 2 };
        let first = solver.fresh_levels(copies * slots);
        let id = instances.alloc(Instance::new(origin, first, slots, copies));
        let (copied, alias) = (Rule::Instance(id).at(at), Rule::Alias.at(at));
        let var_of = |port: usize| if port < slots { first.plus(port) } else { ports[port] };

        for (from, to) in scheme.summary.constraints(solver.lattice(), var_of) {
            pc.flow(solver, from, to, copied);
        }
        // The two halves of an invariant slot are one level again.
        for (input, output) in scheme.invariant_ports() {
            pc.flow(solver, first.plus(output), first.plus(input), alias);
            pc.flow(solver, first.plus(input), first.plus(output), alias);
        }
        // In `counter n = var c = n in fn () => c`, the flow from `n` to the result passes a cell
        // that the type does not show. It gets a variable, so that a `let` can keep that
        // monomorphic.
        for &(input, output) in stored {
            let (input, output) = (input as usize, output as usize);
            // The cell goes with the output, unless that belongs to the environment.
            let (beside, into, out_of) =
                if output < slots { (output, copied, alias) } else { (input, alias, copied) };
            let cell = first.plus(slots + beside);
            pc.flow(solver, var_of(input), cell, into);
            pc.flow(solver, cell, var_of(output), out_of);
            cells.add(Cell::Level(cell));
        }
        for input in scheme.mutable_inputs().into_iter().filter(|&input| input < slots) {
            cells.add(Cell::Entry(first.plus(input)));
        }

        let mut variables = Vec::new();
        let value = solver.build(&scheme.slots, first, captured_types, &mut variables);
        for &(lower, relation, upper) in &scheme.subtyping {
            let [lower, upper] = [lower, upper].map(|slot| match slot {
                Slot::Captured(number) => captured_types[number as usize],
                Slot::Variable(number) => variables[number as usize],
                _ => unreachable!("only type variables are related"),
            });
            solver.relate_alike(lower, relation, upper, alias)?;
        }
        for number in scheme.mutable_variables() {
            cells.add(Cell::Type(variables[number as usize]));
        }
        for &slot in &scheme.in_arrays {
            cells.add(Cell::Level(first.plus(slot)));
            if let Slot::Captured(number) = scheme.slots[slot] {
                cells.add(Cell::Type(captured_types[number as usize]));
            }
        }
        instances[id].used = Some((at, variables));
        Ok((value, id))
    }

    /// The type of what may be assigned to a top-level `var` with this `scheme`. Writing turns each
    /// bound around: what a read gives at least, a write may store at most.
    pub(crate) fn instantiate_for_writing(self, scheme: &Scheme) -> Outcome<Annotated> {
        let Use { solver, pc, instances, origin, at } = self;
        let slots = scheme.slots.len();
        solver.spend(4 * slots)?;
        let first = solver.fresh_levels(slots);
        let reason = Rule::Instance(instances.alloc(Instance::new(origin, first, slots, 1))).at(at);
        for (index, (slot, port)) in scheme.slots.iter().zip(&scheme.summary.ports).enumerate() {
            let var = first.plus(if let &Slot::InputHalf(output) = slot {
                output as usize
            } else {
                index
            });
            let (from, to): (Term, Term) = match port.polarity {
                Polarity::Output if port.bound != solver.lattice().top() => {
                    (var.into(), port.bound.into())
                }
                Polarity::Input if port.bound != Level::BOTTOM => (port.bound.into(), var.into()),
                Polarity::Output | Polarity::Input => continue,
            };
            pc.flow(solver, from, to, reason);
        }
        Ok(solver.build(&scheme.slots, first, &[], &mut Vec::new()))
    }
}
