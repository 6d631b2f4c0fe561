//! Holds the scheme of an override against that of the method which it replaces.

use sfun_hir::{Db, Permission};
use sfun_lattice::{Lattice, Level, Polarity, Summary};

use super::Table;
use crate::data::data_type;
use crate::signature::spine;
use crate::{Scheme, Slot};

/// In the type of a method, the slots of the arrow and of `self` come before the parameters of that.
pub(crate) const FIRST_PARAMETER: usize = 2;

/// For each port of an override, that of the method which it replaces, unless that has none.
#[derive(Clone)]
pub(crate) struct Ports(pub(crate) Vec<Option<usize>>);

impl Ports {
    /// `None` if their plain types differ.
    pub(crate) fn between(db: &dyn Db, own: &Scheme, replaced: &Scheme) -> Option<Ports> {
        let (Slot::Data(mut class, count), Slot::Data(ancestor, others)) =
            (own.slots[1], replaced.slots[1])
        else {
            return None;
        };
        let [rest, other_rest] = [count, others].map(|it| FIRST_PARAMETER + usize::from(it));
        let [end, other_end] = [own, replaced].map(|it| Slot::type_length(&it.slots));
        let mut inherited = Vec::from_iter(0..usize::from(count));
        while class != ancestor {
            let parent = data_type(db, class).class.as_ref()?.parent.as_ref()?;
            (class, inherited) =
                (parent.class, parent.arguments.iter().map(|&it| inherited[it]).collect());
        }
        let slot = |slot: usize| match slot {
            ..FIRST_PARAMETER => Some(slot),
            _ if slot < rest => inherited
                .iter()
                .position(|&it| FIRST_PARAMETER + it == slot)
                .map(|it| FIRST_PARAMETER + it),
            _ => Some(slot - rest + other_rest),
        };
        let intake =
            |(_, output)| replaced.intakes().find(|it| Some(it.1) == slot(output)).map(|it| it.0);
        (own.slots[rest..end] == replaced.slots[other_rest..other_end])
            .then(|| Ports((0..end).map(slot).chain(own.intakes().map(intake)).collect()))
    }
}

/// `replaced`, for an object whose parameters are within these `ranges`, as in `extends Box<High>`.
/// `new` enforces them.
pub(crate) fn narrowed(
    mut replaced: Scheme,
    own: &Scheme,
    ports: &Ports,
    ranges: &[[Level; 2]],
    lattice: &Lattice,
) -> Scheme {
    let Slot::Data(_, count) = own.slots[1] else { return replaced };
    for ((input, output), &[low, high]) in own.intakes().take(count.into()).zip(ranges) {
        let (Some(input), Some(output)) = (ports.0[input], ports.0[output]) else { continue };
        let Summary { ports, flows, .. } = &mut replaced.summary;
        for (from, to) in
            flows.iter().map(|it| (it.0 as usize, it.1 as usize)).chain([(input, output)])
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

/// Whether the result of a method can hold a cell. Any other cell that a call makes can be reached only
/// by way of an older one, so its callers need not know of it.
pub(crate) fn gives_state(db: &dyn Db, scheme: &Scheme, arity: usize) -> bool {
    let result = spine(&scheme.slots).get(arity).map_or(0, |it| it.1 + 1);
    scheme.slots[result..Slot::type_length(&scheme.slots)].iter().any(|slot| match *slot {
        Slot::Data(data, _) => {
            data_type(db, data).holds_function || data_type(db, data).holds_array
        }
        other => matches!(other, Slot::Function | Slot::Array | Slot::Split(..)),
    })
}

/// An input or else a level, and an output or else a level.
type Ends = (Option<usize>, Option<usize>);

/// One case of an override, beside what the method that it replaces allows for the same permissions.
pub(super) struct Comparison<'a> {
    own: &'a Scheme,
    summary: &'a Summary,
    allowed: Scheme,
    ports: Ports,
    /// For each port of `allowed`, whether it gives way.
    is_open: &'a [bool],
    gives_state: bool,
    lattice: &'a Lattice,
}

impl Comparison<'_> {
    /// The parameter of the class that `port` stands for, if the other class lacks it.
    fn hidden(&self, port: usize) -> Option<usize> {
        let slot = if let Slot::Intake(slot) = self.own.slots[port] { slot as usize } else { port };
        self.ports.0[port].is_none().then(|| slot - FIRST_PARAMETER)
    }

    /// The most that an input may be, or the least that an output is.
    fn bound(&self, port: usize, ranges: &[[Level; 2]]) -> Level {
        match (self.ports.0[port], self.hidden(port)) {
            (Some(other), _) => self.allowed.summary.ports[other].bound,
            (_, hidden) => {
                ranges[hidden.unwrap_or(0)]
                    [usize::from(self.summary.ports[port].polarity == Polarity::Input)]
            }
        }
    }

    /// Those of the override.
    fn constraints(&self) -> impl Iterator<Item = Ends> {
        let bounds = self.summary.ports.iter().enumerate().map(|(port, it)| {
            if it.polarity == Polarity::Input { (Some(port), None) } else { (None, Some(port)) }
        });
        let flows = self.summary.flows.iter().map(|it| (it.0 as usize, it.1 as usize));
        let flows =
            flows.filter(|&(input, output)| self.own.slots[input] != Slot::Intake(output as u32));
        bounds.chain(flows.map(|(input, output)| (Some(input), Some(output))))
    }

    /// The most that goes in at one end of a constraint, and the least that the other takes.
    pub(super) fn levels(&self, (input, output): Ends, ranges: &[[Level; 2]]) -> [Level; 2] {
        let own = self.summary.ports[input.or(output).unwrap_or(0)].bound;
        [input, output].map(|end| end.map_or(own, |it| self.bound(it, ranges)))
    }

    /// The ends of a constraint that is not allowed, and whether that is only as it passes through state.
    pub(super) fn first_excess(&self, ranges: &[[Level; 2]]) -> Option<(Ends, bool)> {
        let is_bounded = |ends @ (input, output): Ends| {
            let ([from, to], others) =
                (self.levels(ends, ranges), [input, output].map(|it| self.ports.0[it?]));
            self.lattice.leq(from, to)
                || others.iter().flatten().any(|&it| self.is_open.get(it) == Some(&true))
        };
        let other = |port: Option<usize>| Some(self.ports.0[port?]? as u32);
        let is_entailed = |(input, output): Ends| {
            other(input)
                .zip(other(output))
                .is_some_and(|(a, b)| self.allowed.summary.entails(a, b, self.lattice))
        };
        let plain = self.constraints().find(|&it| !is_bounded(it) && !is_entailed(it));
        // Callers must know of a flow through state, or they would use its cell at two levels.
        let marked = self.allowed.mutable_inputs();
        let stored = self
            .summary
            .stored
            .iter()
            .filter(|_| self.gives_state)
            .map(|it| (Some(it.0 as usize), Some(it.1 as usize)));
        let mut unmarked = stored.filter(|it| {
            other(it.0).is_some_and(|it| marked.binary_search(&(it as usize)).is_err())
        });
        plain.map(|it| (it, false)).or_else(|| Some((unmarked.find(|&it| !is_bounded(it))?, true)))
    }

    /// Raises the least levels as far as they must be. One that flows to another is fixed there.
    pub(super) fn raise(&self, ranges: &mut [[Level; 2]]) {
        for ends @ (input, output) in self.constraints() {
            let Some(written) = output.and_then(|it| self.hidden(it)) else { continue };
            let from = input
                .and_then(|it| self.hidden(it))
                .map_or(self.levels(ends, ranges)[0], |it| ranges[it][0]);
            ranges[written][0] = self.lattice.join(ranges[written][0], from);
        }
    }

    /// Lowers the greatest levels as far as they must be, where the least ones allow it.
    pub(super) fn lower(&self, ranges: &mut [[Level; 2]]) {
        for ends @ (input, _) in self.constraints() {
            let (Some(read), [_, to]) =
                (input.and_then(|it| self.hidden(it)), self.levels(ends, ranges))
            else {
                continue;
            };
            ranges[read][1] =
                self.lattice.meet(ranges[read][1], self.lattice.join(to, ranges[read][0]));
        }
    }
}

impl Table {
    /// One for each case of the override `binding`. `None` if its plain type is another.
    /// `known` has a range for each parameter of its class, or none.
    pub(super) fn compare<'a>(
        &'a self,
        db: &dyn Db,
        lattice: &'a Lattice,
        binding: usize,
        (replaced, is_open): (&Scheme, &'a [bool]),
        known: &[[Level; 2]],
    ) -> Option<Vec<Comparison<'a>>> {
        let Some(own) = &self.schemes[binding] else { return Some(Vec::new()) };
        let (ports, gives_state) =
            (Ports::between(db, own, replaced)?, gives_state(db, own, self.arities[binding]));
        let cases = own.cases.iter().map(|it| (&it.needs[..], &it.summary));
        let comparison = |(needs, summary): (&'a [Permission], _)| {
            let allowed = narrowed(
                replaced.for_caller(lattice, |it| needs.contains(&it)),
                own,
                &ports,
                known,
                lattice,
            );
            Comparison {
                own,
                summary,
                allowed,
                ports: ports.clone(),
                is_open,
                gives_state,
                lattice,
            }
        };
        Some(
            cases
                .chain(own.cases.is_empty().then_some((&[][..], &own.summary)))
                .map(comparison)
                .collect(),
        )
    }
}
