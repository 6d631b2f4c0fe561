//! Formulas without quantifiers, which are simplified as they are made.
//!
//! An *atom* bounds a term, or says whether a number divides a term. Eliminating a quantifier
//! copies a formula many times, and stays affordable only if most of each copy collapses:
//!
//! ```text
//! 2·x + 1 ≥ 4        becomes   x ≥ 2
//! x ≥ 2 ∧ x ≤ 5      becomes   the one atom 2 ≤ x ≤ 5
//! x ≤ 3 ∨ x ≥ 4      becomes   true
//! ```
//!
//! Invariant: a formula is in negation normal form, and each [`Node`] has the shape that its
//! variant describes. A formula without symbols is therefore `true` or `false`.

use std::sync::Arc;

use crate::numbers::{Outcome, fitting, gcd};
use crate::term::{Symbol, Term};

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Formula {
    pub(crate) node: Arc<Node>,
    /// The number of nodes and symbols. A shared part counts each time, as a walk would meet it.
    size: usize,
}

/// The order of the variants matters: sorting puts the bounds of a conjunction first, and makes
/// neighbours of the bounds on one term.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Node {
    /// The term lies within the bounds. It has no constant and no common factor, and its first
    /// coefficient is positive.
    Within(Term, Bounds),
    /// The modulus divides the term, or with `holds` false does not. The term's coefficients and
    /// constant lie in `0..modulus`.
    Divides { modulus: i128, term: Term, holds: bool },
    /// The parts are sorted, and none is joined by the same connective. With no parts, a
    /// conjunction is `true` and a disjunction `false`.
    Joined(Connective, Vec<Formula>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Connective {
    And,
    Or,
}

/// An interval that includes both its ends. `None` is no bound.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Bounds {
    pub(crate) low: Option<i128>,
    pub(crate) high: Option<i128>,
}

impl Bounds {
    /// 0 for an equation, negative for an empty interval, and `None` for an infinite one.
    pub(crate) fn width(self) -> Option<i128> {
        Some(self.high? - self.low?)
    }

    fn is_empty(self) -> bool {
        self.width().is_some_and(|width| width < 0)
    }

    fn intersection(self, other: Bounds) -> Bounds {
        Bounds {
            low: self.low.max(other.low),
            high: [self.high, other.high].into_iter().flatten().min(),
        }
    }

    /// The union with an interval that starts no earlier, or `None` if there is a gap between them.
    fn union(self, later: Bounds) -> Option<Bounds> {
        let has_gap = self.high.zip(later.low).is_some_and(|(end, start)| end + 1 < start);
        (!has_gap).then(|| Bounds {
            low: self.low,
            high: self.high.zip(later.high).map(|(a, b)| a.max(b)),
        })
    }
}

impl Node {
    /// This atom, with `term` in place of its own term.
    pub(crate) fn with_term(&self, term: Term) -> Outcome<Formula> {
        self.scaled(term, 1)
    }

    /// This atom, with `term / factor` in place of its own term. Both sides are multiplied by
    /// `factor`, so that no fraction arises.
    fn scaled(&self, term: Term, factor: i128) -> Outcome<Formula> {
        let scaled = |number: i128| fitting(number.checked_mul(factor));
        match *self {
            Node::Within(_, Bounds { low, high }) => {
                Formula::within(term, low.map(scaled).transpose()?, high.map(scaled).transpose()?)
            }
            Node::Divides { modulus, holds, .. } => {
                Ok(Formula::divisibility(scaled(modulus)?, term, holds))
            }
            Node::Joined(..) => unreachable!("only an atom has a term"),
        }
    }
}

impl Connective {
    fn dual(self) -> Connective {
        if self == Connective::And { Connective::Or } else { Connective::And }
    }
}

impl From<bool> for Formula {
    fn from(truth: bool) -> Formula {
        Formula::new(Node::Joined(if truth { Connective::And } else { Connective::Or }, Vec::new()))
    }
}

impl Formula {
    fn new(node: Node) -> Formula {
        let size = match &node {
            Node::Within(term, _) | Node::Divides { term, .. } => 1 + term.parts.len(),
            Node::Joined(_, parts) => {
                parts.iter().fold(1, |size: usize, part| size.saturating_add(part.size))
            }
        };
        Formula { node: Arc::new(node), size }
    }

    /// What a walk over the formula costs, in steps of a budget.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The formula's truth value, if it is the constant `true` or `false`.
    pub fn as_truth(&self) -> Option<bool> {
        match &*self.node {
            Node::Joined(connective, parts) if parts.is_empty() => {
                Some(*connective == Connective::And)
            }
            _ => None,
        }
    }

    pub fn at_most(small: &Term, large: &Term) -> Outcome<Formula> {
        Formula::within(large.minus(small)?, Some(0), None)
    }

    pub fn equal(a: &Term, b: &Term) -> Outcome<Formula> {
        Formula::within(a.minus(b)?, Some(0), Some(0))
    }

    /// `low <= term <= high`
    pub fn within(mut term: Term, low: Option<i128>, high: Option<i128>) -> Outcome<Formula> {
        let constant = std::mem::take(&mut term.constant);
        let shifted = |bound: Option<i128>| {
            bound.map(|bound| fitting(bound.checked_sub(constant))).transpose()
        };
        let mut low = shifted(low)?;
        let mut high = shifted(high)?;
        let content = term.content();
        if content == 0 {
            let admits_zero = low.is_none_or(|low| low <= 0) && high.is_none_or(|high| high >= 0);
            return Ok(admits_zero.into());
        }
        let sign = term.first_coefficient().signum();
        if sign < 0 {
            (low, high) = (high.map(|high| -high), low.map(|low| -low));
        }
        term.parts.iter_mut().for_each(|(_, coefficient)| *coefficient /= sign * content);
        // The term is an integer, so both bounds round inwards: `3 ≤ 2·x ≤ 7` is `2 ≤ x ≤ 3`.
        let low = low.map(|low| -(-low).div_euclid(content));
        let high = high.map(|high| high.div_euclid(content));
        Ok(Formula::bounded(term, Bounds { low, high }))
    }

    /// `term` must already have the shape that [`Node::Within`] needs.
    fn bounded(term: Term, bounds: Bounds) -> Formula {
        match bounds {
            Bounds { low: None, high: None } => true.into(),
            _ if bounds.is_empty() => false.into(),
            _ => Formula::new(Node::Within(term, bounds)),
        }
    }

    /// The formula that `modulus`, which must be positive, divides `term`.
    pub fn divides(modulus: i128, term: Term) -> Formula {
        Formula::divisibility(modulus, term, true)
    }

    fn divisibility(modulus: i128, mut term: Term, holds: bool) -> Formula {
        for (_, coefficient) in &mut term.parts {
            *coefficient = coefficient.rem_euclid(modulus);
        }
        term.parts.retain(|&(_, coefficient)| coefficient != 0);
        let common = gcd(modulus, term.content());
        // The constant alone decides `4 | 2·x + 1`, which never holds, and `2 | 4·x + 6`, which
        // always does.
        if term.constant % common != 0 || common == modulus {
            return ((term.constant % common == 0) == holds).into();
        }
        term.parts.iter_mut().for_each(|(_, coefficient)| *coefficient /= common);
        term.constant = term.constant.rem_euclid(modulus) / common;
        Formula::new(Node::Divides { modulus: modulus / common, term, holds })
    }

    pub fn all(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::joined(Connective::And, parts)
    }

    pub fn any(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::joined(Connective::Or, parts)
    }

    pub(crate) fn joined(
        connective: Connective,
        given: impl IntoIterator<Item = Formula>,
    ) -> Formula {
        // One part with this truth value settles the whole.
        let decisive = connective == Connective::Or;
        let mut flat = Vec::new();
        given.into_iter().for_each(|formula| flat.extend_from_slice(formula.parts(connective)));
        flat.sort_unstable();
        let mut parts: Vec<Formula> = Vec::with_capacity(flat.len());
        for part in flat {
            if let Some(last) = parts.last_mut()
                && let Some(both) = last.combined(&part, connective)
            {
                *last = both;
            } else {
                parts.push(part);
            }
            if parts.last().and_then(Formula::as_truth) == Some(decisive) {
                return decisive.into();
            }
        }
        match <[Formula; 1]>::try_from(parts) {
            Ok([only]) => only,
            Err(parts) => Formula::new(Node::Joined(connective, parts)),
        }
    }

    /// A single formula for `self` joined with `next`, which is sorted after it, if there is one.
    fn combined(&self, next: &Formula, connective: Connective) -> Option<Formula> {
        match (&*self.node, &*next.node) {
            _ if self == next => Some(self.clone()),
            (Node::Within(term, earlier), Node::Within(other, later)) if term == other => {
                let both = if connective == Connective::And {
                    earlier.intersection(*later)
                } else {
                    earlier.union(*later)?
                };
                Some(Formula::bounded(term.clone(), both))
            }
            (
                Node::Divides { modulus, term, holds },
                Node::Divides { modulus: other_modulus, term: other, holds: other_holds },
            ) if modulus == other_modulus && term.parts == other.parts => {
                // The atoms are not equal, so with equal terms each is the other's negation.
                let are_opposite = term == other;
                // `3 | x ∧ 3 | x + 1` asks for two remainders at once.
                let clash = connective == Connective::And && *holds && *other_holds;
                (are_opposite || clash).then(|| (connective == Connective::Or).into())
            }
            _ => None,
        }
    }

    /// The formula's conjuncts or disjuncts. A formula of another shape is its own only part.
    pub(crate) fn parts(&self, connective: Connective) -> &[Formula] {
        match &*self.node {
            Node::Joined(outermost, parts) if *outermost == connective => parts,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn negated(&self) -> Formula {
        match &*self.node {
            Node::Within(term, Bounds { low, high }) => {
                let below = low.map(|low| Bounds { low: None, high: Some(low - 1) });
                let above = high.map(|high| Bounds { low: Some(high + 1), high: None });
                Formula::any(
                    below.into_iter().chain(above).map(|side| Formula::bounded(term.clone(), side)),
                )
            }
            Node::Divides { modulus, term, holds } => {
                Formula::new(Node::Divides { modulus: *modulus, term: term.clone(), holds: !holds })
            }
            Node::Joined(connective, parts) => {
                Formula::joined(connective.dual(), parts.iter().map(Formula::negated))
            }
        }
    }

    pub(crate) fn for_each_atom<'a>(&'a self, visit: &mut impl FnMut(&'a Node, &'a Term)) {
        match &*self.node {
            Node::Joined(_, parts) => parts.iter().for_each(|part| part.for_each_atom(visit)),
            atom @ (Node::Within(term, _) | Node::Divides { term, .. }) => visit(atom, term),
        }
    }

    /// The symbols that occur in the formula, sorted and without repeats.
    pub fn symbols(&self) -> Vec<Symbol> {
        let mut symbols = Vec::new();
        self.for_each_atom(&mut |_, term| symbols.extend(term.symbols()));
        symbols.sort_unstable();
        symbols.dedup();
        symbols
    }

    pub(crate) fn mentions(&self, symbol: Symbol) -> bool {
        match &*self.node {
            Node::Joined(_, parts) => parts.iter().any(|part| part.mentions(symbol)),
            Node::Within(term, _) | Node::Divides { term, .. } => term.coefficient(symbol) != 0,
        }
    }

    /// Replaces each atom for which `replace` returns a formula, and simplifies the result.
    pub(crate) fn mapped(
        &self,
        replace: &mut impl FnMut(&Node, &Term) -> Outcome<Option<Formula>>,
    ) -> Outcome<Formula> {
        match &*self.node {
            Node::Joined(connective, parts) => {
                let parts: Vec<_> =
                    parts.iter().map(|part| part.mapped(replace)).collect::<Outcome<_>>()?;
                Ok(Formula::joined(*connective, parts))
            }
            atom @ (Node::Within(term, _) | Node::Divides { term, .. }) => {
                Ok(replace(atom, term)?.unwrap_or_else(|| self.clone()))
            }
        }
    }

    /// The formula that `numerator / denominator` is an integer, and that `self` holds with it in
    /// place of `symbol`. The denominator must be positive.
    pub(crate) fn substituted(
        &self,
        symbol: Symbol,
        numerator: &Term,
        denominator: i128,
    ) -> Outcome<Formula> {
        let rest = self.mapped(&mut |atom, term| {
            let coefficient = term.coefficient(symbol);
            if coefficient == 0 {
                return Ok(None);
            }
            let term =
                term.without(symbol).times(denominator)?.plus_times(coefficient, numerator)?;
            atom.scaled(term, denominator).map(Some)
        })?;
        Ok(Formula::all([Formula::divides(denominator, numerator.clone()), rest]))
    }

    /// Uses the bounds among the parts of a conjunction to settle the atoms deeper inside it:
    /// `x ≥ 5 ∧ (x ≤ 2 ∨ y = 0)` becomes `x ≥ 5 ∧ y = 0`.
    pub(crate) fn propagated(&self) -> Outcome<Formula> {
        let Node::Joined(connective, parts) = &*self.node else { return Ok(self.clone()) };
        if *connective == Connective::Or {
            return Ok(Formula::any(
                parts.iter().map(Formula::propagated).collect::<Outcome<Vec<_>>>()?,
            ));
        }
        let known = Vec::from_iter(parts.iter().filter_map(|part| match &*part.node {
            Node::Within(term, bounds) => Some((term, *bounds)),
            Node::Divides { .. } | Node::Joined(..) => None,
        }));
        let mut settle = |atom: &Node, term: &Term| {
            let (Node::Within(_, inner), Ok(at)) =
                (atom, known.binary_search_by_key(&term, |&(bounded, _)| bounded))
            else {
                return Ok(None);
            };
            let (_, outer) = known[at];
            let both = inner.intersection(outer);
            Ok(if both == outer {
                Some(true.into())
            } else {
                both.is_empty().then(|| false.into())
            })
        };
        // The bounds are sorted before all other parts.
        let (bounds, deeper) = parts.split_at(known.len());
        let deeper =
            deeper.iter().map(|part| part.mapped(&mut settle)).collect::<Outcome<Vec<_>>>()?;
        Ok(Formula::all(bounds.iter().cloned().chain(deeper)))
    }
}
