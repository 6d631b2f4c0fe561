//! Finds the least and the greatest level of each variable (Weijers et al., Fig. 16).
//!
//! ```text
//! pin :: Int^High
//! main = let x = pin + 1 in print x
//! ```
//!
//! `High` moves forward from `pin`, and becomes the lower bound of `x`. `Low` moves backward from
//! `print`, and becomes its upper bound. The range of `x` is then empty, and that is the leak.
//!
//! Invariant: a lower bound is the join of the sources that reach the variable, and an upper bound
//! is the meet of the sinks that the variable reaches. If the constraints have a solution, the
//! lower bounds are the least one.

use sfun_levels::{Lattice, Level};

use crate::graph::{Direction, EdgeId, Graph, Region, Term, Var};

/// The range of each variable that a region owns. Other variables are unknowns: nothing
/// propagates through them.
#[derive(Debug, Clone, Default)]
pub struct Ranges {
    /// The index of the region's first variable, at which both vectors start.
    first: usize,
    lower: Vec<Level>,
    upper: Vec<Level>,
}

impl Ranges {
    /// Takes time linear in the number of constraints times the height of the lattice.
    pub fn solve<R>(graph: &Graph<R>, region: &Region, lattice: &Lattice) -> Ranges {
        Ranges::solve_given(graph, region, lattice, &[])
    }

    /// Solves as if each of the `given` levels also flowed to its variable.
    pub fn solve_given<R>(
        graph: &Graph<R>,
        region: &Region,
        lattice: &Lattice,
        given: &[(Level, Var)],
    ) -> Ranges {
        let join = |a, b| lattice.join(a, b);
        let meet = |a, b| lattice.meet(a, b);
        Ranges {
            first: region.vars.start as usize,
            lower: propagate(graph, region, Direction::Forward, Level::BOTTOM, join, given),
            upper: propagate(graph, region, Direction::Backward, lattice.top(), meet, &[]),
        }
    }

    pub fn lower(&self, term: impl Into<Term>) -> Level {
        match term.into() {
            Term::Level(level) => level,
            Term::Var(var) => self.lower[var.index() - self.first],
        }
    }

    pub fn upper(&self, var: Var) -> Level {
        self.upper[var.index() - self.first]
    }

    /// The sinks of `region` that receive more than they allow, oldest first.
    pub fn violations<R>(
        &self,
        graph: &Graph<R>,
        region: &Region,
        lattice: &Lattice,
    ) -> Vec<EdgeId> {
        let violated = |&id: &EdgeId| match (graph[id].from, graph[id].to) {
            (Term::Var(var), Term::Level(bound)) => {
                graph.owns(region, var) && !lattice.leq(self.lower(var), bound)
            }
            _ => false,
        };
        graph.bounds(region).filter(violated).collect()
    }
}

/// For each variable of `region`, all the levels that reach it in `direction`, combined.
fn propagate<R>(
    graph: &Graph<R>,
    region: &Region,
    direction: Direction,
    neutral: Level,
    combine: impl Fn(Level, Level) -> Level,
    given: &[(Level, Var)],
) -> Vec<Level> {
    let mut bounds = vec![neutral; region.vars.len()];
    let mut worklist: Vec<(Level, Term)> = graph
        .bounds(region)
        .map(|id| graph[id].ends(direction))
        .filter_map(|(start, end)| Some((start.level()?, end)))
        .chain(given.iter().map(|&(level, var)| (level, var.into())))
        .collect();
    while let Some((level, end)) = worklist.pop() {
        let Some(var) = end.var().filter(|&var| graph.owns(region, var)) else { continue };
        let bound = &mut bounds[(var.0 - region.vars.start) as usize];
        let combined = combine(*bound, level);
        // A bound only moves one way in a finite lattice, so this ends even on a cycle.
        if combined != *bound {
            *bound = combined;
            let onward = graph.adjacent(var, direction, region);
            worklist.extend(onward.map(|id| (combined, graph[id].far_end(direction))));
        }
    }
    bounds
}
