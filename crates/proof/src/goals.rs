//! The questions that a body poses: claims to prove, and array indices to bound.

use rustc_hash::FxHashMap;
use sfun_hir::ExprId;
use sfun_presburger::{Formula, Term};

use crate::facts::Point;
use crate::symbolic::Symbolic;

#[derive(Default)]
pub(crate) struct Questions {
    /// Each access, by its expression `a.[i]`.
    pub(crate) accesses: FxHashMap<ExprId, Access>,
    /// The goals, in the order in which the walk met them.
    pub(crate) goals: Vec<Goal>,
}

/// A read or a write of an array's cell.
pub(crate) struct Access {
    pub(crate) at: Point,
    pub(crate) index: Term,
    pub(crate) mentions: Vec<Mention>,
}

/// A formula that the facts at a point must imply. An `assert` makes one goal, and an invariant
/// two.
pub(crate) struct Goal {
    pub(crate) at: Point,
    pub(crate) claim: ExprId,
    pub(crate) moment: Moment,
    pub(crate) formula: Formula,
    pub(crate) mentions: Vec<Mention>,
    /// For [`Moment::RoundEnd`], the invariant's mentions with their values at the round's start.
    pub(crate) earlier: Vec<Mention>,
}

/// When a claim has to hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Moment {
    /// At an `assert`.
    Asserted,
    /// Before the first test of a loop.
    LoopEntry,
    /// After any round of a loop that started with the invariants true.
    RoundEnd,
}

/// A part of a claim or an index whose value a counterexample shows: a name, or a part such as a
/// call that the logic does not look into.
#[derive(Clone)]
pub(crate) struct Mention {
    pub(crate) expr: ExprId,
    pub(crate) value: Symbolic,
    /// An expression that the logic cannot express, and on which `value` depends.
    pub(crate) unknown: Option<ExprId>,
}
