//! Stores the facts about symbols, and selects the ones that bear on a question.
//!
//! A fact is recorded with the *guards* under which it was learnt. After
//!
//! ```text
//! if n > 0 then while i < n do i := i + 1 done
//! ```
//!
//! the loop has left the fact `i ≥ n`, under the guard `n > 0`. A question from outside the branch
//! sees it as `n ≤ 0 ∨ i ≥ n`.
//!
//! Invariant: facts are only ever added, so a [`Point`] sees just those that were recorded before
//! it.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_levels::Budget;
use sfun_presburger::{Formula, Symbol};

use crate::budget::Outcome;

#[derive(Default)]
pub(crate) struct Facts {
    guards: Vec<Guard>,
    /// The innermost guard in force, as an index into `guards`.
    pub(crate) guard: Option<usize>,
    facts: Vec<Fact>,
    /// For each symbol, the indices of the facts that are about it.
    about: FxHashMap<Symbol, Vec<usize>>,
}

/// A condition under which some code runs.
struct Guard {
    parent: Option<usize>,
    condition: Formula,
    /// The code is the body of a function or a loop, whose facts say nothing of what follows it.
    is_closed: bool,
}

struct Fact {
    guard: Option<usize>,
    formula: Formula,
    /// A definition rules out no run, so only a question about the defined symbols needs it.
    is_definition: bool,
}

/// A moment in the walk over a body.
#[derive(Clone, Copy)]
pub(crate) struct Point {
    guard: Option<usize>,
    /// How many facts had been recorded.
    facts: usize,
}

/// Which facts to use. Leaving some out is sound.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scope {
    /// The facts about the symbols of the question and its guards, then the facts about the
    /// symbols in those facts, and so on.
    Related,
    /// Also every assumption, with the facts that are related to it.
    All,
}

impl Facts {
    pub(crate) fn here(&self) -> Point {
        Point { guard: self.guard, facts: self.facts.len() }
    }

    /// Enters a branch, which runs once if `condition` holds. To leave it, restore `guard`.
    pub(crate) fn enter_branch(&mut self, condition: Formula) {
        self.enter(Guard { parent: self.guard, condition, is_closed: false });
    }

    /// Enters the body of a function or a loop, whose facts cannot be seen from outside.
    pub(crate) fn enter_closed(&mut self, condition: Formula) {
        self.enter(Guard { parent: self.guard, condition, is_closed: true });
    }

    fn enter(&mut self, guard: Guard) {
        self.guard = Some(self.guards.len());
        self.guards.push(guard);
    }

    /// Records a definition of the `subjects`. Whatever values the other symbols have, some values
    /// of the subjects must satisfy `formula`. That is why a definition needs no guard.
    pub(crate) fn define(&mut self, subjects: impl IntoIterator<Item = Symbol>, formula: Formula) {
        self.add(subjects, Fact { guard: None, formula, is_definition: true });
    }

    /// Records that `formula` holds in each run that gets here.
    ///
    /// The fact counts as being about its symbols from `first` on, or about all of them if it has
    /// none so new. So a question about `n` alone need not take in every loop that counts up to
    /// `n`.
    pub(crate) fn assume(&mut self, formula: Formula, first: Symbol) {
        let symbols = formula.symbols();
        let newer = &symbols[symbols.partition_point(|&symbol| symbol < first)..];
        let subjects = if newer.is_empty() { &symbols } else { newer };
        let fact = Fact { guard: self.guard, formula, is_definition: false };
        self.add(subjects.iter().copied(), fact);
    }

    fn add(&mut self, subjects: impl IntoIterator<Item = Symbol>, fact: Fact) {
        for symbol in subjects {
            self.about.entry(symbol).or_default().push(self.facts.len());
        }
        self.facts.push(fact);
    }

    /// The conjunction of the facts recorded since `start`, which must all be definitions.
    pub(crate) fn since(&self, start: Point) -> Formula {
        Formula::all(self.facts[start.facts..].iter().map(|fact| fact.formula.clone()))
    }

    /// A formula that holds in each run that gets to `at`, for a question about `symbols`.
    pub(crate) fn known(
        &self,
        at: Point,
        symbols: impl Iterator<Item = Symbol>,
        scope: Scope,
        budget: &mut Budget,
    ) -> Outcome<Formula> {
        let in_force = FxHashSet::from_iter(self.guards_from(at.guard));
        let mut known =
            Vec::from_iter(in_force.iter().map(|&guard| self.guards[guard].condition.clone()));
        let mut pending_symbols = Vec::from_iter(symbols);
        let mut pending_facts = match scope {
            Scope::Related => Vec::new(),
            Scope::All => (0..at.facts).filter(|&fact| !self.facts[fact].is_definition).collect(),
        };
        let mut seen_symbols = FxHashSet::default();
        let mut seen_facts = FxHashSet::default();
        // How many of the `known` formulas have had their symbols queued.
        let mut scanned = 0;
        loop {
            budget.spend(pending_facts.len())?;
            for fact in pending_facts.drain(..) {
                if fact < at.facts && seen_facts.insert(fact) {
                    known.extend(self.as_seen(&self.facts[fact], &in_force, budget)?);
                }
            }
            for formula in &known[scanned..] {
                budget.spend(formula.size())?;
                pending_symbols.extend(formula.symbols());
            }
            scanned = known.len();
            let Some(symbol) = pending_symbols.pop() else { return Ok(Formula::all(known)) };
            if let Some(facts) = self.about.get(&symbol)
                && seen_symbols.insert(symbol)
            {
                pending_facts.extend(facts);
            }
        }
    }

    /// The guard `innermost` and the guards around it.
    fn guards_from(&self, innermost: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(innermost, |&guard| self.guards[guard].parent)
    }

    /// What `fact` says at a point where the guards `in_force` hold: either the fact is true, or
    /// one of its other guards failed. `None` if one of those is closed.
    fn as_seen(
        &self,
        fact: &Fact,
        in_force: &FxHashSet<usize>,
        budget: &mut Budget,
    ) -> Outcome<Option<Formula>> {
        let mut cases = vec![fact.formula.clone()];
        for guard in self.guards_from(fact.guard).take_while(|guard| !in_force.contains(guard)) {
            let guard = &self.guards[guard];
            if guard.is_closed {
                return Ok(None);
            }
            budget.spend(guard.condition.size())?;
            cases.push(guard.condition.negated());
        }
        Ok(Some(Formula::any(cases)))
    }
}
