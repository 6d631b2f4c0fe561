//! Eliminates one quantifier: turns `∃x. formula` into a formula without `x`.
//!
//! Cooper's method always works, but copies the formula many times, so cheaper ones are tried
//! first:
//!
//! ```text
//! an equation     ∃x. 2·x = y ∧ x ≥ z              2 | y ∧ y ≥ 2·z
//! cases           ∃x. (x = 0 ∨ x = y) ∧ x ≥ z      0 ≥ z ∨ y ≥ z
//! bounds alone    ∃x. y ≤ x ∧ x ≤ z                y ≤ z
//! Cooper          ∃x. y ≤ x ∧ x ≤ z ∧ 2 | x        (2 | y ∧ y ≤ z) ∨ (2 | y + 1 ∧ y + 1 ≤ z)
//! ```
//!
//! Invariant: the result is equivalent over the integers, and not merely over the rationals.

use sfun_levels::{Budget, Exhausted};

use crate::formula::{Bounds, Connective, Formula, Node};
use crate::numbers::{Outcome, fitting, gcd, lcm};
use crate::term::{Symbol, Term};

/// A bound on the symbol `x`: `coefficient * x` is at least `term`, or at most. The coefficient is
/// positive.
struct Bound {
    coefficient: i128,
    term: Term,
    /// The distance to the opposite bound of the same atom, if it has one.
    width: Option<i128>,
}

/// What the atoms of a formula say of one symbol.
struct Occurrences {
    lower: Vec<Bound>,
    upper: Vec<Bound>,
    /// Adding this to the symbol changes the truth of no divisibility.
    period: i128,
}

impl Occurrences {
    fn of(formula: &Formula, symbol: Symbol) -> Outcome<Occurrences> {
        let mut atoms = Vec::new();
        formula.for_each_atom(&mut |atom, term| {
            if term.coefficient(symbol) != 0 {
                atoms.push((atom, term));
            }
        });
        atoms.sort_unstable();
        atoms.dedup();
        let (mut lower, mut upper) = (Vec::new(), Vec::new());
        let mut period = 1;
        for (atom, term) in atoms {
            let sign = term.coefficient(symbol).signum();
            let coefficient = term.coefficient(symbol).abs();
            match *atom {
                Node::Divides { modulus, .. } => {
                    period = lcm(period, modulus / gcd(modulus, coefficient))?
                }
                Node::Within(_, bounds @ Bounds { low, high }) => {
                    // `y - x ≥ 0` bounds `x` from above.
                    let (low, high) = if sign > 0 { (low, high) } else { (high, low) };
                    for (side, end) in [(&mut lower, low), (&mut upper, high)] {
                        let Some(end) = end else { continue };
                        let term = Term::of(end).minus(&term.without(symbol))?.times(sign)?;
                        side.push(Bound { coefficient, term, width: bounds.width() });
                    }
                }
                Node::Joined(..) => unreachable!("only atoms were collected"),
            }
        }
        Ok(Occurrences { lower, upper, period })
    }

    /// How many values of `coefficient * x` next to `bound` Cooper's method has to try. A solution
    /// that is a whole period from the bound has another one nearer to it.
    fn candidates(&self, bound: &Bound) -> i128 {
        let within_atom = bound.width.map_or(i128::MAX, |width| width + 1);
        bound.coefficient.saturating_mul(self.period).min(within_atom)
    }

    /// How many values Cooper's method has to try for all the bounds of one side.
    fn cost(&self, side: &[Bound]) -> i128 {
        side.iter().fold(0, |sum: i128, bound| sum.saturating_add(self.candidates(bound)))
    }
}

impl Formula {
    /// A formula without `symbol` that is equivalent to `∀symbol. self`.
    pub fn for_all(&self, symbol: Symbol, budget: &mut Budget) -> Outcome<Formula> {
        budget.spend(self.size())?;
        Ok(self.negated().exists(symbol, budget)?.negated())
    }

    /// A formula without `symbol` that is equivalent to `∃symbol. self`.
    pub fn exists(&self, symbol: Symbol, budget: &mut Budget) -> Outcome<Formula> {
        budget.spend(self.size())?;
        if let Node::Joined(Connective::Or, cases) = &*self.node {
            return Ok(Formula::any(
                cases
                    .iter()
                    .map(|case| case.exists(symbol, budget))
                    .collect::<Outcome<Vec<_>>>()?,
            ));
        }
        // A conjunct without the symbol stays outside the quantifier, and is not copied.
        let (mentioning, mut others): (Vec<_>, Vec<_>) =
            self.parts(Connective::And).iter().cloned().partition(|part| part.mentions(symbol));
        others.push(eliminate(&mentioning, symbol, budget)?);
        Formula::all(others).propagated()
    }

    /// Among the conjuncts, the equation in which `symbol` has the smallest coefficient, with the
    /// absolute value of that coefficient.
    fn equation(&self, symbol: Symbol) -> Option<(i128, &Formula)> {
        let equations = self.parts(Connective::And).iter().filter_map(|part| match &*part.node {
            Node::Within(term, bounds) if bounds.width() == Some(0) => {
                Some((term.coefficient(symbol).abs(), part))
            }
            _ => None,
        });
        equations
            .filter(|&(coefficient, _)| coefficient != 0)
            .min_by_key(|&(coefficient, equation)| (coefficient, equation.size()))
    }

    /// Whether each disjunct has an equation for `symbol`, as in the definition of an `if`'s value.
    fn defines_by_cases(&self, symbol: Symbol) -> bool {
        self.parts(Connective::Or).iter().all(|case| case.equation(symbol).is_some())
    }

    /// Roughly how many copies of the formula eliminating `symbol` makes.
    pub(crate) fn growth(&self, symbol: Symbol) -> i128 {
        // Substituting makes no copy, but a coefficient leaves a divisibility behind.
        if let Some((coefficient, _)) = self.equation(symbol) {
            return i128::from(coefficient > 1);
        }
        let choices =
            self.parts(Connective::And).iter().filter(|part| part.defines_by_cases(symbol));
        if let Some(cases) = choices.map(|choice| choice.parts(Connective::Or).len()).min() {
            return cases as i128;
        }
        let Ok(occurrences) = Occurrences::of(self, symbol) else { return i128::MAX };
        let cheaper =
            occurrences.cost(&occurrences.lower).min(occurrences.cost(&occurrences.upper));
        cheaper.saturating_add(occurrences.period)
    }
}

/// Eliminates `symbol` from the `conjuncts`, which all mention it, by the first method that
/// applies.
fn eliminate(conjuncts: &[Formula], symbol: Symbol, budget: &mut Budget) -> Outcome<Formula> {
    let whole = Formula::all(conjuncts.iter().cloned());
    if let Some((_, equation)) = whole.equation(symbol) {
        // An equation is a lower bound and an equal upper one, so either gives the symbol's value.
        let Bound { coefficient, term, .. } = &Occurrences::of(equation, symbol)?.lower[0];
        budget.spend(whole.size().saturating_mul(term.parts.len()))?;
        return whole.substituted(symbol, term, *coefficient);
    }
    match &*whole.node {
        Node::Joined(Connective::Or, _) => return whole.exists(symbol, budget),
        // By Bézout's identity, `∃x. m | a·x + t` is `gcd(m, a) | t`.
        Node::Divides { modulus, term, holds: true } => {
            let divisor = gcd(*modulus, term.coefficient(symbol));
            return Ok(Formula::divides(divisor, term.without(symbol)));
        }
        _ => {}
    }
    if let Some(choice) = conjuncts.iter().find(|part| part.defines_by_cases(symbol)) {
        let with = |case: &Formula| {
            Formula::all(
                conjuncts.iter().map(|part| if part == choice { case } else { part }).cloned(),
            )
        };
        let cases =
            choice.parts(Connective::Or).iter().map(|case| with(case).exists(symbol, budget));
        return Ok(Formula::any(cases.collect::<Outcome<Vec<_>>>()?));
    }
    let occurrences = Occurrences::of(&whole, symbol)?;
    if conjuncts.iter().all(|part| matches!(*part.node, Node::Within(..))) {
        // If an integer fits between each pair, one fits between the tightest two, and so all.
        let mut pairs = Vec::new();
        for low in &occurrences.lower {
            for high in &occurrences.upper {
                pairs.push(has_room(low, high, budget)?);
            }
        }
        return Ok(Formula::all(pairs));
    }
    cooper(&whole, symbol, &occurrences, budget)
}

/// The formula that some integer `x` has `low.term ≤ a·x` and `b·x ≤ high.term`, where `a` and `b`
/// are the coefficients of the bounds.
fn has_room(low: &Bound, high: &Bound, budget: &mut Budget) -> Outcome<Formula> {
    let (a, b) = (low.coefficient, high.coefficient);
    // The distance between the bounds, times `a·b`.
    let gap = high.term.times(a)?.plus_times(-b, &low.term)?;
    // A gap of this size always holds an integer: the *dark shadow* of the Omega test.
    let enough = fitting((a - 1).checked_mul(b - 1))?;
    let is_wide = Formula::within(gap.clone(), Some(enough), None)?;
    budget.spend(is_wide.size())?;
    if enough == 0 || is_wide.as_truth() == Some(true) {
        return Ok(is_wide);
    }
    // A narrower gap may hold one too. The bound with the smaller coefficient is some `step` away
    // from the next multiple of that coefficient, and the gap must cover that step.
    let mut cases = vec![is_wide];
    let (near, other_coefficient, direction) = if a <= b { (low, b, 1) } else { (high, a, -1) };
    for step in 0..near.coefficient {
        let needed = fitting(step.checked_mul(other_coefficient))?;
        let fits = Formula::within(gap.clone(), Some(needed), None)?;
        if fits.as_truth() == Some(false) {
            break;
        }
        budget.spend(4 * fits.size())?;
        let is_multiple = Formula::divides(near.coefficient, near.term.offset(direction * step)?);
        cases.push(Formula::all([fits, is_multiple]));
    }
    Ok(Formula::any(cases))
}

/// Cooper's method. Either the solutions go down without end, or there is a least one, which is
/// within a period of some lower bound. The same holds upwards, and the cheaper side is taken.
fn cooper(
    formula: &Formula,
    symbol: Symbol,
    occurrences: &Occurrences,
    budget: &mut Budget,
) -> Outcome<Formula> {
    let Occurrences { lower, upper, period } = occurrences;
    // `direction` leads from a bound of the chosen side towards the solutions.
    let (side, direction) =
        if occurrences.cost(upper) < occurrences.cost(lower) { (upper, -1) } else { (lower, 1) };
    // Far enough out on that side, a bound on the symbol fails if it is of that side, and else
    // holds.
    let at_infinity = formula.mapped(&mut |atom, term| {
        let (Node::Within(_, bounds), sign @ (-1 | 1)) = (atom, term.coefficient(symbol).signum())
        else {
            return Ok(None);
        };
        let limit = if sign == direction { bounds.low } else { bounds.high };
        Ok(Some(limit.is_none().into()))
    })?;
    let mut cases = Vec::new();
    let mut attempt = |formula: &Formula, numerator: &Term, denominator| {
        budget.spend(formula.size().saturating_mul(2 + numerator.parts.len()))?;
        cases.push(formula.substituted(symbol, numerator, denominator)?);
        Ok::<(), Exhausted>(())
    };
    // Out there only divisibilities can mention the symbol, so one period has every case.
    let remainders = if at_infinity.mentions(symbol) { *period } else { 1 };
    for value in 0..remainders {
        attempt(&at_infinity, &Term::of(value), 1)?;
    }
    for bound in side {
        for step in 0..occurrences.candidates(bound) {
            attempt(formula, &bound.term.offset(direction * step)?, bound.coefficient)?;
        }
    }
    Ok(Formula::any(cases))
}
