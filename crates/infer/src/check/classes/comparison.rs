//! Compares the scheme of an override with that of the method which it replaces.
//!
//! A caller may know only the parent's scheme, so that scheme must imply each constraint of the
//! override. A constraint that it does not imply is an override violation.
//!
//! ```text
//! class Page { method title () :: String = "" }
//! class Chart extends Page { method title () :: String = diagnosis }  -- High, but Page says Low
//! ```
//!
//! A subclass may have level parameters that its parent lacks. Those are *hidden* from such a
//! caller, so each gets a range, `[least, greatest]`, within which the overrides are safe. `new`
//! keeps every object within the ranges.

use sfun_hir::Db;
use sfun_lattice::{Lattice, Level, Polarity, Summary};

use crate::declared::data::data_type;
use crate::head::{Slot, arrows_in};
use crate::scheme::form::Scheme;

/// The slot of the first class parameter in the type of a method. Slot 0 is the function, and slot
/// 1 is `self`.
pub(crate) const FIRST_PARAMETER: usize = 2;

/// For each port of an override, the matching port of the replaced method. A hidden parameter has
/// none.
#[derive(Clone)]
pub(crate) struct Ports(pub(crate) Vec<Option<usize>>);

impl Ports {
    /// Matches up the ports of two methods. `None` if their plain types differ, apart from `self`.
    pub(crate) fn between(db: &dyn Db, overriding: &Scheme, replaced: &Scheme) -> Option<Ports> {
        let (Slot::Data(mut class, count), Slot::Data(ancestor, others)) =
            (overriding.slots[1], replaced.slots[1])
        else {
            return None;
        };
        // In each type, the first slot after those of `self`.
        let [rest, other_rest] = [count, others].map(|count| FIRST_PARAMETER + usize::from(count));
        let [end, other_end] =
            [overriding, replaced].map(|scheme| Slot::type_length(&scheme.slots));
        // For each parameter of the ancestor, the parameter of the subclass that is passed for it.
        let mut inherited = Vec::from_iter(0..usize::from(count));
        while class != ancestor {
            let parent = data_type(db, class).class.as_ref()?.parent.as_ref()?;
            (class, inherited) = (
                parent.class,
                parent.arguments.iter().map(|&argument| inherited[argument]).collect(),
            );
        }
        let slot = |slot: usize| match slot {
            ..FIRST_PARAMETER => Some(slot),
            _ if slot < rest => inherited
                .iter()
                .position(|&parameter| FIRST_PARAMETER + parameter == slot)
                .map(|position| FIRST_PARAMETER + position),
            _ => Some(slot - rest + other_rest),
        };
        let input_half = |(_, output)| {
            replaced
                .invariant_ports()
                .find(|&(_, other)| Some(other) == slot(output))
                .map(|(input, _)| input)
        };
        (overriding.slots[rest..end] == replaced.slots[other_rest..other_end]).then(|| {
            Ports((0..end).map(slot).chain(overriding.invariant_ports().map(input_half)).collect())
        })
    }
}

/// Specialises `replaced` to an object whose class parameters are within `ranges`, as after
/// `extends Box<High>`. What a parameter flows to is at least its least level, and what flows into
/// it is at most its greatest.
pub(crate) fn narrowed(
    mut replaced: Scheme,
    overriding: &Scheme,
    ports: &Ports,
    ranges: &[[Level; 2]],
    lattice: &Lattice,
) -> Scheme {
    let Slot::Data(_, count) = overriding.slots[1] else { return replaced };
    for ((input, output), &[low, high]) in
        overriding.invariant_ports().take(count.into()).zip(ranges)
    {
        let (Some(input), Some(output)) = (ports.0[input], ports.0[output]) else { continue };
        let Summary { ports, flows, .. } = &mut replaced.summary;
        for (from, to) in
            flows.iter().map(|&(from, to)| (from as usize, to as usize)).chain([(input, output)])
        {
            if from == input {
                ports[to].bound = lattice.join(ports[to].bound, low);
            }
            if to == output {
                ports[from].bound = lattice.meet(ports[from].bound, high);
            }
        }
    }
    replaced
}

/// Whether the result of a method can hold a cell. Any other cell that a call makes can be reached
/// only by way of an older one, so its callers need not know of it.
pub(crate) fn gives_state(db: &dyn Db, scheme: &Scheme, arity: usize) -> bool {
    let result = arrows_in(&scheme.slots).get(arity).map_or(0, |&(_, effect)| effect + 1);
    scheme.slots[result..Slot::type_length(&scheme.slots)].iter().any(|slot| match *slot {
        Slot::Data(data, _) => {
            data_type(db, data).holds_function || data_type(db, data).holds_array
        }
        other => matches!(other, Slot::Function | Slot::Array | Slot::Split(..)),
    })
}

/// A constraint, as its input port and its output port. A missing end is a constant: the bound of
/// the other end.
type Ends = (Option<usize>, Option<usize>);

/// One case of an override, beside what the method that it replaces allows for the same
/// permissions.
pub(super) struct Comparison<'a> {
    pub(super) overriding: &'a Scheme,
    /// The constraints of the override in this case.
    pub(super) summary: &'a Summary,
    /// The replaced method's scheme for the same permissions.
    pub(super) allowed: Scheme,
    pub(super) ports: Ports,
    /// For each port of `allowed`, whether it adapts to the overrides, so that none can violate it.
    pub(super) is_open: &'a [bool],
    pub(super) gives_state: bool,
    pub(super) lattice: &'a Lattice,
}

impl Comparison<'_> {
    /// The index of the class parameter that `port` stands for, if the parent class lacks it.
    fn hidden(&self, port: usize) -> Option<usize> {
        let slot = if let Slot::InputHalf(slot) = self.overriding.slots[port] {
            slot as usize
        } else {
            port
        };
        self.ports.0[port].is_none().then(|| slot - FIRST_PARAMETER)
    }

    /// The highest level that callers may give an input, or the lowest that they assume of an
    /// output.
    fn bound(&self, port: usize, ranges: &[[Level; 2]]) -> Level {
        match (self.ports.0[port], self.hidden(port)) {
            (Some(other), _) => self.allowed.summary.ports[other].bound,
            (_, hidden) => {
                ranges[hidden.unwrap_or(0)]
                    [usize::from(self.summary.ports[port].polarity == Polarity::Input)]
            }
        }
    }

    /// The bounds and flows of the override, except those between the halves of one invariant slot.
    fn constraints(&self) -> impl Iterator<Item = Ends> {
        let bounds = self.summary.ports.iter().enumerate().map(|(port, summarised)| {
            if summarised.polarity == Polarity::Input {
                (Some(port), None)
            } else {
                (None, Some(port))
            }
        });
        let flows = self.summary.flows.iter().map(|&(from, to)| (from as usize, to as usize));
        let flows = flows.filter(|&(input, output)| {
            self.overriding.slots[input] != Slot::InputHalf(output as u32)
        });
        bounds.chain(flows.map(|(input, output)| (Some(input), Some(output))))
    }

    /// The highest level that can enter a constraint, and the lowest that its other end must fit
    /// in.
    pub(super) fn levels(&self, (input, output): Ends, ranges: &[[Level; 2]]) -> [Level; 2] {
        let constant = self.summary.ports[input.or(output).unwrap_or(0)].bound;
        [input, output].map(|end| end.map_or(constant, |port| self.bound(port, ranges)))
    }

    /// The first constraint of the override that the replaced method does not allow. The flag is
    /// set if the only fault is that the flow passes through state.
    pub(super) fn first_excess(&self, ranges: &[[Level; 2]]) -> Option<(Ends, bool)> {
        let is_bounded = |ends @ (input, output): Ends| {
            let [from, to] = self.levels(ends, ranges);
            let others = [input, output].map(|end| self.ports.0[end?]);
            self.lattice.leq(from, to)
                || others.iter().flatten().any(|&port| self.is_open.get(port) == Some(&true))
        };
        let other = |port: Option<usize>| Some(self.ports.0[port?]? as u32);
        let is_entailed = |(input, output): Ends| {
            other(input)
                .zip(other(output))
                .is_some_and(|(a, b)| self.allowed.summary.entails(a, b, self.lattice))
        };
        let plain = self.constraints().find(|&ends| !is_bounded(ends) && !is_entailed(ends));
        // Callers must know of a flow through state, or they would use its cell at two levels.
        let marked = self.allowed.mutable_inputs();
        let stored = self
            .summary
            .stored
            .iter()
            .filter(|_| self.gives_state)
            .map(|&(input, output)| (Some(input as usize), Some(output as usize)));
        let mut unmarked = stored.filter(|&(input, _)| {
            other(input).is_some_and(|port| marked.binary_search(&(port as usize)).is_err())
        });
        plain
            .map(|ends| (ends, false))
            .or_else(|| Some((unmarked.find(|&ends| !is_bounded(ends))?, true)))
    }

    /// Raises the least level of each hidden parameter to cover what the override writes to it. A
    /// hidden parameter that flows to another counts with its least level, and `lower` then limits
    /// it.
    pub(super) fn raise(&self, ranges: &mut [[Level; 2]]) {
        for ends @ (input, output) in self.constraints() {
            let Some(written) = output.and_then(|port| self.hidden(port)) else { continue };
            let from = input
                .and_then(|port| self.hidden(port))
                .map_or(self.levels(ends, ranges)[0], |read| ranges[read][0]);
            ranges[written][0] = self.lattice.join(ranges[written][0], from);
        }
    }

    /// Lowers the greatest level of each hidden parameter to what its readers allow, but not below
    /// its least level.
    pub(super) fn lower(&self, ranges: &mut [[Level; 2]]) {
        for ends @ (input, _) in self.constraints() {
            let Some(read) = input.and_then(|port| self.hidden(port)) else { continue };
            let [_, to] = self.levels(ends, ranges);
            ranges[read][1] =
                self.lattice.meet(ranges[read][1], self.lattice.join(to, ranges[read][0]));
        }
    }
}
