//! Eliminates one quantifier: by an equation, by pairing bounds, or else by Cooper's method.

use sfun_levels::{Budget, Exhausted};

use crate::formula::{Bounds, Connective, Node};
use crate::{Formula, Outcome, Symbol, Term, fitting, gcd, lcm};

/// `coefficient * x` is at least `term`, or for the upper side at most.
struct Bound {
    coefficient: i128,
    term: Term,
    /// How far the other end of its atom is.
    width: Option<i128>,
}

/// What the atoms of a formula say of one symbol.
struct Occurrences {
    /// The lower bounds and the upper ones.
    sides: [Vec<Bound>; 2],
    /// After which all its divisibilities repeat.
    period: i128,
}

impl Occurrences {
    fn of(formula: &Formula, symbol: Symbol) -> Outcome<Occurrences> {
        let (mut atoms, mut found) =
            (Vec::new(), Occurrences { sides: [Vec::new(), Vec::new()], period: 1 });
        formula.for_each_atom(&mut |atom, term| {
            atoms.extend((term.coefficient(symbol) != 0).then_some((atom, term)))
        });
        atoms.sort_unstable();
        atoms.dedup();
        for (atom, term) in atoms {
            let (coefficient, sign) =
                (term.coefficient(symbol).abs(), term.coefficient(symbol).signum());
            match *atom {
                Node::Divides { modulus, .. } => {
                    found.period = lcm(found.period, modulus / gcd(modulus, coefficient))?
                }
                Node::Within(_, bounds @ Bounds { low, high }) => {
                    for (side, end) in
                        found.sides.iter_mut().zip(if sign > 0 { [low, high] } else { [high, low] })
                    {
                        let Some(end) = end else { continue };
                        let term = Term::of(end).minus(&term.without(symbol))?.times(sign)?;
                        side.push(Bound { coefficient, term, width: bounds.width() });
                    }
                }
                Node::Joined(..) => {}
            }
        }
        Ok(found)
    }

    /// The outermost solution is less than a period from the bound that stops it.
    fn steps(&self, bound: &Bound) -> i128 {
        bound
            .coefficient
            .saturating_mul(self.period)
            .min(bound.width.map_or(i128::MAX, |it| it + 1))
    }

    fn cost(&self, side: usize) -> i128 {
        self.sides[side].iter().fold(0, |all: i128, it| all.saturating_add(self.steps(it)))
    }
}

impl Formula {
    pub fn for_all(&self, symbol: Symbol, budget: &mut Budget) -> Outcome<Formula> {
        budget.spend(self.size())?;
        Ok(self.negated().exists(symbol, budget)?.negated())
    }

    pub fn exists(&self, symbol: Symbol, budget: &mut Budget) -> Outcome<Formula> {
        budget.spend(self.size())?;
        if let Node::Joined(Connective::Or, cases) = &*self.0 {
            return Ok(Formula::any(
                cases.iter().map(|it| it.exists(symbol, budget)).collect::<Outcome<Vec<_>>>()?,
            ));
        }
        let (own, mut others): (Vec<_>, Vec<_>) =
            self.parts(Connective::And).iter().cloned().partition(|it| it.mentions(symbol));
        others.push(eliminate(&own, symbol, budget)?);
        Formula::all(others).propagated()
    }

    /// The coefficient of `symbol` in the best equation among its conjuncts, and that equation.
    fn equation(&self, symbol: Symbol) -> Option<(i128, &Formula)> {
        let equations = self.parts(Connective::And).iter().filter_map(|it| match &*it.0 {
            Node::Within(term, bounds) if bounds.width() == Some(0) => {
                Some((term.coefficient(symbol).abs(), it))
            }
            _ => None,
        });
        equations.filter(|it| it.0 != 0).min_by_key(|it| (it.0, it.1.size()))
    }

    /// Whether it is a choice between equations for `symbol`.
    fn defines_by_cases(&self, symbol: Symbol) -> bool {
        self.parts(Connective::Or).iter().all(|it| it.equation(symbol).is_some())
    }

    /// Roughly how many copies of itself eliminating `symbol` makes.
    pub(crate) fn growth(&self, symbol: Symbol) -> i128 {
        if let Some((coefficient, _)) = self.equation(symbol) {
            return i128::from(coefficient > 1);
        }
        let by_cases = self.parts(Connective::And).iter().filter(|it| it.defines_by_cases(symbol));
        let cases = by_cases.map(|it| it.parts(Connective::Or).len() as i128).min();
        let by_cooper = || {
            Occurrences::of(self, symbol)
                .map_or(i128::MAX, |it| it.cost(0).min(it.cost(1)).saturating_add(it.period))
        };
        cases.unwrap_or_else(by_cooper)
    }
}

/// Each of the `conjuncts` mentions `symbol`.
fn eliminate(conjuncts: &[Formula], symbol: Symbol, budget: &mut Budget) -> Outcome<Formula> {
    let whole = Formula::all(conjuncts.iter().cloned());
    if let Some((_, equation)) = whole.equation(symbol) {
        let Bound { coefficient, term, .. } = &Occurrences::of(equation, symbol)?.sides[0][0];
        budget.spend(whole.size().saturating_mul(term.parts.len()))?;
        return whole.substituted(symbol, term, *coefficient);
    }
    match &*whole.0 {
        Node::Joined(Connective::Or, _) => return whole.exists(symbol, budget),
        Node::Divides { modulus, term, holds: true } => {
            return Ok(Formula::divides(
                gcd(*modulus, term.coefficient(symbol)),
                term.without(symbol),
            ));
        }
        _ => {}
    }
    if let Some(choice) = conjuncts.iter().find(|it| it.defines_by_cases(symbol)) {
        let with = |case: &Formula| {
            Formula::all(conjuncts.iter().map(|it| if it == choice { case } else { it }).cloned())
        };
        let cases =
            choice.parts(Connective::Or).iter().map(|case| with(case).exists(symbol, budget));
        return Ok(Formula::any(cases.collect::<Outcome<Vec<_>>>()?));
    }
    let found = Occurrences::of(&whole, symbol)?;
    if conjuncts.iter().all(|it| matches!(*it.0, Node::Within(..))) {
        let [lower, upper] = &found.sides;
        let pairs = lower.iter().flat_map(|low| upper.iter().map(move |high| (low, high)));
        return Ok(Formula::all(
            pairs.map(|(low, high)| has_room(low, high, budget)).collect::<Outcome<Vec<_>>>()?,
        ));
    }
    cooper(&whole, symbol, &found, budget)
}

/// Whether an integer lies between two bounds.
fn has_room(low: &Bound, high: &Bound, budget: &mut Budget) -> Outcome<Formula> {
    let (a, b) = (low.coefficient, high.coefficient);
    let gap = high.term.times(a)?.plus_times(-b, &low.term)?;
    // Beyond this there always is one.
    let enough = fitting((a - 1).checked_mul(b - 1))?;
    let mut cases = vec![Formula::within(gap.clone(), Some(enough), None)?];
    budget.spend(cases[0].size())?;
    if enough == 0 || cases[0].as_truth() == Some(true) {
        return Ok(cases.remove(0));
    }
    let (near, other, direction) = if a <= b { (low, b, 1) } else { (high, a, -1) };
    for step in 0..near.coefficient {
        let fits = Formula::within(gap.clone(), Some(fitting(step.checked_mul(other))?), None)?;
        if fits.as_truth() == Some(false) {
            break;
        }
        budget.spend(4 * fits.size())?;
        cases.push(Formula::all([
            fits,
            Formula::divides(near.coefficient, near.term.offset(direction * step)?),
        ]));
    }
    Ok(Formula::any(cases))
}

/// Either there are solutions without end on one side, or one is near a bound of that side.
fn cooper(
    formula: &Formula,
    symbol: Symbol,
    found: &Occurrences,
    budget: &mut Budget,
) -> Outcome<Formula> {
    let side = usize::from(found.cost(1) < found.cost(0));
    let direction = if side == 0 { 1 } else { -1 };
    let far_out = formula.mapped(&mut |atom, term| {
        let (Node::Within(_, bounds), sign @ (-1 | 1)) = (atom, term.coefficient(symbol).signum())
        else {
            return Ok(None);
        };
        Ok(Some(if sign == direction { bounds.low } else { bounds.high }.is_none().into()))
    })?;
    let mut cases = Vec::new();
    let mut attempt = |formula: &Formula, numerator: &Term, denominator| {
        budget.spend(formula.size().saturating_mul(2 + numerator.parts.len()))?;
        cases.push(formula.substituted(symbol, numerator, denominator)?);
        Ok::<(), Exhausted>(())
    };
    for value in 0..if far_out.mentions(symbol) { found.period } else { 1 } {
        attempt(&far_out, &Term::of(value), 1)?;
    }
    for bound in &found.sides[side] {
        for step in 0..found.steps(bound) {
            attempt(formula, &bound.term.offset(direction * step)?, bound.coefficient)?;
        }
    }
    Ok(Formula::any(cases))
}
