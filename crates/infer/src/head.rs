//! A type is a head and its parts. This file has the one table that says, for each head, how many
//! parts it has and which way information moves through each.
//!
//! A type is written down as its heads in prefix order, and each of those is a *slot* that has a
//! level:
//!
//! ```text
//! List Int -> (Int, Bool)    is    Function List Int Effect Pair Int Bool
//! ```
//!
//! Subtyping, generalisation, instantiation and variance ask the table, and only split arrays have
//! a case of their own in subtyping. So for them a new kind of type is a variant of [`Slot`] and a
//! row in `Slot::row`. `CONTRIBUTING.md` lists the other places, such as its syntax and its values.

use sfun_hir::{BaseType, DataId};
use sfun_lattice::{Polarity, Variance};

use crate::declared::split::SplitId;

/// The most slots that the type of a binding may have.
pub const MAX_TYPE_SIZE: usize = 4_096;

/// One place in a type that has a level.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Slot {
    Base(BaseType),
    /// Its part is the type of the items.
    List,
    /// Its part is the type of the cells.
    Array,
    /// An array whose cells are divided into so many sets, each with a level. The first part is the
    /// type of the cells, with the level of the first set. Each other part is a [`Slot::Level`].
    Split(SplitId, u16),
    Pair,
    /// Its parts are the parameter's type, an [`Slot::Effect`] and the result's type.
    Function,
    /// The highest program-counter level at which a function may be called.
    Effect,
    /// A declared type, with so many arguments as its parts.
    Data(DataId, u16),
    /// The argument for a level parameter of a declared type. It is nothing but its level.
    Level,
    /// A quantified type variable. They are numbered in the order in which they first appear.
    Variable(u32),
    /// A type variable of the environment. Only the schemes of local names have these.
    Captured(u32),
    /// A scheme treats each slot as either an input or an output, but the cells of an array are
    /// both. So the slot of this index is their output, and this is their input. These follow the
    /// type, in order.
    InputHalf(u32),
    /// The bound on all levels inside the [`Slot::Variable`] of this number. These come last, in
    /// order.
    Deep(u32),
}

struct Row {
    /// How a program names the head, if it is built in and has a name.
    name: Option<&'static str>,
    parts: PartVariances,
}

enum PartVariances {
    Listed(&'static [Variance]),
    /// So many parts, which can be both read and written, and so are invariant.
    Cells(u16),
    /// So many parts, whose variances follow from the declaration.
    Declared(DataId, u16),
}

impl Slot {
    #[inline(always)]
    fn row(self) -> Row {
        use PartVariances::{Cells, Declared, Listed};
        const GIVES: Variance = Variance::GIVES;
        const TAKES: Variance = Variance::TAKES;
        let (name, parts) = match self {
            Slot::Base(base) => (Some(base.name()), Listed(&[])),
            Slot::List => (Some("List"), Listed(&[GIVES])),
            Slot::Array => (Some("Array"), Cells(1)),
            Slot::Split(_, sets) => (Some("Array"), Cells(sets)),
            Slot::Pair => (None, Listed(&[GIVES, GIVES])),
            Slot::Function => (None, Listed(&[TAKES, TAKES, GIVES])),
            Slot::Data(data, arguments) => (None, Declared(data, arguments)),
            Slot::Effect
            | Slot::Level
            | Slot::Variable(_)
            | Slot::Captured(_)
            | Slot::InputHalf(_)
            | Slot::Deep(_) => (None, Listed(&[])),
        };
        Row { name, parts }
    }

    /// How many parts follow this slot.
    #[inline]
    pub(crate) fn arity(self) -> usize {
        match self.row().parts {
            PartVariances::Listed(variances) => variances.len(),
            PartVariances::Cells(count) | PartVariances::Declared(_, count) => count.into(),
        }
    }

    /// The variance of each part. `declared` gives those of a declared type's parameters.
    #[inline]
    pub(crate) fn variances_of_parts<'a>(
        self,
        declared: impl FnOnce(DataId) -> &'a [Variance],
    ) -> impl DoubleEndedIterator<Item = Variance> + 'a {
        let (listed, cells): (&[Variance], u16) = match self.row().parts {
            PartVariances::Listed(variances) => (variances, 0),
            PartVariances::Cells(count) => (&[], count),
            PartVariances::Declared(data, _) => (declared(data), 0),
        };
        listed.iter().copied().chain(std::iter::repeat_n(Variance::BOTH, cells.into()))
    }

    /// The name of the type, if that is built in and has one.
    pub fn built_in_name(self) -> Option<&'static str> {
        self.row().name
    }

    /// Whether a level can follow the type without brackets, as in `Int^High` but not
    /// `(List Int)^High`.
    pub fn is_atomic(self) -> bool {
        matches!(self, Slot::Base(_) | Slot::Pair | Slot::Data(_, 0))
    }

    /// Whether its parts are mutable cells.
    pub(crate) fn is_array(self) -> bool {
        matches!(self.row().parts, PartVariances::Cells(_))
    }

    /// Whether one of its parts may both give and take.
    pub(crate) fn may_be_invariant(self) -> bool {
        matches!(self.row().parts, PartVariances::Cells(_) | PartVariances::Declared(_, 1..))
    }

    /// How many slots the first type in `slots` takes.
    pub fn type_length(slots: &[Slot]) -> usize {
        let (mut length, mut unfinished) = (0, 1);
        while unfinished > 0 {
            unfinished += slots[length].arity();
            unfinished -= 1;
            length += 1;
        }
        length
    }
}

/// The variance of each slot within the whole type. `declared` is as in
/// [`Slot::variances_of_parts`].
pub(crate) fn variances<'a>(
    slots: &[Slot],
    declared: impl Fn(DataId) -> &'a [Variance],
) -> Vec<Variance> {
    let mut pending = Vec::with_capacity(slots.len());
    pending.push(Variance::GIVES);
    let variance_of = |slot: &Slot| {
        // The slots after the type, input halves and `Deep` bounds, are all inputs.
        let outer = pending.pop().unwrap_or(Variance::TAKES);
        match slot.row().parts {
            PartVariances::Listed(inner) => {
                inner.iter().rev().for_each(|&inner| pending.push(outer.around(inner)))
            }
            PartVariances::Cells(_) | PartVariances::Declared(..) => {
                pending.extend(
                    slot.variances_of_parts(&declared).rev().map(|inner| outer.around(inner)),
                );
            }
        }
        outer
    };
    slots.iter().map(variance_of).collect()
}

/// An invariant slot is an output, and has a [`Slot::InputHalf`] for its other half.
pub(crate) fn polarity(variance: Variance) -> Polarity {
    if variance.gives { Polarity::Output } else { Polarity::Input }
}

/// The arrows of a curried function: the slot of each, with the slot of its effect.
pub(crate) fn arrows_in(slots: &[Slot]) -> Vec<(usize, usize)> {
    let mut arrows = Vec::new();
    let mut function = 0;
    while slots[function] == Slot::Function {
        let effect = function + 1 + Slot::type_length(&slots[function + 1..]);
        arrows.push((function, effect));
        function = effect + 1;
    }
    arrows
}

/// The index of `item` in `known`, to which it is added if it is new.
pub(crate) fn number<T: PartialEq>(known: &mut Vec<T>, item: T) -> u32 {
    let index = known.iter().position(|other| *other == item).unwrap_or_else(|| {
        known.push(item);
        known.len() - 1
    });
    index as u32
}
