//! What an analysis knows at one point of a program: a map from keys to facts.
//!
//! Each branch copies the state, and each join compares two. The map is persistent, so a copy
//! shares its nodes and a comparison skips the shared ones. Then `if c then x := 1` costs one
//! change, however many variables are in scope.

use std::ops::Range;

use imbl::OrdMap;
use imbl::ordmap::DiffItem;
use sfun_hir::LocalId;

use crate::program::Variable;

/// What a fact is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    /// The conditions at one depth. Together the guards are the program counter, `pc`.
    Guard(u32),
    Variable(Variable),
    /// Anything else, as numbered by the analysis. `Busy` numbers expressions.
    Other(usize),
}

impl From<Variable> for Key {
    fn from(variable: Variable) -> Key {
        Key::Variable(variable)
    }
}

impl From<LocalId> for Key {
    fn from(name: LocalId) -> Key {
        Key::Variable(Variable::Local(name))
    }
}

/// What it means that a key has no fact is up to the analysis.
#[derive(Debug, Clone, PartialEq)]
pub struct State<F>(Option<OrdMap<Key, F>>);

impl<F: Clone + PartialEq> State<F> {
    pub fn empty() -> State<F> {
        State(Some(OrdMap::new()))
    }

    /// The state of a point that no run passes. Merging with it changes nothing.
    pub fn unreachable() -> State<F> {
        State(None)
    }

    pub fn is_reachable(&self) -> bool {
        self.0.is_some()
    }

    pub fn get(&self, key: impl Into<Key>) -> Option<&F> {
        self.0.as_ref()?.get(&key.into())
    }

    /// Sets or removes the fact about `key`. An unreachable state stays as it is.
    pub fn set(&mut self, key: impl Into<Key>, fact: Option<F>) {
        let key = key.into();
        // Writing an equal fact would stop the sharing of a node.
        let Some(facts) = self.0.as_mut().filter(|facts| facts.get(&key) != fact.as_ref()) else {
            return;
        };
        match fact {
            Some(fact) => facts.insert(key, fact),
            None => facts.remove(&key),
        };
    }

    pub fn facts(&self) -> impl Iterator<Item = (Key, &F)> {
        self.0.iter().flatten().map(|(key, fact)| (*key, fact))
    }

    /// The facts about the guards at `depths`, outermost first.
    pub fn guards(&self, depths: Range<u32>) -> impl Iterator<Item = (Key, &F)> {
        let within = self
            .0
            .iter()
            .flat_map(move |facts| facts.range(Key::Guard(depths.start)..Key::Guard(depths.end)));
        within.map(|(key, fact)| (*key, fact))
    }

    /// Each key whose facts differ, with its fact in `self` and in `other`. There are none if
    /// either state is unreachable.
    pub fn differences<'a>(
        &'a self,
        other: &'a State<F>,
    ) -> impl Iterator<Item = (Key, Option<&'a F>, Option<&'a F>)> {
        let both = self.0.as_ref().zip(other.0.as_ref());
        both.into_iter().flat_map(|(old, new)| old.diff(new)).map(|item| match item {
            DiffItem::Add(key, new) => (*key, None, Some(new)),
            DiffItem::Update { old: (key, old), new: (_, new) } => (*key, Some(old), Some(new)),
            DiffItem::Remove(key, old) => (*key, Some(old), None),
        })
    }

    /// The state where two paths meet. `merge` gives the fact for each key on which they differ.
    pub fn merged(
        &self,
        other: &State<F>,
        mut merge: impl FnMut(Option<&F>, Option<&F>) -> Option<F>,
    ) -> State<F> {
        // The result is built from `other`, because at a loop `self` is the old invariant, which
        // shares fewer nodes with the states that follow.
        let mut both = if other.is_reachable() { other } else { self }.clone();
        self.differences(other).for_each(|(key, a, b)| both.set(key, merge(a, b)));
        both
    }
}
