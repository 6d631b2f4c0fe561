//! What a scheme is. Its form is canonical: two schemes are equal whenever their meanings are.
//!
//! A scheme has no level variables. Each use of a name may widen its type, so each slot only
//! receives (it is an *input*) or only gives (an *output*). All that a user must know is a bound
//! for each of these *ports*, and which inputs reach which outputs:
//!
//! ```text
//! greet name = print "hello"; name
//!
//! slot    Function   a       Effect        a
//! port    output     input   input ≤ Low   output        and one flow, from the first `a` to the second
//! ```
//!
//! So the size of a scheme depends on its type alone, however many constraints the definition had.
//! Level variables are chosen only when a scheme is printed.
//!
//! The levels inside a type variable are no ports. Where they differ between places of one shape,
//! those places have different variables, and [`Related`] says which is a subtype of which.

use rustc_hash::FxHashSet;
use sfun_hir::{Db, Permission};
use sfun_lattice::{Lattice, Level, Summary};

use crate::declared::data::data_type;
use crate::head::Slot;
use crate::solver::relation::Relation;

/// A constraint between two type variables, of which one may be captured.
pub(crate) type Related = (Slot, Relation, Slot);

/// It holds no positions and no provenance, so users are not inferred again after an edit that
/// keeps it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Scheme {
    pub slots: Vec<Slot>,
    /// It has one port for each slot, and then one for each level variable that a local scheme
    /// captures.
    pub summary: Summary,
    /// First, each type variable that has the shape of an earlier or a captured one is `Alike` with
    /// the first of that family. Then each that takes is a `Subtype` of each that it gives to. Both
    /// runs are sorted by the numbers of the variables.
    pub(crate) subtyping: Vec<Related>,
    /// The first type variable of each family that state can reach, sorted. Like the summary's
    /// stored flows, this leaves out what `in_arrays` implies.
    pub(crate) mutable: Vec<u32>,
    /// The slots inside the arrays that a use may make.
    pub(crate) in_arrays: Vec<usize>,
    /// The scheme is that of a top-level `var`. Then each port has a fixed level, which is its
    /// bound.
    pub is_location: bool,
    /// Only for a method whose type depends on permissions. The first case needs no permission, and
    /// `summary` is that of all cases together.
    pub cases: Vec<Case>,
}

/// What holds for a caller who may have all the permissions that the case needs.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Case {
    pub needs: Vec<Permission>,
    pub(crate) summary: Summary,
}

impl Scheme {
    /// The scheme of a method for a caller who lacks all permissions but those that it `may_have`.
    pub fn for_caller(
        &self,
        lattice: &Lattice,
        mut may_have: impl FnMut(Permission) -> bool,
    ) -> Scheme {
        let applying =
            self.cases.iter().filter(|case| case.needs.iter().all(|&needed| may_have(needed)));
        let summary = applying.map(|case| case.summary.clone()).reduce(|a, b| a.and(&b, lattice));
        Scheme {
            slots: self.slots.clone(),
            summary: summary.unwrap_or_else(|| self.summary.clone()),
            subtyping: self.subtyping.clone(),
            mutable: self.mutable.clone(),
            in_arrays: self.in_arrays.clone(),
            is_location: self.is_location,
            cases: Vec::new(),
        }
    }

    /// The most that an input may be, or the least that an output is.
    pub fn bound_of(&self, port: usize) -> Level {
        self.summary.ports[port].bound
    }

    /// The two ports of each invariant slot: its input half, and the slot itself, which is the
    /// output.
    pub(crate) fn invariant_ports(&self) -> impl Iterator<Item = (usize, usize)> {
        self.slots.iter().enumerate().filter_map(|(input, slot)| match *slot {
            Slot::InputHalf(output) => Some((input, output as usize)),
            _ => None,
        })
    }

    /// Whether the flow between these ports passes through an array of the type.
    pub(crate) fn passes_array(&self, input: u32, output: u32, lattice: &Lattice) -> bool {
        let mut cells =
            self.invariant_ports().filter(|(_, slot)| self.in_arrays.binary_search(slot).is_ok());
        cells.any(|(input_half, slot)| {
            self.summary.entails(input, slot as u32, lattice)
                && self.summary.entails(input_half as u32, output, lattice)
        })
    }

    /// The input ports that flow into a cell which a use may make. Sorted.
    pub(crate) fn mutable_inputs(&self) -> Vec<usize> {
        let mut inputs =
            Vec::from_iter(self.summary.stored.iter().map(|&(input, _)| input as usize));
        if !self.in_arrays.is_empty() {
            let flows =
                self.summary.flows.iter().map(|&(input, output)| (input as usize, output as usize));
            let into_cells = flows
                .chain(self.invariant_ports())
                .filter(|(_, output)| self.in_arrays.binary_search(output).is_ok());
            inputs.extend(into_cells.map(|(input, _)| input));
            inputs.sort_unstable();
        }
        inputs.dedup();
        inputs
    }

    /// The first variable that has the shape of this one, or a captured type that has.
    pub(crate) fn family_of(&self, variable: Slot) -> Slot {
        let Slot::Variable(number) = variable else { return variable };
        let is_earlier = |&(other, relation, _): &Related| {
            relation == Relation::Alike && matches!(other, Slot::Variable(other) if other < number)
        };
        match self.subtyping.get(self.subtyping.partition_point(is_earlier)) {
            Some(&(other, Relation::Alike, first)) if other == variable => first,
            _ => variable,
        }
    }

    /// The numbers of the type variables whose shape can be held by a cell which a use may make.
    pub(crate) fn mutable_variables(&self) -> Vec<u32> {
        let in_arrays = self.in_arrays.iter().filter_map(|&slot| match self.slots[slot] {
            Slot::Variable(number) => Some(number),
            _ => None,
        });
        let mut held = Vec::from_iter(self.mutable.iter().copied().chain(in_arrays));
        if !held.is_empty() && !self.subtyping.is_empty() {
            let families = FxHashSet::from_iter(
                held.iter().map(|&number| self.family_of(Slot::Variable(number))),
            );
            held = (0..self.variable_count())
                .filter(|&number| families.contains(&self.family_of(Slot::Variable(number))))
                .collect();
        }
        held
    }

    pub(crate) fn variable_count(&self) -> u32 {
        let numbers = self.slots.iter().filter_map(|slot| match slot {
            Slot::Variable(number) => Some(number + 1),
            _ => None,
        });
        numbers.max().unwrap_or(0)
    }

    /// The port of this scheme that matches `port` of `other`, which has the same type. Only one of
    /// the two may have a `Deep` bound on a variable, so those are not at the same index.
    pub(crate) fn counterpart(&self, other: &Scheme, port: usize) -> Option<usize> {
        match other.slots[port] {
            deep @ Slot::Deep(_) => self.slots.iter().rposition(|&slot| slot == deep),
            _ => Some(port),
        }
    }

    /// Whether the output at `slot` can be neither an effect nor the level of a cell.
    pub(crate) fn only_gives_value(&self, slot: usize) -> bool {
        let is_after_type = |slot: &&Slot| matches!(slot, Slot::InputHalf(_) | Slot::Deep(_));
        let mut after_type = self.slots.iter().rev().take_while(is_after_type);
        !matches!(self.slots[slot], Slot::Effect | Slot::Level)
            && !after_type.any(|&half| half == Slot::InputHalf(slot as u32))
    }

    /// Whether two uses of the name can disagree on a type, or on a level that they write.
    pub fn is_polymorphic(&self) -> bool {
        !self.summary.flows.is_empty()
            || self.slots.iter().any(|slot| matches!(slot, Slot::Variable(_)))
    }

    pub fn holds_function(&self, db: &dyn Db) -> bool {
        self.slots.iter().any(|slot| match *slot {
            Slot::Data(data, _) => data_type(db, data).holds_function,
            other => other == Slot::Function,
        })
    }
}

/// What users of a top-level name see.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Export {
    Known(Scheme),
    /// The declaration has an error. The name may be used at any type, so that no further error
    /// follows.
    Unknown,
    /// As `Unknown`, and so are its users: a type that doubles would only hit the limit again in
    /// each.
    Oversized,
}

impl Export {
    pub fn scheme(&self) -> Option<&Scheme> {
        match self {
            Export::Known(scheme) => Some(scheme),
            Export::Unknown | Export::Oversized => None,
        }
    }

    /// Whether the name is a `var`, or an error hides that it is not.
    pub(crate) fn may_change(&self) -> bool {
        self.scheme().is_none_or(|scheme| scheme.is_location)
    }
}
