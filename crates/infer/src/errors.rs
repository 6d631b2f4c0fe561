//! What inference finds wrong, other than constraints that cannot be met.

use sfun_hir::{BinaryOp, ExprId, LevelId, LocalId, UnaryOp};
use sfun_lattice::Level;

/// Types in these are already printed, and show no levels.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum TypeError {
    Mismatch {
        at: ExprId,
        expected: String,
        found: String,
        why: Expectation,
    },
    /// The type of `at` would have to contain itself.
    Infinite {
        at: ExprId,
    },
    /// `at` is or holds a function, and something looks inside it.
    HoldsFunction {
        at: ExprId,
    },
    /// `call` gives its function more than `accepted` arguments, after which it is a `found`.
    NotAFunction {
        call: ExprId,
        accepted: usize,
        found: String,
    },
    /// A definition does not have the plain type that its signature states.
    Signature {
        name: LocalId,
        declared: String,
        found: String,
    },
    UnknownLevel {
        at: LevelId,
    },
    /// No levels meet the constraints of a signature.
    Unsatisfiable {
        name: LocalId,
    },
    TooComplex,
}

/// Why a type was expected.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Expectation {
    Argument {
        function: ExprId,
    },
    Operand(BinaryOp),
    UnaryOperand(UnaryOp),
    Condition,
    OtherBranch(ExprId),
    FirstItem(ExprId),
    UnitPattern,
    /// A signature, or a recursive call, has fixed the result of the function.
    Result,
}

/// A definition asks more of its callers, or passes more on, than its signature says.
///
/// Ports are those of the scheme of the definition itself. A result that is simply too high is no
/// breach but a failed [`Rule::Promise`](crate::Rule::Promise).
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Breach {
    pub binding: usize,
    pub kind: BreachKind,
    pub input: usize,
    /// The highest level that the signature lets the input have.
    pub from: Level,
    /// The level that it reaches.
    pub to: Level,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BreachKind {
    /// The input reaches an output that the signature keeps apart from it.
    Flow { output: usize },
    /// The definition limits the input more than the signature does.
    Limit,
    /// The definition looks inside a type variable for which the signature has no `Deep`.
    LooksInside,
}
