//! Operators. The result of one is as secret as its operands.
//!
//! `&&` and `||` also decide whether their right operand runs, so `pin > 0 && (print 1; True)` is an
//! implicit flow. `==` works on any type without functions, and reveals all that is inside it.

use sfun_hir::{BaseType, BinaryOp, ExprId, UnaryOp};
use sfun_lattice::Var;

use crate::Outcome;
use crate::check::Checker;
use crate::result::errors::Expectation;
use crate::result::reason::Rule;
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
        let mut left = (first, self.expr(first)?);
        let mut ty = left.1.ty;
        let mut has_failed = false;
        for (index, &(op, operand)) in rest.iter().enumerate() {
            let (operands, outcome) = op.signature();
            let expected = operands.map_or(ty, Types::base);
            let why = Expectation::Operand(op);
            let left_fits = match index {
                0 => self.operand(left, expected, op, result, &mut has_failed)?,
                _ => self.expect_among(&mut has_failed, (left.0, ty), expected, why)?,
            };
            // [T-ShortCircuit]
            if matches!(op, BinaryOp::And | BinaryOp::Or) && left_fits {
                self.pc.enter_guarded(&mut self.solver, left.0, left.1.level);
            }
            self.expect_like(operand, expected);
            left = (operand, self.expr(operand)?);
            // If `==` cannot look inside one side, saying so of the other adds nothing.
            if left_fits || operands.is_some() {
                self.operand(left, expected, op, result, &mut has_failed)?;
            }
            ty = Types::base(outcome);
        }
        self.pc.restore(outer);
        Ok(Annotated { ty, level: result })
    }

    fn operand(
        &mut self,
        (id, value): (ExprId, Annotated),
        expected: Ty,
        op: BinaryOp,
        result: Var,
        has_failed: &mut bool,
    ) -> Outcome<bool> {
        // [T-Equal]: an operator that takes any type looks at all of its operands.
        let looks_inside = op.signature().0.is_none();
        let fits = (!looks_inside || self.look_inside(id, value.ty, result)?)
            && self.expect_among(has_failed, (id, value.ty), expected, Expectation::Operand(op))?;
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
