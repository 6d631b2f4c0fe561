//! Linear terms.

use crate::{Outcome, fitting, gcd};

/// An integer variable.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(pub u32);

#[derive(Debug, Default, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Term {
    /// Sorted, and none has the coefficient 0.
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
        self.parts.iter().map(|it| it.0)
    }

    /// `self + factor * other`
    pub fn plus_times(&self, factor: i128, other: &Term) -> Outcome<Term> {
        let add =
            |own: i128, added: i128| fitting(fitting(added.checked_mul(factor))?.checked_add(own));
        let mut sum =
            Term { parts: self.parts.clone(), constant: add(self.constant, other.constant)? };
        for &(symbol, coefficient) in &other.parts {
            match sum.parts.binary_search_by_key(&symbol, |it| it.0) {
                Ok(at) => sum.parts[at].1 = add(sum.parts[at].1, coefficient)?,
                Err(at) => sum.parts.insert(at, (symbol, add(0, coefficient)?)),
            }
        }
        sum.parts.retain(|it| it.1 != 0);
        Ok(sum)
    }

    pub fn times(&self, factor: i128) -> Outcome<Term> {
        Term::default().plus_times(factor, self)
    }

    pub fn minus(&self, other: &Term) -> Outcome<Term> {
        self.plus_times(-1, other)
    }

    pub fn offset(&self, distance: i128) -> Outcome<Term> {
        self.plus_times(distance, &Term::of(1))
    }

    pub(crate) fn coefficient(&self, symbol: Symbol) -> i128 {
        self.parts.binary_search_by_key(&symbol, |it| it.0).map_or(0, |at| self.parts[at].1)
    }

    pub(crate) fn without(&self, symbol: Symbol) -> Term {
        let parts = self.parts.iter().copied().filter(|it| it.0 != symbol).collect();
        Term { parts, constant: self.constant }
    }

    /// The greatest divisor of all its coefficients.
    pub(crate) fn content(&self) -> i128 {
        self.parts.iter().fold(0, |all, it| gcd(all, it.1))
    }
}
