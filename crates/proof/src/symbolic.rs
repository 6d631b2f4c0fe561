//! The value of an expression, as a term or a formula over symbols.

use sfun_presburger::{Formula, Symbol, Term};

use crate::budget::Outcome;

#[derive(Clone, PartialEq)]
pub(crate) enum Symbolic {
    Int(Term),
    Bool(Formula),
    /// A value whose type is not known, such as a parameter. Its use decides how the term is read:
    /// as the integer itself, as `True` if it is positive, or as the size of an array.
    Untyped(Term),
}

impl Symbolic {
    pub(crate) fn symbols(&self) -> Vec<Symbol> {
        match self {
            Symbolic::Int(term) | Symbolic::Untyped(term) => term.symbols().collect(),
            Symbolic::Bool(formula) => formula.symbols(),
        }
    }

    /// The formula that says that the value is `True`.
    pub(crate) fn truth(&self) -> Outcome<Formula> {
        match self {
            Symbolic::Int(term) | Symbolic::Untyped(term) => {
                Formula::within(term.clone(), Some(1), None)
            }
            Symbolic::Bool(formula) => Ok(formula.clone()),
        }
    }

    /// The formula that says that both values are equal, as truth values if either is one.
    pub(crate) fn equals(&self, other: &Symbolic) -> Outcome<Formula> {
        match (self, other) {
            (Symbolic::Int(a) | Symbolic::Untyped(a), Symbolic::Int(b) | Symbolic::Untyped(b)) => {
                Formula::equal(a, b)
            }
            (Symbolic::Bool(_), _) | (_, Symbolic::Bool(_)) => {
                Ok(if_then_else(&self.truth()?, other.truth()?, other.truth()?.negated()))
            }
        }
    }

    /// `symbol`, as a value of the same type as `self`.
    pub(crate) fn like(&self, symbol: Symbol) -> Outcome<Symbolic> {
        match self {
            Symbolic::Int(_) => Ok(Symbolic::Int(symbol.into())),
            Symbolic::Bool(_) => Symbolic::Untyped(symbol.into()).truth().map(Symbolic::Bool),
            Symbolic::Untyped(_) => Ok(Symbolic::Untyped(symbol.into())),
        }
    }
}

pub(crate) fn if_then_else(condition: &Formula, then: Formula, otherwise: Formula) -> Formula {
    Formula::any([
        Formula::all([condition.clone(), then]),
        Formula::all([condition.negated(), otherwise]),
    ])
}
