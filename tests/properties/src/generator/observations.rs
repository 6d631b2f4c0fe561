//! Draws the commands that show a value, or a part of it, to someone.

use super::{Bound, Generator};
use crate::program::Expr;
use crate::types::{Substitution, Type};

impl Generator<'_, '_> {
    pub(super) fn recent_name(&mut self) -> Option<Bound> {
        let back = self.tape.below(self.scope.len().clamp(1, 4));
        self.scope.iter().rev().nth(back).cloned()
    }

    /// Prints what `bound` gives, or puts it on the screen of some level.
    pub(super) fn observe(&mut self, bound: &Bound) -> Expr {
        let steps = self.tape.below(3);
        let (value, ty) = self.use_of(bound, steps);
        let shown = if ty.is_data() { value } else { value.then(Expr::Int(0)) };
        if !self.tape.one_in(4) {
            return Expr::name("print").to(shown);
        }
        let screen = Expr::Name(format!("out{}", self.level().1));
        Expr::Assign(screen.clone().into(), screen.with("++", Expr::name("show").to(shown)).into())
    }

    /// Calls `bound` and takes it apart, until it is data and for at least so many `steps`.
    pub(super) fn use_of(&mut self, bound: &Bound, steps: usize) -> (Expr, Type) {
        let mut chosen = Substitution::new();
        for variable in &bound.quantified {
            if let &Type::Variable { id, is_data } = variable {
                chosen.insert(id, self.ty(1, is_data));
            }
        }
        let (mut value, mut ty) = (bound.usage.clone(), bound.ty.apply(&chosen));
        for step in 0..6 {
            if step >= steps && ty.is_data() {
                break;
            }
            (value, ty) = self.part_of(value, ty);
        }
        (value, ty)
    }

    fn part_of(&mut self, value: Expr, ty: Type) -> (Expr, Type) {
        match ty {
            Type::Function(parameter, result) => (value.to(self.expr(&parameter, 0)), *result),
            Type::Pair(first, _) if self.tape.one_in(2) => (Expr::name("fst").to(value), *first),
            Type::Pair(_, second) => (Expr::name("snd").to(value), *second),
            Type::List(_) if self.tape.one_in(2) => (Expr::name("null").to(value), Type::Bool),
            // `hd` of an empty list would stop the run.
            Type::List(item) => {
                let fallback = Expr::List(vec![self.construct(&item, 0)]);
                (Expr::name("hd").to(Expr::name("append").to(value).to(fallback)), *item)
            }
            Type::Array(_) if self.tape.one_in(4) => (Expr::name("size").to(value), Type::Int),
            Type::Array(item) => (Expr::Index(value.into(), self.small_number(0).into()), *item),
            Type::Split(split) => (self.cell(value, split), Type::Int),
            Type::Object(class) => {
                let member = self.tape.pick(&self.classes[class].members);
                (self.member(value, class, &member, 0), member.ty)
            }
            Type::Data { id, ref argument, .. } if self.types[id].is_record => {
                let fields = self.fields(id, 0, argument);
                let index = self.tape.below(fields.len());
                (Expr::Field(value.into(), id, index), fields[index].clone())
            }
            _ => (value, ty),
        }
    }
}
