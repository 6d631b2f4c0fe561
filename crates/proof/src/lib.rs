//! What is known of the integers at each point of a body: Hoare logic, as Laud, Uustalu and Vene derive
//! it, for the split arrays of Fratani and Talbot, *An accurate type system for information flow in
//! presence of arrays*.
//!
//! Each value gets a term over symbols that are never assigned again. That is the passive form of a
//! body, in which the weakest precondition of a claim is that the facts before it imply it. Written
//! so, it does not double with each `if`. What the logic cannot express is a symbol without facts.
//!
//! This crate knows no types and no levels. What it says holds for a body whose plain types fit.

mod arithmetic;
mod commands;
mod facts;
mod loops;
mod sorts;
mod translate;

use rustc_hash::FxHashMap;
use sfun_dataflow::{Program, counters};
use sfun_hir::{BinaryOp, Body, Expr, ExprId, LocalId};
use sfun_levels::{Budget, Exhausted};
use sfun_presburger::{Formula, IntSet, Model, Term};

use crate::commands::Walk;
use crate::facts::{Facts, Point, Scope};
use crate::translate::{Known, Mention, Translator};

/// What the proofs of any body may spend, and what each of its expressions adds to that.
const BASE_BUDGET: usize = 4_000_000;
pub const BUDGET_PER_EXPRESSION: usize = 500;

type Outcome<T = ()> = Result<T, Exhausted>;

pub fn budget_for(body: &Body) -> Budget {
    Budget::new(BASE_BUDGET + BUDGET_PER_EXPRESSION * body.exprs.len())
}

pub struct Knowledge {
    facts: Facts,
    /// By the expression `a.[i]`.
    accesses: FxHashMap<ExprId, Access>,
    goals: Vec<Goal>,
}

struct Access {
    at: Point,
    index: Term,
    mentions: Vec<Mention>,
}

struct Goal {
    at: Point,
    claim: ExprId,
    moment: Moment,
    formula: Formula,
    mentions: Vec<Mention>,
    /// Those of an invariant, where the round starts.
    earlier: Vec<Mention>,
}

/// When a claim has to hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Moment {
    Asserted,
    LoopEntry,
    RoundEnd,
}

/// The value that a name, or a part which the logic does not look into, has in an example.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Sample {
    pub expr: ExprId,
    pub value: String,
    /// A part that the logic cannot express, and that the value depends on. It may be `expr` itself.
    pub unknown: Option<ExprId>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Unproved {
    pub claim: ExprId,
    pub moment: Moment,
    /// Values for which it fails.
    pub samples: Vec<Sample>,
    /// Those with which the round starts.
    pub earlier: Vec<Sample>,
}

impl Knowledge {
    /// `locations` says for each of the body's globals whether it can change.
    pub fn of(body: &Body, locations: Vec<bool>, budget: &mut Budget) -> Outcome<Knowledge> {
        let program = Program::for_values(body, locations.clone());
        let counters = counters(&program, budget)?;
        Walk::new(&program, &counters, Translator::new(body, locations, budget)).all()
    }

    /// The values that the index of `access` can have.
    pub fn reach(&self, access: ExprId, budget: &mut Budget) -> Outcome<IntSet> {
        let Some(Access { at, index, .. }) = self.accesses.get(&access) else {
            return Ok(IntSet::everything());
        };
        match index.as_constant() {
            Some(_) => Formula::from(true).values(index, budget),
            None => self
                .facts
                .known(*at, index.symbols(), Scope::Related, budget)?
                .values(index, budget),
        }
    }

    /// One of `cells` that `access` can reach, and values with which it does.
    pub fn example(
        &self,
        access: ExprId,
        cells: &IntSet,
        budget: &mut Budget,
    ) -> Option<(i128, Vec<Sample>)> {
        let cell = self.reach(access, budget).ok()?.intersection(cells, budget).ok()?.example()?;
        let mut samples = |Access { at, index, mentions }: &Access| {
            let known = self
                .facts
                .known(*at, symbols(mentions).chain(index.symbols()), Scope::Related, budget)
                .ok()?;
            let reaches = Formula::within(index.clone(), Some(cell), Some(cell)).ok()?;
            Some(samples(mentions, &Formula::all([known, reaches]).solve(budget).ok()??))
        };
        Some((cell, self.accesses.get(&access).and_then(&mut samples).unwrap_or_default()))
    }

    /// The first failure of each claim. The error is the claim at which the budget ran out.
    pub fn unproved(&self, budget: &mut Budget) -> Result<Vec<Unproved>, ExprId> {
        let mut found: Vec<Unproved> = Vec::new();
        for goal @ &Goal { claim, moment, .. } in &self.goals {
            if (moment != Moment::RoundEnd || found.iter().all(|it| it.claim != claim))
                && let Some(model) = self.refute(goal, budget).map_err(|_| claim)?
            {
                let [samples, earlier] =
                    [&goal.mentions, &goal.earlier].map(|it| samples(it, &model));
                found.push(Unproved { claim, moment, samples, earlier });
            }
        }
        Ok(found)
    }

    fn refute(&self, goal: &Goal, budget: &mut Budget) -> Outcome<Option<Model>> {
        budget.spend(goal.formula.size())?;
        let mut attempt = |scope| {
            let known = self.facts.known(
                goal.at,
                goal.formula.symbols().into_iter().chain(symbols(&goal.mentions)),
                scope,
                budget,
            )?;
            Formula::all([known, goal.formula.negated()]).solve(budget)
        };
        if attempt(Scope::Related)?.is_some() { attempt(Scope::All) } else { Ok(None) }
    }
}

fn symbols(mentions: &[Mention]) -> impl Iterator<Item = sfun_presburger::Symbol> {
    mentions.iter().flat_map(|it| it.value.symbols())
}

fn samples(mentions: &[Mention], model: &Model) -> Vec<Sample> {
    let sample = |&Mention { expr, ref value, unknown }: &Mention| {
        let value = match value {
            Known::Bool(formula) => {
                if model.satisfies(formula).ok()? { "True" } else { "False" }.to_owned()
            }
            Known::Int(term) | Known::Other(term) => model.value(term).ok()?.to_string(),
        };
        Some(Sample { expr, value, unknown })
    };
    mentions.iter().filter_map(sample).collect()
}

/// Those of `index`, which is all that `condition` speaks of. Sets are cheaper to combine than formulas.
fn values_for_which(
    body: &Body,
    index: LocalId,
    condition: ExprId,
    budget: &mut Budget,
) -> Outcome<IntSet> {
    match body.exprs[condition] {
        Expr::Unary { operand, .. } => {
            IntSet::everything().without(&values_for_which(body, index, operand, budget)?, budget)
        }
        Expr::Chain { first, ref rest }
            if let [(op @ (BinaryOp::And | BinaryOp::Or), _), ..] = rest[..] =>
        {
            rest.iter().try_fold(
                values_for_which(body, index, first, budget)?,
                |all, &(_, operand)| {
                    let own = values_for_which(body, index, operand, budget)?;
                    if op == BinaryOp::And {
                        all.intersection(&own, budget)
                    } else {
                        all.union(&own, budget)
                    }
                },
            )
        }
        _ => Translator::values_for_which(body, index, condition, budget),
    }
}

/// For each level of a split that is written, the cells that have it.
pub fn cells_of_split(
    body: &Body,
    index: LocalId,
    choices: &[Option<ExprId>],
    budget: &mut Budget,
) -> Outcome<Vec<IntSet>> {
    let (mut parts, mut pending) = (Vec::new(), vec![IntSet::everything()]);
    for choice in choices {
        let cells = pending.pop().expect("each branch has an entry");
        match *choice {
            Some(condition) => {
                let holds = values_for_which(body, index, condition, budget)?;
                pending
                    .extend([cells.without(&holds, budget)?, cells.intersection(&holds, budget)?]);
            }
            None => parts.push(cells),
        }
    }
    Ok(parts)
}
