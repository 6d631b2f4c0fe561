//! The control flow of each expression: what it evaluates, in which order, and under which choice.
//!
//! Versions of locals, the data-flow analyses and the proofs all have to know that
//!
//! ```text
//! found || (n := n + 1; n > 3)
//! ```
//!
//! evaluates `found` first, and may leave before it assigns `n`. If each of them worked that out
//! from [`Expr`], a new construct could be a branch in one and straight-line code in another, and
//! the difference would be a leak. So [`Body::control`] says it once, and they read only that.
//!
//! The `match` in that function names every variant and every field. A new construct does not
//! compile until it has its control flow, and a new kind of [`Control`] does not until each of
//! those three handles it.

use smallvec::{SmallVec, smallvec};

use crate::{Arm, Body, Expr, ExprId, LocalId, PatternId, Statement};

/// Expressions in the order in which they are evaluated.
pub type Operands = SmallVec<[ExprId; 4]>;

/// How one expression runs, in terms of its direct parts.
///
/// A run can also stop with an error, as at `hd []`. The guarantee is termination-insensitive, so
/// it says nothing of such a run, and that exit is not described here.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Control<'a> {
    /// Evaluates all its operands, and then computes, calls or stores something. That last step
    /// changes no local of the current function, unless a closure has captured the local.
    Operation(Operands),
    /// Reads a local.
    Read(LocalId),
    /// Evaluates `value`, and assigns it to `local`. The expression `target` is that local's name.
    Write { local: LocalId, target: ExprId, value: ExprId },
    /// Runs the statements in order, and then evaluates `result`.
    Sequence { statements: &'a [Statement], result: ExprId },
    /// Evaluates `condition`, and then at most one branch.
    Branch { condition: ExprId, then: ExprId, otherwise: Option<ExprId> },
    /// Evaluates `subject`, and then the body of the first arm whose pattern matches.
    Match { subject: ExprId, arms: &'a [Arm] },
    /// Evaluates the operands until one is `decisive`, and then exits early with that value.
    ShortCircuit { operands: Operands, decisive: bool },
    /// Evaluates `condition`, and while that is true `body` and `condition` again. The invariants
    /// are claims about the moment before each test.
    Loop { condition: ExprId, invariants: &'a [ExprId], body: ExprId },
    /// Evaluates nothing now: `body` runs when the closure is called. The locals before
    /// `first_local` are bound outside the closure.
    Closure { parameters: &'a [PatternId], body: ExprId, first_local: LocalId },
    /// Evaluates nothing, ever: the claim is proved instead.
    Claim(ExprId),
}

impl Body {
    pub fn control(&self, expr: ExprId) -> Control<'_> {
        match self.exprs[expr] {
            Expr::Missing
            | Expr::Literal(_)
            | Expr::Global(_)
            | Expr::Builtin(_)
            | Expr::Constructor(_, _)
            | Expr::New(_)
            | Expr::Enabled { permission: _, answer: _ } => Control::Operation(Operands::new()),
            Expr::Unary { op: _, operand }
            | Expr::Relabel { kind: _, operand, level: _ }
            | Expr::Cast { operand, class: _, is_test: _ }
            | Expr::Field { record: _, subject: operand, field: _ } => {
                Control::Operation(smallvec![operand])
            }
            Expr::Pair(first, second) | Expr::Index { array: first, index: second } => {
                Control::Operation(smallvec![first, second])
            }
            Expr::List(ref items) => Control::Operation(Operands::from_slice(items)),
            Expr::Apply { function, ref arguments } => Control::Operation(
                [function].into_iter().chain(arguments.iter().copied()).collect(),
            ),
            Expr::Record { record: _, original, ref fields } => {
                let values = fields.iter().map(|&(_, value)| value);
                Control::Operation(original.into_iter().chain(values).collect())
            }
            Expr::Chain { first, ref rest } => {
                let operands = [first].into_iter().chain(rest.iter().map(|&(_, operand)| operand));
                // The operators of a chain have one precedence, so `&&` and `||` are never mixed
                // in.
                match rest.first().and_then(|(op, _)| op.decisive_operand()) {
                    Some(decisive) => {
                        Control::ShortCircuit { operands: operands.collect(), decisive }
                    }
                    None => Control::Operation(operands.collect()),
                }
            }
            Expr::Local(local) => Control::Read(local),
            Expr::Assign { target, value } => self.control_of_assignment(target, value),
            Expr::Block { ref statements, result } => Control::Sequence { statements, result },
            Expr::If { condition, then, otherwise } => {
                Control::Branch { condition, then, otherwise }
            }
            Expr::Match { subject, ref arms } => Control::Match { subject, arms },
            Expr::While { condition, ref invariants, body } => {
                Control::Loop { condition, invariants, body }
            }
            Expr::Lambda { own_name: _, ref parameters, body, first_local } => {
                Control::Closure { parameters, body, first_local }
            }
            Expr::Assert(claim) | Expr::ForAll { names: _, claim } => Control::Claim(claim),
        }
    }

    /// The target is a place, not a value: `cells.[i] := v` evaluates `cells`, `i` and `v`, but
    /// does not read the cell.
    fn control_of_assignment(&self, target: ExprId, value: ExprId) -> Control<'_> {
        match self.control(target) {
            Control::Read(local) => Control::Write { local, target, value },
            Control::Operation(mut operands) => {
                operands.push(value);
                Control::Operation(operands)
            }
            // None of these is a place, so inference reports the assignment and nothing runs.
            Control::Write { local: _, target: _, value: _ }
            | Control::Sequence { statements: _, result: _ }
            | Control::Branch { condition: _, then: _, otherwise: _ }
            | Control::Match { subject: _, arms: _ }
            | Control::ShortCircuit { operands: _, decisive: _ }
            | Control::Loop { condition: _, invariants: _, body: _ }
            | Control::Closure { parameters: _, body: _, first_local: _ }
            | Control::Claim(_) => Control::Operation(smallvec![target, value]),
        }
    }
}
