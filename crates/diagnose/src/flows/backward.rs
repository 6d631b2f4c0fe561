//! Finds the written levels that reach a value.

use rustc_hash::FxHashSet;
use sfun_hir::Item;
use sfun_infer::Rule;
use sfun_lattice::{Level, Polarity, Term, Var};

use super::Program;
use super::walk::{Door, Walk, Way};
use crate::leak::Hop;

pub(crate) struct Origins<'db> {
    walk: Walk<'db>,
    /// Each constraint that brings a level in, with the node that it brings it to.
    sources: Vec<(Hop<'db>, usize)>,
    /// It depends on a parameter of a function that nothing in the program calls.
    pub(crate) depends_on_callers: bool,
    pub(crate) is_complete: bool,
}

impl<'db> Origins<'db> {
    pub(crate) fn count(&self) -> usize {
        self.sources.len()
    }

    pub(crate) fn sources(&self) -> impl Iterator<Item = Hop<'db>> {
        self.sources.iter().map(|source| source.0)
    }

    pub(super) fn ways(&self) -> impl Iterator<Item = Way<'db>> {
        self.sources.iter().map(|&(source, index)| Way {
            home: self.walk.nodes[index].home,
            hops: [source].into_iter().chain(self.walk.hops_from(index)).collect(),
            last_step: None,
        })
    }
}

/// Those above the bottom that reach `starts`, which are in `item`. Nearest first.
pub(crate) fn origins<'db>(
    program: &Program<'_, 'db>,
    item: Item<'db>,
    starts: impl Iterator<Item = Var>,
) -> Origins<'db> {
    let mut found = Origins {
        walk: Walk::from(item, starts),
        sources: Vec::new(),
        depends_on_callers: false,
        is_complete: true,
    };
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
                (Term::Level(_), Rule::Instance(id)) => {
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
                (Term::Level(_), _) if seen.insert((node.item, reason.site)) => {
                    found.sources.push((Hop { item: node.item, edge }, next));
                }
                (Term::Level(_), _) => {}
            }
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
