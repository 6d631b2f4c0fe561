//! Finds the written levels that reach a value, by following constraints against their direction.
//!
//! ```text
//! pin :: Int^High
//! masked n = n + pin
//! code = masked 7
//! ```
//!
//! In the graph of `code`, High is a constant copied from the scheme of `masked`. Nobody wrote it
//! there, so the search enters `masked`, and then `pin`, whose signature is the source. Each place
//! is listed once for each level, and the bottom level is never a source.

use rustc_hash::FxHashSet;
use sfun_hir::Item;
use sfun_infer::Rule;
use sfun_lattice::{EdgeId, Level, Polarity, Term, Var};

use super::program::Program;
use super::walk::{Entrance, Walk};
use super::way::Way;
use crate::leak::path::route::Hop;

/// The result of a search for sources.
pub(super) struct Sources<'db> {
    walk: Walk<'db>,
    pub(super) sources: Vec<Source<'db>>,
    /// The value depends on a parameter of a function that nothing in the program calls.
    pub(super) depends_on_callers: bool,
    /// The budget did not cut the search short.
    pub(super) is_complete: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Source<'db> {
    pub(super) item: Item<'db>,
    pub(super) level: Level,
    /// The constraint that brings the level in. `None` for the state of the item, to which any
    /// other item may write.
    pub(super) edge: Option<EdgeId>,
    /// The node of the walk at which the source was met.
    node: usize,
}

impl<'db> Sources<'db> {
    pub(super) fn count(&self) -> usize {
        self.sources.len()
    }

    pub(super) fn way(&self, source: Source<'db>) -> Way<'db> {
        let first = source.edge.map(|edge| Hop { item: source.item, edge });
        let hops = first.into_iter().chain(self.walk.hops_from(source.node)).collect();
        Way { home: self.walk.nodes[source.node].home, hops, last_step: None }
    }
}

/// The sources that reach `starts`, nearest first.
pub(super) fn find_sources<'db>(
    program: &Program<'_, 'db>,
    starts: impl Iterator<Item = (Item<'db>, Var)>,
) -> Sources<'db> {
    let mut result = Sources {
        walk: Walk::from(starts),
        sources: Vec::new(),
        depends_on_callers: false,
        is_complete: true,
    };
    program.start_search();
    let walk = &mut result.walk;
    let mut listed = FxHashSet::default();
    let mut at = 0;
    while result.is_complete
        && let Some(&node) = walk.nodes.get(at)
    {
        let index = program.index(node.item);
        let analysis = index.analysis;
        let is_inside = walk.return_from(at, &index, Polarity::Input);
        let edges: Vec<_> = analysis.graph.incoming(node.var).filter(|_| is_inside).collect();
        result.is_complete = program.spend(4 + edges.len());
        for edge in edges.into_iter().rev() {
            let reason = analysis.graph[edge].reason;
            match (analysis.graph[edge].from, reason.rule) {
                (Term::Var(var), _) => walk.follow(at, edge, var),
                (Term::Level(Level::BOTTOM), _) => {}
                // A level that is copied from a scheme has its source behind that scheme.
                (Term::Level(_), Rule::Instance(id))
                    if !program.has_stated_cases(&analysis.provenance.instances[id]) =>
                {
                    let instance = &analysis.provenance.instances[id];
                    if let Some((item, copied, _)) = program.origin_of(node.item, instance)
                        && let Some(slot) = instance.slot_of(node.var)
                    {
                        let entrance = Entrance { instance, copied, entered: copied, item, slot };
                        walk.enter(at, Some(edge), entrance, 0);
                    }
                }
                (Term::Level(level), rule) => {
                    // One expression, such as `print record`, may read several fields.
                    let field = match rule {
                        Rule::Written(id) => Some(analysis.provenance.written[id].site),
                        _ => None,
                    };
                    if listed.insert((node.item, Some((reason.site, field)), level)) {
                        result.sources.push(Source {
                            item: node.item,
                            level,
                            edge: Some(edge),
                            node: at,
                        });
                    }
                }
            }
        }
        // Any item may write to top-level state, so that state is a source of its own. If a
        // signature gives it its level, the loop above has listed the signature instead.
        let is_stated = |edge: EdgeId| analysis.graph[edge].reason.rule == Rule::Declared;
        let level = analysis.ranges.lower(node.var);
        if level != Level::BOTTOM
            && analysis.provenance.fixed.binary_search(&node.var).is_ok()
            && !analysis.graph.incoming(node.var).any(is_stated)
            && listed.insert((node.item, None, level))
        {
            result.sources.push(Source { item: node.item, level, edge: None, node: at });
        }
        // A parameter gets its level from every caller, unless the search came in through one.
        if !node.is_entered() {
            let callers = program.uses_of(node.item, node.var, Polarity::Input);
            result.depends_on_callers |= callers.is_unused;
            for caller in callers.copies {
                walk.leave(at, None, caller);
            }
        }
        at += 1;
    }
    result
}
