//! Which way information moves at each place of a type.

use sfun_hir::DataId;
use sfun_lattice::Polarity;

use crate::Slot;

#[derive(Debug, Default, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Variance {
    /// A value of the type hands out something of this level.
    pub(crate) gives: bool,
    /// It is handed something of this level.
    pub(crate) takes: bool,
}

impl Variance {
    pub(crate) const GIVES: Variance = Variance { gives: true, takes: false };
    pub(crate) const TAKES: Variance = Variance { gives: false, takes: true };
    pub(crate) const BOTH: Variance = Variance { gives: true, takes: true };

    pub(crate) fn flip(self) -> Variance {
        Variance { gives: self.takes, takes: self.gives }
    }

    pub(crate) fn or(self, other: Variance) -> Variance {
        Variance { gives: self.gives || other.gives, takes: self.takes || other.takes }
    }

    /// That of a place which has the variance `inner` within a type that stands here.
    pub(crate) fn around(self, inner: Variance) -> Variance {
        let only_if =
            |holds: bool, variance: Variance| if holds { variance } else { Variance::default() };
        only_if(self.gives, inner).or(only_if(self.takes, inner.flip()))
    }

    /// A place that does both is an output, and has a [`Slot::Intake`] for its other half.
    pub(crate) fn polarity(self) -> Polarity {
        if self.gives { Polarity::Output } else { Polarity::Input }
    }
}

/// For each slot. `parameters` gives the variances of a declared type's parameters.
pub(crate) fn variances<'a>(
    slots: &[Slot],
    parameters: impl Fn(DataId) -> &'a [Variance],
) -> Vec<Variance> {
    let mut pending = Vec::with_capacity(slots.len());
    pending.push(Variance::GIVES);
    let variance_of = |slot: &Slot| {
        let own = pending.pop().unwrap_or(Variance::TAKES);
        match *slot {
            Slot::List => pending.push(own),
            Slot::Array => pending.push(own.around(Variance::BOTH)),
            Slot::Pair => pending.extend([own, own]),
            Slot::Function => pending.extend([own, own.flip(), own.flip()]),
            Slot::Data(data, _) => {
                pending.extend(parameters(data).iter().rev().map(|&inner| own.around(inner)));
            }
            _ => {}
        }
        own
    };
    slots.iter().map(variance_of).collect()
}
