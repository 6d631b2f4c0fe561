//! Draws variables, assignments and loops, and closures over them.

use super::{Bound, Generator};
use crate::data::Pattern;
use crate::program::{Declaration, Expr};
use crate::types::Type;

impl Generator<'_, '_> {
    pub(super) fn location(&mut self) -> Declaration {
        let name = self.name("g");
        let (written, ty) = (!self.tape.one_in(3)).then(|| self.input_type(1)).unzip();
        let ty = ty.unwrap_or_else(|| self.ty(1, self.is_whole));
        let value = self.construct(&ty, 1);
        self.bind_variable(&name, &ty);
        Declaration::Location(name, written, value)
    }

    pub(super) fn bind_variable(&mut self, name: &str, ty: &Type) {
        self.bind(name, ty);
        self.variables.push(name.to_owned());
    }

    /// Makes some state, works on it, and prints one thing.
    pub(super) fn script(&mut self) -> Expr {
        match self.tape.below(11) {
            // An array of a secret length, or one that comes out of a scheme.
            9 => {
                let (name, unused) = (self.name("v"), self.name("x"));
                let length = if self.tape.one_in(2) {
                    Expr::Int(1)
                } else {
                    self.using_a_name(&Type::Int, 0)
                };
                let made = lambda(&unused, Expr::name("array").to(length).to(Expr::Int(0)));
                let value = self.by_way_of_let(made, Expr::Unit);
                self.bind(&name, &Type::Array(Type::Int.into()));
                Expr::Let(Pattern::Name(name), value.into(), self.script().into())
            }
            // A function with state of its own, which writes other state too.
            10 => {
                let (name, unused) = (self.name("v"), self.name("x"));
                let own = Expr::name("array").to(Expr::Int(1)).to(Expr::Int(0));
                let body = Expr::Sequence(
                    own.into(),
                    Expr::Sequence(self.command(0).into(), Expr::Unit.into()).into(),
                );
                self.bind(&name, &Type::function(&Type::Unit, &Type::Unit));
                Expr::Let(Pattern::Name(name), lambda(&unused, body).into(), self.script().into())
            }
            8 => {
                let (name, stored) = (self.name("v"), self.ty(0, true));
                let value = self.latch(&stored);
                self.bind(&name, &Type::function(&stored, &stored));
                Expr::Let(Pattern::Name(name), value.into(), self.script().into())
            }
            0 => {
                let names: Vec<Type> = self
                    .scope
                    .iter()
                    .filter(|it| it.quantified.is_empty())
                    .map(|it| it.ty.clone())
                    .collect();
                let recent = names.len() - 1 - self.tape.below(names.len().min(3));
                let goal = observable(&names[recent]);
                Expr::name("print").to(self.using_a_name(&goal, 1))
            }
            1 => {
                let (name, ty) = (self.name("s"), self.ty(0, true));
                let value = self.expr(&ty, 0);
                self.bind_variable(&name, &ty);
                Expr::Var(name, None, value.into(), self.script().into())
            }
            2 | 3 => {
                let (name, stored) = (self.name("v"), self.ty(0, true));
                let any = self.ty(2, false);
                let ty = self.tape.pick(&[
                    Type::function(&stored, &stored),
                    Type::Array(stored.into()),
                    any,
                ]);
                let value = if self.tape.one_in(2) {
                    self.construct(&ty, 2)
                } else {
                    self.using_a_name(&ty, 1)
                };
                self.bind(&name, &ty);
                Expr::Let(Pattern::Name(name), value.into(), self.script().into())
            }
            _ => Expr::Sequence(self.command(1).into(), self.script().into()),
        }
    }

    pub(super) fn with_variable(&mut self, ty: &Type, depth: usize) -> Expr {
        let (name, stored) =
            (self.name("s"), if self.tape.one_in(2) { ty.clone() } else { self.ty(1, false) });
        let level = (stored == Type::Int && self.tape.one_in(4)).then(|| self.level());
        let value = self.expr(&stored, depth.min(1));
        self.bind_variable(&name, &stored);
        let body = Expr::Sequence(self.command(depth).into(), self.expr(ty, depth).into());
        self.scope.pop();
        Expr::Var(name, level, value.into(), body.into())
    }

    /// A function that gives what it was given last. Its state may come out of several schemes,
    /// and pass a function that is handed in from outside them.
    pub(super) fn latch(&mut self, ty: &Type) -> Expr {
        let [held, next, old, relay] = ["s", "x", "v", "x"].map(|prefix| self.name(prefix));
        let (start, in_array) = (self.expr(ty, 0), self.tape.one_in(2));
        let place = match in_array {
            true => Expr::Index(Expr::name(&held).into(), Expr::Int(0).into()),
            false => Expr::name(&held),
        };
        let [mut read, mut written] = [place.clone(), Expr::name(&next)];
        let relayed = self.tape.below(4);
        match relayed {
            2 => read = Expr::name(&relay).to(read),
            3 => written = Expr::name(&relay).to(written),
            _ => {}
        }
        let body = Expr::Sequence(
            Expr::Assign(place.into(), written.into()).into(),
            Expr::name(&old).into(),
        );
        let function =
            lambda(&next, Expr::Let(Pattern::Name(old), read.into(), body.into())).into();
        let mut latch = match in_array {
            true => Expr::Let(
                Pattern::Name(held),
                Expr::name("array").to(Expr::Int(1)).to(start).into(),
                function,
            ),
            false => Expr::Var(held, None, start.into(), function),
        };
        for _ in 0..self.tape.below(3) {
            let unused = self.name("x");
            latch = self.by_way_of_let(lambda(&unused, latch), Expr::Unit);
        }
        match relayed {
            2 | 3 => self.by_way_of_let(lambda(&relay, latch), lambda(&next, Expr::name(&next))),
            _ => latch,
        }
    }

    fn by_way_of_let(&mut self, function: Expr, argument: Expr) -> Expr {
        let name = self.name("v");
        Expr::Let(
            Pattern::Name(name.clone()),
            function.into(),
            Expr::name(&name).to(argument).into(),
        )
    }

    pub(super) fn small_number(&mut self, depth: usize) -> Expr {
        match self.tape.below(3) {
            0 | 1 => Expr::Int(0),
            _ => self.using_a_name(&Type::Int, depth).with("%", Expr::Int(3)),
        }
    }

    /// Something that is run for what it writes.
    pub(super) fn command(&mut self, depth: usize) -> Expr {
        if !self.is_whole {
            return self.plain_command(depth);
        }
        let command = self.crossing_command(depth).unwrap_or_else(|| self.plain_command(depth));
        self.droppable(command, &Type::Unit)
    }

    fn plain_command(&mut self, depth: usize) -> Expr {
        let inner = depth.saturating_sub(1);
        match self.tape.below(if depth == 0 { 5 } else { 11 }) {
            0..=2 => self.assignment(inner),
            3 | 4 => self.call(),
            5 | 6 => {
                let (condition, then) = (self.condition(), self.command(inner));
                let unit =
                    |command: Expr| Box::new(Expr::Sequence(command.into(), Expr::Unit.into()));
                let otherwise = self.tape.one_in(2).then(|| unit(self.command(inner)));
                Expr::If(condition.into(), unit(then), otherwise)
            }
            7 | 8 => {
                let (counter, condition) = (self.name("i"), self.condition());
                let before = if self.tape.one_in(3) { self.assignment(0) } else { Expr::Unit };
                let condition = Expr::name(&counter).with("<", Expr::Int(2)).with("&&", condition);
                let condition = Expr::Sequence(before.into(), condition.into());
                let step = Expr::Assign(
                    Expr::name(&counter).into(),
                    Expr::name(&counter).with("+", Expr::Int(1)).into(),
                );
                let body = [self.command(inner), self.command(inner)]
                    .into_iter()
                    .rfold(step, |rest, it| Expr::Sequence(it.into(), rest.into()));
                Expr::Var(
                    counter,
                    None,
                    Expr::Int(0).into(),
                    Expr::While(condition.into(), body.into()).into(),
                )
            }
            9 => {
                let right = Expr::Sequence(self.command(inner).into(), Expr::Bool(true).into());
                self.condition().with(self.tape.pick(&["&&", "||"]), right)
            }
            _ => self.match_with(&Type::Unit, inner),
        }
    }

    pub(super) fn condition(&mut self) -> Expr {
        if self.is_whole {
            return self.any_condition(1);
        }
        match self.tape.below(3) {
            0 => self.using_a_name(&Type::Bool, 0),
            _ => self.using_a_name(&Type::Int, 0).with(">", Expr::Int(self.tape.below(2))),
        }
    }

    /// Of a recent function, with all its arguments.
    fn call(&mut self) -> Expr {
        let mut functions = self.scope.clone();
        functions.retain(|it| it.quantified.is_empty() && matches!(it.ty, Type::Function(..)));
        if functions.is_empty() {
            return self.assignment(0);
        }
        let chosen =
            functions.swap_remove(functions.len() - 1 - self.tape.below(functions.len().min(3)));
        let (mut call, mut ty) = (chosen.usage, chosen.ty);
        while let Type::Function(parameter, result) = ty {
            (call, ty) = (call.to(self.using_a_name(&parameter, 0)), *result);
        }
        call
    }

    pub(super) fn assignment(&mut self, depth: usize) -> Expr {
        let mut places = Vec::new();
        for bound in self.scope.iter().rev().filter(|it| it.quantified.is_empty()) {
            if matches!(&bound.usage, Expr::Name(name) if self.variables.contains(name)) {
                places.push((bound.usage.clone(), bound.ty.clone(), false));
            }
            places.extend(
                self.arrays_in(bound.usage.clone(), &bound.ty)
                    .into_iter()
                    .map(|it| (it.0, it.1, true)),
            );
        }
        // A function that is stored could come to call itself, and then never end.
        places.retain(|place| place.1.is_data() || !place.1.has_variable());
        if places.is_empty() {
            return Expr::Unit;
        }
        let (place, ty, is_array) =
            places.swap_remove(self.tape.below(places.len()).min(self.tape.below(places.len())));
        let place = match is_array && self.tape.one_in(4) {
            true => {
                let other = Expr::name("array")
                    .to(Expr::Int(1))
                    .to(Expr::Index(place.clone().into(), Expr::Int(0).into()));
                Expr::If(self.condition().into(), place.into(), Some(other.into()))
            }
            false => place,
        };
        let place =
            if is_array { Expr::Index(place.into(), self.small_number(0).into()) } else { place };
        let whole = self.scope.clone();
        let calls_nothing = |it: &Bound| {
            (it.ty.is_data() || matches!(it.ty, Type::Variable { .. }))
                && matches!(it.usage, Expr::Name(_))
        };
        self.scope.retain(|it| ty.is_data() || calls_nothing(it));
        let value = if ty.is_data() { self.expr(&ty, depth) } else { self.construct(&ty, depth) };
        self.scope = whole;
        Expr::Assign(place.into(), value.into())
    }

    /// With the type of their cells.
    fn arrays_in(&self, value: Expr, ty: &Type) -> Vec<(Expr, Type)> {
        match ty {
            Type::Array(cells) => vec![(value, (**cells).clone())],
            Type::Pair(first, _) => self.arrays_in(Expr::name("fst").to(value), first),
            &Type::Data { id, ref argument, .. } if self.types[id].is_record => {
                let fields = self.fields(id, 0, argument).into_iter().enumerate();
                fields
                    .flat_map(|it| {
                        self.arrays_in(Expr::Field(value.clone().into(), id, it.0), &it.1)
                    })
                    .collect()
            }
            _ => Vec::new(),
        }
    }
}

/// Something that can be printed, and that a value of `ty` gives.
fn observable(ty: &Type) -> Type {
    match ty {
        Type::Function(_, part) | Type::Array(part) => observable(part),
        _ if ty.is_data() => ty.clone(),
        _ => Type::Int,
    }
}

pub(super) fn lambda(parameter: &str, body: Expr) -> Expr {
    Expr::Lambda {
        own_name: None,
        parameter: Pattern::Name(parameter.to_owned()),
        body: body.into(),
    }
}
