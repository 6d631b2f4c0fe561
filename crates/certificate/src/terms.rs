//! Levels that may depend on variables, and their order. A [`Term`] is the join of a constant level
//! and some variables, and `World::require` decides whether one term is below another.
//!
//! ```text
//! var total :: Int^Medium = 0
//! keep n = total := n; n
//! ```
//!
//! The certificate gives `n` a level variable that is at most `Medium`. The assignment holds
//! because a variable is below a term if the term contains it, or if one of its bounds is below the
//! term. A variable has only upper bounds, so any set of them can be met. They mention only earlier
//! variables, so the search ends.
//!
//! The *context* of a call is a variable too, whose bound is the function's effect. No value
//! depends on it: it only says which cells the call may write. Those are the ones above its bound,
//! and the ones that have it in their level, which only a cell that is made during the call can.

use rustc_hash::FxHashMap;
use sfun_levels::Level;
use smallvec::{SmallVec, smallvec};

use crate::checker::{Fault, Outcome, World};
use crate::types::Ty;

/// A level variable or a type variable.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Atom(pub(crate) usize);

pub(crate) struct Declared {
    pub(crate) sort: Sort,
    /// The variable's upper bounds, which mention only earlier atoms.
    pub(crate) bounds: Vec<Term>,
    /// For a type variable, the types of which it is a subtype. They too mention only earlier
    /// atoms.
    pub(crate) supertypes: Vec<Ty>,
    pub(crate) is_mutable: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sort {
    Level,
    Context,
    Type,
}

/// The number of a [`Join`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Term(usize);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Join {
    pub(crate) level: Level,
    /// The variables that are joined with `level`, sorted and without repeats.
    pub(crate) atoms: SmallVec<[Atom; 2]>,
}

/// What a level belongs to, which decides whether the contexts of calls count in comparing it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Value,
    /// An effect or a cell, for which contexts count.
    Place,
}

impl Term {
    pub(crate) const BOTTOM: Term = Term(0);
}

impl World<'_> {
    pub(crate) fn declare(&mut self, sort: Sort, bounds: Vec<Term>, is_mutable: bool) -> Atom {
        self.atoms.push(Declared { sort, bounds, supertypes: Vec::new(), is_mutable });
        Atom(self.atoms.len() - 1)
    }

    pub(crate) fn term(&mut self, mut join: Join) -> Term {
        join.atoms.sort_unstable();
        join.atoms.dedup();
        Term(self.terms.number(join))
    }

    pub(crate) fn parts_of(&self, term: Term) -> &Join {
        self.terms.get(term.0)
    }

    pub(crate) fn constant(&mut self, level: Level) -> Term {
        self.term(Join { level, atoms: SmallVec::new() })
    }

    pub(crate) fn top(&mut self) -> Term {
        self.constant(self.lattice.top())
    }

    pub(crate) fn variable(&mut self, atom: Atom) -> Term {
        self.term(Join { level: Level::BOTTOM, atoms: smallvec![atom] })
    }

    pub(crate) fn join(&mut self, terms: impl IntoIterator<Item = Term>) -> Outcome<Term> {
        let mut joined = Join { level: Level::BOTTOM, atoms: SmallVec::new() };
        for term in terms {
            let Join { level, atoms } = self.terms.get(term.0);
            self.budget.spend(1 + atoms.len())?;
            joined.level = self.lattice.join(joined.level, *level);
            joined.atoms.extend_from_slice(atoms);
        }
        Ok(self.term(joined))
    }

    /// Fails unless `low` is at most `high`, whatever the variables are.
    pub(crate) fn require(&mut self, low: Term, high: Term, role: Role) -> Outcome {
        match self.is_below(low, high, role, &mut FxHashMap::default())? {
            true => Ok(()),
            false => Err(Fault("a level here is higher than what takes it allows")),
        }
    }

    fn is_below(
        &mut self,
        low: Term,
        high: Term,
        role: Role,
        known: &mut FxHashMap<Atom, bool>,
    ) -> Outcome<bool> {
        let limit = self.parts_of(high).level;
        if low == high || self.lattice.leq(self.lattice.top(), limit) {
            return Ok(true);
        }
        let Join { level, atoms } = self.parts_of(low).clone();
        self.budget.spend(1 + atoms.len())?;
        for atom in atoms {
            let is_ignored = role == Role::Value && self.atoms[atom.0].sort == Sort::Context;
            let is_there = self.parts_of(high).atoms.binary_search(&atom).is_ok();
            if !is_ignored
                && !is_there
                && !self.deeper(|world| world.has_bound_below(atom, high, role, known))?
            {
                return Ok(false);
            }
        }
        Ok(self.lattice.leq(level, limit))
    }

    /// Whether one of the upper bounds of `atom` is at most `high`. `known` caches the answers.
    fn has_bound_below(
        &mut self,
        atom: Atom,
        high: Term,
        role: Role,
        known: &mut FxHashMap<Atom, bool>,
    ) -> Outcome<bool> {
        if let Some(&has) = known.get(&atom) {
            return Ok(has);
        }
        let mut has = false;
        for index in 0..self.atoms[atom.0].bounds.len() {
            has = has || self.is_below(self.atoms[atom.0].bounds[index], high, role, known)?;
        }
        known.insert(atom, has);
        Ok(has)
    }
}
