//! A range of integers that are evenly spaced. Where a number would overflow, less is known.

/// Those from `low` to `high` that leave `remainder` when divided by `modulus`. With the modulus 0,
/// that is the remainder alone.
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
            ends.map(|it| if factor == 0 { Some(0) } else { it?.checked_mul(factor) });
        let scaled = |number: i64| i128::from(number) * i128::from(factor);
        Stride::new(low, high, scaled(self.modulus).abs(), scaled(self.remainder))
    }

    pub(crate) fn join(self, other: Stride) -> Stride {
        let apart = i128::from(self.remainder) - i128::from(other.remainder);
        let high = self.high.zip(other.high).map(|(a, b)| a.max(b));
        Stride::new(
            self.low.min(other.low),
            high,
            gcd(gcd(self.modulus.into(), other.modulus.into()), apart),
            self.remainder.into(),
        )
    }

    /// The sums of any number of its members.
    pub(crate) fn repeated(self) -> Stride {
        let (low, high) = (self.low.filter(|&it| it >= 0), self.high.filter(|&it| it <= 0));
        Stride::new(
            low.map(|_| 0),
            high.map(|_| 0),
            gcd(self.modulus.into(), self.remainder.into()),
            0,
        )
    }
}
