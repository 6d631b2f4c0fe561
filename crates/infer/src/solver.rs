//! Types under inference, and the constraints between their levels.
//!
//! The typing rules ask two things of the [`Solver`]: that one type be a subtype of another, and
//! that one level be at most another. For `if secret then [1] else []`, with a fresh type `r` for
//! the result, they ask among other things
//!
//! ```text
//! relate(List Int^a, Subtype, r)      which solves r = List Int^c, and adds a ⊑ c
//! relate(List t^b, Subtype, r)        which solves t = Int, and adds b ⊑ c
//! constrain(level of secret, level of the result)
//! ```
//!
//! Shapes are settled at once, by union-find. A level constraint only becomes an edge of a graph,
//! which is solved when a binding is generalised and when the item is done.
//!
//! The solver knows no syntax. It is handed a [`Reason`] with each constraint, and only keeps it.
//!
//! **Invariant.** Each type variable and level variable has a *depth*: how many bindings and
//! functions enclose the outermost place from which it can be seen. Nothing inside a type is deeper
//! than a variable that stands for that type. So a binding may generalise just what is as deep as
//! the binding itself, without a look at its environment.

mod deep;
pub(crate) mod links;
pub(crate) mod relation;
mod slots;
pub(crate) mod subtyping;
pub(crate) mod types;
mod unknowns;

use la_arena::Arena;
use rustc_hash::FxHashSet;
use sfun_hir::{BaseType, DataId, Db};
use sfun_lattice::{Budget, Edge, Exhausted, Graph, Lattice, Mark, Polarity, Region, Summary};
use sfun_lattice::{Term, Var, Variance};

use self::links::End;
use self::relation::Relation;
use self::types::{Annotated, Arrow, Parts, Shape, Ty, TypeMark, Types, Unknown};
use crate::Outcome;
use crate::declared::data::{DataType, WrittenLevel, data_type};
use crate::head::{Slot, variances};
use crate::result::reason::{Reason, Rule};

/// How the levels inside two types that meet are related.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum InnerLevels {
    Subtyped,
    /// They are made equal, which accepts fewer programs but never copies a type. See `unified.rs`.
    Unified,
}

pub(crate) struct Solver<'a> {
    /// Only to look up declared types and the cells of splits.
    db: &'a dyn Db,
    lattice: &'a Lattice,
    inner_levels: InnerLevels,
    types: Types,
    /// The links that are being decomposed.
    waiting: Vec<End>,
    graph: Graph<Reason>,
    /// The levels from type declarations that constraints have used.
    written: Arena<WrittenLevel>,
    /// The depth that new variables get.
    depth: u32,
    budget: Budget,
}

/// What is left of a [`Solver`] when its item is done.
pub(crate) struct Solved {
    pub(crate) types: Types,
    pub(crate) graph: Graph<Reason>,
    pub(crate) written: Arena<WrittenLevel>,
    pub(crate) budget: Budget,
}

impl<'a> Solver<'a> {
    /// With room for what so many `expressions` are likely to need.
    pub(crate) fn new(
        db: &'a dyn Db,
        lattice: &'a Lattice,
        inner_levels: InnerLevels,
        expressions: usize,
        budget: Budget,
    ) -> Self {
        Solver {
            db,
            lattice,
            inner_levels,
            types: Types::with_capacity(3 * expressions),
            waiting: Vec::new(),
            graph: Graph::with_capacity(6 * expressions),
            written: Arena::new(),
            depth: 1,
            budget,
        }
    }

    pub(crate) fn finish(self) -> Solved {
        Solved { types: self.types, graph: self.graph, written: self.written, budget: self.budget }
    }

    pub(crate) fn lattice(&self) -> &'a Lattice {
        self.lattice
    }

    pub(crate) fn data(&self, data: DataId) -> &'a DataType {
        data_type(self.db, data)
    }

    pub(crate) fn variances(&self, slots: &[Slot]) -> Vec<Variance> {
        variances(slots, |data| &self.data(data).variances)
    }

    /// Types can double with each `let`, so all work that grows with a type is paid for.
    pub(crate) fn spend(&mut self, steps: usize) -> Outcome<()> {
        self.budget.spend(steps)
    }

    pub(crate) fn budget(&mut self) -> &mut Budget {
        &mut self.budget
    }
}

/// Depths and regions.
impl Solver<'_> {
    pub(crate) fn depth(&self) -> u32 {
        self.depth
    }

    /// Starts a binding or a function body, whose variables must be told from those around it.
    pub(crate) fn enter(&mut self) {
        self.depth += 1;
    }

    pub(crate) fn leave(&mut self) {
        self.depth -= 1;
    }

    pub(crate) fn mark(&self) -> Mark {
        self.graph.mark()
    }

    pub(crate) fn type_mark(&self) -> TypeMark {
        self.types.mark()
    }

    /// The variables and constraints since `start`, as those of the current binding.
    pub(crate) fn region_since(&self, start: Mark) -> Region {
        self.graph.region(start, self.depth)
    }

    /// Hands these variables to the environment of the current binding, which then cannot
    /// generalise them.
    pub(crate) fn keep_monomorphic(&mut self, levels: &FxHashSet<Var>, unknowns: &FxHashSet<Ty>) {
        let outer = self.depth - 1;
        levels.iter().for_each(|&level| self.graph.expose(level, outer));
        for &unknown in unknowns {
            self.types.expose(unknown, outer);
            let shape = self.types.shape(unknown);
            self.types.levels_in(shape).for_each(|bound| self.graph.expose(bound, outer));
        }
    }
}

/// Levels.
impl Solver<'_> {
    pub(crate) fn fresh_level(&mut self) -> Var {
        self.graph.fresh(self.depth)
    }

    /// The first of `count` consecutive level variables.
    pub(crate) fn fresh_levels(&mut self, count: usize) -> Var {
        self.graph.fresh_run(self.depth, count)
    }

    /// Adds `from ⊑ to`.
    pub(crate) fn constrain(&mut self, from: impl Into<Term>, to: impl Into<Term>, reason: Reason) {
        self.graph.constrain(from, to, reason);
    }

    /// The rule for a constraint with a level that the declaration of a type fixes.
    pub(crate) fn rule_for(&mut self, level: WrittenLevel) -> Rule {
        Rule::Written(self.written.alloc(level))
    }

    pub(crate) fn graph(&self) -> &Graph<Reason> {
        &self.graph
    }

    /// See [`Summary::of`].
    pub(crate) fn summary(
        &mut self,
        region: &Region,
        ports: &[(Var, Polarity)],
        cells: &FxHashSet<Var>,
    ) -> Outcome<(Summary, Vec<Var>)> {
        Summary::of(&self.graph, region, ports, cells, self.lattice, &mut self.budget)
    }

    /// All that `start` flows to within `region`, along the edges that are `followed`.
    pub(crate) fn reached_within(
        &mut self,
        region: &Region,
        start: Var,
        followed: impl Fn(&Edge<Reason>) -> bool,
    ) -> Result<Vec<Term>, Exhausted> {
        self.graph.reached_within(region, start, followed, &mut self.budget)
    }
}

/// Making types. Each comes with a fresh outer level.
impl Solver<'_> {
    /// [T-Sub]: `ty` at a level of its own, which the caller may constrain from below.
    pub(crate) fn annotate(&mut self, ty: Ty) -> Annotated {
        Annotated { ty, level: self.fresh_level() }
    }

    pub(crate) fn base(&mut self, base: BaseType) -> Annotated {
        self.annotate(Types::base(base))
    }

    pub(crate) fn make(&mut self, head: Slot, parts: &[Annotated]) -> Annotated {
        let ty = self.make_type(head, parts);
        self.annotate(ty)
    }

    /// As [`Self::make`], where no outer level is needed.
    pub(crate) fn make_type(&mut self, head: Slot, parts: &[Annotated]) -> Ty {
        self.types.make(head, parts)
    }

    pub(crate) fn function(&mut self, arrow: Arrow) -> Annotated {
        self.make(Slot::Function, &arrow.parts())
    }

    pub(crate) fn unknown(&mut self) -> Annotated {
        self.unknown_at(self.depth)
    }

    /// As [`Self::unknown`], where no outer level is needed.
    pub(crate) fn unknown_type(&mut self) -> Ty {
        self.types.unknown(self.depth, None)
    }

    /// An unknown for each part of a `head` whose parts are all types.
    pub(crate) fn unknown_parts(&mut self, head: Slot) -> Parts {
        (0..head.arity()).map(|_| self.unknown()).collect()
    }

    fn unknown_at(&mut self, depth: u32) -> Annotated {
        Annotated { ty: self.types.unknown(depth, None), level: self.graph.fresh(depth) }
    }

    /// An unknown type that holds no function, and all levels inside which flow to `bound`.
    pub(crate) fn unknown_with_deep_bound(&mut self, bound: Var) -> Annotated {
        let ty = self.types.unknown(self.depth, Some(bound));
        self.annotate(ty)
    }
}

/// Looking at types, as far as they are known by now. A look shortens paths, hence `&mut`.
impl Solver<'_> {
    pub(crate) fn shape(&mut self, ty: Ty) -> Shape {
        self.types.shape(ty)
    }

    /// The same for all types that have been made equal.
    pub(crate) fn root(&mut self, ty: Ty) -> Ty {
        self.types.root(ty)
    }

    /// The same for all unknowns that must have one shape.
    pub(crate) fn family(&mut self, unknown: Ty) -> Ty {
        self.types.family(unknown)
    }

    /// Whether the shape of `unknown` can be seen from outside the current binding.
    pub(crate) fn is_shape_captured(&mut self, unknown: Unknown) -> bool {
        self.types.depth_of_family(unknown) < self.depth
    }

    /// The unknowns that `unknown` is linked with, and how it is related to each.
    pub(crate) fn linked_with(&self, unknown: Unknown) -> impl Iterator<Item = (Ty, Relation)> {
        let links = self.types.links();
        links.ends(unknown.links).map(|end| links.across(end))
    }

    /// `None` for an unknown.
    pub(crate) fn head(&mut self, ty: Ty) -> Option<Slot> {
        self.types.shape(ty).head()
    }

    pub(crate) fn parts(&mut self, ty: Ty) -> Parts {
        let shape = self.types.shape(ty);
        Parts::from_slice(self.types.parts(shape))
    }

    /// The parts of `ty`, if it has this `head`.
    pub(crate) fn parts_under(&mut self, head: Slot, ty: Ty) -> Option<Parts> {
        (self.head(ty) == Some(head)).then(|| self.parts(ty))
    }

    pub(crate) fn arrow(&mut self, ty: Ty) -> Option<Arrow> {
        self.types.arrow(ty)
    }

    /// Whether any split array has been made.
    pub(crate) fn has_splits(&self) -> bool {
        self.types.has_splits()
    }
}
