//! What the analyses of levels take from the types of a body, for all that they do not follow
//! themselves. Inference can supply it, and so can a certificate.

use la_arena::ArenaMap;
use sfun_hir::{ExprId, LocalId, PatternId};
use sfun_levels::Level;

/// Each level is the least, so a parameter has the bottom unless a signature says more.
#[derive(Default)]
pub struct Typing {
    /// The outer level of each expression.
    pub exprs: ArenaMap<ExprId, Level>,
    pub locals: ArenaMap<LocalId, Level>,
    /// What the pattern of each arm tests.
    pub tests: ArenaMap<PatternId, Level>,
    /// Only where an expression leaks: the lower level that it should have had.
    pub excessive: ArenaMap<ExprId, Level>,
    /// For each assignment, that of its place.
    pub writes: ArenaMap<ExprId, Level>,
    /// For each argument, a context in which the function can take it.
    pub contexts: ArenaMap<ExprId, Level>,
    /// For each argument of a name that has a scheme, the arrow that takes it.
    pub arrows: ArenaMap<ExprId, Arrow>,
}

#[derive(Clone, Copy)]
pub struct Arrow {
    pub parameter: Input,
    pub effect: Input,
}

/// A level that each use of a scheme chooses.
#[derive(Clone, Copy)]
pub struct Input {
    pub bound: Level,
    pub goes: Goes,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Goes {
    Nowhere,
    /// Only to the outer level of what the call gives.
    ToResult,
    Elsewhere,
}

impl Typing {
    pub(crate) fn level(&self, expr: ExprId) -> Level {
        self.exprs.get(expr).copied().unwrap_or(Level::BOTTOM)
    }

    pub(crate) fn local(&self, name: LocalId) -> Level {
        self.locals.get(name).copied().unwrap_or(Level::BOTTOM)
    }

    /// A level that whatever takes `expr` is sure to accept.
    pub(crate) fn accepted(&self, expr: ExprId) -> Level {
        self.excessive.get(expr).copied().unwrap_or_else(|| self.level(expr))
    }
}
