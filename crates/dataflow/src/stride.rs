//! Strided intervals: ranges of evenly spaced integers.
//!
//! The value of `if c then 2 else 8` lies in the stride from 2 to 8 with modulus 6 and remainder 2.
//!
//! Invariant: the result of an operation contains every value that the operands can produce. Where
//! a number would overflow, the result drops that bound or its modulus.

/// The integers from `low` to `high` that leave `remainder` when divided by `modulus`. `None` is no
/// bound. With the modulus 0, `remainder` is the only member.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Stride {
    pub low: Option<i64>,
    pub high: Option<i64>,
    pub modulus: i64,
    pub remainder: i64,
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

impl Stride {
    pub(crate) const ANY: Stride = Stride { low: None, high: None, modulus: 1, remainder: 0 };

    pub(crate) fn exactly(value: i64) -> Stride {
        Stride { low: Some(value), high: Some(value), modulus: 0, remainder: value }
    }

    /// `member` is any number that has the wanted remainder.
    fn new(low: Option<i64>, high: Option<i64>, modulus: i128, member: i128) -> Stride {
        let remainder = if modulus == 0 { member } else { member.rem_euclid(modulus) };
        let (modulus, remainder) =
            i64::try_from(modulus).ok().zip(i64::try_from(remainder).ok()).unwrap_or((1, 0));
        Stride { low, high, modulus, remainder }
    }

    pub fn as_constant(self) -> Option<i64> {
        (self.modulus == 0).then_some(self.remainder)
    }

    pub(crate) fn plus(self, other: Stride) -> Stride {
        let add = |a: Option<i64>, b: Option<i64>| a?.checked_add(b?);
        let member = i128::from(self.remainder) + i128::from(other.remainder);
        Stride::new(
            add(self.low, other.low),
            add(self.high, other.high),
            gcd(self.modulus.into(), other.modulus.into()),
            member,
        )
    }

    pub(crate) fn times(self, factor: i64) -> Stride {
        let ends = if factor < 0 { [self.high, self.low] } else { [self.low, self.high] };
        let [low, high] =
            ends.map(|end| if factor == 0 { Some(0) } else { end?.checked_mul(factor) });
        let scaled = |number: i64| i128::from(number) * i128::from(factor);
        Stride::new(low, high, scaled(self.modulus).abs(), scaled(self.remainder))
    }

    /// A stride that contains both.
    pub(crate) fn join(self, other: Stride) -> Stride {
        let apart = i128::from(self.remainder) - i128::from(other.remainder);
        let high = self.high.zip(other.high).map(|(a, b)| a.max(b));
        // `None` sorts first, so a missing lower bound wins.
        let low = self.low.min(other.low);
        Stride::new(
            low,
            high,
            gcd(gcd(self.modulus.into(), other.modulus.into()), apart),
            self.remainder.into(),
        )
    }

    /// A stride that contains the sum of any number of members, even of none.
    pub(crate) fn repeated(self) -> Stride {
        let never_falls = self.low.is_some_and(|low| low >= 0);
        let never_rises = self.high.is_some_and(|high| high <= 0);
        let modulus = gcd(self.modulus.into(), self.remainder.into());
        Stride::new(never_falls.then_some(0), never_rises.then_some(0), modulus, 0)
    }
}
