//! The decision procedure agrees with trying every value.

use sfun_lattice::{Budget, Exhausted};
use sfun_presburger::{Formula, IntSet, Symbol, Term};

use crate::harness::{Checked, ensure, holds};
use crate::tape::Tape;

/// Each symbol is within this, but for that of an innermost quantifier.
const BOX: i64 = 3;
/// Beyond every bound that the small numbers here can make, and a whole period more.
const FAR: i64 = 130;

/// A constant, and a coefficient for each symbol.
type Sum = (i64, Vec<i64>);

#[derive(Debug)]
enum Plain {
    Positive(Sum),
    Zero(Sum),
    Divides(i64, Sum),
    Not(Box<Plain>),
    And(Box<[Plain; 2]>),
    /// Of the next symbol, which is within the box if it is bounded.
    Exists(bool, Box<Plain>),
}

fn plain(tape: &mut Tape<'_>, symbols: usize, depth: usize, quantifiers: usize) -> Plain {
    let sum = |tape: &mut Tape<'_>| {
        (
            tape.below(13) as i64 - 6,
            (0..symbols).map(|_| tape.pick(&[1, 0, 0, -1, 2, -2, 3, -4])).collect(),
        )
    };
    let not = |inner| Plain::Not(Box::new(inner));
    match (tape.below(12), depth.checked_sub(1)) {
        (3..=5, Some(inner)) => {
            Plain::And([(); 2].map(|()| plain(tape, symbols, inner, quantifiers)).into())
        }
        (6 | 7, Some(inner)) => {
            not(Plain::And([(); 2].map(|()| not(plain(tape, symbols, inner, quantifiers))).into()))
        }
        (8, Some(_)) => not(plain(tape, symbols, depth - 1, quantifiers)),
        (9..=11, Some(inner)) if quantifiers > 0 => {
            let is_bounded = tape.one_in(2);
            Plain::Exists(
                is_bounded,
                plain(tape, symbols + 1, inner, if is_bounded { quantifiers - 1 } else { 0 })
                    .into(),
            )
        }
        (choice, _) if choice % 4 == 1 => Plain::Zero(sum(tape)),
        (choice, _) if choice % 4 == 2 => Plain::Divides(tape.pick(&[2, 3, 4, 5, 6]), sum(tape)),
        _ => Plain::Positive(sum(tape)),
    }
}

fn value(sum: &Sum, values: &[i64]) -> i64 {
    sum.0 + sum.1.iter().zip(values).map(|(a, b)| a * b).sum::<i64>()
}

fn is_true(plain: &Plain, values: &[i64]) -> bool {
    match plain {
        Plain::Positive(sum) => value(sum, values) > 0,
        Plain::Zero(sum) => value(sum, values) == 0,
        Plain::Divides(modulus, sum) => value(sum, values) % modulus == 0,
        Plain::Not(inner) => !is_true(inner, values),
        Plain::And(both) => both.iter().all(|it| is_true(it, values)),
        Plain::Exists(is_bounded, inner) => {
            let reach = if *is_bounded { BOX } else { FAR };
            (-reach..=reach).any(|it| is_true(inner, &[values, &[it]].concat()))
        }
    }
}

fn term(sum: &Sum) -> Term {
    (0..).zip(&sum.1).fold(sum.0.into(), |all: Term, (symbol, &it)| {
        all.plus_times(it.into(), &Symbol(symbol).into()).unwrap()
    })
}

fn boxed(symbol: u32) -> Formula {
    Formula::within(Symbol(symbol).into(), Some((-BOX).into()), Some(BOX.into())).unwrap()
}

fn formula(plain: &Plain, symbols: u32, budget: &mut Budget) -> Result<Formula, Exhausted> {
    Ok(match plain {
        Plain::Positive(sum) => Formula::within(term(sum), Some(1), None)?,
        Plain::Zero(sum) => Formula::equal(&term(sum), &0.into())?,
        Plain::Divides(modulus, sum) => Formula::divides((*modulus).into(), term(sum)),
        Plain::Not(inner) => formula(inner, symbols, budget)?.negated(),
        Plain::And(both) => {
            Formula::all([formula(&both[0], symbols, budget)?, formula(&both[1], symbols, budget)?])
        }
        Plain::Exists(is_bounded, inner) => {
            let bounds = if *is_bounded { boxed(symbols) } else { true.into() };
            Formula::all([bounds, formula(inner, symbols + 1, budget)?])
                .exists(Symbol(symbols), budget)?
        }
    })
}

#[test]
fn solutions_and_values_are_those_of_enumeration() {
    holds(6_000, 90, |tape| {
        let (plain, budget) = (plain(tape, 2, 4, 2), &mut Budget::new(2_000_000));
        // It has another value for each point of the box.
        let code = (0, vec![1, 2 * BOX + 1]);
        let answers = formula(&plain, 2, budget).and_then(|it| {
            let whole = Formula::all([it, boxed(0), boxed(1)]);
            Ok((whole.solve(budget)?, whole.values(&term(&code), budget)?))
        });
        let Ok((model, values)) = answers else { return Ok(false) };
        let points = (-BOX..=BOX).flat_map(|x| (-BOX..=BOX).map(move |y| [x, y]));
        let expected = Vec::from_iter(
            points.filter(|it| is_true(&plain, it)).map(|it| i128::from(value(&code, &it))),
        );
        ensure!(
            (-99..99).all(|it| values.contains(it) == expected.contains(&it)),
            "{values:?} for {plain:?}"
        );
        let found = model.map(|it| it.value(&term(&code)).unwrap());
        ensure!(
            found.map_or(expected.is_empty(), |it| expected.contains(&it)),
            "{found:?} for {plain:?}"
        );
        Ok(true)
    });
}

#[test]
fn a_set_has_the_members_of_its_formula_however_it_is_written() {
    holds(1_500, 90, |tape| {
        let (plain, budget) = (plain(tape, 1, 4, 0), &mut Budget::new(2_000_000));
        let Ok(set) = formula(&plain, 1, budget).and_then(|it| IntSet::of(&it, budget)) else {
            return Ok(false);
        };
        let (cells, members) = (
            0..tape.below(12) as i128,
            Vec::from_iter((-FAR..FAR).map(|it| is_true(&plain, &[it]))),
        );
        let source =
            format!("main = print (map (fn i => {}) (range (-{FAR}) {FAR}))", set.condition());
        let printed = Checked::well_typed(&source)?.output(&[])?.unwrap_or_default().concat();
        ensure!(
            printed.split(',').map(|it| it.contains("True")).eq(members.iter().copied()),
            "{source} for {plain:?}"
        );
        ensure!(
            set.example().map_or(!members.contains(&true), |it| is_true(&plain, &[it as i64])),
            "{set:?} for {plain:?}"
        );
        ensure!(
            IntSet::decoded(&set.encoded()).as_ref() == Some(&set),
            "{set:?} is read as another"
        );
        let simple = set.simplified_within(cells.clone());
        ensure!(
            cells.clone().all(|it| simple.contains(it) == set.contains(it)),
            "{simple:?} for {set:?} within {cells:?}"
        );
        Ok(true)
    });
}

#[test]
fn an_overflow_is_no_answer() {
    let huge = Term::from(Symbol(0)).times(1 << 100).unwrap();
    let chain = [(&huge, 1), (&Term::from(Symbol(1)).times(1 << 100).unwrap(), 2)]
        .map(|(term, next)| Formula::equal(term, &Symbol(next).into()).unwrap());
    let positive = Formula::within(Symbol(0).into(), Some(1), None).unwrap();
    assert!(
        Formula::all(chain.into_iter().chain([positive]))
            .values(&Symbol(2).into(), &mut Budget::new(1_000_000))
            .is_err()
    );
}
