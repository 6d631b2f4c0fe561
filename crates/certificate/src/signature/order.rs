//! The constraints of one signature, and what they imply. Each question is one search.

use sfun_levels::Level;

use crate::checker::{Fault, Outcome, World};

#[derive(Clone, Copy)]
pub(super) enum End {
    Level(Level),
    Node(usize),
}

#[derive(Default)]
pub(super) struct Order {
    /// For each node, the nodes to which it flows directly.
    above: Vec<Vec<usize>>,
    /// The constraints that have a level on at least one side.
    bounds: Vec<(End, End)>,
}

/// What the constraints imply. Each vector has an entry for each node.
pub(super) struct Closure {
    pub(super) lower: Vec<Level>,
    /// The upper bounds, which are computed only for inputs.
    pub(super) upper: Vec<Level>,
    /// The sorted inputs that flow to the node, without those whose flow the bounds imply.
    pub(super) sources: Vec<Vec<usize>>,
    pub(super) is_fixed: Vec<bool>,
}

impl Order {
    pub(super) fn node(&mut self) -> usize {
        self.above.push(Vec::new());
        self.above.len() - 1
    }

    pub(super) fn add(&mut self, low: End, high: End) {
        match (low, high) {
            (End::Node(low), End::Node(high)) => self.above[low].push(high),
            other => self.bounds.push(other),
        }
    }

    pub(super) fn equate(&mut self, node: usize, other: End) {
        self.add(End::Node(node), other);
        self.add(other, End::Node(node));
    }

    /// `start` and all that it flows to.
    pub(super) fn reach(&self, start: usize, world: &mut World<'_>) -> Outcome<Vec<usize>> {
        let (mut reached, mut seen, mut next) =
            (vec![start], rustc_hash::FxHashSet::from_iter([start]), 0);
        while let Some(&node) = reached.get(next) {
            world.budget.spend(1 + self.above[node].len())?;
            reached.extend(self.above[node].iter().filter(|&&above| seen.insert(above)));
            next += 1;
        }
        Ok(reached)
    }

    /// Solves the constraints, with each `fixed` node held at its least level. `inputs` must be
    /// sorted.
    pub(super) fn close(
        &self,
        inputs: &[usize],
        fixed: &[usize],
        world: &mut World<'_>,
    ) -> Outcome<Closure> {
        let (lattice, count) = (world.lattice, self.above.len());
        let (mut lower, mut limits, mut is_consistent) =
            (vec![Level::BOTTOM; count], vec![lattice.top(); count], true);
        for &bound in &self.bounds {
            match bound {
                (End::Level(low), End::Level(high)) => is_consistent &= lattice.leq(low, high),
                (End::Level(level), End::Node(node)) => self
                    .reach(node, world)?
                    .into_iter()
                    .for_each(|above| lower[above] = lattice.join(lower[above], level)),
                (End::Node(node), End::Level(level)) => {
                    limits[node] = lattice.meet(limits[node], level)
                }
                (End::Node(_), End::Node(_)) => {}
            }
        }
        if !is_consistent || lower.iter().zip(&limits).any(|(&low, &high)| !lattice.leq(low, high))
        {
            return Err(Fault(
                "this signature contradicts itself, or what the certificate adds to it",
            ));
        }
        let (mut upper, mut sources, mut is_fixed) =
            (vec![lattice.top(); count], vec![Vec::new(); count], vec![false; count]);
        fixed.iter().for_each(|&node| (limits[node], is_fixed[node]) = (lower[node], true));
        for &input in inputs {
            let reached = self.reach(input, world)?;
            upper[input] = reached
                .iter()
                .fold(lattice.top(), |so_far, &above| lattice.meet(so_far, limits[above]));
            reached
                .into_iter()
                .filter(|&node| !lattice.leq(upper[input], lower[node]))
                .for_each(|node| sources[node].push(input));
        }
        Ok(Closure { lower, upper, sources, is_fixed })
    }
}
