//! The facts about symbols, and which of them bear on a question.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_levels::Budget;
use sfun_presburger::{Formula, Symbol};

use crate::Outcome;

#[derive(Default)]
pub(crate) struct Facts {
    guards: Vec<Guard>,
    /// The innermost that is in force.
    pub(crate) guard: Option<usize>,
    all: Vec<Fact>,
    /// For each symbol, the facts that are about it.
    about: FxHashMap<Symbol, Vec<usize>>,
}

/// A condition under which some code runs.
struct Guard {
    parent: Option<usize>,
    condition: Formula,
    /// It is that of a function or of a loop's body, whose facts say nothing of what follows.
    is_closed: bool,
}

struct Fact {
    guard: Option<usize>,
    formula: Formula,
    /// Then it matters only where its subjects do.
    is_definition: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Point {
    guard: Option<usize>,
    facts: usize,
}

/// Which facts to use. Leaving some out is sound.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scope {
    /// Those about the symbols in question, and about the symbols in these.
    Related,
    All,
}

impl Facts {
    pub(crate) fn here(&self) -> Point {
        Point { guard: self.guard, facts: self.all.len() }
    }

    pub(crate) fn enter(&mut self, condition: Formula, is_closed: bool) {
        self.guards.push(Guard { parent: self.guard, condition, is_closed });
        self.guard = Some(self.guards.len() - 1);
    }

    /// Whatever the other symbols are, the `subjects` have values for which it holds.
    pub(crate) fn define(&mut self, subjects: impl IntoIterator<Item = Symbol>, formula: Formula) {
        self.add(subjects, Fact { guard: None, formula, is_definition: true });
    }

    /// It holds in each run that gets here. It is about its symbols from the `first` on, if it has any.
    pub(crate) fn assume(&mut self, formula: Formula, first: Symbol) {
        let all = formula.symbols();
        let own = &all[all.partition_point(|&it| it < first)..];
        self.add(
            if own.is_empty() { &all } else { own }.iter().copied(),
            Fact { guard: self.guard, formula, is_definition: false },
        );
    }

    fn add(&mut self, subjects: impl IntoIterator<Item = Symbol>, fact: Fact) {
        subjects.into_iter().for_each(|it| self.about.entry(it).or_default().push(self.all.len()));
        self.all.push(fact);
    }

    /// All that has been defined since `start`.
    pub(crate) fn since(&self, start: Point) -> Formula {
        Formula::all(self.all[start.facts..].iter().map(|it| it.formula.clone()))
    }

    pub(crate) fn known(
        &self,
        at: Point,
        symbols: impl Iterator<Item = Symbol>,
        scope: Scope,
        budget: &mut Budget,
    ) -> Outcome<Formula> {
        let in_force =
            FxHashSet::from_iter(std::iter::successors(at.guard, |&it| self.guards[it].parent));
        let mut known =
            Vec::from_iter(in_force.iter().map(|&it| self.guards[it].condition.clone()));
        let mut pending = Vec::from_iter(symbols);
        let (mut seen, mut used, mut read) = (FxHashSet::default(), FxHashSet::default(), 0);
        let mut facts = Vec::from_iter(
            (0..at.facts)
                .take_while(|_| scope == Scope::All)
                .filter(|&it| !self.all[it].is_definition),
        );
        loop {
            budget.spend(facts.len())?;
            for fact in facts.drain(..).filter(|&it| it < at.facts && used.insert(it)) {
                known.extend(self.as_seen(&self.all[fact], &in_force, budget)?);
            }
            for formula in &known[std::mem::replace(&mut read, known.len())..] {
                budget.spend(formula.size())?;
                pending.extend(formula.symbols());
            }
            let Some(symbol) = pending.pop() else { return Ok(Formula::all(known)) };
            facts.extend(
                self.about.get(&symbol).filter(|_| seen.insert(symbol)).into_iter().flatten(),
            );
        }
    }

    /// From where the guards `in_force` hold.
    fn as_seen(
        &self,
        fact: &Fact,
        in_force: &FxHashSet<usize>,
        budget: &mut Budget,
    ) -> Outcome<Option<Formula>> {
        let mut cases = vec![fact.formula.clone()];
        for guard in std::iter::successors(fact.guard, |&it| self.guards[it].parent)
            .take_while(|it| !in_force.contains(it))
        {
            let Guard { condition, is_closed: false, .. } = &self.guards[guard] else {
                return Ok(None);
            };
            budget.spend(condition.size())?;
            cases.push(condition.negated());
        }
        Ok(Some(Formula::any(cases)))
    }
}
