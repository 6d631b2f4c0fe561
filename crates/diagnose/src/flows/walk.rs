//! A breadth-first search over the level variables of many items, in which returns match calls.
//!
//! ```text
//! pin :: Int^High
//! same x = x
//! hidden = same pin
//! shown = same 1
//! ```
//!
//! A search from `pin` enters `same`, and must come out in `hidden` but not in `shown`. So it
//! leaves a binding for all its users only if it did not enter that binding. From a binding that it
//! has entered, it returns to just the uses by which it came. Stepping over the call by the
//! scheme's constraints would not do, as they leave out a flow into a result that is secret anyway.
//!
//! Within a group, a binding is searched once from each port. That *visit* remembers its entrances
//! and its exits, and connects each new one of either kind with all of the other kind.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::Item;
use sfun_infer::{Generalised, Instance};
use sfun_lattice::{EdgeId, Polarity, Var};

use super::program::{Index, same_slot};
use crate::leak::path::route::Hop;

/// A level variable that the search has reached.
#[derive(Clone, Copy)]
pub(super) struct Node<'db> {
    pub(super) item: Item<'db>,
    pub(super) var: Var,
    /// The index of the visit, if the search has entered the binding that holds the variable.
    visit: Option<usize>,
    /// Visits of different groups share nothing.
    pub(super) group: usize,
    /// The latest item on the way here that was not entered. Its lattice names the levels.
    pub(super) home: Item<'db>,
    /// The constraint that led here. Entering or leaving a binding may take none.
    pub(super) arrived_by: Option<Hop<'db>>,
    predecessor: Option<usize>,
}

impl Node<'_> {
    pub(super) fn is_entered(self) -> bool {
        self.visit.is_some()
    }
}

/// A way into a binding, from one of its uses.
pub(super) struct Entrance<'db> {
    pub(super) instance: &'db Instance,
    /// The scheme that the instance copies.
    pub(super) copied: &'db Generalised,
    /// The scheme whose constraints are searched: `copied`, or that of the definition behind a
    /// signature.
    pub(super) entered: &'db Generalised,
    pub(super) item: Item<'db>,
    /// The slot of `entered` at whose port the search goes on, in `item`.
    pub(super) slot: usize,
}

/// The search of a binding from one of its ports. All uses of that port share it.
struct Visit<'db> {
    entered: &'db Generalised,
    /// The uses that lead here, each with the index of its node.
    entrances: Vec<(usize, Entrance<'db>)>,
    exits: Vec<Exit>,
}

/// Where a visit leaves its binding.
#[derive(Clone, Copy)]
enum Exit {
    /// Through a port of the scheme.
    Slot(usize),
    /// Through a variable of an enclosing binding.
    Captured(Var),
}

#[derive(Default)]
pub(super) struct Walk<'db> {
    /// All nodes so far, nearest first. The caller works through them as its queue.
    pub(super) nodes: Vec<Node<'db>>,
    seen: FxHashSet<(Item<'db>, Var, Option<usize>)>,
    visits: Vec<Visit<'db>>,
    /// The index of the visit for each scheme, port and group. The scheme is part of the key, as
    /// functions that are joined by `and` may share a port.
    visits_by_start: FxHashMap<(*const Generalised, Var, usize), usize>,
}

impl<'db> Walk<'db> {
    pub(super) fn from(starts: impl Iterator<Item = (Item<'db>, Var)>) -> Walk<'db> {
        let mut walk = Walk::default();
        for (item, var) in starts {
            walk.add(Node {
                item,
                var,
                visit: None,
                group: 0,
                home: item,
                arrived_by: None,
                predecessor: None,
            });
        }
        walk
    }

    fn add(&mut self, node: Node<'db>) {
        if self.seen.insert((node.item, node.var, node.visit)) {
            self.nodes.push(node);
        }
    }

    /// A copy of the node `at` that is reached from it by `edge`. The caller changes what differs.
    fn successor(&self, at: usize, edge: Option<EdgeId>) -> Node<'db> {
        let node = self.nodes[at];
        Node {
            arrived_by: edge.map(|edge| Hop { item: node.item, edge }),
            predecessor: Some(at),
            ..node
        }
    }

    /// Goes along `edge` to `var`, within the item of the node `at`.
    pub(super) fn follow(&mut self, at: usize, edge: EdgeId, var: Var) {
        self.add(Node { var, ..self.successor(at, Some(edge)) });
    }

    /// Goes from the node `at` into a binding. If the binding has been searched from that port
    /// already, this returns at once through the exits that are known.
    pub(super) fn enter(
        &mut self,
        at: usize,
        edge: Option<EdgeId>,
        entrance: Entrance<'db>,
        group: usize,
    ) {
        let (item, var, entered) =
            (entrance.item, entrance.entered.ports[entrance.slot], entrance.entered);
        let visit = *self.visits_by_start.entry((entered, var, group)).or_insert_with(|| {
            self.visits.push(Visit { entered, entrances: Vec::new(), exits: Vec::new() });
            self.visits.len() - 1
        });
        self.add(Node { item, var, visit: Some(visit), group, ..self.successor(at, edge) });
        let returned: Vec<_> = self.visits[visit]
            .exits
            .iter()
            .filter_map(|&exit| self.return_node(at, &entrance, exit))
            .collect();
        for node in returned {
            self.add(node);
        }
        self.visits[visit].entrances.push((at, entrance));
    }

    /// Returns to the uses if the node `at` is a port of this polarity, or lies outside the binding
    /// that was entered. The result is false in the second case, in which the caller must not go on
    /// from the node.
    pub(super) fn return_from(
        &mut self,
        at: usize,
        index: &Index<'db>,
        polarity: Polarity,
    ) -> bool {
        let Node { var, visit: Some(visit), .. } = self.nodes[at] else { return true };
        let entered = self.visits[visit].entered;
        let is_inside = index.analysis.graph.owns(&entered.region, var);
        let slots = index.ports_at(var, polarity).filter(|&(scheme, _)| {
            std::ptr::eq(&index.analysis.provenance.generalised[scheme], entered)
        });
        for exit in slots
            .map(|(_, slot)| Exit::Slot(slot))
            .chain((!is_inside).then_some(Exit::Captured(var)))
        {
            let entrances = self.visits[visit].entrances.iter();
            let returned: Vec<_> = entrances
                .filter_map(|(at, entrance)| self.return_node(*at, entrance, exit))
                .collect();
            for node in returned {
                self.add(node);
            }
            self.visits[visit].exits.push(exit);
        }
        is_inside
    }

    /// The node at which `exit` comes out for the use that entered at the node `at`.
    fn return_node(&self, at: usize, entrance: &Entrance<'db>, exit: Exit) -> Option<Node<'db>> {
        let var = match exit {
            Exit::Slot(slot) => entrance.instance.var(same_slot(
                &entrance.entered.scheme,
                slot,
                &entrance.copied.scheme,
            )?),
            Exit::Captured(var) => (entrance.item == self.nodes[at].item).then_some(var)?,
        };
        Some(Node { var, ..self.successor(at, None) })
    }

    /// Goes from a binding that was not entered to a variable of one of its users. `edge` is a
    /// constraint of that user.
    pub(super) fn leave(&mut self, at: usize, edge: Option<EdgeId>, (item, var): (Item<'db>, Var)) {
        let arrived_by = edge.map(|edge| Hop { item, edge });
        self.add(Node { item, var, home: item, arrived_by, ..self.successor(at, None) });
    }

    /// The hops from the node `at` back to where the search started.
    pub(super) fn hops_from(&self, at: usize) -> impl Iterator<Item = Hop<'db>> {
        let indices = std::iter::successors(Some(at), |&index| self.nodes[index].predecessor);
        indices.filter_map(|index| self.nodes[index].arrived_by)
    }
}
