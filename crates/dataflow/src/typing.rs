//! The levels that the two information-flow analyses take from the types of a body.
//!
//! The analyses follow only the outer level of a function's own variables. For a call, a cell or a
//! global they look here. Inference can fill these tables, and so can the verifier of certificates.

use la_arena::ArenaMap;
use sfun_hir::{ExprId, LocalId, PatternId};
use sfun_levels::Level;

/// The levels are those of the least solution, so a parameter has the bottom level unless a
/// signature says more.
#[derive(Default)]
pub struct Typing {
    /// The outer level of each expression.
    pub exprs: ArenaMap<ExprId, Level>,
    /// The outer level of each local.
    pub locals: ArenaMap<LocalId, Level>,
    /// For the pattern of each arm, the level of the values that it tests.
    pub tests: ArenaMap<PatternId, Level>,
    /// For each expression that leaks, the lower level that it should have had.
    pub excessive: ArenaMap<ExprId, Level>,
    /// For each assignment, the level of the place that it writes.
    pub writes: ArenaMap<ExprId, Level>,
    /// For each argument, a program-counter level at which the function may be applied to it.
    pub contexts: ArenaMap<ExprId, Level>,
    /// For each argument of a name that has a scheme, the arrow that takes it.
    pub arrows: ArenaMap<ExprId, Arrow>,
}

/// What one arrow of a scheme demands of its argument, and of the context of the call.
#[derive(Clone, Copy)]
pub struct Arrow {
    pub parameter: Input,
    pub effect: Input,
}

/// A level that each use of a scheme chooses.
#[derive(Clone, Copy)]
pub struct Input {
    /// The highest level that a use may choose.
    pub bound: Level,
    pub goes: Goes,
}

/// Where a scheme lets an [`Input`] flow.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Goes {
    Nowhere,
    /// Only to the outer level of the call's result.
    ToResult,
    /// To a place that the analyses do not follow, such as the items of a list.
    Elsewhere,
}

impl Typing {
    pub(crate) fn level(&self, expr: ExprId) -> Level {
        self.exprs.get(expr).copied().unwrap_or(Level::BOTTOM)
    }

    pub(crate) fn local(&self, name: LocalId) -> Level {
        self.locals.get(name).copied().unwrap_or(Level::BOTTOM)
    }

    /// A level that the consumer of `expr` is sure to accept, though it may accept more.
    pub(crate) fn accepted(&self, expr: ExprId) -> Level {
        self.excessive.get(expr).copied().unwrap_or_else(|| self.level(expr))
    }
}
