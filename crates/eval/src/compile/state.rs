//! Compiles variables, assignments and loops. Closures copy what they capture, so a captured
//! variable lives in a box.

use sfun_hir::{Expr, ExprId, LocalId, LocalKind};

use super::Compiler;
use crate::code::{Access, Op};
use crate::value::Value;

impl Compiler<'_, '_> {
    /// Its first value is the operand.
    pub(super) fn declare(&mut self, name: LocalId, at: ExprId) {
        if self.body.locals[name].kind == LocalKind::Captured {
            self.emit(Op::Box, at);
        }
        let slot = self.store(at);
        self.current().visible.insert(name, Access::Local(slot));
    }

    /// Pushes the array and the index at which a captured variable is.
    pub(super) fn box_of(&mut self, name: LocalId, at: ExprId) {
        let access = self.access(name);
        self.emit(Op::Load(access), at);
        self.emit(Op::Constant(Value::Int(0)), at);
    }

    /// Returns what gives the result, as does [`Self::repeat`].
    pub(super) fn assign(&mut self, target: ExprId, value: ExprId) -> Op {
        let store = match self.body.exprs[target] {
            Expr::Index { array, index } => {
                self.expr(array, false);
                self.expr(index, false);
                Op::WriteCell
            }
            Expr::Field { subject, field, .. } => {
                self.expr(subject, false);
                self.push_place(target, field);
                Op::WriteCell
            }
            Expr::Local(name) if self.body.locals[name].kind == LocalKind::Captured => {
                self.box_of(name, target);
                Op::WriteCell
            }
            Expr::Local(name) if let Access::Local(slot) = self.access(name) => Op::Store(slot),
            Expr::Global(index) => Op::StoreGlobal(self.uses[index]),
            _ => unreachable!("the program has no type errors"),
        };
        self.expr(value, false);
        self.emit(store, target);
        Op::Constant(Value::Unit)
    }

    pub(super) fn repeat(&mut self, condition: ExprId, body: ExprId) -> Op {
        let start = self.current().function.code.len();
        self.expr(condition, false);
        let exit = self.emit(Op::JumpUnless(0), condition);
        self.expr(body, false);
        self.emit(Op::Discard, body);
        self.emit(Op::Jump(start), body);
        self.land(exit);
        Op::Constant(Value::Unit)
    }
}
