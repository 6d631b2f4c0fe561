//! The rules for operators. A result is at least as secret as each operand.
//!
//! ```text
//! pin + 1                       -- High
//! pin > 0 && (print 1; True)    -- an implicit flow: the left operand decides whether `print` runs
//! [pin] == [0]                  -- High although the lists are Low: `==` looks at all that is inside
//! ```
//!
//! **Invariant.** A chain of operators has one level variable, which every well-typed operand flows
//! to.

use sfun_hir::{BaseType, BinaryOp, ExprId, UnaryOp};
use sfun_lattice::Var;

use crate::Outcome;
use crate::check::Checker;
use crate::result::errors::Expectation;
use crate::result::reason::Rule;
use crate::solver::relation::Relation;
use crate::solver::types::{Annotated, Ty, Types};

impl Checker<'_> {
    /// [T-Op], for operators of one precedence, from left to right.
    pub(super) fn chain(
        &mut self,
        first: ExprId,
        rest: &[(BinaryOp, ExprId)],
    ) -> Outcome<Annotated> {
        let result = self.solver.fresh_level();
        let outer = self.pc.save();
        // The latest operand, and the type of the chain up to it. These differ after `a < b`.
        let mut latest = first;
        let mut latest_value = self.expr(first)?;
        let mut ty = latest_value.ty;
        let mut has_failed = false;
        for (index, &(op, operand)) in rest.iter().enumerate() {
            let (operand_type, result_type) = op.signature();
            let expected = operand_type.map_or(ty, Types::base);
            let why = Expectation::Operand(op);
            let left_fits = match index {
                0 => self.operand((latest, latest_value), expected, op, result, &mut has_failed)?,
                _ => self.expect_among(
                    &mut has_failed,
                    (latest, ty),
                    Relation::Alike,
                    expected,
                    why,
                )?,
            };
            // [T-ShortCircuit]
            if matches!(op, BinaryOp::And | BinaryOp::Or) && left_fits {
                self.pc.enter_guarded(&mut self.solver, latest, latest_value.level);
            }
            self.expect_like(operand, expected);
            latest = operand;
            latest_value = self.expr(operand)?;
            // `f == g` on two functions is one mistake, so the right side is not reported as well.
            if left_fits || operand_type.is_some() {
                self.operand((latest, latest_value), expected, op, result, &mut has_failed)?;
            }
            ty = Types::base(result_type);
        }
        self.pc.restore(outer);
        Ok(Annotated { ty, level: result })
    }

    /// Checks one operand of `op`, and lets its level flow to `result`. Returns whether its type
    /// fits.
    fn operand(
        &mut self,
        (id, value): (ExprId, Annotated),
        expected: Ty,
        op: BinaryOp,
        result: Var,
        has_failed: &mut bool,
    ) -> Outcome<bool> {
        // [T-Equal]: an operator that takes any type looks at all of its operands.
        let (operand_type, _) = op.signature();
        let (looks_inside, why) = (operand_type.is_none(), Expectation::Operand(op));
        let fits = (!looks_inside || self.look_inside(id, value.ty, result)?)
            && self.expect_among(has_failed, (id, value.ty), Relation::Alike, expected, why)?;
        if fits {
            self.flow(value.level, result, Rule::Operand.at(id));
        }
        Ok(fits)
    }

    /// [T-Unary]
    pub(super) fn unary(&mut self, op: UnaryOp, operand: ExprId) -> Outcome<Annotated> {
        let base = match op {
            UnaryOp::Not => BaseType::Bool,
            UnaryOp::Negate => BaseType::Int,
        };
        let level = self.expect_base(operand, base, Expectation::UnaryOperand(op))?;
        let value = self.solver.base(base);
        self.flow(level, value.level, Rule::Operand.at(operand));
        Ok(value)
    }
}
