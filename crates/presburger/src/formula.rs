//! Formulas in negation normal form, which are simplified as they are made.

use std::sync::Arc;

use crate::{Outcome, Symbol, Term, fitting, gcd};

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Formula(pub(crate) Arc<Node>, Size);

/// Counts a shared part each time, as a walk would.
type Size = usize;

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Node {
    /// The term has no constant, no common factor, and a positive first coefficient.
    Within(Term, Bounds),
    /// Whether the modulus divides the term, whose numbers are less than that.
    Divides { modulus: i128, term: Term, holds: bool },
    /// The parts are sorted, and none has the same connective.
    Joined(Connective, Vec<Formula>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Connective {
    And,
    Or,
}

/// Both are inclusive.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Bounds {
    pub(crate) low: Option<i128>,
    pub(crate) high: Option<i128>,
}

impl Bounds {
    pub(crate) fn width(self) -> Option<i128> {
        Some(self.high? - self.low?)
    }

    fn intersection(self, other: Bounds) -> Bounds {
        Bounds {
            low: self.low.max(other.low),
            high: [self.high, other.high].into_iter().flatten().min(),
        }
    }

    /// `None` if there is a gap before `later`.
    fn union(self, later: Bounds) -> Option<Bounds> {
        let has_gap = self.high.zip(later.low).is_some_and(|(end, start)| end + 1 < start);
        (!has_gap).then(|| Bounds {
            low: self.low,
            high: self.high.zip(later.high).map(|(a, b)| a.max(b)),
        })
    }
}

impl Node {
    /// The atom, of another term.
    pub(crate) fn with_term(&self, term: Term) -> Outcome<Formula> {
        self.scaled(term, 1)
    }

    /// The same, where `term` is `factor` times what takes the place of its own.
    fn scaled(&self, term: Term, factor: i128) -> Outcome<Formula> {
        let scaled = |number: i128| fitting(number.checked_mul(factor));
        match *self {
            Node::Within(_, Bounds { low, high }) => {
                Formula::within(term, low.map(scaled).transpose()?, high.map(scaled).transpose()?)
            }
            Node::Divides { modulus, holds, .. } => {
                Ok(Formula::divisibility(scaled(modulus)?, term, holds))
            }
            Node::Joined(..) => unreachable!("it is an atom"),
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
                parts.iter().fold(1, |all: Size, it| all.saturating_add(it.1))
            }
        };
        Formula(Arc::new(node), size)
    }

    /// What a walk over it costs.
    pub fn size(&self) -> usize {
        self.1
    }

    /// `None` unless simplifying has settled it.
    pub fn as_truth(&self) -> Option<bool> {
        match &*self.0 {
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
        let shifted =
            |bound: Option<i128>| bound.map(|it| fitting(it.checked_sub(constant))).transpose();
        let (mut low, mut high, content) = (shifted(low)?, shifted(high)?, term.content());
        if content == 0 {
            return Ok((low.is_none_or(|it| it <= 0) && high.is_none_or(|it| it >= 0)).into());
        }
        let sign = term.parts[0].1.signum();
        if sign < 0 {
            (low, high) = (high.map(|it| -it), low.map(|it| -it));
        }
        term.parts.iter_mut().for_each(|it| it.1 /= sign * content);
        let low = low.map(|it| -(-it).div_euclid(content));
        Ok(Formula::bounded(term, Bounds { low, high: high.map(|it| it.div_euclid(content)) }))
    }

    fn bounded(term: Term, bounds: Bounds) -> Formula {
        match bounds {
            Bounds { low: None, high: None } => true.into(),
            _ if bounds.width().is_some_and(|it| it < 0) => false.into(),
            _ => Formula::new(Node::Within(term, bounds)),
        }
    }

    /// The modulus must be positive.
    pub fn divides(modulus: i128, term: Term) -> Formula {
        Formula::divisibility(modulus, term, true)
    }

    pub(crate) fn divisibility(modulus: i128, mut term: Term, holds: bool) -> Formula {
        term.parts.iter_mut().for_each(|it| it.1 = it.1.rem_euclid(modulus));
        term.parts.retain(|it| it.1 != 0);
        let common = gcd(modulus, term.content());
        if term.constant % common != 0 || common == modulus {
            return ((term.constant % common == 0) == holds).into();
        }
        term.parts.iter_mut().for_each(|it| it.1 /= common);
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
        let decisive = connective == Connective::Or;
        let mut flat = Vec::new();
        given.into_iter().for_each(|it| flat.extend_from_slice(it.parts(connective)));
        flat.sort_unstable();
        let mut parts: Vec<Formula> = Vec::with_capacity(flat.len());
        for part in flat {
            let both = parts.last().and_then(|last| last.combined(&part, connective));
            parts.truncate(parts.len() - usize::from(both.is_some()));
            parts.push(both.unwrap_or(part));
            if parts.last().and_then(Formula::as_truth) == Some(decisive) {
                return decisive.into();
            }
        }
        match <[Formula; 1]>::try_from(parts) {
            Ok([only]) => only,
            Err(parts) => Formula::new(Node::Joined(connective, parts)),
        }
    }

    /// One formula for it and the one that is sorted next, if there is one.
    fn combined(&self, next: &Formula, connective: Connective) -> Option<Formula> {
        match (&*self.0, &*next.0) {
            _ if self == next => Some(self.clone()),
            (Node::Within(term, own), Node::Within(other, later)) if term == other => {
                let both = if connective == Connective::And {
                    own.intersection(*later)
                } else {
                    own.union(*later)?
                };
                Some(Formula::bounded(term.clone(), both))
            }
            (
                Node::Divides { modulus, term, holds },
                Node::Divides { modulus: same, term: other, holds: too },
            ) if modulus == same && term.parts == other.parts => {
                let excludes = term == other || connective == Connective::And && *holds && *too;
                excludes.then(|| (connective == Connective::Or).into())
            }
            _ => None,
        }
    }

    /// Those that `connective` joins, or itself.
    pub(crate) fn parts(&self, connective: Connective) -> &[Formula] {
        match &*self.0 {
            Node::Joined(own, parts) if *own == connective => parts,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn negated(&self) -> Formula {
        match &*self.0 {
            Node::Within(term, Bounds { low, high }) => {
                let below = low.map(|it| Bounds { low: None, high: Some(it - 1) });
                let above = high.map(|it| Bounds { low: Some(it + 1), high: None });
                Formula::any(
                    below.into_iter().chain(above).map(|it| Formula::bounded(term.clone(), it)),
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
        match &*self.0 {
            Node::Joined(_, parts) => parts.iter().for_each(|it| it.for_each_atom(visit)),
            atom @ (Node::Within(term, _) | Node::Divides { term, .. }) => visit(atom, term),
        }
    }

    /// Sorted.
    pub fn symbols(&self) -> Vec<Symbol> {
        let mut symbols = Vec::new();
        self.for_each_atom(&mut |_, term| symbols.extend(term.symbols()));
        symbols.sort_unstable();
        symbols.dedup();
        symbols
    }

    pub(crate) fn mentions(&self, symbol: Symbol) -> bool {
        match &*self.0 {
            Node::Joined(_, parts) => parts.iter().any(|it| it.mentions(symbol)),
            Node::Within(term, _) | Node::Divides { term, .. } => term.coefficient(symbol) != 0,
        }
    }

    /// Replaces each atom for which `replace` has something.
    pub(crate) fn mapped(
        &self,
        replace: &mut impl FnMut(&Node, &Term) -> Outcome<Option<Formula>>,
    ) -> Outcome<Formula> {
        match &*self.0 {
            Node::Joined(connective, parts) => {
                let parts: Vec<_> =
                    parts.iter().map(|it| it.mapped(replace)).collect::<Outcome<_>>()?;
                Ok(Formula::joined(*connective, parts))
            }
            atom @ (Node::Within(term, _) | Node::Divides { term, .. }) => {
                Ok(replace(atom, term)?.unwrap_or_else(|| self.clone()))
            }
        }
    }

    /// With `numerator / denominator` for `symbol`, if that is an integer. The denominator is positive.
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

    /// Uses the bounds that a conjunction has to settle those deeper inside it.
    pub(crate) fn propagated(&self) -> Outcome<Formula> {
        let Node::Joined(connective, parts) = &*self.0 else { return Ok(self.clone()) };
        if *connective == Connective::Or {
            return Ok(Formula::any(
                parts.iter().map(Formula::propagated).collect::<Outcome<Vec<_>>>()?,
            ));
        }
        let known = Vec::from_iter(parts.iter().filter_map(|it| {
            if let Node::Within(term, bounds) = &*it.0 { Some((term, *bounds)) } else { None }
        }));
        let mut settle = |atom: &Node, term: &Term| {
            let (Node::Within(_, own), Ok(at)) =
                (atom, known.binary_search_by_key(&term, |it| it.0))
            else {
                return Ok(None);
            };
            let both = own.intersection(known[at].1);
            Ok(if both == known[at].1 {
                Some(true.into())
            } else {
                both.width().filter(|&it| it < 0).map(|_| false.into())
            })
        };
        let deeper = parts[known.len()..]
            .iter()
            .map(|it| it.mapped(&mut settle))
            .collect::<Outcome<Vec<_>>>()?;
        Ok(Formula::all(parts[..known.len()].iter().cloned().chain(deeper)))
    }
}
