//! Searches the graph for shortest paths, and for all that a variable reaches.
//!
//! ```text
//! pin :: Int^High
//! main = let x = pin + 1 in print x
//! ```
//!
//! The path `High ⊑ pin ⊑ pin + 1 ⊑ x ⊑ Low` is a minimal unsatisfiable set: its constraints
//! contradict each other, and without any one of them the rest do not. The reasons on its edges
//! become the trace of the error.
//!
//! Invariant: a search goes on only from variables. Two edges that name the same level are
//! unrelated.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_levels::{Budget, Exhausted};

use crate::graph::{Direction, Edge, EdgeId, Graph, Region, Term, Var};

impl<R> Graph<R> {
    /// A shortest path that ends at `end` and starts with an edge that `is_start` accepts.
    pub fn path_to(
        &self,
        region: &Region,
        end: Var,
        is_start: impl Fn(EdgeId) -> bool,
    ) -> Option<Vec<EdgeId>> {
        self.search(region, end, Direction::Backward, is_start)
    }

    /// A shortest path that starts at `start` and ends with an edge that `is_end` accepts.
    pub fn path_from(
        &self,
        region: &Region,
        start: Var,
        is_end: impl Fn(EdgeId) -> bool,
    ) -> Option<Vec<EdgeId>> {
        let mut path = self.search(region, start, Direction::Forward, is_end)?;
        path.reverse();
        Some(path)
    }

    /// `var` and every variable that flows into it, nearest first.
    pub fn ancestors(&self, var: Var) -> impl Iterator<Item = Var> {
        self.closure([var], Direction::Backward)
    }

    /// `vars` and every variable that they flow into.
    pub fn descendants(&self, vars: impl IntoIterator<Item = Var>) -> FxHashSet<Var> {
        self.closure(vars, Direction::Forward).collect()
    }

    /// `start`, and the terms that it reaches by the edges of `region` that `is_open` accepts. The
    /// search goes on only from variables that the region owns.
    pub fn reached_within(
        &self,
        region: &Region,
        start: Var,
        is_open: impl Fn(&Edge<R>) -> bool,
        budget: &mut Budget,
    ) -> Result<Vec<Term>, Exhausted> {
        let mut reached = vec![Term::Var(start)];
        let mut seen = FxHashSet::from_iter([Term::Var(start)]);
        let mut next = 0;
        while let Some(term) = reached.get(next) {
            next += 1;
            let Some(var) = term.var().filter(|&var| self.owns(region, var)) else { continue };
            for edge in self.adjacent(var, Direction::Forward, region).map(|id| &self[id]) {
                budget.spend(1)?;
                if is_open(edge) && seen.insert(edge.to) {
                    reached.push(edge.to);
                }
            }
        }
        Ok(reached)
    }

    /// `vars` and all that they reach in `direction`, breadth first. The iterator is lazy, so a
    /// caller that stops early pays only for the variables that it took.
    fn closure(
        &self,
        vars: impl IntoIterator<Item = Var>,
        direction: Direction,
    ) -> impl Iterator<Item = Var> {
        let mut starts = vars.into_iter();
        let mut seen = FxHashSet::default();
        // For each variable that has been returned, the edges that are still to be followed.
        let mut frontier = VecDeque::new();
        std::iter::from_fn(move || {
            loop {
                let next = match starts.next() {
                    Some(start) => Some(start),
                    None => match Iterator::next(frontier.front_mut()?) {
                        Some(id) => Edge::far_end(&self[id], direction).var(),
                        None => {
                            frontier.pop_front();
                            continue;
                        }
                    },
                };
                if let Some(var) = next.filter(|&var| seen.insert(var)) {
                    frontier.push_back(self.adjacent(var, direction, &self.whole()));
                    return Some(var);
                }
            }
        })
    }

    /// Searches breadth first from `origin` for an edge that `is_goal` accepts. The path is listed
    /// from that edge back to `origin`.
    fn search(
        &self,
        region: &Region,
        origin: Var,
        direction: Direction,
        is_goal: impl Fn(EdgeId) -> bool,
    ) -> Option<Vec<EdgeId>> {
        let mut arrived_by: FxHashMap<Var, Option<EdgeId>> = FxHashMap::default();
        arrived_by.insert(origin, None);
        let mut queue = VecDeque::from([origin]);
        while let Some(var) = queue.pop_front() {
            // Oldest first, so that ties go to what is written first.
            let edges: Vec<EdgeId> = self.adjacent(var, direction, region).collect();
            for id in edges.into_iter().rev() {
                let next = self[id].far_end(direction);
                if is_goal(id) {
                    let earlier = |&id: &EdgeId| {
                        let (near_end, _) = self[id].ends(direction);
                        arrived_by[&near_end.var()?]
                    };
                    return Some(std::iter::successors(Some(id), earlier).collect());
                }
                if let Term::Var(next) = next {
                    arrived_by.entry(next).or_insert_with(|| {
                        queue.push_back(next);
                        Some(id)
                    });
                }
            }
        }
        None
    }
}
