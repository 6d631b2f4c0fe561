//! Draws values that meet, and are then used again. That is where subtyping and unification differ.
//!
//! ```text
//! (fn a b => match (if c then a else b) with | both => … a … b … both …) [1] [pin]
//! ```
//!
//! The values are parameters, as each use of a `let` has a type of its own anyway. They are passed
//! last, so that their shape is unknown where they meet, and is found later if at all.

use super::Generator;
use super::state::lambda;
use crate::data::Pattern;
use crate::program::Expr;
use crate::types::Type;

impl Generator<'_, '_> {
    pub(super) fn meeting(&mut self, goal: &Type, depth: usize) -> Expr {
        let ty = self.structured_type(goal);
        let arguments = [(); 2].map(|()| self.with_secrets_inside(&ty));
        let [first, second, both] = ["x", "x", "x"].map(|prefix| self.name(prefix));
        let outer = self.scope.len();
        let met = self.meet(&ty, Expr::name(&first), Expr::name(&second), 2);
        // The generator prefers recent names.
        let mut names = [&first, &second, &both];
        names.rotate_left(self.tape.below(3));
        names.iter().for_each(|name| self.bind(name, &ty));
        let used = match self.tape.one_in(2) {
            true => self.using_a_name(goal, depth.max(1)),
            false => {
                let part = self.observation_of(&ty);
                Expr::name("print").to(part).then(self.using_a_name(goal, depth))
            }
        };
        self.scope.truncate(outer);
        let body = match self.tape.one_in(3) {
            true => Expr::Let(Pattern::Name(both), met.into(), used.into()),
            false => Expr::Match(met.into(), vec![(Pattern::Name(both), used)]),
        };
        let mut function = lambda(&first, lambda(&second, body));
        if self.tape.one_in(2) {
            function = self.named(function);
        }
        arguments.into_iter().fold(function, Expr::to)
    }

    /// A type with levels inside it, from which a value of the type `goal` can mostly be taken.
    fn structured_type(&mut self, goal: &Type) -> Type {
        let part = if self.tape.one_in(4) { self.ty(1, false) } else { goal.clone() };
        match self.tape.below(8) {
            0 | 1 => Type::list(&part),
            2 => Type::pair(&part, &self.ty(1, false)),
            3 => Type::function(&self.ty(0, true), &part),
            4 => Type::list(&Type::pair(&Type::Int, &part)),
            5 if self.has_state => Type::pair(&Type::Array(Type::Int.into()), &part),
            _ => self.some_type(false).map_or(Type::list(&part), |data| data.applied_to(part)),
        }
    }

    /// A public value, whose parts are often secret, and whose functions often take only what is
    /// public.
    fn with_secrets_inside(&mut self, ty: &Type) -> Expr {
        match ty {
            Type::List(item) => Expr::List(vec![self.with_secrets_inside(item)]),
            Type::Pair(first, second) => Expr::Pair(
                self.with_secrets_inside(first).into(),
                self.with_secrets_inside(second).into(),
            ),
            Type::Function(parameter, result) if parameter.is_data() => {
                let (name, body) = (self.name("x"), self.with_secrets_inside(result));
                let print = Expr::name("print").to(Expr::name(&name));
                lambda(&name, if self.tape.one_in(3) { print.then(body) } else { body })
            }
            Type::Int if self.is_whole && self.tape.one_in(2) => self.some_input(),
            Type::Int | Type::Bool | Type::Text if self.tape.one_in(2) => {
                Expr::Relabel("protect", self.construct(ty, 0).into(), self.level())
            }
            _ => self.expr(ty, 1),
        }
    }

    /// Data that comes of a recent name of the type `ty`.
    fn observation_of(&mut self, ty: &Type) -> Expr {
        match ty {
            _ if ty.is_data() => self.using_a_name(ty, 1),
            Type::Function(_, part) | Type::List(part) | Type::Pair(_, part) => {
                self.observation_of(part)
            }
            _ => self.using_a_name(&Type::Int, 1),
        }
    }

    /// A value of the type `ty`, for which `first` and `second` must have one shape.
    fn meet(&mut self, ty: &Type, first: Expr, second: Expr, depth: usize) -> Expr {
        let [one, other] = ["x", "x"].map(|prefix| self.name(prefix));
        match (self.tape.below(if self.has_state { 12 } else { 9 }), depth.checked_sub(1)) {
            (0, _) => Expr::name("hd").to(Expr::List(vec![first, second])),
            (1, _) => {
                Expr::name("hd").to(Expr::name("Cons").to(first).to(Expr::List(vec![second])))
            }
            (2, _) if ty.is_data() => first.clone().with("==", second).then(first),
            // Both are given to one parameter.
            (3, _) => {
                let call = |argument: Expr| Expr::name(&one).to(argument);
                lambda(&one, call(first).then(call(second))).to(lambda(&other, Expr::name(&other)))
            }
            // They meet in a function that is polymorphic in their shape.
            (4 | 5, Some(inner)) => {
                let met = self.meet(ty, Expr::name(&one), Expr::name(&other), inner);
                let results = Expr::Pair(met.into(), Expr::name(&one).into());
                let function = self.named(lambda(&one, lambda(&other, results)));
                Expr::name(self.tape.pick(&["fst", "snd"])).to(function.to(first).to(second))
            }
            // They meet in a function whose shape its environment shares.
            (6, Some(inner)) => {
                let met = self.meet(ty, first, Expr::name(&one), inner);
                let result = if self.tape.one_in(2) { met } else { met.then(Expr::name(&one)) };
                self.named(lambda(&one, result)).to(second)
            }
            // One is stored by a local function, and read through a function of the environment.
            (11, _) => {
                let [relay, held, cell] = ["x", "s", "v"].map(|prefix| self.name(prefix));
                let put = lambda(
                    &other,
                    Expr::Assign(Expr::name(&held).into(), Expr::name(&other).into()),
                );
                let take = lambda(&other, Expr::name(&relay).to(Expr::name(&held)));
                let state = Expr::Var(
                    held,
                    None,
                    Expr::name(&one).into(),
                    Expr::Pair(put.into(), take.into()).into(),
                );
                let made = self.named(lambda(&one, state)).to(first);
                let made = self.named(lambda(&relay, made)).to(lambda(&other, Expr::name(&other)));
                let part = |name: &str| Expr::name(name).to(Expr::name(&cell));
                let used = part("fst").to(second).then(part("snd").to(Expr::Unit));
                Expr::Let(Pattern::Name(cell.clone()), made.into(), used.into())
            }
            (9 | 10, _) => {
                let assignment = Expr::Assign(Expr::name(&one).into(), second.into());
                let command = match self.tape.below(4) {
                    0 => assignment,
                    1 => Expr::If(self.condition().into(), assignment.into(), None),
                    2 => Expr::While(assignment.then(Expr::Bool(false)).into(), Expr::Unit.into()),
                    _ => lambda(&other, assignment).to(Expr::Unit),
                };
                Expr::Var(one.clone(), None, first.into(), command.then(Expr::name(&one)).into())
            }
            _ => Expr::If(self.expr(&Type::Bool, 0).into(), first.into(), Some(second.into())),
        }
    }

    /// `value`, by way of a `let`, which generalises it.
    fn named(&mut self, value: Expr) -> Expr {
        let name = self.name("v");
        Expr::Let(Pattern::Name(name.clone()), value.into(), Expr::name(&name).into())
    }
}
