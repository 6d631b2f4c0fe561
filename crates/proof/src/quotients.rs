//! Remembers the symbol of each quotient, and turns comparisons of remainders into divisibility.
//!
//! Linear arithmetic has no division. So `i / 2` is a symbol `q` with the fact `0 ≤ i - 2·q ≤ 1`,
//! and `i % 2` is the term `i - 2·q`. But
//!
//! ```text
//! i % 2 == 0
//! ```
//!
//! only says that 2 divides `i`, and written so it leaves the solver one symbol fewer to eliminate.
//!
//! Invariant: every divisor here is positive, and one division has one symbol.

use std::collections::BTreeMap;

use sfun_presburger::{Formula, Symbol, Term};

use crate::budget::Outcome;

/// A comparison becomes divisibility only if it allows, or excludes, at most so many remainders.
const MAX_REMAINDERS: i128 = 4;

/// A dividend and a divisor.
type Division = (Term, i128);

#[derive(Default)]
pub(crate) struct Quotients {
    symbols: BTreeMap<Division, Symbol>,
    divisions: BTreeMap<Symbol, Division>,
}

impl Quotients {
    pub(crate) fn get(&self, division: &Division) -> Option<Symbol> {
        self.symbols.get(division).copied()
    }

    pub(crate) fn insert(&mut self, division: Division, quotient: Symbol) {
        self.symbols.insert(division.clone(), quotient);
        self.divisions.insert(quotient, division);
    }

    /// The formula `low <= term <= high`.
    pub(crate) fn within(&self, term: Term, low: i128, high: Option<i128>) -> Outcome<Formula> {
        // Is `term` a remainder plus the constant `shift`? A quotient is newer than the symbols of
        // its dividend, so it would be the last symbol.
        if let Some(quotient) = term.symbols().last()
            && let Some(&(ref dividend, divisor)) = self.divisions.get(&quotient)
            && let Some(shift) =
                term.minus(&dividend.plus_times(-divisor, &quotient.into())?)?.as_constant()
        {
            // The comparison allows the remainders `start..end`.
            let start = (low - shift).clamp(0, divisor);
            let end = high.map_or(divisor, |high| high - shift + 1).clamp(start, divisor);
            let leaves =
                |remainder: i128| Ok(Formula::divides(divisor, dividend.offset(-remainder)?));
            if end - start <= MAX_REMAINDERS.min(divisor / 2) {
                let allowed = (start..end).map(leaves).collect::<Outcome<Vec<_>>>()?;
                return Ok(Formula::any(allowed));
            }
            if divisor - (end - start) <= MAX_REMAINDERS {
                let excluded = (0..start).chain(end..divisor).map(leaves);
                return Ok(Formula::any(excluded.collect::<Outcome<Vec<_>>>()?).negated());
            }
        }
        Formula::within(term, Some(low), high)
    }
}
