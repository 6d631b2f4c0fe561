//! Which way information moves at a place of a type.

#[derive(Debug, Default, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Variance {
    /// A value of the type hands out something of this level.
    pub gives: bool,
    /// It is handed something of this level.
    pub takes: bool,
}

impl Variance {
    pub const GIVES: Variance = Variance { gives: true, takes: false };
    pub const TAKES: Variance = Variance { gives: false, takes: true };
    pub const BOTH: Variance = Variance { gives: true, takes: true };

    pub fn flip(self) -> Variance {
        Variance { gives: self.takes, takes: self.gives }
    }

    pub fn or(self, other: Variance) -> Variance {
        Variance { gives: self.gives || other.gives, takes: self.takes || other.takes }
    }

    /// That of a place which has the variance `inner` within a type that stands here.
    pub fn around(self, inner: Variance) -> Variance {
        let only_if =
            |holds: bool, variance: Variance| if holds { variance } else { Variance::default() };
        only_if(self.gives, inner).or(only_if(self.takes, inner.flip()))
    }
}
