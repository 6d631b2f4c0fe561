//! Finds where a value ends up: at a limit, at a `declassify`, or in a place with a level of its own.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::{Item, Site, item_body};
use sfun_infer::Rule;
use sfun_lattice::{EdgeId, Polarity, Term, Var};

use super::program::{Program, same_slot};
use super::walk::{Door, Walk};
use super::way::{Way, state_of};
use crate::diagnostic::Note;
use crate::leak::path::route::Hop;
use crate::view::View;

struct Search<'a, 'db> {
    program: &'a Program<'a, 'db>,
    walk: Walk<'db>,
    /// A number for each outermost use through which a definition is entered, so that each call of
    /// a function that prints is listed.
    groups: FxHashMap<(Item<'db>, Var), usize>,
    ways: Vec<Way<'db>>,
    ended_at: FxHashSet<(Item<'db>, Site, usize, bool)>,
}

/// Up to `most`, nearest first, and whether those are all.
pub(super) fn ends<'db>(
    program: &Program<'_, 'db>,
    starts: impl Iterator<Item = (Item<'db>, Var)>,
    most: usize,
) -> (Vec<Way<'db>>, bool) {
    let mut search = Search {
        program,
        walk: Walk::from(starts),
        groups: FxHashMap::default(),
        ways: Vec::new(),
        ended_at: FxHashSet::default(),
    };
    let mut next = 0;
    while next < search.walk.nodes.len() && search.ways.len() < most && program.spend(8) {
        search.visit(next);
        next += 1;
    }
    (search.ways, next == search.walk.nodes.len())
}

impl<'db> Search<'_, 'db> {
    fn visit(&mut self, at: usize) {
        let (node, program) = (self.walk.nodes[at], self.program);
        let index = program.index(node.item);
        if !self.walk.return_from(at, &index, Polarity::Output) {
            return;
        }
        let (analysis, is_entered) = (index.analysis, self.enter(at));
        let edges: Vec<EdgeId> = analysis.graph.outgoing(node.var).collect();
        program.spend(edges.len());
        for &id in edges.iter().rev() {
            let edge = &analysis.graph[id];
            match (edge.to, edge.reason.rule) {
                (Term::Var(var), _) => self.walk.follow(at, id, var),
                (_, Rule::Masked(masking)) => {
                    self.walk.follow(at, id, analysis.maskings[masking].context)
                }
                (_, Rule::Instance(_)) if is_entered => {}
                // Its own signature is only where the value is described.
                (_, Rule::Declared | Rule::Fixed) => {}
                (_, Rule::ProtectLimit) => {
                    self.end(at, edge.reason.site, Some(id));
                    let result = edge.reason.expr().and_then(|form| analysis.level_of(form));
                    result.into_iter().for_each(|var| self.walk.follow(at, id, var));
                }
                _ => _ = self.end(at, edge.reason.site, Some(id)),
            }
        }
        if let Some(&form) = index.declassified.get(&node.var)
            && let Some(way) = self.end(at, form.into(), None)
        {
            let view = View::new(program.db, node.item);
            let message = format!("it is declassified to {}", view.lattice.name(view.lower(form)));
            way.last_step = Some(Note { location: view.relabel(form), message });
        }
        if node.is_entered()
            && analysis.fixed.binary_search(&node.var).is_ok()
            && let Some(way) =
                self.end(at, item_body(program.db, node.item).body.first_name().into(), None)
        {
            way.last_step = Some(state_of(&View::new(program.db, node.item), "it is stored in"));
        }
        // A place at the top level has no limit to speak of.
        if let Some(reason) =
            node.arrived_by.map(|hop| program.index(hop.item).analysis.graph[hop.edge].reason)
            && matches!(reason.rule, Rule::Argument | Rule::Stored | Rule::Assigned)
            && edges.is_empty()
            && !is_entered
        {
            self.end(at, reason.site, None);
        }
        if !node.is_entered() {
            for (user, var) in program.uses_of(node.item, node.var, Polarity::Output).found {
                let graph = &program.index(user).analysis.graph;
                let source = graph.incoming(var).find(|&id| graph[id].from.level().is_some());
                self.walk.leave(at, source, (user, var));
            }
        }
    }

    /// Follows an argument into the definition that takes it. Returns whether there is one to show.
    fn enter(&mut self, at: usize) -> bool {
        let (node, program) = (self.walk.nodes[at], self.program);
        let behind = program.index(node.item).instance_at(node.var).and_then(|(instance, slot)| {
            let (item, copied, own) = program.origin_of(node.item, instance)?;
            let is_input = copied.scheme.summary.ports[slot].polarity == Polarity::Input;
            let is_shown =
                !copied.scheme.is_location && !item.file(program.db).is_prelude(program.db);
            let own = own.filter(|_| is_input && is_shown)?;
            let slot = same_slot(&copied.scheme, slot, &own.scheme)?;
            Some(Door { instance, copied, entered: own, item, slot })
        });
        let Some(door) = behind else { return false };
        let fresh = self.groups.len() + 1;
        let group = match node.is_entered() {
            true => node.group,
            false => *self.groups.entry((node.item, door.instance.var(0))).or_insert(fresh),
        };
        self.walk.enter(at, None, door, group);
        true
    }

    fn end(&mut self, at: usize, site: Site, edge: Option<EdgeId>) -> Option<&mut Way<'db>> {
        let node = self.walk.nodes[at];
        if !self.ended_at.insert((node.item, site, node.group, edge.is_some())) {
            return None;
        }
        let last = edge.map(|edge| Hop { item: node.item, edge });
        let mut hops: Vec<_> = last.into_iter().chain(self.walk.hops_from(at)).collect();
        hops.reverse();
        self.ways.push(Way { home: node.home, hops, last_step: None });
        self.ways.last_mut()
    }
}
