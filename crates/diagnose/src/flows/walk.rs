//! A breadth-first search over the variables of many items.
//!
//! It leaves a binding for all its users only if it started there. From one that it has entered it
//! returns to just the uses by which it did. A scheme's own constraints would not do for that, as
//! they leave out a flow into a result that is secret anyway.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::Item;
use sfun_infer::{Generalised, Instance};
use sfun_lattice::{EdgeId, Polarity, Var};

use super::program::{Index, same_slot};
use crate::leak::path::route::Hop;

#[derive(Clone, Copy)]
pub(super) struct Node<'db> {
    pub(super) item: Item<'db>,
    pub(super) var: Var,
    /// `None` unless the search has entered the binding that holds it.
    visit: Option<usize>,
    /// Visits of different groups share nothing.
    pub(super) group: usize,
    /// The latest item that was not entered. Its lattice names the levels.
    pub(super) home: Item<'db>,
    pub(super) arrived_by: Option<Hop<'db>>,
    before: Option<usize>,
}

impl Node<'_> {
    pub(super) fn is_entered(self) -> bool {
        self.visit.is_some()
    }
}

/// A way into a binding, from one of its uses.
pub(super) struct Door<'db> {
    pub(super) instance: &'db Instance,
    /// What the instance copies.
    pub(super) copied: &'db Generalised,
    /// What is entered, in `item`, at the port for this slot of it.
    pub(super) entered: &'db Generalised,
    pub(super) item: Item<'db>,
    pub(super) slot: usize,
}

/// The search of a binding from one of its ports. All uses of that port share it.
struct Visit<'db> {
    entered: &'db Generalised,
    /// Each with the node at which it was come to.
    doors: Vec<(usize, Door<'db>)>,
    exits: Vec<Exit>,
}

#[derive(Clone, Copy)]
enum Exit {
    Slot(usize),
    Captured(Var),
}

#[derive(Default)]
pub(super) struct Walk<'db> {
    pub(super) nodes: Vec<Node<'db>>,
    seen: FxHashSet<(Item<'db>, Var, Option<usize>)>,
    visits: Vec<Visit<'db>>,
    /// The binding is part of the key, as the members of a group may share a port.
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
                before: None,
            });
        }
        walk
    }

    fn add(&mut self, node: Node<'db>) {
        if self.seen.insert((node.item, node.var, node.visit)) {
            self.nodes.push(node);
        }
    }

    fn after(&self, at: usize, edge: Option<EdgeId>) -> Node<'db> {
        let node = self.nodes[at];
        Node {
            arrived_by: edge.map(|edge| Hop { item: node.item, edge }),
            before: Some(at),
            ..node
        }
    }

    /// Within the item of the node `at`.
    pub(super) fn follow(&mut self, at: usize, edge: EdgeId, var: Var) {
        self.add(Node { var, ..self.after(at, Some(edge)) });
    }

    pub(super) fn enter(&mut self, at: usize, edge: Option<EdgeId>, door: Door<'db>, group: usize) {
        let (item, var, entered) = (door.item, door.entered.ports[door.slot], door.entered);
        let visit = *self.visits_by_start.entry((entered, var, group)).or_insert_with(|| {
            self.visits.push(Visit { entered, doors: Vec::new(), exits: Vec::new() });
            self.visits.len() - 1
        });
        self.add(Node { item, var, visit: Some(visit), group, ..self.after(at, edge) });
        let returned: Vec<_> =
            self.visits[visit].exits.iter().filter_map(|&it| self.back(at, &door, it)).collect();
        returned.into_iter().for_each(|node| self.add(node));
        self.visits[visit].doors.push((at, door));
    }

    /// Returns to the uses if the node `at` is a port of this polarity, or is outside the binding
    /// that was entered. Says whether it is inside.
    pub(super) fn return_from(
        &mut self,
        at: usize,
        index: &Index<'db>,
        polarity: Polarity,
    ) -> bool {
        let Node { var, visit: Some(visit), .. } = self.nodes[at] else { return true };
        let entered = self.visits[visit].entered;
        let is_inside = index.analysis.graph.owns(&entered.region, var);
        let slots = index
            .ports_at(var, polarity)
            .filter(|it| std::ptr::eq(&index.analysis.generalised[it.0], entered));
        for exit in
            slots.map(|it| Exit::Slot(it.1)).chain((!is_inside).then_some(Exit::Captured(var)))
        {
            let doors = self.visits[visit].doors.iter();
            let returned: Vec<_> =
                doors.filter_map(|(at, door)| self.back(*at, door, exit)).collect();
            returned.into_iter().for_each(|node| self.add(node));
            self.visits[visit].exits.push(exit);
        }
        is_inside
    }

    fn back(&self, at: usize, door: &Door<'db>, exit: Exit) -> Option<Node<'db>> {
        let var = match exit {
            Exit::Slot(slot) => {
                door.instance.var(same_slot(&door.entered.scheme, slot, &door.copied.scheme)?)
            }
            Exit::Captured(var) => (door.item == self.nodes[at].item).then_some(var)?,
        };
        Some(Node { var, ..self.after(at, None) })
    }

    /// For a binding that was not entered. `edge` is one of the user.
    pub(super) fn leave(&mut self, at: usize, edge: Option<EdgeId>, (item, var): (Item<'db>, Var)) {
        let arrived_by = edge.map(|edge| Hop { item, edge });
        self.add(Node { item, var, home: item, arrived_by, ..self.after(at, None) });
    }

    /// From the node `at` back to where the search started.
    pub(super) fn hops_from(&self, at: usize) -> impl Iterator<Item = Hop<'db>> {
        let indices = std::iter::successors(Some(at), |&index| self.nodes[index].before);
        indices.filter_map(|index| self.nodes[index].arrived_by)
    }
}
