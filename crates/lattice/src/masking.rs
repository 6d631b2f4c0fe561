//! Finds what the context of a call must be below, leaving out the state that the call makes.
//!
//! If a call runs under a secret, nothing that it makes can be seen by anyone who may not know
//! that secret. So only its writes to cells that were there before it count.

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::Direction;
use crate::{Budget, Exhausted, Graph, Region, Term, Var};

impl<R> Graph<R> {
    /// The limits, and the variables outside `region`, that `context` reaches without entering a
    /// cell that belongs to the region. `is_cell` says whether a variable is the level of a cell.
    pub fn reached_around_cells(
        &self,
        region: &Region,
        context: Var,
        is_cell: impl Fn(Var) -> bool,
        budget: &mut Budget,
    ) -> Result<Vec<Term>, Exhausted> {
        budget.spend(region.edges().len())?;
        let shared = self.maybe_shared(region);
        let mut seen = FxHashSet::from_iter([Term::Var(context)]);
        let (mut pending, mut reached) = (vec![context], Vec::new());
        while let Some(var) = pending.pop() {
            for next in self.adjacent(var, Direction::Forward, region).map(|id| self[id].to) {
                match next {
                    _ if !seen.insert(next) => {}
                    Term::Var(var) if self.owns(region, var) => {
                        pending.extend((!is_cell(var) || shared.contains(&var)).then_some(var));
                    }
                    _ => reached.push(next),
                }
            }
        }
        Ok(reached)
    }

    /// Two names for one cell have equal levels. So the cells that can come from outside the
    /// region are on a cycle with a variable from there, or with one whose level is fixed.
    fn maybe_shared(&self, region: &Region) -> FxHashSet<Var> {
        let mut graph = DiGraph::<Var, ()>::new();
        let mut nodes: FxHashMap<Var, NodeIndex> = FxHashMap::default();
        let mut limited = FxHashSet::default();
        for edge in region.edges().map(|id| &self[id]) {
            let ends = [edge.from, edge.to].map(|end| {
                end.var().map(|var| *nodes.entry(var).or_insert_with(|| graph.add_node(var)))
            });
            match ends {
                [Some(from), Some(to)] => _ = graph.add_edge(from, to, ()),
                [Some(from), None] => _ = limited.insert(from),
                _ => {}
            }
        }
        let is_outside =
            |node: &NodeIndex| limited.contains(node) || !self.owns(region, graph[*node]);
        let cycles = petgraph::algo::kosaraju_scc(&graph).into_iter();
        cycles
            .filter(|cycle| cycle.iter().any(is_outside))
            .flatten()
            .map(|node| graph[node])
            .collect()
    }
}
