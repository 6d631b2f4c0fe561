//! Draws patterns, and the expressions that have them.

use super::Generator;
use crate::data::Pattern;
use crate::program::Expr;
use crate::types::Type;

impl Generator<'_, '_> {
    /// A few arms of any kind, and then some that leave no case out.
    pub(super) fn match_with(&mut self, ty: &Type, depth: usize) -> Expr {
        let (over, subject) = self.subject(depth);
        let (some, last) = (self.tape.below(3), self.cases(&over));
        let covers = last > 0 && !self.tape.one_in(3);
        let mut arms = Vec::new();
        for index in 0..some + if covers { last } else { 1 } {
            let outer = self.scope.len();
            let pattern = match index.checked_sub(some) {
                None => self.pattern(&over, 2, true),
                Some(case) if covers => self.case(&over, case, 1, false),
                Some(_) => self.pattern(&over, 1, false),
            };
            let body = match self.tape.below(4) {
                0 => Expr::Sequence(self.statement(0).into(), self.expr(ty, depth).into()),
                1 => self.using_a_name(ty, depth),
                _ => self.expr(ty, depth),
            };
            arms.push((pattern, body));
            self.scope.truncate(outer);
        }
        Expr::Match(subject.into(), arms)
    }

    pub(super) fn let_with_pattern(&mut self, ty: &Type, depth: usize) -> Expr {
        let ((over, value), outer) = (self.subject(depth), self.scope.len());
        let pattern = self.pattern(&over, 2, false);
        let body = self.using_a_name(ty, depth);
        self.scope.truncate(outer);
        Expr::Let(pattern, value.into(), body.into())
    }

    /// Mostly a name, as that is where secrets are.
    fn subject(&mut self, depth: usize) -> (Type, Expr) {
        let mut known = self.scope.clone();
        known.retain(|it| it.quantified.is_empty() && self.cases(&it.ty) > 0);
        if known.is_empty() || self.tape.one_in(3) {
            let ty = self.ty(2, false);
            return (ty.clone(), self.expr(&ty, depth));
        }
        let chosen = self.tape.pick(&known);
        (chosen.ty, chosen.usage)
    }

    /// Its names are then in scope. Unless it `can_fail`, it fits every value.
    pub(super) fn pattern(&mut self, ty: &Type, depth: usize, can_fail: bool) -> Pattern {
        let (cases, goes_on) = (self.cases(ty), depth > 0 && (depth > 1 || !self.tape.one_in(3)));
        match ty {
            Type::Int if can_fail && self.tape.one_in(2) => {
                Pattern::Literal(self.tape.pick(&["0", "1"]))
            }
            Type::Text if can_fail && self.tape.one_in(2) => Pattern::Literal("\"\""),
            Type::List(item) if can_fail && goes_on && self.tape.one_in(3) => Pattern::List(
                (0..=self.tape.below(2)).map(|_| self.pattern(item, depth - 1, true)).collect(),
            ),
            _ if goes_on && (cases == 1 || can_fail && cases > 1) => {
                let case = self.tape.below(cases);
                self.case(ty, case, depth - 1, can_fail)
            }
            _ if self.tape.one_in(4) => Pattern::Wildcard,
            _ => {
                let name = self.name("x");
                self.bind(&name, ty);
                Pattern::Name(name)
            }
        }
    }

    /// How many forms a value of the type can have, or 0 if patterns cannot list them.
    fn cases(&self, ty: &Type) -> usize {
        match ty {
            Type::Unit | Type::Pair(..) => 1,
            Type::Bool | Type::List(_) => 2,
            Type::Data { id, .. } => self.types[*id].constructors.len(),
            _ => 0,
        }
    }

    fn case(&mut self, ty: &Type, case: usize, depth: usize, can_fail: bool) -> Pattern {
        let part = |this: &mut Self, ty: &Type| this.pattern(ty, depth, can_fail);
        match ty {
            Type::Bool => Pattern::Literal(["False", "True"][case]),
            Type::Pair(a, b) => Pattern::Pair(part(self, a).into(), part(self, b).into()),
            Type::List(_) if case == 0 => Pattern::List(Vec::new()),
            Type::List(item) => Pattern::Cons(part(self, item).into(), part(self, ty).into()),
            &Type::Data { id, ref argument, .. } => {
                let fields = self.fields(id, case, argument);
                if !self.types[id].is_record {
                    return Pattern::Constructor(
                        id,
                        case,
                        fields.iter().map(|it| part(self, it)).collect(),
                    );
                }
                let given = (self.tape.below(fields.len())..fields.len()).rev();
                Pattern::Record(
                    id,
                    given.map(|index| (index, part(self, &fields[index]))).collect(),
                )
            }
            _ => Pattern::Literal("()"),
        }
    }
}
