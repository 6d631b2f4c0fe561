//! Answers the questions about one body: which claims fail, and which cells an index can reach.
//!
//! A claim is proved by refutation. For
//!
//! ```text
//! half n = if n > 0 then assert (n / 2 > 0)
//! ```
//!
//! the solver looks for values that satisfy the facts and the negated claim, and finds `n = 1`.
//! The claim is proved only if there are none. Leaving out a fact can add counterexamples and
//! reachable cells, but never removes one.
//!
//! A new construct goes in `translate.rs` for its value and in `commands.rs` for its control flow.

use sfun_dataflow::{Program, counters};
use sfun_hir::{Body, ExprId};
use sfun_levels::Budget;
use sfun_presburger::{Formula, IntSet, Model, Symbol};

use crate::budget::Outcome;
use crate::commands::Walk;
use crate::facts::{Facts, Scope};
use crate::goals::{Access, Goal, Mention, Moment, Questions};
use crate::symbolic::Symbolic;
use crate::translate::Translator;

/// What is known of the integers at each claim and each array access of a body.
pub struct Knowledge {
    facts: Facts,
    questions: Questions,
}

/// The value in an example of a name, or of a part that the logic does not look into.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Sample {
    pub expr: ExprId,
    pub value: String,
    /// A part that the logic cannot express, and that the value depends on. It may be `expr`
    /// itself.
    pub unknown: Option<ExprId>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Unproved {
    pub claim: ExprId,
    pub moment: Moment,
    /// Values for which the claim fails.
    pub samples: Vec<Sample>,
    /// For [`Moment::RoundEnd`], the values with which the failing round starts.
    pub earlier: Vec<Sample>,
}

impl Knowledge {
    /// `locations` says for each of the body's globals whether it can change.
    pub fn of(body: &Body, locations: Vec<bool>, budget: &mut Budget) -> Outcome<Knowledge> {
        let program = Program::for_values(body, locations.clone());
        let counters = counters(&program, budget)?;
        let translator = Translator::new(body, locations, budget);
        let (facts, questions) = Walk::new(&program, &counters, translator).run()?;
        Ok(Knowledge { facts, questions })
    }

    /// A set that holds every value which the index of `access` can have.
    pub fn reach(&self, access: ExprId, budget: &mut Budget) -> Outcome<IntSet> {
        // The walk does not enter claims, so an access in one has no entry.
        let Some(Access { at, index, mentions: _ }) = self.questions.accesses.get(&access) else {
            return Ok(IntSet::everything());
        };
        // `a.[3]` reaches cell 3, whatever the facts are.
        let known = match index.as_constant() {
            Some(_) => Formula::from(true),
            None => self.facts.known(*at, index.symbols(), Scope::Related, budget)?,
        };
        known.values(index, budget)
    }

    /// One of `cells` that `access` can reach, and values of its names with which it does.
    pub fn example(
        &self,
        access: ExprId,
        cells: &IntSet,
        budget: &mut Budget,
    ) -> Option<(i128, Vec<Sample>)> {
        let cell = self.reach(access, budget).ok()?.intersection(cells, budget).ok()?.example()?;
        let access = self.questions.accesses.get(&access);
        let samples = access.and_then(|access| self.samples_reaching(access, cell, budget));
        Some((cell, samples.unwrap_or_default()))
    }

    fn samples_reaching(
        &self,
        Access { at, index, mentions }: &Access,
        cell: i128,
        budget: &mut Budget,
    ) -> Option<Vec<Sample>> {
        let symbols = symbols(mentions).chain(index.symbols());
        let known = self.facts.known(*at, symbols, Scope::Related, budget).ok()?;
        let reaches = Formula::within(index.clone(), Some(cell), Some(cell)).ok()?;
        let model = Formula::all([known, reaches]).solve(budget).ok()??;
        Some(samples(mentions, &model))
    }

    /// The first failure of each claim. The error is the claim at which the budget ran out.
    pub fn unproved(&self, budget: &mut Budget) -> Result<Vec<Unproved>, ExprId> {
        let mut failures: Vec<Unproved> = Vec::new();
        for goal in &self.questions.goals {
            let (claim, moment) = (goal.claim, goal.moment);
            // An invariant that fails on entry is not reported again for the end of a round.
            if moment == Moment::RoundEnd && failures.iter().any(|failure| failure.claim == claim) {
                continue;
            }
            if let Some(model) = self.counterexample(goal, budget).map_err(|_| claim)? {
                failures.push(Unproved {
                    claim,
                    moment,
                    samples: samples(&goal.mentions, &model),
                    earlier: samples(&goal.earlier, &model),
                });
            }
        }
        Ok(failures)
    }

    fn counterexample(&self, goal: &Goal, budget: &mut Budget) -> Outcome<Option<Model>> {
        budget.spend(goal.formula.size())?;
        let mut attempt = |scope| {
            let symbols = goal.formula.symbols().into_iter().chain(symbols(&goal.mentions));
            let known = self.facts.known(goal.at, symbols, scope, budget)?;
            Formula::all([known, goal.formula.negated()]).solve(budget)
        };
        // The related facts are few, and mostly enough. The others can still show that no run
        // gets to the claim, as after `while True do … done`.
        if attempt(Scope::Related)?.is_some() { attempt(Scope::All) } else { Ok(None) }
    }
}

fn symbols(mentions: &[Mention]) -> impl Iterator<Item = Symbol> {
    mentions.iter().flat_map(|mention| mention.value.symbols())
}

/// The values of the `mentions` in `model`. One that overflows is left out.
fn samples(mentions: &[Mention], model: &Model) -> Vec<Sample> {
    let sample = |&Mention { expr, ref value, unknown }: &Mention| {
        let value = match value {
            Symbolic::Bool(formula) => {
                if model.satisfies(formula).ok()? { "True" } else { "False" }.to_owned()
            }
            Symbolic::Int(term) | Symbolic::Untyped(term) => model.value(term).ok()?.to_string(),
        };
        Some(Sample { expr, value, unknown })
    };
    mentions.iter().filter_map(sample).collect()
}
