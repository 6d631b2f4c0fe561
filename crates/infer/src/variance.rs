//! Which way information moves at each place of a type.

use sfun_hir::DataId;
use sfun_lattice::Polarity;
pub(crate) use sfun_lattice::Variance;

use crate::Slot;

/// A place that does both is an output, and has a [`Slot::Intake`] for its other half.
pub(crate) fn polarity(variance: Variance) -> Polarity {
    if variance.gives { Polarity::Output } else { Polarity::Input }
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
            Slot::Array | Slot::Split(..) => {
                pending.extend(std::iter::repeat_n(own.around(Variance::BOTH), slot.arity()))
            }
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
