//! Finds the written levels that reach a value.

use rustc_hash::FxHashSet;
use sfun_hir::Item;
use sfun_infer::Rule;
use sfun_lattice::{EdgeId, Level, Polarity, Term, Var};

use super::program::Program;
use super::walk::{Door, Walk};
use super::way::Way;
use crate::leak::path::route::Hop;

pub(super) struct Sources<'db> {
    walk: Walk<'db>,
    pub(super) sources: Vec<Source<'db>>,
    /// It depends on a parameter of a function that nothing in the program calls.
    pub(super) depends_on_callers: bool,
    pub(super) is_complete: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Source<'db> {
    pub(super) item: Item<'db>,
    pub(super) level: Level,
    /// The constraint that brings the level in. `None` for the state of the item, to which any
    /// other may write.
    pub(super) edge: Option<EdgeId>,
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

/// Those above the bottom that reach `starts`. Nearest first.
pub(super) fn find_sources<'db>(
    program: &Program<'_, 'db>,
    starts: impl Iterator<Item = (Item<'db>, Var)>,
) -> Sources<'db> {
    let mut found = Sources {
        walk: Walk::from(starts),
        sources: Vec::new(),
        depends_on_callers: false,
        is_complete: true,
    };
    program.start_search();
    let (walk, mut seen, mut next) = (&mut found.walk, FxHashSet::default(), 0);
    while let Some(&node) = walk.nodes.get(next).filter(|_| found.is_complete) {
        let index = program.index(node.item);
        let (analysis, is_inside) =
            (index.analysis, walk.return_from(next, &index, Polarity::Input));
        let edges: Vec<_> = analysis.graph.incoming(node.var).filter(|_| is_inside).collect();
        found.is_complete = program.spend(4 + edges.len());
        for edge in edges.into_iter().rev() {
            let (from, reason) = (analysis.graph[edge].from, analysis.graph[edge].reason);
            match (from, reason.rule) {
                (Term::Var(var), _) => walk.follow(next, edge, var),
                (Term::Level(Level::BOTTOM), _) => {}
                (Term::Level(_), Rule::Instance(id))
                    if !program.has_stated_cases(&analysis.instances[id]) =>
                {
                    let instance = &analysis.instances[id];
                    if let Some(((item, copied, _), slot)) =
                        program.origin_of(node.item, instance).zip(instance.slot_of(node.var))
                    {
                        walk.enter(
                            next,
                            Some(edge),
                            Door { instance, copied, entered: copied, item, slot },
                            0,
                        );
                    }
                }
                (Term::Level(level), rule) => {
                    let field = if let Rule::Written(id) = rule {
                        Some(analysis.written[id].site)
                    } else {
                        None
                    };
                    let is_new = seen.insert((node.item, Some((reason.site, field)), level));
                    found.sources.extend(is_new.then_some(Source {
                        item: node.item,
                        level,
                        edge: Some(edge),
                        node: next,
                    }));
                }
            }
        }
        let is_stated = |edge: EdgeId| analysis.graph[edge].reason.rule == Rule::Declared;
        let level = analysis.ranges.lower(node.var);
        if level != Level::BOTTOM
            && analysis.fixed.binary_search(&node.var).is_ok()
            && !analysis.graph.incoming(node.var).any(is_stated)
            && seen.insert((node.item, None, level))
        {
            found.sources.push(Source { item: node.item, level, edge: None, node: next });
        }
        if !node.is_entered() {
            let callers = program.uses_of(node.item, node.var, Polarity::Input);
            found.depends_on_callers |= callers.is_unused;
            callers.found.into_iter().for_each(|caller| walk.leave(next, None, caller));
        }
        next += 1;
    }
    found
}
