//! Arithmetic on coefficients, in which an overflow counts as running out of steps.

use sfun_levels::Exhausted;

pub(crate) type Outcome<T> = Result<T, Exhausted>;

/// Accepts the result of a checked operation if it is well below the limit of `i128`. The room that
/// is left lets callers negate it, or add two such numbers, without a check.
pub(crate) fn fitting(number: Option<i128>) -> Outcome<i128> {
    number.filter(|number| number.unsigned_abs() < 1 << 120).ok_or(Exhausted)
}

pub(crate) fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

/// The least common multiple of two positive numbers.
pub(crate) fn lcm(a: i128, b: i128) -> Outcome<i128> {
    fitting((a / gcd(a, b)).checked_mul(b))
}
