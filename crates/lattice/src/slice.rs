//! Collects the constraints that make one sink fail, and finds the ones that every leak crosses.
//!
//! ```text
//! pin :: Int^High
//! main = let x = pin + 1 in print (x * x)
//! ```
//!
//! The secret reaches `print` through both uses of `x`. Cutting the flow at one use leaves the
//! other, but cutting it at `pin + 1` or at `x * x` ends the leak. Those edges are *unavoidable*,
//! so one edit there can mend the program.
//!
//! Invariant: only *excessive* edges are followed, which carry a level that the sink does not
//! allow.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_levels::{Lattice, Level};

use crate::graph::{EdgeId, Graph, Term, Var};
use crate::ranges::Ranges;

/// The constraints that carry too high a level to one sink.
#[derive(Debug)]
pub struct Slice {
    /// The level that arrives.
    pub level: Level,
    /// The level that the sink allows.
    pub bound: Level,
    /// A minimal unsatisfiable set, from its source to the sink.
    pub path: Vec<EdgeId>,
    /// Every source that is too high for the sink and reaches it, oldest first.
    pub sources: Vec<EdgeId>,
    /// How many constraints were looked at.
    pub size: usize,
    /// The edges of `path` that every excessive flow to the sink crosses.
    unavoidable: FxHashSet<EdgeId>,
}

impl Slice {
    /// The slice of `sink`, or `None` if the sink is satisfied. `ranges` must cover the whole
    /// graph.
    ///
    /// Weijers et al. grow a minimal set one satisfiability test at a time (Fig. 7). Each
    /// constraint here has one term on each side, so a path without repeats already is one.
    pub fn of<R>(
        graph: &Graph<R>,
        ranges: &Ranges,
        lattice: &Lattice,
        sink: EdgeId,
    ) -> Option<Slice> {
        let end = graph[sink].from.var()?;
        let bound = graph[sink].to.level()?;
        let is_excessive = |id: &EdgeId| !lattice.leq(ranges.lower(graph[*id].from), bound);

        let (sources, size) = Slice::sources_of(graph, ranges, lattice, end, bound);
        let highest = sources.iter().filter_map(|&id| graph[id].from.level()).max()?;
        let mut path = graph.path_to(&graph.whole(), end, |id| graph[id].from == highest.into())?;
        path.push(sink);
        let unavoidable = unavoidable(graph, &path, is_excessive);
        Some(Slice { level: ranges.lower(end), bound, path, sources, size, unavoidable })
    }

    /// The sources that reach `end` and are not at most `bound`, oldest first, and how many
    /// constraints were looked at to find them.
    pub fn sources_of<R>(
        graph: &Graph<R>,
        ranges: &Ranges,
        lattice: &Lattice,
        end: Var,
        bound: Level,
    ) -> (Vec<EdgeId>, usize) {
        let mut sources = Vec::new();
        let mut seen = FxHashSet::from_iter([end]);
        let mut pending = vec![end];
        let mut size = 0;
        while let Some(var) = pending.pop() {
            for id in graph.incoming(var) {
                size += 1;
                match graph[id].from {
                    from if lattice.leq(ranges.lower(from), bound) => {}
                    Term::Level(_) => sources.push(id),
                    Term::Var(from) if seen.insert(from) => pending.push(from),
                    Term::Var(_) => {}
                }
            }
        }
        sources.sort_unstable();
        (sources, size)
    }

    /// Whether the sink would be satisfied without this edge of the path.
    pub fn is_only_cause(&self, edge: EdgeId) -> bool {
        self.unavoidable.contains(&edge)
    }
}

/// The edges of `path` that every excessive flow to its sink crosses.
///
/// A *detour* leaves the path at one position, or starts at another source, and rejoins the path
/// later. Walking back from the sink, an edge is unavoidable unless a detour that rejoins after the
/// edge leaves before it. Each variable is searched once, so this takes linear time.
fn unavoidable<R>(
    graph: &Graph<R>,
    path: &[EdgeId],
    is_excessive: impl Fn(&EdgeId) -> bool,
) -> FxHashSet<EdgeId> {
    // Edge `i` leads from position `i` to position `i + 1`. All sources are at position 0.
    let position: FxHashMap<Var, usize> =
        (0..path.len()).filter_map(|i| Some((graph[path[i]].from.var()?, i))).collect();
    let mut unavoidable = FxHashSet::default();
    let mut seen = FxHashSet::default();
    let mut earliest_detour = path.len();
    for (index, &edge) in path.iter().enumerate().rev() {
        let mut pending: Vec<Var> = graph[edge].to.var().into_iter().collect();
        while let Some(var) = pending.pop() {
            for id in graph.incoming(var).filter(|&id| id != edge).filter(&is_excessive) {
                match graph[id].from {
                    Term::Level(_) => earliest_detour = 0,
                    Term::Var(from) => {
                        if let Some(&leaves_at) = position.get(&from) {
                            earliest_detour = earliest_detour.min(leaves_at);
                        } else if seen.insert(from) {
                            pending.push(from);
                        }
                    }
                }
            }
        }
        if earliest_detour > index {
            unavoidable.insert(edge);
        }
    }
    unavoidable
}
