//! Finds where a value ends up: at a limit, at a `declassify`, or in a place with a level of its
//! own.
//!
//! ```text
//! count :: Int^Low
//! report n = print n
//! main = (report count; report (count + 1))
//! ```
//!
//! The search follows `count` to its uses, and through each call into `report`. It lists the
//! `print` once for each of the two calls, as a reader would count them. Within one such call, each
//! place is listed once.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::{Item, Site, item_body};
use sfun_infer::Rule;
use sfun_lattice::{EdgeId, Polarity, Term, Var};

use super::program::{Program, same_slot};
use super::walk::{Entrance, Walk};
use super::way::{Way, state_of};
use crate::diagnostic::Note;
use crate::leak::path::route::Hop;
use crate::view::View;

struct Search<'a, 'db> {
    program: &'a Program<'a, 'db>,
    walk: Walk<'db>,
    /// A number for each outermost use through which a definition is entered. Visits are not shared
    /// between these groups, so that each call of a function that prints is listed.
    groups: FxHashMap<(Item<'db>, Var), usize>,
    ways: Vec<Way<'db>>,
    /// The destinations that are listed: the item, the site, the group, and whether a limit is
    /// there.
    ended_at: FxHashSet<(Item<'db>, Site, usize, bool)>,
}

/// The ways from `starts` to their destinations, nearest first, and whether those are all. The
/// search stops once it has `most` ways.
pub(super) fn find_destinations<'db>(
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
    /// Adds the successors of the node `at` to the walk, and lists the destinations at that node.
    fn visit(&mut self, at: usize) {
        let (node, program) = (self.walk.nodes[at], self.program);
        let index = program.index(node.item);
        if !self.walk.return_from(at, &index, Polarity::Output) {
            return;
        }
        let analysis = index.analysis;
        let is_entered = self.enter(at);
        let edges: Vec<EdgeId> = analysis.graph.outgoing(node.var).collect();
        program.spend(edges.len());
        for &id in edges.iter().rev() {
            let edge = &analysis.graph[id];
            match (edge.to, edge.reason.rule) {
                (Term::Var(var), _) => self.walk.follow(at, id, var),
                // This limit summarises the writes of a function's body, so go on in that body.
                (_, Rule::Masked(masking)) => {
                    self.walk.follow(at, id, analysis.provenance.maskings[masking].context)
                }
                // The limit that this one copies will be met inside the definition.
                (_, Rule::Instance(_)) if is_entered => {}
                // A signature or a fixed level only describes the value, and is no destination.
                (_, Rule::Declared | Rule::Fixed) => {}
                // `protect x High` limits `x`, but the value also goes on as the result.
                (_, Rule::ProtectLimit) => {
                    self.end(at, edge.reason.site, Some(id));
                    if let Some(result) =
                        edge.reason.expr().and_then(|form| analysis.level_of(form))
                    {
                        self.walk.follow(at, id, result);
                    }
                }
                _ => _ = self.end(at, edge.reason.site, Some(id)),
            }
        }
        // A `declassify` makes no constraint on its operand, so no edge leads to it.
        if let Some(&form) = index.declassified.get(&node.var)
            && let Some(way) = self.end(at, form.into(), None)
        {
            let view = View::new(program.db, node.item);
            let message = format!("it is declassified to {}", view.lattice.name(view.lower(form)));
            way.last_step = Some(Note { location: view.relabel(form), message });
        }
        // The search has come into top-level state from one of its users.
        if node.is_entered()
            && analysis.provenance.fixed.binary_search(&node.var).is_ok()
            && let Some(way) =
                self.end(at, item_body(program.db, node.item).body.first_name().into(), None)
        {
            way.last_step = Some(state_of(&View::new(program.db, node.item), "it is stored in"));
        }
        // The value is handed to something from which no constraint leads on, such as a top-level
        // variable at the top level of the lattice. There is no limit to list, so the handing over
        // is the destination.
        if let Some(reason) =
            node.arrived_by.map(|hop| program.index(hop.item).analysis.graph[hop.edge].reason)
            && matches!(reason.rule, Rule::Argument | Rule::Stored | Rule::Assigned)
            && edges.is_empty()
            && !is_entered
        {
            self.end(at, reason.site, None);
        }
        // A result goes to every user, unless the search came in through one.
        if !node.is_entered() {
            for (user, var) in program.uses_of(node.item, node.var, Polarity::Output).copies {
                let graph = &program.index(user).analysis.graph;
                let source = graph.incoming(var).find(|&id| graph[id].from.level().is_some());
                self.walk.leave(at, source, (user, var));
            }
        }
    }

    /// If the node `at` is an input of a scheme's copy, follows it into the definition. Returns
    /// whether there is a definition to show.
    fn enter(&mut self, at: usize) -> bool {
        let (node, program) = (self.walk.nodes[at], self.program);
        let entrance =
            program.index(node.item).instance_at(node.var).and_then(|(instance, slot)| {
                let (item, copied, definition) = program.origin_of(node.item, instance)?;
                let is_input = copied.scheme.summary.ports[slot].polarity == Polarity::Input;
                // The prelude is not the reader's code, and a top-level variable has no code to
                // enter.
                let is_shown =
                    !copied.scheme.is_location && !item.file(program.db).is_prelude(program.db);
                let definition = definition.filter(|_| is_input && is_shown)?;
                let slot = same_slot(&copied.scheme, slot, &definition.scheme)?;
                Some(Entrance { instance, copied, entered: definition, item, slot })
            });
        let Some(entrance) = entrance else { return false };
        let fresh = self.groups.len() + 1;
        let group = match node.is_entered() {
            true => node.group,
            false => *self.groups.entry((node.item, entrance.instance.var(0))).or_insert(fresh),
        };
        self.walk.enter(at, None, entrance, group);
        true
    }

    /// Lists a destination at `site`, whose limit is `edge` if it has one. `None` if it is listed
    /// already.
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
