//! Draws an expression of a given type.

use super::classes::{Class, Member};
use super::{Bound, Declassify, Generator};
use crate::data::{DataType, Pattern};
use crate::program::Expr;
use crate::types::{Substitution, Type};

/// One step from a name towards the type that is wanted.
#[derive(Clone)]
enum Step {
    Call(Type),
    Take(&'static str),
    Field(usize, usize),
    Index,
    Cell(usize),
    Member(usize, Member),
}

impl Generator<'_, '_> {
    pub(super) fn expr(&mut self, ty: &Type, depth: usize) -> Expr {
        if !self.is_whole {
            return self.any_form(ty, depth);
        }
        let value = self.crossing(ty, depth).unwrap_or_else(|| self.any_form(ty, depth));
        self.droppable(value, ty)
    }

    fn any_form(&mut self, ty: &Type, depth: usize) -> Expr {
        let Some(inner) = depth.checked_sub(1) else {
            return if self.tape.one_in(3) {
                self.construct(ty, 0)
            } else {
                self.using_a_name(ty, 0)
            };
        };
        match self.tape.below(if self.has_state { 32 } else { 24 }) {
            0..=3 => self.construct(ty, depth),
            4 => self.meeting(ty, inner),
            5..=9 => self.using_a_name(ty, depth),
            10 | 11 => {
                let [condition, then, otherwise] =
                    [&Type::Bool, ty, ty].map(|ty| self.expr(ty, inner).into());
                Expr::If(condition, then, Some(otherwise))
            }
            // A `let` that is the first to take a parameter apart, and whose name is then used.
            12 => {
                let (value, name) = (self.using_a_name(ty, depth), self.name("v"));
                self.bind(&name, ty);
                let body = self.using_a_name(ty, inner);
                self.scope.pop();
                Expr::Let(Pattern::Name(name), value.into(), body.into())
            }
            13 | 19 => {
                let (name, value) = self.binding(inner);
                let body = self.expr(ty, inner);
                self.scope.pop();
                Expr::Let(Pattern::Name(name), value.into(), body.into())
            }
            14 => Expr::Sequence(self.statement(inner).into(), self.expr(ty, inner).into()),
            15 => {
                let argument = self.ty(1, false);
                self.expr(&Type::function(&argument, ty), inner).to(self.expr(&argument, inner))
            }
            16 => {
                let other = self.ty(0, false);
                let (take, whole) = self.tape.pick(&[
                    ("fst", Type::pair(ty, &other)),
                    ("snd", Type::pair(&other, ty)),
                    ("hd", Type::list(ty)),
                ]);
                Expr::name(take).to(self.expr(&whole, inner))
            }
            17 if self.wants_sink() => {
                let declassifies = self.declassify == Declassify::Sometimes && self.tape.one_in(2);
                let keyword = if declassifies { "declassify" } else { "protect" };
                Expr::Relabel(keyword, self.expr(ty, inner).into(), self.level())
            }
            18 if ty.is_data() && self.wants_sink() => Expr::name("print").to(self.expr(ty, inner)),
            20..=22 => self.match_with(ty, inner),
            24..=26 => self.with_variable(ty, inner),
            27.. => Expr::Sequence(self.command(inner).into(), self.using_a_name(ty, inner).into()),
            23 => self.let_with_pattern(ty, inner),
            _ => self.construct(ty, depth),
        }
    }

    /// Something that is run for its effect.
    pub(super) fn statement(&mut self, depth: usize) -> Expr {
        if self.has_state && !self.tape.one_in(3) {
            return self.command(depth);
        }
        let ty = self.ty(1, true);
        match self.tape.below(6) {
            0 if self.wants_sink() => Expr::name("print").to(self.expr(&ty, depth.min(1))),
            1 => self.construct(&Type::Unit, depth + 1),
            2 => {
                let write = Expr::name("print").to(self.construct(&Type::Bool, 0));
                self.expr(&Type::Bool, 1).with(self.tape.pick(&["&&", "||"]), write)
            }
            // A function that is handed in, and called under a condition.
            3 => {
                let (parameter, callback) =
                    (self.name("x"), Type::function(&Type::Int, &Type::Int));
                let call = Expr::name(&parameter).to(Expr::Int(0));
                let body = Expr::If(self.expr(&Type::Bool, 1).into(), call.into(), None).into();
                let argument = if self.wants_sink() {
                    Expr::name("print")
                } else {
                    self.expr(&callback, depth)
                };
                Expr::Lambda { own_name: None, parameter: Pattern::Name(parameter), body }
                    .to(argument)
            }
            _ => self.using_a_name(&ty, depth + 1),
        }
    }

    /// A literal, a constructor or an operator.
    pub(super) fn construct(&mut self, ty: &Type, depth: usize) -> Expr {
        let inner = depth.saturating_sub(1);
        let choice = if depth == 0 { 0 } else { self.tape.below(6) };
        match (ty, choice) {
            (Type::Int, 0) => Expr::Int(self.tape.below(4)),
            (Type::Int, 2) if self.has_state => {
                let array = Type::Array(self.ty(0, false).into());
                Expr::name("size").to(self.using_a_name(&array, inner))
            }
            (Type::Array(item), _) => {
                let length = if choice > 3 { self.small_number(inner) } else { Expr::Int(2) };
                Expr::name("array").to(length).to(self.expr(item, inner))
            }
            (Type::Function(a, b), 3..) if self.has_state && is_known_data_to_itself(a, b) => {
                self.latch(a)
            }
            (Type::Int, 1) => Expr::Unary("-", self.expr(ty, inner).into()),
            (Type::Int, _) => self.binary(ty, &["+", "-", "*", "/", "%"], inner),
            (Type::Bool, 0) => Expr::Bool(self.tape.one_in(2)),
            (Type::Bool, 1) if self.tape.one_in(2) => {
                Expr::Unary("not", self.expr(ty, inner).into())
            }
            (Type::Bool, 1) => {
                let list = Type::list(&self.ty(0, false));
                Expr::name("null").to(self.expr(&list, inner))
            }
            (Type::Bool, 2) => self.binary(ty, &["&&", "||"], inner),
            (Type::Bool, 3) => {
                let operands = self.ty(1, true);
                self.binary(&operands, &["==", "!="], inner)
            }
            (Type::Bool, _) => self.binary(&Type::Int, &["<", "<=", ">", ">="], inner),
            (Type::Text, 0) => Expr::Text(self.tape.pick(&["", "é"])),
            (Type::Text, 1 | 2) => self.binary(ty, &["++"], inner),
            (Type::Text, _) => {
                let shown = self.ty(1, true);
                Expr::name("show").to(self.expr(&shown, inner))
            }
            (Type::Unit, 0) => Expr::Unit,
            (Type::Unit, _) => Expr::If(
                self.expr(&Type::Bool, inner).into(),
                self.statement(inner / 2).into(),
                None,
            ),
            (Type::List(_), 1) => Expr::name("Nil"),
            (Type::List(_), 2) => Expr::name("tl").to(self.expr(ty, inner)),
            (Type::List(item), 3) => {
                Expr::name("Cons").to(self.expr(item, inner)).to(self.expr(ty, inner))
            }
            (Type::List(item), _) => {
                Expr::List((0..=self.tape.below(2)).map(|_| self.expr(item, inner)).collect())
            }
            (Type::Pair(a, b), _) => {
                Expr::Pair(self.expr(a, inner).into(), self.expr(b, inner).into())
            }
            (Type::Function(a, b), 1) if is_known_data_to_itself(a, b) => Expr::name("print"),
            (Type::Function(over, result), 2) if matches!(**over, Type::Int | Type::List(_)) => {
                let name = self.name("f");
                let (parameter, body) = self.recursion(&name, over, result, inner);
                Expr::Lambda { own_name: Some(name), parameter, body: body.into() }
            }
            (Type::Function(parameter_type, result), _) => {
                // A type variable needs a name, as nothing else has a value of it.
                let outer = self.scope.len();
                let parameter =
                    if !matches!(**parameter_type, Type::Variable { .. }) && self.tape.one_in(3) {
                        self.pattern(parameter_type, 2, false)
                    } else {
                        let name = self.name("x");
                        self.bind(&name, parameter_type);
                        Pattern::Name(name)
                    };
                let body = self.expr(result, depth);
                self.scope.truncate(outer);
                Expr::Lambda { own_name: None, parameter, body: body.into() }
            }
            (Type::Data { id, argument, .. }, _) => self.construct_data(ty, *id, argument, depth),
            (&Type::Object(class), _) => self.new_object(class),
            (&Type::Split(split), _) => self.new_split_array(split, inner),
            (Type::Variable { .. }, _) => {
                let values =
                    self.scope.iter().filter(|it| it.ty == *ty && it.quantified.is_empty());
                let values: Vec<Expr> = values.map(|it| it.usage.clone()).collect();
                self.tape.pick(&values)
            }
        }
    }

    fn binary(&mut self, operands: &Type, operators: &[&'static str], depth: usize) -> Expr {
        self.expr(operands, depth).with(self.tape.pick(operators), self.expr(operands, depth))
    }

    /// A name in scope, called and taken apart until it has the type. Recent names are preferred.
    pub(super) fn using_a_name(&mut self, goal: &Type, depth: usize) -> Expr {
        let mut search = Search {
            goal,
            may_call: depth > 0,
            types: &self.types,
            classes: &self.classes,
            ways: Vec::new(),
        };
        for bound in self.scope.iter().rev() {
            search.collect(bound, &bound.ty, &mut Vec::new());
        }
        let mut ways = search.ways;
        if ways.is_empty() {
            return self.construct(goal, depth);
        }
        let index = self.tape.below(ways.len()).min(self.tape.below(ways.len()));
        let (bound, steps, mut chosen) = ways.swap_remove(index);
        for variable in &bound.quantified {
            if let &Type::Variable { id, is_data } = variable
                && !chosen.contains_key(&id)
            {
                chosen.insert(id, self.ty(1, is_data));
            }
        }
        steps.iter().fold(bound.usage, |value, step| match step {
            Step::Call(argument) => value.to(self.expr(&argument.apply(&chosen), depth - 1)),
            Step::Cell(split) => self.cell(value, *split),
            Step::Member(class, member) => {
                self.member(value, *class, member, depth.saturating_sub(1))
            }
            Step::Take(function) => Expr::name(function).to(value),
            Step::Index => Expr::Index(value.into(), self.small_number(0).into()),
            Step::Field(data, index) => Expr::Field(value.into(), *data, *index),
        })
    }
}

/// A bare variable may be one that this function is the first to bind.
fn is_known_data_to_itself(parameter: &Type, result: &Type) -> bool {
    parameter == result && parameter.is_data() && !matches!(parameter, Type::Variable { .. })
}

struct Search<'a> {
    goal: &'a Type,
    may_call: bool,
    types: &'a [DataType],
    classes: &'a [Class],
    ways: Vec<(Bound, Vec<Step>, Substitution)>,
}

impl Search<'_> {
    fn collect(&mut self, bound: &Bound, ty: &Type, steps: &mut Vec<Step>) {
        let mut chosen = Substitution::new();
        if ty.matches(self.goal, &bound.quantified, &mut chosen) {
            self.ways.push((bound.clone(), steps.clone(), chosen));
        }
        let onward = match ty.clone() {
            Type::Function(parameter, result) if self.may_call => {
                vec![(Step::Call(*parameter), *result)]
            }
            Type::Pair(first, second) => {
                vec![(Step::Take("fst"), *first), (Step::Take("snd"), *second)]
            }
            Type::Array(item) => vec![(Step::Index, *item)],
            Type::List(item) => vec![(Step::Take("hd"), *item)],
            Type::Split(split) => vec![(Step::Cell(split), Type::Int)],
            // A class can give its own objects, so the search must stop somewhere.
            Type::Object(class) if steps.len() < 2 => {
                let members = self.classes[class].members.iter();
                let usable = members.filter(|it| self.may_call || it.parameters.is_none());
                usable.map(|it| (Step::Member(class, it.clone()), it.ty.clone())).collect()
            }
            Type::Data { id, argument, .. } if self.types[id].is_record => {
                let fields = self.types[id].constructors[0].iter().enumerate();
                fields
                    .map(|(index, it)| (Step::Field(id, index), it.plain(&argument, self.types)))
                    .collect()
            }
            _ => Vec::new(),
        };
        for (step, part) in onward {
            steps.push(step);
            self.collect(bound, &part, steps);
            steps.pop();
        }
    }
}
