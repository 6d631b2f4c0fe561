//! Prints the flows of a [`Summary`] as joins, where that is shorter than as constraints.
//!
//! With one variable for each port, `pair x y = (x, x + y)` needs a constraint. With a join it
//! needs none:
//!
//! ```text
//! pair :: l <= m => Int^l -> Int^m -> (Int^l, Int^m)
//! pair :: Int^l -> Int^m -> (Int^l, Int^(l + m))
//! ```
//!
//! A use may raise an output, so an output can show the join of all that flows to its variable, in
//! place of the constraints that lead there. A variable is *kept*, with those constraints, only if
//! it must stand alone: in a place that both gives and takes, or after `Mutable`. A join leaves out
//! each member that is below a kept member.
//!
//! Invariant: reading the labels and constraints back gives the same summary, and only a port that
//! is nothing but an output has a label with several members.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use sfun_levels::{Lattice, Level};

use crate::naming::{Label, Sharing, needed_constraints};
use crate::simplify::{Polarity, Summary};

/// The least level above all its members, of which there is at least one.
pub type Join = Vec<Label>;

/// A [`Naming`](crate::Naming) whose labels, and the left sides of whose constraints, are joins.
#[derive(Debug)]
pub struct JoinedNaming {
    pub labels: Vec<Join>,
    pub constraints: Vec<(Join, Label)>,
    /// The variables through which the stored flows pass.
    pub mutable: Vec<Label>,
}

impl JoinedNaming {
    /// `tied` is as for [`Naming::of`](crate::Naming::of). Only the first `shown` ports are
    /// printed, so what flows to the others has to be said in constraints.
    pub fn of(
        summary: &Summary,
        tied: &[(usize, usize)],
        shown: usize,
        lattice: &Lattice,
    ) -> JoinedNaming {
        let sharing = Sharing::of(summary, tied, lattice);
        let hidden = (shown..summary.ports.len())
            .filter(|&port| summary.ports[port].polarity == Polarity::Output);
        let alone = tied.iter().map(|&(_, output)| output).chain(hidden);
        let alone = alone.map(|port| sharing.labels[port]).chain(sharing.mutable.iter().copied());
        let mut kept = variables_among(alone, &sharing);
        let with_joins = JoinedNaming::keeping(&kept, &sharing, summary, lattice);
        // Many outputs would each repeat a join that one constraint says once.
        kept.insert_range(..);
        let with_constraints = JoinedNaming::keeping(&kept, &sharing, summary, lattice);
        if with_constraints.length() < with_joins.length() { with_constraints } else { with_joins }
    }

    fn keeping(
        kept: &FixedBitSet,
        sharing: &Sharing,
        summary: &Summary,
        lattice: &Lattice,
    ) -> JoinedNaming {
        let ports = || sharing.labels.iter().zip(&summary.ports);
        let inputs = ports().filter(|(_, port)| port.polarity == Polarity::Input);
        let of_inputs = variables_among(inputs.map(|(&label, _)| label), sharing);
        let mut joins = BTreeMap::new();
        let labels = ports().map(|(&label, port)| match label {
            Label::Variable(variable) if port.polarity == Polarity::Output && !kept[variable] => {
                let join = || join_at(variable, of_inputs[variable], kept, sharing, lattice);
                joins.entry(variable).or_insert_with(join).clone()
            }
            _ => vec![label],
        });
        JoinedNaming {
            labels: labels.collect(),
            constraints: gathered(needed_constraints(&sharing.variables, kept, lattice)),
            mutable: sharing.mutable.clone(),
        }
    }

    /// How many characters the joins and constraints add to a type, if each name has one.
    fn length(&self) -> usize {
        let further_members = |join: &Join| (join.len() - 1) * " + m".len();
        let joins = self.labels.iter().filter(|join| join.len() > 1);
        let constraints =
            self.constraints.iter().map(|(join, _)| "l <= n, ".len() + further_members(join));
        let arrow = if self.constraints.is_empty() { 0 } else { "=>".len() };
        joins.map(|join| "()".len() + further_members(join)).chain(constraints).sum::<usize>()
            + arrow
    }
}

fn variables_among(labels: impl Iterator<Item = Label>, sharing: &Sharing) -> FixedBitSet {
    let mut variables = FixedBitSet::with_capacity(sharing.variables.len());
    for label in labels {
        if let Label::Variable(variable) = label {
            variables.insert(variable);
        }
    }
    variables
}

/// All that flows to the outputs that have `variable`. That includes the variable itself if an
/// input has it too.
fn join_at(
    variable: usize,
    is_of_input: bool,
    kept: &FixedBitSet,
    sharing: &Sharing,
    lattice: &Lattice,
) -> Join {
    let variables = &sharing.variables;
    let flows_here =
        |&other: &usize| variables[other].above[variable] || other == variable && is_of_input;
    let members = Vec::from_iter((0..variables.len()).filter(flows_here));
    let kept_members =
        FixedBitSet::from_iter(members.iter().copied().filter(|&member| kept[member]));
    let implied = (kept_members.ones())
        .fold(Level::BOTTOM, |joined, member| lattice.join(joined, variables[member].lower));
    let lower = variables[variable].lower;
    let needed =
        members.into_iter().filter(|&member| variables[member].above.is_disjoint(&kept_members));
    let level = (!lattice.leq(lower, implied)).then_some(Label::Level(lower));
    needed.map(Label::Variable).chain(level).collect()
}

/// Makes one constraint of all those with the same upper side.
fn gathered(constraints: Vec<(Label, Label)>) -> Vec<(Join, Label)> {
    let mut gathered: Vec<(Join, Label)> = Vec::new();
    let mut positions = BTreeMap::new();
    for (low, high) in constraints {
        let position = *positions.entry(high).or_insert_with(|| {
            gathered.push((Join::new(), high));
            gathered.len() - 1
        });
        gathered[position].0.push(low);
    }
    gathered
}
