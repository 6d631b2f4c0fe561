//! Eliminates many symbols, the cheapest first, to find a solution or all values of a term.

use std::collections::{BTreeMap, BTreeSet};

use sfun_levels::{Budget, Exhausted};

use crate::formula::Connective;
use crate::{Formula, IntSet, Outcome, Symbol, Term};

/// Stands for the term whose values are sought.
const VALUE: Symbol = Symbol(u32::MAX);

/// A value for each symbol. Any that it lacks is 0.
#[derive(Debug, Default)]
pub struct Model(BTreeMap<Symbol, i128>);

impl Model {
    pub fn value(&self, term: &Term) -> Outcome<i128> {
        Ok(self.applied(term, VALUE)?.constant)
    }

    fn applied(&self, term: &Term, kept: Symbol) -> Outcome<Term> {
        term.parts.iter().filter(|it| it.0 != kept).try_fold(
            term.clone(),
            |rest, &(symbol, coefficient)| {
                rest.without(symbol)
                    .plus_times(coefficient, &Term::of(self.0.get(&symbol).copied().unwrap_or(0)))
            },
        )
    }

    pub fn satisfies(&self, formula: &Formula) -> Outcome<bool> {
        Ok(self.leaving(formula, VALUE)?.as_truth() == Some(true))
    }

    fn leaving(&self, formula: &Formula, kept: Symbol) -> Outcome<Formula> {
        formula.mapped(&mut |atom, term| atom.with_term(self.applied(term, kept)?).map(Some))
    }
}

impl Formula {
    /// Values for which it holds, with a liking for small ones that are not negative.
    pub fn solve(&self, budget: &mut Budget) -> Outcome<Option<Model>> {
        let (rest, stages) = Conjunction::eliminate(self, budget)?;
        if rest.as_truth() != Some(true) {
            return Ok(None);
        }
        let mut model = Model::default();
        for (symbol, stage) in stages.into_iter().rev() {
            budget.spend(stage.size())?;
            let choices = IntSet::of(&model.leaving(&stage, symbol)?, budget)?;
            model.0.insert(symbol, choices.example().ok_or(Exhausted)?);
        }
        Ok(Some(model))
    }

    /// Those that `term` has where the formula holds.
    pub fn values(&self, term: &Term, budget: &mut Budget) -> Outcome<IntSet> {
        let named = Formula::all([self.clone(), Formula::equal(term, &VALUE.into())?]);
        IntSet::of(&Conjunction::eliminate(&named, budget)?.0, budget)
    }
}

#[derive(Default)]
struct Conjunction {
    /// For each symbol, the conjuncts that mention it, and what eliminating it costs.
    buckets: BTreeMap<Symbol, (BTreeSet<Formula>, i128)>,
    by_cost: BTreeSet<(i128, Symbol)>,
    /// The conjuncts that mention no symbol but [`VALUE`].
    done: Vec<Formula>,
}

impl Conjunction {
    /// What is left, and each symbol with what was known of it when it went.
    fn eliminate(
        formula: &Formula,
        budget: &mut Budget,
    ) -> Outcome<(Formula, Vec<(Symbol, Formula)>)> {
        budget.spend(formula.size())?;
        let (mut this, mut stages) = (Conjunction::default(), Vec::new());
        this.replace(&BTreeSet::new(), &formula.propagated()?, budget)?;
        while let Some(&(_, symbol)) = this
            .by_cost
            .first()
            .filter(|_| this.done.last().and_then(Formula::as_truth) != Some(false))
        {
            let old = this.buckets[&symbol].0.clone();
            let stage = Formula::all(old.iter().cloned());
            this.replace(&old, &stage.exists(symbol, budget)?, budget)?;
            stages.push((symbol, stage));
        }
        Ok((Formula::all(this.done), stages))
    }

    fn replace(
        &mut self,
        old: &BTreeSet<Formula>,
        new: &Formula,
        budget: &mut Budget,
    ) -> Outcome<()> {
        let mut touched = BTreeSet::new();
        for (conjunct, is_new) in old
            .iter()
            .map(|it| (it, false))
            .chain(new.parts(Connective::And).iter().map(|it| (it, true)))
        {
            let symbols = Vec::from_iter(conjunct.symbols().into_iter().filter(|&it| it != VALUE));
            self.done.extend(symbols.is_empty().then(|| conjunct.clone()));
            for symbol in symbols {
                let bucket = &mut self.buckets.entry(symbol).or_default().0;
                _ = if is_new { bucket.insert(conjunct.clone()) } else { bucket.remove(conjunct) };
                touched.insert(symbol);
            }
        }
        for symbol in touched {
            let (bucket, cost) = self.buckets.entry(symbol).or_default();
            self.by_cost.remove(&(*cost, symbol));
            let whole = Formula::all(bucket.iter().cloned());
            budget.spend(whole.size())?;
            *cost = whole.growth(symbol).saturating_mul(whole.size() as i128);
            self.by_cost.extend((!bucket.is_empty()).then_some((*cost, symbol)));
        }
        Ok(())
    }
}
