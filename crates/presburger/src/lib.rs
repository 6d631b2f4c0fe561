//! Presburger arithmetic: integers with addition, order, divisibility and quantifiers.
//!
//! A [`Formula`] has no quantifiers, as each is eliminated when it is applied, by Cooper's method.
//! One with a single symbol is an [`IntSet`]. A number that overflows counts as running out of steps,
//! so an answer is always right.
//!
//! This crate knows nothing of sFun++.

mod describe;
mod eliminate;
mod formula;
mod search;
mod set;
mod term;

use sfun_levels::Exhausted;

pub use crate::formula::Formula;
pub use crate::search::Model;
pub use crate::set::IntSet;
pub use crate::term::{Symbol, Term};

type Outcome<T> = Result<T, Exhausted>;

/// Leaves room, so that negating a number or adding 1 to it cannot overflow.
fn fitting(number: Option<i128>) -> Outcome<i128> {
    number.filter(|it| it.unsigned_abs() < 1 << 120).ok_or(Exhausted)
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

/// Of positive numbers.
fn lcm(a: i128, b: i128) -> Outcome<i128> {
    fitting((a / gcd(a, b)).checked_mul(b))
}
