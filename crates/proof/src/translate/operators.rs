//! Translates binary operators.
//!
//! ```text
//! 3 * i + 1        exact, as it is linear
//! i / 4            a symbol q, with the fact 0 ≤ i - 4·q ≤ 3
//! i % n            an unknown that lies between 0 and n
//! i * n            an unknown
//! ```
//!
//! Invariant: the operators mean what they mean when the program runs. Division rounds down, and
//! dividing by 0 gives 0. Terms do not wrap, because an overflow stops the run.

use sfun_hir::{BaseType, BinaryOp, ExprId};
use sfun_presburger::{Formula, Term};

use super::Translator;
use crate::budget::Outcome;
use crate::symbolic::{Symbolic, if_then_else};

impl Translator<'_> {
    /// Translates the chain `whole`, which consists of `first` and `rest`.
    pub(super) fn chain(
        &mut self,
        whole: ExprId,
        first: ExprId,
        rest: &[(BinaryOp, ExprId)],
    ) -> Outcome<Symbolic> {
        let mut left = self.value(first)?;
        // In `a + b + c`, the left operand `a + b` has no expression that could be mentioned.
        let mut left_expr = Some(first);
        for &(op, operand) in rest {
            let right = self.value(operand)?;
            // `==` and `!=` take any type, so their operands have to show which.
            let (fixed_sort, _) = op.signature();
            let sort = fixed_sort.or(match (&left, &right) {
                (Symbolic::Int(_), _) | (_, Symbolic::Int(_)) => Some(BaseType::Int),
                (Symbolic::Bool(_), _) | (_, Symbolic::Bool(_)) => Some(BaseType::Bool),
                (Symbolic::Untyped(_), Symbolic::Untyped(_)) => {
                    self.sorts.get(self.body, operand).or(self.sorts.get(self.body, first))
                }
            });
            let result = match sort {
                Some(BaseType::Bool) => {
                    let a = match left_expr {
                        Some(expr) => self.as_truth(expr, &left)?,
                        None => left.truth()?,
                    };
                    let b = self.as_truth(operand, &right)?;
                    logical(op, a, b).map(Symbolic::Bool)
                }
                Some(BaseType::Int) => {
                    let a = match (left_expr, left) {
                        (None, Symbolic::Int(term) | Symbolic::Untyped(term)) => term,
                        (expr, left) => self.as_integer(expr.unwrap_or(whole), left),
                    };
                    let b = self.as_integer(operand, right);
                    // A coefficient that overflows only makes the result unknown.
                    self.arithmetic(whole, op, &a, &b).ok().flatten()
                }
                Some(BaseType::Unit | BaseType::String) | None => None,
            };
            let result = result.unwrap_or_else(|| self.unknown(whole));
            left = self.abbreviated(result)?;
            left_expr = None;
        }
        Ok(left)
    }

    /// `a op b` on integers, or `None` if that is not linear. The error is an overflow.
    fn arithmetic(
        &mut self,
        whole: ExprId,
        op: BinaryOp,
        a: &Term,
        b: &Term,
    ) -> Outcome<Option<Symbolic>> {
        let difference_within = |low, high| self.quotients.within(a.minus(b)?, low, high);
        let int = |term| Some(Symbolic::Int(term));
        let truth = |formula| Some(Symbolic::Bool(formula));
        Ok(match op {
            BinaryOp::Add => int(a.plus_times(1, b)?),
            BinaryOp::Subtract => int(a.minus(b)?),
            BinaryOp::Multiply => match (a.as_constant(), b.as_constant()) {
                (Some(factor), _) => int(b.times(factor)?),
                (None, Some(factor)) => int(a.times(factor)?),
                (None, None) => None,
            },
            BinaryOp::Divide => match b.as_constant() {
                Some(0) => int(0.into()),
                Some(divisor) => int(self.quotient(a, divisor)?),
                None => None,
            },
            BinaryOp::Remainder => match b.as_constant() {
                Some(0) => int(0.into()),
                Some(divisor) => int(a.plus_times(-divisor, &self.quotient(a, divisor)?)?),
                None => int(self.remainder_by_variable(whole, b)?),
            },
            BinaryOp::Equal => truth(difference_within(0, Some(0))?),
            BinaryOp::NotEqual => truth(difference_within(0, Some(0))?.negated()),
            BinaryOp::Less => truth(difference_within(0, None)?.negated()),
            BinaryOp::LessOrEqual => truth(difference_within(1, None)?.negated()),
            BinaryOp::Greater => truth(difference_within(1, None)?),
            BinaryOp::GreaterOrEqual => truth(difference_within(0, None)?),
            BinaryOp::And | BinaryOp::Or | BinaryOp::Concatenate => None,
        })
    }

    /// An unknown that lies between 0, inclusive, and `divisor`, exclusive, or is 0 if that is.
    fn remainder_by_variable(&mut self, whole: ExprId, divisor: &Term) -> Outcome<Term> {
        let symbol = self.next_symbol();
        self.unknown(whole);
        let remainder = Term::from(symbol);
        let gap = divisor.minus(&remainder)?;
        let by_positive = [
            Formula::within(remainder.clone(), Some(0), None)?,
            Formula::within(gap.clone(), Some(1), None)?,
        ];
        let by_negative = [
            Formula::within(remainder.clone(), None, Some(0))?,
            Formula::within(gap, None, Some(-1))?,
        ];
        let by_zero = [Formula::equal(&remainder, &0.into())?, Formula::equal(divisor, &0.into())?];
        let cases = [by_positive, by_negative, by_zero].map(Formula::all);
        self.facts.define([symbol], Formula::any(cases));
        Ok(remainder)
    }

    /// The quotient, rounded down. `divisor` is not 0.
    fn quotient(&mut self, dividend: &Term, divisor: i128) -> Outcome<Term> {
        // Negating both sides keeps the quotient, and makes the divisor positive.
        let division = (dividend.times(divisor.signum())?, divisor.abs());
        let (ref dividend, divisor) = division;
        if let Some(constant) = dividend.as_constant() {
            return Term::default().offset(constant.div_euclid(divisor));
        }
        if let Some(quotient) = self.quotients.get(&division) {
            return Ok(quotient.into());
        }
        let quotient = self.fresh();
        let remainder = dividend.plus_times(-divisor, &quotient.into())?;
        self.facts.define([quotient], Formula::within(remainder, Some(0), Some(divisor - 1))?);
        self.quotients.insert(division, quotient);
        Ok(quotient.into())
    }
}

/// `a op b` on truth values, or `None` if `op` takes none.
fn logical(op: BinaryOp, a: Formula, b: Formula) -> Option<Formula> {
    match op {
        BinaryOp::And => Some(Formula::all([a, b])),
        BinaryOp::Or => Some(Formula::any([a, b])),
        BinaryOp::Equal => Some(if_then_else(&a, b.clone(), b.negated())),
        BinaryOp::NotEqual => Some(if_then_else(&a, b.negated(), b)),
        BinaryOp::Less
        | BinaryOp::LessOrEqual
        | BinaryOp::Greater
        | BinaryOp::GreaterOrEqual
        | BinaryOp::Concatenate
        | BinaryOp::Add
        | BinaryOp::Subtract
        | BinaryOp::Multiply
        | BinaryOp::Divide
        | BinaryOp::Remainder => None,
    }
}
