//! Linear terms: a constant plus multiples of symbols, such as `2·x - y + 3`.
//!
//! Invariant: a term has one representation, so terms that are equal as sums compare equal.

use crate::numbers::{Outcome, fitting, gcd};

/// An integer variable.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(pub u32);

#[derive(Debug, Default, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Term {
    /// Each symbol with its coefficient, sorted by symbol. No coefficient is 0.
    pub(crate) parts: Vec<(Symbol, i128)>,
    pub(crate) constant: i128,
}

impl From<i64> for Term {
    fn from(constant: i64) -> Term {
        Term::of(constant.into())
    }
}

impl From<Symbol> for Term {
    fn from(symbol: Symbol) -> Term {
        Term { parts: vec![(symbol, 1)], constant: 0 }
    }
}

impl Term {
    pub(crate) fn of(constant: i128) -> Term {
        Term { parts: Vec::new(), constant }
    }

    pub fn as_constant(&self) -> Option<i128> {
        self.parts.is_empty().then_some(self.constant)
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.parts.iter().map(|&(symbol, _)| symbol)
    }

    /// `self + factor * other`
    pub fn plus_times(&self, factor: i128, other: &Term) -> Outcome<Term> {
        let add = |base: i128, added: i128| {
            fitting(fitting(added.checked_mul(factor))?.checked_add(base))
        };
        let mut sum =
            Term { parts: self.parts.clone(), constant: add(self.constant, other.constant)? };
        for &(symbol, added) in &other.parts {
            match sum.position(symbol) {
                Ok(at) => {
                    let (_, coefficient) = &mut sum.parts[at];
                    *coefficient = add(*coefficient, added)?;
                }
                Err(at) => sum.parts.insert(at, (symbol, add(0, added)?)),
            }
        }
        sum.parts.retain(|&(_, coefficient)| coefficient != 0);
        Ok(sum)
    }

    pub fn times(&self, factor: i128) -> Outcome<Term> {
        Term::default().plus_times(factor, self)
    }

    pub fn minus(&self, other: &Term) -> Outcome<Term> {
        self.plus_times(-1, other)
    }

    /// `self + distance`
    pub fn offset(&self, distance: i128) -> Outcome<Term> {
        self.plus_times(distance, &Term::of(1))
    }

    /// Where `symbol` is in `parts`, or else where it belongs.
    fn position(&self, symbol: Symbol) -> Result<usize, usize> {
        self.parts.binary_search_by_key(&symbol, |&(other, _)| other)
    }

    pub(crate) fn coefficient(&self, symbol: Symbol) -> i128 {
        let Ok(at) = self.position(symbol) else { return 0 };
        let (_, coefficient) = self.parts[at];
        coefficient
    }

    /// The coefficient of the first symbol, which the term must have.
    pub(crate) fn first_coefficient(&self) -> i128 {
        let (_, coefficient) = self.parts[0];
        coefficient
    }

    /// The term with 0 in place of `symbol`.
    pub(crate) fn without(&self, symbol: Symbol) -> Term {
        let parts = self.parts.iter().copied().filter(|&(other, _)| other != symbol).collect();
        Term { parts, constant: self.constant }
    }

    /// The greatest common divisor of the coefficients, or 0 for a constant.
    pub(crate) fn content(&self) -> i128 {
        self.parts.iter().fold(0, |divisor, &(_, coefficient)| gcd(divisor, coefficient))
    }
}
