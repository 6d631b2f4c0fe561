//! All that inference learns about one item.

use la_arena::{Arena, ArenaMap, Idx};
use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::{DataId, ExprId, FieldId, LocalId, PatternId, Permission, Site};
use sfun_lattice::{EdgeId, Graph, Level, Polarity, Ranges, Region, Var};
use sfun_proof::Unproved;

use crate::types::{Annotated, Ty, Types};
use crate::{
    Breach, Export, Gap, Overreach, Reason, Scheme, Slot, SplitId, TypeError, WrittenLevel,
};

pub type GeneralisedId = Idx<Generalised>;
pub type InstanceId = Idx<Instance>;
pub type MaskingId = Idx<Masking>;
pub type ReachedId = Idx<ReachedCells>;
pub type WrittenId = Idx<WrittenLevel>;

/// A scheme, with the constraints that it summarises.
#[derive(Debug)]
pub struct Generalised {
    pub scheme: Scheme,
    /// The variable behind each port of the scheme.
    pub ports: Vec<Var>,
    pub region: Region,
    pub(crate) captured_types: Vec<Ty>,
    /// The unknown behind each type variable, and whether a cell holds it. None for a signature.
    pub(crate) variables: Vec<(Ty, bool)>,
    /// The levels of cells that the region owned. An enclosing binding may expose them later.
    pub(crate) cells: FxHashSet<Var>,
}

impl Generalised {
    /// The variables of the values that each use supplies.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = Var> {
        let ports = self.scheme.slots.iter().zip(&self.scheme.summary.ports).zip(&self.ports);
        ports
            .filter(|((slot, port), _)| **slot != Slot::Effect && port.polarity == Polarity::Input)
            .map(|(_, &var)| var)
    }
}

/// One copy of a scheme. Its slots have consecutive variables.
#[derive(Debug)]
pub struct Instance {
    pub origin: Origin,
    pub(crate) first: Var,
    pub(crate) slots: usize,
    /// If it is 2, each slot has a second variable: the cell that its stored flows come through.
    copies: usize,
    /// The name that is used, and the type that each variable of its scheme stands for there.
    pub(crate) used: Option<(Site, Vec<Ty>)>,
    pub method: Option<Box<MethodUse>>,
}

/// A call of a method, or a `new`.
#[derive(Debug)]
pub struct MethodUse {
    /// Those that the caller may have.
    pub permissions: Vec<Permission>,
    /// The one for such a caller.
    pub scheme: Scheme,
}

/// A function whose effect leaves out the state that its calls make.
#[derive(Debug)]
pub struct Masking {
    pub(crate) function: ExprId,
    /// The context of its body.
    pub context: Var,
    pub region: Region,
    /// The function's own variables that the context flows to.
    pub(crate) reached: Vec<Var>,
}

/// A part of a split array that an index can reach.
#[derive(Debug)]
pub struct ReachedCells {
    pub split: SplitId,
    pub part: usize,
    pub is_written: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Origin {
    Local(GeneralisedId),
    /// An index into the body's `globals`.
    Global(usize),
    /// The signature of one of the item's own bindings.
    Member(usize),
    /// A class, and one of the bindings of its item.
    Method(DataId, usize),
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

#[derive(Debug, Clone, Copy)]
pub(crate) enum LocalType {
    /// A name in a parameter or an arm, or a function within its own body.
    Monomorphic(Annotated),
    /// A `var`, with its first value.
    Variable(Annotated),
    Let {
        value: Annotated,
        scheme: GeneralisedId,
    },
}

/// The schemes of one top-level name.
#[derive(Debug, Default, Clone)]
pub struct BindingSchemes {
    /// That of the definition itself.
    pub own: Option<GeneralisedId>,
    /// That which users see: the signature's if there is one.
    pub exported: Option<GeneralisedId>,
    /// Equal to `exported`, if that comes from a signature and the item calls the name.
    pub(crate) seen_by_recursive_calls: Option<Scheme>,
    /// For each port of `own`, the part of the signature that speaks of it.
    pub sites: Vec<Site>,
}

#[derive(Debug)]
pub struct Analysis {
    pub graph: Graph<Reason>,
    /// Covers the whole graph.
    pub ranges: Ranges,
    pub generalised: Arena<Generalised>,
    pub instances: Arena<Instance>,
    pub written: Arena<WrittenLevel>,
    pub maskings: Arena<Masking>,
    pub reached: Arena<ReachedCells>,
    pub bindings: Vec<BindingSchemes>,
    pub exports: Vec<Export>,

    pub errors: Vec<TypeError>,
    /// The sinks that receive too high a level.
    pub leaks: Vec<EdgeId>,
    pub breaches: Vec<Breach>,
    pub overreaches: Vec<Overreach>,
    pub unproved: Vec<Unproved>,
    /// Each `declassify` whose level is above that of its operand.
    pub raising: Vec<ExprId>,
    /// Each whose level is that of its operand.
    pub idle: Vec<ExprId>,
    pub gaps: Vec<Gap>,
    /// The levels of the state that a top-level name has from its declaration on. Sorted.
    pub fixed: Vec<Var>,

    /// The steps taken beyond what the size of the item accounts for.
    pub(crate) excess_steps: usize,
    pub proof_steps: usize,
    /// The parameters that have their level from a signature.
    pub(crate) given: FxHashMap<Var, Level>,
    pub(crate) inferred_split: Option<SplitId>,
    pub(crate) types: Types,
    pub(crate) exprs: ArenaMap<ExprId, Annotated>,
    /// For each use of a `var`, the level of the variable itself there.
    pub(crate) variable_levels: ArenaMap<ExprId, Var>,
    /// For each assignment, the level that it writes.
    pub(crate) writes: ArenaMap<ExprId, Var>,
    /// The value that each pattern is to match.
    pub(crate) patterns: ArenaMap<PatternId, Annotated>,
    pub(crate) fields: ArenaMap<FieldId, (DataId, usize)>,
    /// The class that declares each method that is called, and its binding.
    pub(crate) methods: ArenaMap<FieldId, (DataId, usize)>,
    /// The conditions that a lacking permission decides.
    pub(crate) decided: ArenaMap<ExprId, bool>,
    pub(crate) ranges_of_classes: Vec<Vec<[Level; 2]>>,
    pub(crate) locals: ArenaMap<LocalId, LocalType>,
}

impl Analysis {
    /// With room for what so many expressions are likely to need.
    pub(crate) fn empty(size: usize) -> Analysis {
        Analysis {
            graph: Graph::with_capacity(6 * size),
            ranges: Ranges::default(),
            generalised: Arena::new(),
            instances: Arena::with_capacity(size / 3),
            written: Arena::new(),
            maskings: Arena::new(),
            reached: Arena::new(),
            overreaches: Vec::new(),
            methods: ArenaMap::new(),
            decided: ArenaMap::new(),
            ranges_of_classes: Vec::new(),
            unproved: Vec::new(),
            inferred_split: None,
            bindings: Vec::new(),
            exports: Vec::new(),
            errors: Vec::new(),
            leaks: Vec::new(),
            breaches: Vec::new(),
            raising: Vec::new(),
            idle: Vec::new(),
            gaps: Vec::new(),
            fixed: Vec::new(),
            excess_steps: 0,
            proof_steps: 0,
            given: FxHashMap::default(),
            types: Types::with_capacity(3 * size),
            exprs: ArenaMap::with_capacity(size),
            variable_levels: ArenaMap::new(),
            writes: ArenaMap::new(),
            patterns: ArenaMap::with_capacity(size / 3),
            fields: ArenaMap::new(),
            locals: ArenaMap::with_capacity(size / 3),
        }
    }

    pub fn has_errors(&self) -> bool {
        self.errors.len()
            + self.leaks.len()
            + self.breaches.len()
            + self.unproved.len()
            + self.overreaches.len()
            > 0
            || self.gaps.iter().any(|gap| matches!(gap, Gap::Missing { .. }))
    }

    pub(crate) fn has_warnings(&self) -> bool {
        self.raising.len() + self.idle.len() + self.gaps.len() > 0
    }

    pub fn exported_scheme(&self, binding: usize) -> Option<&Scheme> {
        Some(&self.generalised[self.bindings[binding].exported?].scheme)
    }

    pub(crate) fn scheme_of<'a>(
        &'a self,
        instance: &'a Instance,
        globals: &[&'a Export],
    ) -> Option<&'a Scheme> {
        match instance.origin {
            Origin::Method(..) => instance.method.as_ref().map(|it| &it.scheme),
            Origin::Local(id) => Some(&self.generalised[id].scheme),
            Origin::Global(index) => globals[index].scheme(),
            Origin::Member(index) => self.bindings[index].seen_by_recursive_calls.as_ref(),
        }
    }

    /// The outer level of each expression.
    pub fn levels(&self) -> impl Iterator<Item = (ExprId, Var)> {
        self.exprs.iter().map(|(expr, value)| (expr, value.level))
    }

    pub(crate) fn value_at(&self, site: Site) -> Option<Annotated> {
        match site {
            Site::Expr(expr) => self.exprs.get(expr).copied(),
            Site::Pattern(pattern) => self.patterns.get(pattern).copied(),
            Site::Local(local) => match *self.locals.get(local)? {
                LocalType::Monomorphic(value)
                | LocalType::Variable(value)
                | LocalType::Let { value, .. } => Some(value),
            },
            _ => None,
        }
    }

    /// The level that an assignment gives to its place.
    pub fn level_written_by(&self, assignment: ExprId) -> Option<Var> {
        self.writes.get(assignment).copied()
    }

    pub fn level_of(&self, expr: ExprId) -> Option<Var> {
        self.exprs.get(expr).map(|value| value.level)
    }

    pub fn level_matched_by(&self, pattern: PatternId) -> Option<Var> {
        self.patterns.get(pattern).map(|value| value.level)
    }

    /// The record that a use of a field means, and the place of the field in it.
    pub fn field(&self, field: FieldId) -> Option<(DataId, usize)> {
        self.fields.get(field).copied()
    }

    /// The class that declares the method that a name means, and its binding there.
    pub fn method(&self, name: FieldId) -> Option<(DataId, usize)> {
        self.methods.get(name).copied()
    }

    /// Those that the call of a method at `member` may have.
    pub fn permissions_of(&self, member: ExprId) -> &[Permission] {
        let own = self
            .instances
            .values()
            .find(|it| it.used.as_ref().is_some_and(|it| it.0 == member.into()));
        own.and_then(|it| it.method.as_ref()).map_or(&[], |it| &it.permissions)
    }

    /// The scheme of a name that `let` binds.
    pub fn local_scheme(&self, local: LocalId) -> Option<&Scheme> {
        match *self.locals.get(local)? {
            LocalType::Let { scheme, .. } => Some(&self.generalised[scheme].scheme),
            _ => None,
        }
    }

    /// The outer level of each parameter, and of each function within its own body.
    pub(crate) fn parameters(&self) -> impl Iterator<Item = (LocalId, Var)> {
        self.locals.iter().filter_map(|(local, ty)| match ty {
            LocalType::Monomorphic(value) => Some((local, value.level)),
            _ => None,
        })
    }

    /// The variables whose level each use of some binding chooses.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = Var> {
        self.generalised.values().flat_map(Generalised::inputs)
    }
}
