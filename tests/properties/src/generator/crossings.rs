//! Draws the forms that only the whole language has, in any position.

use super::Generator;
use super::whole::PERMISSIONS;
use crate::program::{Atom, Expr};
use crate::types::Type;

impl Generator<'_, '_> {
    /// `None` where a form of the core is to be drawn.
    pub(super) fn crossing(&mut self, ty: &Type, depth: usize) -> Option<Expr> {
        if *ty == Type::Int && self.tape.one_in(if depth == 0 { 4 } else { 10 }) {
            return Some(self.some_input());
        }
        let inner = depth.checked_sub(1)?;
        Some(match (self.tape.below(16), ty) {
            (0 | 1, _) => {
                let condition = self.condition();
                let [then, otherwise] = [(); 2].map(|()| self.expr(ty, inner).into());
                Expr::If(condition.into(), then, Some(otherwise))
            }
            (2, _) => {
                let body = self.expr(ty, depth);
                self.enabling(body)
            }
            (3, _) => self.body(ty, inner),
            (4..=6, Type::Bool) => self.condition(),
            (4..=6, &Type::Object(class)) => self.cast(class, inner),
            _ => return None,
        })
    }

    pub(super) fn crossing_command(&mut self, depth: usize) -> Option<Expr> {
        Some(match (self.tape.below(20), depth.checked_sub(1)) {
            (0..=2, _) => {
                let recent = self.recent_name()?;
                self.observe(&recent)
            }
            (3 | 4, _) => self.write_member()?,
            (5, _) => self.write_cell()?,
            (6, _) => {
                let recent = self.recent_name()?;
                self.use_of(&recent, 1).0
            }
            (7, _) if self.tape.one_in(2) => self.assertion(),
            // What is in a branch that `enabled` rules out must count for nothing outside it.
            (7..=9, _) => {
                let (condition, recent) = (self.permission_test(), self.recent_name()?);
                let then = match self.tape.below(3) {
                    0 => self.use_of(&recent, 2).0,
                    1 => self.assignment(0),
                    _ => self.command(depth.saturating_sub(1)),
                };
                Expr::If(condition.into(), then.into(), None)
            }
            (10, _) => {
                let body = self.command(depth);
                self.enabling(body)
            }
            (11..=13, Some(inner)) => {
                Expr::If(self.condition().into(), self.body(&Type::Unit, inner).into(), None)
            }
            (14, Some(inner)) => self.counting_loop(inner),
            (15, Some(inner)) if self.tape.one_in(2) => self.with_inferred_split(inner),
            _ => return None,
        })
    }

    pub(super) fn any_condition(&mut self, depth: usize) -> Expr {
        match (self.tape.below(12), depth.checked_sub(1)) {
            (0..=2, _) => self.some_input().with(">", Expr::Int(1)),
            (3 | 4, _) => self.using_a_name(&Type::Int, 0).with(">", Expr::Int(self.tape.below(2))),
            (5, _) => self.permission_test(),
            (6, _) => self.comparison(),
            (7, _) if let Some(test) = self.class_test() => test,
            (8 | 9, Some(inner)) => {
                let operator = self.tape.pick(&["&&", "||"]);
                self.any_condition(inner).with(operator, self.any_condition(inner))
            }
            (10, Some(inner)) => Expr::Unary("not", self.any_condition(inner).into()),
            (11, Some(inner)) => self.command(inner).then(self.any_condition(inner)),
            _ => self.using_a_name(&Type::Bool, 0),
        }
    }

    /// One that is not public.
    pub(super) fn some_input(&mut self) -> Expr {
        Expr::Name(format!("in{}", self.tape.pick(&self.lattice.levels[1..]).1))
    }

    fn permission_test(&mut self) -> Expr {
        let test = Expr::Written(format!("(enabled {})", self.tape.pick(&PERMISSIONS)));
        if self.tape.one_in(5) { Expr::Unary("not", test.into()) } else { test }
    }

    fn enabling(&mut self, body: Expr) -> Expr {
        Expr::Written(format!("(enable {} in {})", self.tape.pick(&PERMISSIONS), Atom(&body)))
    }
}
