//! The locals that are visible at a point.

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{LocalId, Name};

pub(super) struct Scope {
    visible: FxHashMap<Name, LocalId>,
    /// Each name bound, with its local and the one that it shadowed.
    history: Vec<(Name, LocalId, Option<LocalId>)>,
}

impl Scope {
    pub(super) fn with_capacity(names: usize) -> Scope {
        Scope {
            visible: FxHashMap::with_capacity_and_hasher(names, FxBuildHasher),
            history: Vec::with_capacity(names),
        }
    }

    pub(super) fn get(&self, name: &str) -> Option<LocalId> {
        self.visible.get(name).copied()
    }

    pub(super) fn bind(&mut self, name: Name, local: LocalId) {
        let shadowed = self.visible.insert(name.clone(), local);
        self.history.push((name, local, shadowed));
    }

    pub(super) fn mark(&self) -> usize {
        self.history.len()
    }

    pub(super) fn bound_since(&self, mark: usize) -> impl Iterator<Item = LocalId> {
        self.history[mark..].iter().map(|&(_, local, _)| local)
    }

    /// Each local that hides another, with that one.
    pub(super) fn hidden_since(&self, mark: usize) -> impl Iterator<Item = [LocalId; 2]> {
        self.history[mark..].iter().filter_map(|&(_, local, hidden)| Some([local, hidden?]))
    }

    pub(super) fn restore(&mut self, mark: usize) {
        for (name, _, shadowed) in self.history.drain(mark..).rev() {
            match shadowed {
                Some(local) => self.visible.insert(name, local),
                None => self.visible.remove(&name),
            };
        }
    }

    /// The names bound last, latest first.
    pub(super) fn nearby(&self) -> Vec<Name> {
        self.history.iter().rev().take(32).map(|(name, ..)| name.clone()).collect()
    }
}
