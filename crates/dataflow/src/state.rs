//! What an analysis knows at one point. A copy shares its parts, and two states are compared only
//! where they differ, so a branch costs what it changes.

use std::ops::Range;

use imbl::OrdMap;
use imbl::ordmap::DiffItem;
use sfun_hir::LocalId;

use crate::Variable;

/// What a fact is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    /// The conditions at one depth. Together these are the paper's `pc`.
    Guard(u32),
    Variable(Variable),
    /// Whatever the analysis numbers so.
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

#[derive(Debug, Clone, PartialEq)]
pub struct State<F>(Option<OrdMap<Key, F>>);

impl<F: Clone + PartialEq> State<F> {
    pub fn empty() -> State<F> {
        State(Some(OrdMap::new()))
    }

    /// That of a point which no run passes. Merging with it changes nothing.
    pub fn unreachable() -> State<F> {
        State(None)
    }

    pub fn is_reachable(&self) -> bool {
        self.0.is_some()
    }

    pub fn get(&self, key: impl Into<Key>) -> Option<&F> {
        self.0.as_ref()?.get(&key.into())
    }

    pub fn set(&mut self, key: impl Into<Key>, fact: Option<F>) {
        let key = key.into();
        let Some(facts) = self.0.as_mut().filter(|it| it.get(&key) != fact.as_ref()) else {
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

    pub fn guards(&self, depths: Range<u32>) -> impl Iterator<Item = (Key, &F)> {
        let within = self
            .0
            .iter()
            .flat_map(move |it| it.range(Key::Guard(depths.start)..Key::Guard(depths.end)));
        within.map(|(key, fact)| (*key, fact))
    }

    /// Each key whose fact is another in `other`, with both. None if either is unreachable.
    pub fn differences<'a>(
        &'a self,
        other: &'a State<F>,
    ) -> impl Iterator<Item = (Key, Option<&'a F>, Option<&'a F>)> {
        let both = self.0.as_ref().zip(other.0.as_ref());
        both.into_iter().flat_map(|(own, other)| own.diff(other)).map(|item| match item {
            DiffItem::Add(key, new) => (*key, None, Some(new)),
            DiffItem::Update { old, new } => (*old.0, Some(old.1), Some(new.1)),
            DiffItem::Remove(key, old) => (*key, Some(old), None),
        })
    }

    /// Where they differ, `merge` gives the fact.
    pub fn merged(
        &self,
        other: &State<F>,
        mut merge: impl FnMut(Option<&F>, Option<&F>) -> Option<F>,
    ) -> State<F> {
        // A loop's old invariant comes first, and shares less with what follows.
        let mut both = if other.is_reachable() { other } else { self }.clone();
        self.differences(other).for_each(|(key, a, b)| both.set(key, merge(a, b)));
        both
    }
}
