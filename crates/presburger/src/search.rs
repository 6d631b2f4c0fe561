//! Eliminates all the symbols of a formula, to find a solution or every value of a term.
//!
//! ```text
//! y = 2·x ∧ x ≥ 3        eliminating y leaves x ≥ 3, and eliminating x leaves true
//! ```
//!
//! So there is a solution. It is built in the opposite order: `x ≥ 3` allows `x = 3`, and then
//! `y = 2·x` gives `y = 6`. The order of elimination decides how large the formula grows, so the
//! cheapest symbol goes first, and only the conjuncts that mention it take part.
//!
//! Invariant: any solution of the conjuncts that are left extends to the eliminated symbols.

use std::collections::{BTreeMap, BTreeSet};

use sfun_levels::{Budget, Exhausted};

use crate::formula::{Connective, Formula};
use crate::numbers::Outcome;
use crate::set::IntSet;
use crate::term::{Symbol, Term};

/// Stands for the term whose values are sought. It is never eliminated, and no caller uses it.
const VALUE: Symbol = Symbol(u32::MAX);

/// A value for each symbol. A symbol without an entry is 0.
#[derive(Debug, Default)]
pub struct Model(BTreeMap<Symbol, i128>);

impl Model {
    pub fn value(&self, term: &Term) -> Outcome<i128> {
        Ok(self.applied_to_term(term, VALUE)?.constant)
    }

    pub fn satisfies(&self, formula: &Formula) -> Outcome<bool> {
        Ok(self.applied_to_formula(formula, VALUE)?.as_truth() == Some(true))
    }

    /// `term`, with each symbol but `kept` replaced by its value.
    fn applied_to_term(&self, term: &Term, kept: Symbol) -> Outcome<Term> {
        let mut applied = term.clone();
        for &(symbol, coefficient) in term.parts.iter().filter(|&&(symbol, _)| symbol != kept) {
            let value = Term::of(self.0.get(&symbol).copied().unwrap_or(0));
            applied = applied.without(symbol).plus_times(coefficient, &value)?;
        }
        Ok(applied)
    }

    /// `formula`, with each symbol but `kept` replaced by its value.
    fn applied_to_formula(&self, formula: &Formula, kept: Symbol) -> Outcome<Formula> {
        formula
            .mapped(&mut |atom, term| atom.with_term(self.applied_to_term(term, kept)?).map(Some))
    }
}

impl Formula {
    /// A solution, if there is one. Small values that are not negative are preferred, as they make
    /// the clearest counterexample.
    pub fn solve(&self, budget: &mut Budget) -> Outcome<Option<Model>> {
        let (rest, stages) = Conjunction::eliminate(self, budget)?;
        if rest.as_truth() != Some(true) {
            return Ok(None);
        }
        let mut model = Model::default();
        for Stage { symbol, constraint } in stages.into_iter().rev() {
            budget.spend(constraint.size())?;
            let choices = IntSet::of(&model.applied_to_formula(&constraint, symbol)?, budget)?;
            model.0.insert(symbol, choices.example().ok_or(Exhausted)?);
        }
        Ok(Some(model))
    }

    /// The values that `term` has in the solutions of the formula.
    pub fn values(&self, term: &Term, budget: &mut Budget) -> Outcome<IntSet> {
        let named = Formula::all([self.clone(), Formula::equal(term, &VALUE.into())?]);
        let (rest, _) = Conjunction::eliminate(&named, budget)?;
        IntSet::of(&rest, budget)
    }
}

/// A symbol, and the conjuncts that mentioned it when it was eliminated.
struct Stage {
    symbol: Symbol,
    constraint: Formula,
}

/// A conjunction that is indexed by the symbols which are still to be eliminated.
#[derive(Default)]
struct Conjunction {
    buckets: BTreeMap<Symbol, Bucket>,
    /// The symbols whose buckets are not empty, cheapest first.
    by_cost: BTreeSet<(i128, Symbol)>,
    /// The conjuncts that mention no symbol but [`VALUE`].
    done: Vec<Formula>,
}

/// The conjuncts that mention one symbol.
#[derive(Default)]
struct Bucket {
    conjuncts: BTreeSet<Formula>,
    /// An estimate of what eliminating the symbol costs.
    cost: i128,
}

impl Conjunction {
    /// Eliminates every symbol but [`VALUE`]. Returns what is left, and the stages in their order.
    fn eliminate(formula: &Formula, budget: &mut Budget) -> Outcome<(Formula, Vec<Stage>)> {
        budget.spend(formula.size())?;
        let mut conjunction = Conjunction::default();
        let mut stages = Vec::new();
        conjunction.replace(&BTreeSet::new(), &formula.propagated()?, budget)?;
        while let Some(&(_, symbol)) = conjunction.by_cost.first()
            && !conjunction.is_refuted()
        {
            let conjuncts = conjunction.buckets[&symbol].conjuncts.clone();
            let constraint = Formula::all(conjuncts.iter().cloned());
            conjunction.replace(&conjuncts, &constraint.exists(symbol, budget)?, budget)?;
            stages.push(Stage { symbol, constraint });
        }
        Ok((Formula::all(conjunction.done), stages))
    }

    /// Whether the latest step has given `false`, after which the other symbols do not matter.
    fn is_refuted(&self) -> bool {
        self.done.last().and_then(Formula::as_truth) == Some(false)
    }

    /// Removes the `old` conjuncts, adds those of `new`, and updates the costs of their symbols.
    fn replace(
        &mut self,
        old: &BTreeSet<Formula>,
        new: &Formula,
        budget: &mut Budget,
    ) -> Outcome<()> {
        let symbols_of = |conjunct: &Formula| {
            let mut symbols = conjunct.symbols();
            symbols.retain(|&symbol| symbol != VALUE);
            symbols
        };
        let mut touched = BTreeSet::new();
        for conjunct in old {
            for symbol in symbols_of(conjunct) {
                self.buckets.entry(symbol).or_default().conjuncts.remove(conjunct);
                touched.insert(symbol);
            }
        }
        for conjunct in new.parts(Connective::And) {
            let symbols = symbols_of(conjunct);
            if symbols.is_empty() {
                self.done.push(conjunct.clone());
            }
            for symbol in symbols {
                self.buckets.entry(symbol).or_default().conjuncts.insert(conjunct.clone());
                touched.insert(symbol);
            }
        }
        for symbol in touched {
            let bucket = self.buckets.entry(symbol).or_default();
            self.by_cost.remove(&(bucket.cost, symbol));
            let whole = Formula::all(bucket.conjuncts.iter().cloned());
            budget.spend(whole.size())?;
            bucket.cost = whole.growth(symbol).saturating_mul(whole.size() as i128);
            if !bucket.conjuncts.is_empty() {
                self.by_cost.insert((bucket.cost, symbol));
            }
        }
        Ok(())
    }
}
