//! The rule for loops. Each has the invariants that are written, and one that follows from its counters:
//! after some number of rounds each has moved so many steps, and the last round passed the test.

use sfun_dataflow::{Command, Stride, Test};
use sfun_hir::{BinaryOp, Expr, ExprId};
use sfun_presburger::{Formula, Symbol, Term};

use crate::commands::Walk;
use crate::translate::Known;
use crate::{Moment, Outcome};

impl Walk<'_> {
    pub(crate) fn repeat(&mut self, at: ExprId, test: &Test, body: &[Command]) -> Outcome {
        let Expr::While { condition, ref invariants, .. } = self.logic.body.exprs[at] else {
            return Ok(());
        };
        invariants
            .iter()
            .try_for_each(|&it| self.require(it, Moment::LoopEntry, Vec::new()).map(drop))?;
        let first = self.logic.next_symbol();
        self.after_some_rounds(at, condition)?;
        let mut at_start = Vec::new();
        for &invariant in invariants {
            let (formula, mentions) = self.claim(invariant)?;
            self.logic.facts.assume(formula, first);
            at_start.push((invariant, mentions));
        }
        let passes = self.test(test)?;
        self.apart(passes.clone(), |this| {
            this.sequence(body)?;
            at_start.into_iter().try_for_each(|(claim, earlier)| {
                this.require(claim, Moment::RoundEnd, earlier).map(drop)
            })
        })?;
        self.logic.facts.assume(passes.negated(), first);
        Ok(())
    }

    /// Gives each variable that the loop assigns the value that it has before any one of the tests.
    fn after_some_rounds(&mut self, at: ExprId, condition: ExprId) -> Outcome {
        let (count, mut previous) = (self.logic.fresh(), self.logic.values.clone());
        let (rounds, entry) = (Term::from(count), previous.clone());
        let (has_run, has_not) =
            (Formula::within(rounds.clone(), Some(1), None)?, Formula::equal(&rounds, &0.into())?);
        for &(name, change) in &self.counters[&at] {
            let Some(start) = self.logic.values.get(name).cloned() else { continue };
            self.logic.budget.spend(20)?;
            let [now, before] = match (&start, change.and_then(Stride::as_constant)) {
                (_, Some(0)) => continue,
                (Known::Int(start) | Known::Other(start), Some(step)) => {
                    let now = start.plus_times(step.into(), &rounds)?;
                    [now.clone(), now.offset(-i128::from(step))?].map(Known::Int)
                }
                _ => {
                    let symbols = [self.logic.fresh(), self.logic.fresh()];
                    let moved = match (&start, change) {
                        (Known::Int(start) | Known::Other(start), Some(step)) => {
                            moved(start, symbols, step, &rounds)?
                        }
                        _ => true.into(),
                    };
                    let [now, before] = [start.like(symbols[0])?, start.like(symbols[1])?];
                    let cases = [[has_not.clone(), now.equals(&start)?], [has_run.clone(), moved]];
                    self.logic.facts.define(symbols, Formula::any(cases.map(Formula::all)));
                    [now, before]
                }
            };
            self.logic.values.set(name, Some(now));
            previous.set(name, Some(before));
        }
        let parts = Vec::from_iter(self.logic.body.within(condition).map(|it| it.1));
        self.logic.budget.spend(parts.len())?;
        let mut passed = Vec::new();
        if !parts.iter().any(|it| matches!(it, Expr::Assign { .. })) {
            let now = std::mem::replace(&mut self.logic.values, previous);
            passed.push(self.logic.truth(condition)?);
            if parts.iter().any(|it| matches!(it, Expr::Chain { rest, .. } if matches!(rest[..], [(BinaryOp::NotEqual, _)]))) {
                self.logic.values = entry;
                passed.extend(self.all_rounds_passed(at, condition, &rounds)?);
            }
            self.logic.values = now;
        }
        let passed = Formula::all(passed);
        self.logic.facts.define([count], Formula::any([has_not, Formula::all([has_run, passed])]));
        Ok(())
    }

    /// That `i != n` held last time does not say that `i` has not passed `n`. The variables must have
    /// the values with which the loop is entered.
    fn all_rounds_passed(
        &mut self,
        at: ExprId,
        condition: ExprId,
        rounds: &Term,
    ) -> Outcome<Option<Formula>> {
        self.logic.for_all_symbols(|logic| {
            let earlier = Term::from(logic.fresh());
            for &(name, change) in &self.counters[&at] {
                let then = match (logic.values.get(name), change.and_then(Stride::as_constant)) {
                    (Some(Known::Int(start) | Known::Other(start)), Some(step)) if step != 0 => {
                        Some(Known::Int(start.plus_times(step.into(), &earlier)?))
                    }
                    _ => None,
                };
                logic.values.set(name, then);
            }
            let is_none = [
                Formula::within(earlier.clone(), None, Some(-1))?,
                Formula::at_most(rounds, &earlier)?,
            ];
            Ok(Formula::any(is_none.into_iter().chain([logic.truth(condition)?])))
        })
    }
}

/// That `now` is one step from `before`, and that all the other `rounds` led from `start` to there.
fn moved(
    start: &Term,
    [now, before]: [Symbol; 2],
    step: Stride,
    rounds: &Term,
) -> Outcome<Formula> {
    let last = steps(&Term::from(now).minus(&before.into())?, step, &1.into())?;
    Ok(Formula::all([last, steps(&Term::from(before).minus(start)?, step, &rounds.offset(-1)?)?]))
}

/// That `distance` can be the sum of `count` steps.
fn steps(distance: &Term, step: Stride, count: &Term) -> Outcome<Formula> {
    let beyond = |each: i64| distance.plus_times(-i128::from(each), count);
    let low = step.low.map(|it| Formula::within(beyond(it)?, Some(0), None)).transpose()?;
    let high = step.high.map(|it| Formula::within(beyond(it)?, None, Some(0))).transpose()?;
    Ok(Formula::all(
        [Formula::divides(step.modulus.into(), beyond(step.remainder)?)]
            .into_iter()
            .chain(low)
            .chain(high),
    ))
}
