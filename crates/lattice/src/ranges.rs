//! The least and greatest level of each variable (Weijers et al., Fig. 16).

use crate::graph::Direction;
use crate::{EdgeId, Graph, Lattice, Level, Region, Term, Var};

/// The range of each variable that a region owns. Other variables are unknowns: nothing
/// propagates through them.
#[derive(Debug, Clone, Default)]
pub struct Ranges {
    first: usize,
    lower: Vec<Level>,
    upper: Vec<Level>,
}

impl Ranges {
    /// Linear in the number of constraints times the height of the lattice.
    pub fn solve<R>(graph: &Graph<R>, region: &Region, lattice: &Lattice) -> Ranges {
        Ranges::solve_given(graph, region, lattice, &[])
    }

    /// As if each of these levels also flowed to its variable.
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
        if std::mem::replace(bound, combined) != combined {
            let onward = graph.adjacent(var, direction, region);
            worklist.extend(onward.map(|id| (combined, graph[id].ends(direction).1)));
        }
    }
    bounds
}
