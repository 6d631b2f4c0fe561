//! The operators on integers. Each quotient by a number is a symbol, with a fact that defines it.

use std::collections::BTreeMap;

use sfun_hir::{BinaryOp, ExprId};
use sfun_presburger::{Formula, Symbol, Term};

use crate::Outcome;
use crate::translate::{Known, Translator};

/// A comparison of a remainder that allows or excludes no more values than this lists them.
const MAX_REMAINDERS: i128 = 4;

#[derive(Default)]
pub(crate) struct Quotients {
    symbols: BTreeMap<(Term, i128), Symbol>,
    divisions: BTreeMap<Symbol, (Term, i128)>,
}

impl Translator<'_> {
    /// `None` if it is not linear. The error is an overflow.
    pub(crate) fn arithmetic(
        &mut self,
        whole: ExprId,
        op: BinaryOp,
        a: &Term,
        b: &Term,
    ) -> Outcome<Option<Known>> {
        let compared = |low, high| self.quotients.within(a.minus(b)?, low, high);
        let term = match (op, a.as_constant(), b.as_constant()) {
            (BinaryOp::Add, ..) => a.plus_times(1, b)?,
            (BinaryOp::Subtract, ..) => a.minus(b)?,
            (BinaryOp::Multiply, Some(factor), _) => b.times(factor)?,
            (BinaryOp::Multiply, _, Some(factor)) => a.times(factor)?,
            (BinaryOp::Divide | BinaryOp::Remainder, _, Some(0)) => 0.into(),
            (BinaryOp::Divide, _, Some(divisor)) => self.quotient(a, divisor)?,
            (BinaryOp::Remainder, _, Some(divisor)) => {
                a.plus_times(-divisor, &self.quotient(a, divisor)?)?
            }
            (BinaryOp::Remainder, ..) => self.some_remainder(whole, b)?,
            _ => {
                return Ok(Some(Known::Bool(match op {
                    BinaryOp::Equal => compared(0, Some(0))?,
                    BinaryOp::NotEqual => compared(0, Some(0))?.negated(),
                    BinaryOp::Less => compared(0, None)?.negated(),
                    BinaryOp::LessOrEqual => compared(1, None)?.negated(),
                    BinaryOp::Greater => compared(1, None)?,
                    BinaryOp::GreaterOrEqual => compared(0, None)?,
                    _ => return Ok(None),
                })));
            }
        };
        Ok(Some(Known::Int(term)))
    }

    /// By a variable. All that is known is that it is between 0 and the divisor.
    fn some_remainder(&mut self, whole: ExprId, divisor: &Term) -> Outcome<Term> {
        let symbol = self.next_symbol();
        self.unknown(whole);
        let (own, gap) = (Term::from(symbol), divisor.minus(&symbol.into())?);
        let above = [
            Formula::within(own.clone(), Some(0), None)?,
            Formula::within(gap.clone(), Some(1), None)?,
        ];
        let below =
            [Formula::within(own.clone(), None, Some(0))?, Formula::within(gap, None, Some(-1))?];
        let zero = [Formula::equal(&own, &0.into())?, Formula::equal(divisor, &0.into())?];
        self.facts.define([symbol], Formula::any([above, below, zero].map(Formula::all)));
        Ok(own)
    }

    /// Rounds down.
    fn quotient(&mut self, dividend: &Term, divisor: i128) -> Outcome<Term> {
        let division @ (dividend, divisor) = &(dividend.times(divisor.signum())?, divisor.abs());
        if let Some(constant) = dividend.as_constant() {
            return Term::default().offset(constant.div_euclid(*divisor));
        }
        if let Some(&known) = self.quotients.symbols.get(division) {
            return Ok(known.into());
        }
        let quotient = self.fresh();
        let remainder = dividend.plus_times(-divisor, &quotient.into())?;
        self.facts.define([quotient], Formula::within(remainder, Some(0), Some(divisor - 1))?);
        self.quotients.symbols.insert(division.clone(), quotient);
        self.quotients.divisions.insert(quotient, division.clone());
        Ok(quotient.into())
    }
}

impl Quotients {
    /// `low <= term <= high`. For a remainder that is a matter of divisibility, and needs no quotient.
    fn within(&self, term: Term, low: i128, high: Option<i128>) -> Outcome<Formula> {
        if let Some((&quotient, (dividend, divisor))) =
            term.symbols().last().and_then(|it| self.divisions.get_key_value(&it))
            && let Some(shift) =
                term.minus(&dividend.plus_times(-divisor, &quotient.into())?)?.as_constant()
        {
            let start = (low - shift).clamp(0, *divisor);
            let end = high.map_or(*divisor, |it| it - shift + 1).clamp(start, *divisor);
            let leaves =
                |remainder: i128| Ok(Formula::divides(*divisor, dividend.offset(-remainder)?));
            if end - start <= MAX_REMAINDERS.min(divisor / 2) {
                return (start..end).map(leaves).collect::<Outcome<Vec<_>>>().map(Formula::any);
            } else if divisor - (end - start) <= MAX_REMAINDERS {
                return Ok(Formula::any(
                    (0..start).chain(end..*divisor).map(leaves).collect::<Outcome<Vec<_>>>()?,
                )
                .negated());
            }
        }
        Formula::within(term, Some(low), high)
    }
}
