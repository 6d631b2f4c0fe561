//! The Hoare rule for loops.
//!
//! Besides its written invariants, a loop has one that follows from its *counters*: the variables
//! whose change in one round is known.
//!
//! ```text
//! var i = 0 in
//! while i < n do i := i + 2 done
//! ```
//!
//! Before any test, some number `r ≥ 0` of rounds have run. So `i` is `2·r`, and if `r ≥ 1` the
//! previous test passed: `2·(r - 1) < n`. The body is walked once, for that arbitrary `r`.
//!
//! Invariant: each variable that the loop may change gets a new value before the test is walked, so
//! nothing that held only on entry is believed in a later round.

use sfun_dataflow::{Command, State, Stride, Test};
use sfun_hir::{BinaryOp, Control, Expr, ExprId};
use sfun_presburger::{Formula, Symbol, Term};

use super::Walk;
use crate::budget::Outcome;
use crate::goals::Moment;
use crate::symbolic::Symbolic;

/// The steps of the budget that one variable of a loop costs.
const COST_PER_VARIABLE: usize = 20;

impl Walk<'_> {
    pub(super) fn repeat(&mut self, at: ExprId, test: &Test, body: &[Command]) -> Outcome {
        let Control::Loop { condition, invariants, body: _ } = self.logic.body.control(at) else {
            unreachable!("a loop command comes from a loop")
        };
        for &invariant in invariants {
            self.require(invariant, Moment::LoopEntry, Vec::new())?;
        }
        let first_of_loop = self.logic.next_symbol();
        self.skip_some_rounds(at, condition)?;
        let mut at_round_start = Vec::new();
        for &invariant in invariants {
            let (formula, mentions) = self.claim(invariant)?;
            self.logic.facts.assume(formula, first_of_loop);
            at_round_start.push((invariant, mentions));
        }
        let passes = self.test(test)?;
        self.isolated(passes.clone(), |this| {
            this.sequence(body)?;
            for (invariant, earlier) in at_round_start {
                this.require(invariant, Moment::RoundEnd, earlier)?;
            }
            Ok(())
        })?;
        self.logic.facts.assume(passes.negated(), first_of_loop);
        Ok(())
    }

    /// Gives each variable that the loop assigns its value after an arbitrary number of rounds.
    fn skip_some_rounds(&mut self, at: ExprId, condition: ExprId) -> Outcome {
        let round_count = self.logic.fresh();
        let rounds = Term::from(round_count);
        let has_run = Formula::within(rounds.clone(), Some(1), None)?;
        let has_not_run = Formula::equal(&rounds, &0.into())?;
        let on_entry = self.logic.values.clone();
        // The variables one round earlier, which mean something only if the loop has run.
        let mut previous = on_entry.clone();
        for &(name, change) in &self.counters[&at] {
            let Some(start) = self.logic.values.get(name).cloned() else { continue };
            self.logic.budget.spend(COST_PER_VARIABLE)?;
            let [now, before] = match (&start, change.and_then(Stride::as_constant)) {
                (_, Some(0)) => continue,
                (Symbolic::Int(start) | Symbolic::Untyped(start), Some(step)) => {
                    let now = start.plus_times(step.into(), &rounds)?;
                    [now.clone(), now.offset(-i128::from(step))?].map(Symbolic::Int)
                }
                // The step varies, as in `i := i + (if c then 1 else 3)`, or is not known at all.
                (Symbolic::Bool(_), Some(_)) | (_, None) => {
                    let symbols = [self.logic.fresh(), self.logic.fresh()];
                    let moved = match (&start, change) {
                        (Symbolic::Int(start) | Symbolic::Untyped(start), Some(step)) => {
                            has_moved(start, symbols, step, &rounds)?
                        }
                        (Symbolic::Bool(_), _) | (_, None) => true.into(),
                    };
                    let [now, before] = [start.like(symbols[0])?, start.like(symbols[1])?];
                    let cases =
                        [[has_not_run.clone(), now.equals(&start)?], [has_run.clone(), moved]];
                    self.logic.facts.define(symbols, Formula::any(cases.map(Formula::all)));
                    [now, before]
                }
            };
            self.logic.values.set(name, Some(now));
            previous.set(name, Some(before));
        }
        let passed = self.earlier_tests_passed(at, condition, &rounds, on_entry, previous)?;
        let cases = [has_not_run, Formula::all([has_run, passed])];
        self.logic.facts.define([round_count], Formula::any(cases));
        Ok(())
    }

    /// What follows from the tests that let the loop run for one or more `rounds`.
    fn earlier_tests_passed(
        &mut self,
        at: ExprId,
        condition: ExprId,
        rounds: &Term,
        on_entry: State<Symbolic>,
        previous: State<Symbolic>,
    ) -> Outcome<Formula> {
        let body = self.logic.body;
        let parts = Vec::from_iter(body.within(condition));
        self.logic.budget.spend(parts.len())?;
        // The condition of `while (i := i + 1; i < n)` does not test the `i` with which the round
        // starts.
        let assigns = |&(id, expr): &(ExprId, &Expr)| {
            matches!(expr, Expr::Assign { .. }) || matches!(body.control(id), Control::Write { .. })
        };
        if parts.iter().any(assigns) {
            return Ok(true.into());
        }
        let now = std::mem::replace(&mut self.logic.values, previous);
        let mut passed = vec![self.logic.truth(condition)?];
        // That `i != n` held last time does not show that `i` has not jumped past `n`. That it held
        // every time does, but costs a quantifier.
        if parts.iter().any(|&(_, expr)| is_not_equal(expr)) {
            self.logic.values = on_entry;
            passed.extend(self.all_rounds_passed(at, condition, rounds)?);
        }
        self.logic.values = now;
        Ok(Formula::all(passed))
    }

    /// The formula that `condition` held before each of the `rounds`, if the logic can express it.
    /// The variables must have the values with which the loop is entered.
    fn all_rounds_passed(
        &mut self,
        at: ExprId,
        condition: ExprId,
        rounds: &Term,
    ) -> Outcome<Option<Formula>> {
        self.logic.for_all_symbols(|logic| {
            let round = Term::from(logic.fresh());
            for &(name, change) in &self.counters[&at] {
                let mut value = None;
                if let Some(Symbolic::Int(start) | Symbolic::Untyped(start)) =
                    logic.values.get(name)
                    && let Some(step) = change.and_then(Stride::as_constant)
                    && step != 0
                {
                    value = Some(Symbolic::Int(start.plus_times(step.into(), &round)?));
                }
                logic.values.set(name, value);
            }
            let too_early = Formula::within(round.clone(), None, Some(-1))?;
            let too_late = Formula::at_most(rounds, &round)?;
            Ok(Formula::any([too_early, too_late, logic.truth(condition)?]))
        })
    }
}

fn is_not_equal(expr: &Expr) -> bool {
    matches!(expr, Expr::Chain { first: _, rest } if matches!(rest[..], [(BinaryOp::NotEqual, _)]))
}

/// The formula that all but the last of the `rounds` led from `start` to `before`, and the last
/// from there to `now`.
fn has_moved(
    start: &Term,
    [now, before]: [Symbol; 2],
    step: Stride,
    rounds: &Term,
) -> Outcome<Formula> {
    let last = is_sum_of_steps(&Term::from(now).minus(&before.into())?, step, &1.into())?;
    let earlier = is_sum_of_steps(&Term::from(before).minus(start)?, step, &rounds.offset(-1)?)?;
    Ok(Formula::all([last, earlier]))
}

/// A formula that holds if `distance` is the sum of `count` members of `step`.
fn is_sum_of_steps(distance: &Term, step: Stride, count: &Term) -> Outcome<Formula> {
    let excess_over = |each: i64| distance.plus_times(-i128::from(each), count);
    let mut conditions = vec![Formula::divides(step.modulus.into(), excess_over(step.remainder)?)];
    if let Some(low) = step.low {
        conditions.push(Formula::within(excess_over(low)?, Some(0), None)?);
    }
    if let Some(high) = step.high {
        conditions.push(Formula::within(excess_over(high)?, None, Some(0))?);
    }
    Ok(Formula::all(conditions))
}
