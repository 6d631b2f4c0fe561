//! Chooses the level variables with which a [`Summary`] is printed.
//!
//! The summary of `bigger a b = if a > b then a else b` says that both parameters reach the result.
//! With a variable for each port, that would need two constraints. It is printed as
//!
//! ```text
//! bigger :: Int^l -> Int^l -> Int^l
//! ```
//!
//! which says the same, because a caller may raise either argument to `l`. First, ports with the
//! same bound and the same flows form a *group*. Then an input group shares its variable with an
//! output group wherever that adds no flow. The remaining flows become constraints.
//!
//! Invariant: reading the labels and constraints back gives the same summary. The search is greedy,
//! so the variables are few, but not always the fewest.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use sfun_levels::{Lattice, Level};

use crate::simplify::{Polarity, Port, Summary};

/// What is printed at a port.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Label {
    Level(Level),
    /// Variables are numbered in the order of their first port.
    Variable(usize),
    /// An input that takes any level and passes it nowhere.
    Unconstrained,
}

/// A label for each port, and constraints between labels, that say what a summary says.
#[derive(Debug)]
pub struct Naming {
    pub labels: Vec<Label>,
    pub constraints: Vec<(Label, Label)>,
    /// The variables through which the stored flows pass.
    pub mutable: Vec<Label>,
}

/// Ports that have the same polarity, the same bound and the same flows.
struct Group {
    port: Port,
    /// The groups at the other end of the flows, sorted.
    neighbours: Vec<usize>,
}

/// A level variable of the printed scheme, with its bounds.
pub(crate) struct Variable {
    pub(crate) lower: Level,
    pub(crate) upper: Level,
    /// The other variables to which this one flows.
    pub(crate) above: FixedBitSet,
}

/// The variables that the ports share, before it is chosen how to print the flows between them.
pub(crate) struct Sharing {
    pub(crate) labels: Vec<Label>,
    pub(crate) variables: Vec<Variable>,
    pub(crate) mutable: Vec<Label>,
}

impl Naming {
    /// Each of `tied` is an input and an output that stand for one place, as the cells of an array
    /// do, and so need one label.
    pub fn of(summary: &Summary, tied: &[(usize, usize)], lattice: &Lattice) -> Naming {
        let Sharing { labels, variables, mutable } = Sharing::of(summary, tied, lattice);
        let mut all = FixedBitSet::with_capacity(variables.len());
        all.insert_range(..);
        Naming { labels, constraints: needed_constraints(&variables, &all, lattice), mutable }
    }
}

impl Sharing {
    pub(crate) fn of(summary: &Summary, tied: &[(usize, usize)], lattice: &Lattice) -> Sharing {
        let ports = summary.ports.len();
        let (summary, cells) = &with_cells(summary, lattice);
        let (groups, group_of) = group_ports(summary);
        // For each group, the group with which it shares a variable.
        let mut partners = vec![None; groups.len()];
        let mut pairs = Vec::new();
        for &(input, output) in tied.iter().chain(cells) {
            if let (Some(input), Some(output)) = (group_of[input], group_of[output]) {
                partners[input] = Some(output);
                partners[output] = Some(input);
                pairs.push((input, output));
            }
        }
        pair_up(&groups, &mut partners, lattice);
        pairs.extend((0..groups.len()).filter_map(|group| Some((group, partners[group]?))));
        let leaders = leaders(groups.len(), &pairs);

        // A group takes its leader's variable, and a leader takes a new one.
        let mut variable_of: Vec<usize> = Vec::new();
        let mut variables: Vec<Variable> = Vec::new();
        for (index, group) in groups.iter().enumerate() {
            let earlier = variable_of.get(leaders[index]).copied();
            let variable = earlier.unwrap_or_else(|| {
                let above = FixedBitSet::with_capacity(groups.len());
                variables.push(Variable { lower: Level::BOTTOM, upper: lattice.top(), above });
                variables.len() - 1
            });
            // A cell can be tied to a port that is tied already, so several groups may share one.
            let Variable { lower, upper, .. } = &mut variables[variable];
            match group.port.polarity {
                Polarity::Input => *upper = lattice.meet(*upper, group.port.bound),
                Polarity::Output => *lower = lattice.join(*lower, group.port.bound),
            }
            variable_of.push(variable);
        }
        for (group, &low) in groups.iter().zip(&variable_of) {
            if group.port.polarity == Polarity::Input {
                let highs = group.neighbours.iter().map(|&output| variable_of[output]);
                variables[low].above.extend(highs.filter(|&high| high != low));
            }
        }

        // A port without flows needs no variable, and shows its bound.
        let labels = summary.ports.iter().zip(group_of).map(|(port, group)| match group {
            Some(group) => Label::Variable(variable_of[group]),
            None if port.polarity == Polarity::Input && port.bound == lattice.top() => {
                Label::Unconstrained
            }
            None => Label::Level(port.bound),
        });
        let mut labels: Vec<Label> = labels.collect();
        let mutable = cells.iter().map(|&(_, written)| labels[written]).collect();
        // The ports that `with_cells` added are no places in the type.
        labels.truncate(ports);
        Sharing { labels, variables, mutable }
    }
}

/// Gives mutable state ports of its own, so that it gets a variable which `Mutable` can name.
///
/// Outputs that the same inputs reach through state share one cell. The cell is a new output, which
/// those inputs write, and a new input, from which those outputs read. Returns the extended
/// summary, and the input and the output of each cell.
fn with_cells(summary: &Summary, lattice: &Lattice) -> (Summary, Vec<(usize, usize)>) {
    let mut inputs_by_output: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
    for &(input, output) in &summary.stored {
        inputs_by_output.entry(output).or_default().push(input);
    }
    let mut outputs_by_inputs: BTreeMap<Vec<u32>, Vec<u32>> = BTreeMap::new();
    for (output, inputs) in inputs_by_output {
        outputs_by_inputs.entry(inputs).or_default().push(output);
    }
    let mut extended = summary.clone();
    let mut cells = Vec::new();
    for (inputs, outputs) in outputs_by_inputs {
        let read = extended.ports.len();
        let written = read + 1;
        extended.ports.push(Port { polarity: Polarity::Input, bound: lattice.top() });
        extended.ports.push(Port { polarity: Polarity::Output, bound: Level::BOTTOM });
        extended
            .flows
            .extend(inputs.into_iter().chain([read as u32]).map(|input| (input, written as u32)));
        extended.flows.extend(outputs.into_iter().map(|output| (read as u32, output)));
        cells.push((read, written));
    }
    extended.flows.sort_unstable();
    (extended, cells)
}

/// The groups in the order of their first port, and the group of each port that has a flow.
fn group_ports(summary: &Summary) -> (Vec<Group>, Vec<Option<usize>>) {
    let mut neighbours = vec![Vec::new(); summary.ports.len()];
    for &(input, output) in &summary.flows {
        neighbours[input as usize].push(output as usize);
        neighbours[output as usize].push(input as usize);
    }
    let mut groups = Vec::new();
    let mut by_likeness = FxHashMap::default();
    let mut group_of = Vec::new();
    for (&port, others) in summary.ports.iter().zip(&neighbours) {
        group_of.push((!others.is_empty()).then(|| {
            *by_likeness.entry((port, others)).or_insert_with(|| {
                groups.push(Group { port, neighbours: others.clone() });
                groups.len() - 1
            })
        }));
    }
    // So far the neighbours are ports, because their groups were not all known.
    for group in &mut groups {
        group.neighbours = group.neighbours.iter().filter_map(|&port| group_of[port]).collect();
        group.neighbours.sort_unstable();
        group.neighbours.dedup();
    }
    (groups, group_of)
}

/// Matches an input group with an output group wherever one variable can stand for both.
fn pair_up(groups: &[Group], partners: &mut [Option<usize>], lattice: &Lattice) {
    let bound = |group: usize| groups[group].port.bound;
    // With one variable, all that reaches `output` goes on to all that `input` reaches, and has to
    // fit the bound of `input`. The summary must already imply each of those constraints.
    let can_share = |input: usize, output: usize| {
        let (sources, targets) = (&groups[output].neighbours, &groups[input].neighbours);
        lattice.leq(bound(output), bound(input))
            && targets.iter().all(|&target| lattice.leq(bound(output), bound(target)))
            && sources.iter().all(|&source| {
                let reaches = |target| groups[source].neighbours.binary_search(target).is_ok();
                lattice.leq(bound(source), bound(input)) && targets.iter().all(reaches)
            })
    };
    for input in (0..groups.len()).filter(|&group| groups[group].port.polarity == Polarity::Input) {
        if partners[input].is_some() {
            continue;
        }
        let mut free = groups[input].neighbours.iter().filter(|&&group| partners[group].is_none());
        if let Some(&output) = free.find(|&&output| can_share(input, output)) {
            partners[input] = Some(output);
            partners[output] = Some(input);
        }
    }
}

/// For each of so many groups, the first group that a chain of `pairs` links it to.
fn leaders(groups: usize, pairs: &[(usize, usize)]) -> Vec<usize> {
    let mut earlier = Vec::from_iter(0..groups);
    let leader = |earlier: &[usize], mut group: usize| {
        while earlier[group] != group {
            group = earlier[group];
        }
        group
    };
    for &(a, b) in pairs {
        let (a, b) = (leader(&earlier, a), leader(&earlier, b));
        earlier[a.max(b)] = a.min(b);
    }
    (0..groups).map(|group| leader(&earlier, group)).collect()
}

/// The constraints that no others imply: the transitive reduction of `above`, and each bound that
/// does not follow from a neighbour's. `above` is transitive and has no cycles. Only the `kept`
/// variables get constraints from below.
pub(crate) fn needed_constraints(
    variables: &[Variable],
    kept: &FixedBitSet,
    lattice: &Lattice,
) -> Vec<(Label, Label)> {
    let mut constraints = Vec::new();
    for (index, variable) in variables.iter().enumerate() {
        let label = Label::Variable(index);
        let below = kept.ones().map(|other| &variables[other]).filter(|other| other.above[index]);
        let implied_lower =
            below.fold(Level::BOTTOM, |joined, other| lattice.join(joined, other.lower));
        if kept[index] && !lattice.leq(variable.lower, implied_lower) {
            constraints.push((Label::Level(variable.lower), label));
        }
        let mut direct = &variable.above & kept;
        let mut implied_upper = lattice.top();
        for other in variable.above.intersection(kept).map(|other| &variables[other]) {
            direct.difference_with(&other.above);
            implied_upper = lattice.meet(implied_upper, other.upper);
        }
        constraints.extend(direct.ones().map(|other| (label, Label::Variable(other))));
        if !lattice.leq(implied_upper, variable.upper) {
            constraints.push((label, Label::Level(variable.upper)));
        }
    }
    constraints
}
