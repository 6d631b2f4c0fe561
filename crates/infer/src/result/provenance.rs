//! Where constraints come from, beyond what their `Reason` says. Traces and certificates read this.
//!
//! A scheme says that an input reaches an output, but not how. To explain a leak through
//!
//! ```text
//! let twice = fn x => x + x in print (twice pin)
//! ```
//!
//! a trace goes from the constraint to the [`Instance`] that copied it, from there to the
//! [`Generalised`] scheme, and searches the region that this summarises.

use la_arena::{Arena, Idx};
use rustc_hash::FxHashSet;
use sfun_hir::{DataId, ExprId, Permission, Site};
use sfun_lattice::{Polarity, Region, Var};

use crate::declared::data::WrittenLevel;
use crate::declared::split::SplitId;
use crate::head::Slot;
use crate::scheme::form::{Export, Scheme};
use crate::scheme::variables::Occurrence;
use crate::solver::types::Ty;

pub type GeneralisedId = Idx<Generalised>;
pub type InstanceId = Idx<Instance>;
pub type MaskingId = Idx<Masking>;
pub type ReachedId = Idx<ReachedCells>;
pub type WrittenId = Idx<WrittenLevel>;

#[derive(Debug, Default)]
pub struct Provenance {
    pub generalised: Arena<Generalised>,
    pub instances: Arena<Instance>,
    /// The levels from type declarations that constraints have used.
    pub written: Arena<WrittenLevel>,
    pub maskings: Arena<Masking>,
    pub reached: Arena<ReachedCells>,
    /// The levels of the state that a top-level name has from its declaration on. Sorted.
    pub fixed: Vec<Var>,
}

impl Provenance {
    /// The scheme that `instance` is a copy of, unless an error hides it.
    pub(crate) fn scheme_of<'a>(
        &'a self,
        instance: &'a Instance,
        bindings: &'a [BindingSchemes],
        globals: &[&'a Export],
    ) -> Option<&'a Scheme> {
        match instance.origin {
            Origin::Method(..) => instance.method.as_ref().map(|call| &call.scheme),
            Origin::Local(id) => Some(&self.generalised[id].scheme),
            Origin::Global(index) => globals[index].scheme(),
            Origin::Member(index) => bindings[index].seen_by_recursive_calls.as_ref(),
        }
    }
}

/// A scheme, with the constraints that it summarises.
#[derive(Debug, Clone)]
pub struct Generalised {
    pub scheme: Scheme,
    /// The variable behind each port of the scheme.
    pub ports: Vec<Var>,
    pub region: Region,
    /// The type behind each [`Slot::Captured`].
    pub(crate) captured_types: Vec<Ty>,
    /// The unknowns behind the type variables. Empty for a signature.
    pub(crate) occurrences: Vec<Occurrence>,
    /// The unknowns that the binding owns, but whose shape its environment shares and may settle
    /// later.
    pub(crate) open: FxHashSet<Ty>,
    /// The levels of cells that the region owned when it was generalised. An enclosing binding may
    /// hand them to its environment later.
    pub(crate) cells: FxHashSet<Var>,
    /// The `Deep` bounds of the unknowns in those cells. The scheme quantifies them, even if a `let`
    /// around it later keeps its own state monomorphic, and so makes the region lose them.
    pub(crate) cell_bounds: FxHashSet<Var>,
}

impl Generalised {
    /// The level variables of the values that each use supplies.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = Var> {
        let ports = self.scheme.slots.iter().zip(&self.scheme.summary.ports).zip(&self.ports);
        ports
            .filter(|((slot, port), _)| **slot != Slot::Effect && port.polarity == Polarity::Input)
            .map(|(_, &var)| var)
    }
}

/// One copy of a scheme. Its slots have consecutive variables.
#[derive(Debug, Clone)]
pub struct Instance {
    pub origin: Origin,
    first: Var,
    slots: usize,
    /// If this is 2, each slot has a second variable: the cell that its stored flows come through.
    copies: usize,
    /// The name that is used, and the type that each variable of its scheme stands for there.
    pub(crate) used: Option<(Site, Vec<Ty>)>,
    pub method: Option<Box<MethodUse>>,
}

impl Instance {
    pub(crate) fn new(origin: Origin, first: Var, slots: usize, copies: usize) -> Instance {
        Instance { origin, first, slots, copies, used: None, method: None }
    }

    /// The copy of `slot`.
    pub fn var(&self, slot: usize) -> Var {
        self.first.plus(slot)
    }

    /// The slot that `var` copies. `None` means a captured variable, which is not copied.
    pub fn slot_of(&self, var: Var) -> Option<usize> {
        let offset = var.index().checked_sub(self.first.index())?;
        (offset < self.copies * self.slots).then_some(offset % self.slots)
    }
}

/// Whose scheme an [`Instance`] copies.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Origin {
    Local(GeneralisedId),
    /// An index into the body's `globals`.
    Global(usize),
    /// The signature of one of the item's own bindings, in a recursive call.
    Member(usize),
    /// A class, and one of the bindings of its item.
    Method(DataId, usize),
}

/// A call of a method, or a `new`.
#[derive(Debug, Clone)]
pub struct MethodUse {
    /// The permissions that the caller may have.
    pub permissions: Vec<Permission>,
    /// The method's scheme for such a caller.
    pub scheme: Scheme,
}

/// A function whose effect leaves out the state that its calls make.
#[derive(Debug, Clone)]
pub struct Masking {
    pub(crate) function: ExprId,
    /// The program-counter level of its body.
    pub context: Var,
    pub region: Region,
    /// The function's own variables that the program counter flows to.
    pub(crate) reached: Vec<Var>,
}

/// A set of cells of a split array that an index can reach.
#[derive(Debug, Clone)]
pub struct ReachedCells {
    pub split: SplitId,
    pub part: usize,
    pub is_written: bool,
}

/// The schemes of one top-level name.
#[derive(Debug, Default, Clone)]
pub struct BindingSchemes {
    /// The scheme of the definition itself.
    pub own: Option<GeneralisedId>,
    /// The scheme that users see: the signature's if there is one, and otherwise `own`.
    pub exported: Option<GeneralisedId>,
    /// Equal to `exported`, if that comes from a signature and the item calls the name.
    pub(crate) seen_by_recursive_calls: Option<Scheme>,
    /// For each port of `own`, the part of the signature that speaks of it.
    pub sites: Vec<Site>,
}
