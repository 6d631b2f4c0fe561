//! Type schemes, in a form that is equal whenever their meaning is.

use sfun_hir::{BaseType, DataId, Db, Permission};
use sfun_lattice::{Lattice, Level, Summary};

use crate::SplitId;
use crate::data::data_type;

/// The most slots that the type of a binding may have.
pub const MAX_TYPE_SIZE: usize = 4_096;

/// One place in a type that has a level. A type is its slots in prefix order.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Slot {
    Base(BaseType),
    /// Followed by the type of the items.
    List,
    /// Followed by the type of the cells.
    Array,
    /// Followed by the type of the cells, whose level is that of the first of so many parts, and by
    /// a [`Slot::Level`] for each other.
    Split(SplitId, u16),
    /// Followed by two types.
    Pair,
    /// Followed by the parameter's type, an [`Slot::Effect`] and the result's type.
    Function,
    /// The highest context in which a function may be called.
    Effect,
    /// A declared type. Followed by so many arguments.
    Data(DataId, u16),
    /// The argument for a level parameter of a declared type.
    Level,
    /// A quantified type variable. They are numbered as they first appear.
    Variable(u32),
    /// A type variable of the environment. Only local schemes have these.
    Captured(u32),
    /// The slot of this index both gives and takes. That one is its output, and this its input.
    /// These follow the type, in order.
    Intake(u32),
    /// All levels inside a [`Slot::Variable`]. These come last, in order.
    Deep(u32),
}

impl Slot {
    /// How many types, or effects, follow it as its parts.
    pub(crate) fn arity(self) -> usize {
        match self {
            Slot::List | Slot::Array => 1,
            Slot::Pair => 2,
            Slot::Function => 3,
            Slot::Data(_, parts) | Slot::Split(_, parts) => parts.into(),
            _ => 0,
        }
    }

    /// The name of its type, if that is built in and has one.
    pub fn built_in_name(self) -> Option<&'static str> {
        match self {
            Slot::Base(base) => Some(base.name()),
            Slot::List => Some("List"),
            Slot::Array | Slot::Split(..) => Some("Array"),
            _ => None,
        }
    }

    pub(crate) fn is_array(self) -> bool {
        matches!(self, Slot::Array | Slot::Split(..))
    }

    /// Whether one of its parts may both give and take.
    pub(crate) fn may_be_invariant(self) -> bool {
        matches!(self, Slot::Array | Slot::Split(..) | Slot::Data(_, 1..))
    }

    /// How many slots the type takes with which `slots` starts.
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

/// Holds no positions and no provenance, so that an edit that keeps it stops here.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Scheme {
    pub slots: Vec<Slot>,
    /// Has one port for each slot, and then one for each captured level variable.
    pub summary: Summary,
    /// The type variables that state can reach, sorted. Like the summary's stored flows, this
    /// leaves out what `in_arrays` implies.
    pub(crate) mutable: Vec<u32>,
    /// The slots in the arrays that a use may make.
    pub(crate) in_arrays: Vec<usize>,
    /// It is that of a top-level `var`. Then each port has a fixed level, which is its bound.
    pub is_location: bool,
    /// Only for a method whose type depends on permissions. The first needs none, and the summary
    /// above is that of them all together.
    pub cases: Vec<Case>,
}

/// What holds for a caller who may have all of these permissions.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Case {
    pub needs: Vec<Permission>,
    pub(crate) summary: Summary,
}

impl Scheme {
    /// That of a method, for a caller who lacks all permissions but those that it `may_have`.
    pub fn for_caller(
        &self,
        lattice: &Lattice,
        mut may_have: impl FnMut(Permission) -> bool,
    ) -> Scheme {
        let applying = self.cases.iter().filter(|it| it.needs.iter().all(|&it| may_have(it)));
        let summary = applying.map(|it| it.summary.clone()).reduce(|a, b| a.and(&b, lattice));
        let Scheme { slots, mutable, in_arrays, is_location, .. } = self;
        Scheme {
            slots: slots.clone(),
            summary: summary.unwrap_or_else(|| self.summary.clone()),
            mutable: mutable.clone(),
            in_arrays: in_arrays.clone(),
            is_location: *is_location,
            cases: Vec::new(),
        }
    }

    /// The most that an input may be, or the least that an output is.
    pub fn bound_of(&self, port: usize) -> Level {
        self.summary.ports[port].bound
    }

    /// Whether the flow between these ports is one that passes through an array of the type.
    pub(crate) fn passes_array(&self, input: u32, output: u32, lattice: &Lattice) -> bool {
        let mut cells =
            self.intakes().filter(|(_, slot)| self.in_arrays.binary_search(slot).is_ok());
        cells.any(|(intake, slot)| {
            self.summary.entails(input, slot as u32, lattice)
                && self.summary.entails(intake as u32, output, lattice)
        })
    }

    /// The input ports that flow into a cell which a use may make. Sorted.
    pub(crate) fn mutable_inputs(&self) -> Vec<usize> {
        let mut inputs = Vec::from_iter(self.summary.stored.iter().map(|it| it.0 as usize));
        if !self.in_arrays.is_empty() {
            let is_cell = |output: usize| self.in_arrays.binary_search(&output).is_ok();
            let flows = self.summary.flows.iter().map(|it| (it.0 as usize, it.1 as usize));
            inputs.extend(flows.chain(self.intakes()).filter(|it| is_cell(it.1)).map(|it| it.0));
            inputs.sort_unstable();
        }
        inputs.dedup();
        inputs
    }

    /// Its port for that of `other`, which has the same type.
    pub(crate) fn counterpart(&self, other: &Scheme, port: usize) -> Option<usize> {
        let deep = |slot| self.slots.iter().rposition(|it| *it == slot);
        if let slot @ Slot::Deep(_) = other.slots[port] { deep(slot) } else { Some(port) }
    }

    /// The type variables that a cell which a use may make can hold, by their numbers.
    pub(crate) fn mutable_variables(&self) -> impl Iterator<Item = u32> {
        let in_arrays = self.in_arrays.iter().filter_map(|&slot| match self.slots[slot] {
            Slot::Variable(number) => Some(number),
            _ => None,
        });
        self.mutable.iter().copied().chain(in_arrays)
    }

    /// Whether the output at `slot` can be neither an effect nor the level of a cell.
    pub(crate) fn only_gives_value(&self, slot: usize) -> bool {
        let mut after_type =
            self.slots.iter().rev().take_while(|it| matches!(it, Slot::Intake(_) | Slot::Deep(_)));
        !matches!(self.slots[slot], Slot::Effect | Slot::Level)
            && !after_type.any(|&it| it == Slot::Intake(slot as u32))
    }

    /// Whether two uses of the name can disagree on a type, or on a level that they write.
    pub fn is_polymorphic(&self) -> bool {
        !self.summary.flows.is_empty()
            || self.slots.iter().any(|it| matches!(it, Slot::Variable(_)))
    }

    pub fn holds_function(&self, db: &dyn Db) -> bool {
        self.slots.iter().any(|slot| match *slot {
            Slot::Data(data, _) => data_type(db, data).holds_function,
            other => other == Slot::Function,
        })
    }

    /// The two ports of each slot that both gives and takes: the input, then the output.
    pub(crate) fn intakes(&self) -> impl Iterator<Item = (usize, usize)> {
        self.slots.iter().enumerate().filter_map(|(input, slot)| match *slot {
            Slot::Intake(output) => Some((input, output as usize)),
            _ => None,
        })
    }
}

/// What users of a top-level name see.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Export {
    Known(Scheme),
    /// The declaration has an error. It may be used at any type, so that no error follows.
    Unknown,
    /// As `Unknown`, and so are its users: a type that doubles would only hit the limit again.
    Oversized,
}

impl Export {
    pub fn scheme(&self) -> Option<&Scheme> {
        match self {
            Export::Known(scheme) => Some(scheme),
            Export::Unknown | Export::Oversized => None,
        }
    }

    /// Whether it is a `var`, as far as an error lets that be known.
    pub(crate) fn may_change(&self) -> bool {
        self.scheme().is_none_or(|it| it.is_location)
    }
}
