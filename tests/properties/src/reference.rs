//! A small, slow checker by structural subtyping, whose verdicts sfun must share. It can also unify
//! inner levels, to tell which programs need subtyping.
//!
//! It reads `let x = e in b` as `e; b[e/x]`, with the effects of `e` only where it stands. So it
//! has no schemes, and simplifies nothing. It shares no code with sfun.

mod constraints;
mod data;

pub(crate) use self::constraints::Inner;
use self::constraints::{Constraints, Kind, Node};
use crate::data::{DataType, Pattern};
use crate::program::{Declaration, Expr, Input, Level, Program};

/// Inlining is exponential. A program that needs more nodes than this gets no verdict.
const MAX_NODES: usize = 100_000;

#[derive(Clone)]
enum Meaning<'a> {
    Parameter(Node),
    Input(&'a Input),
    /// With how much of the scope it sees.
    Value(&'a Expr, usize),
    /// The same, for a name in the pattern of a `let`.
    Part(&'a Pattern, &'a Expr, usize),
    Member(&'a [(String, Pattern, Expr)], usize, usize),
}

struct Checker<'a> {
    constraints: Constraints,
    types: &'a [DataType],
    top: Level,
    scope: Vec<(&'a str, Meaning<'a>)>,
}

pub(crate) fn accepts(program: &Program, inner: Inner) -> Option<bool> {
    let top = program.lattice.levels[program.lattice.levels.len() - 1];
    let mut checker = Checker {
        constraints: Constraints::default(),
        types: &program.types,
        top,
        scope: Vec::new(),
    };
    for declaration in &program.declarations {
        let seen = checker.scope.len();
        match declaration {
            Declaration::Input(name, ty) => checker.scope.push((name, Meaning::Input(ty))),
            Declaration::Value(name, value) => {
                let context = checker.constraints.unknown();
                checker.expr(value, context)?;
                checker.scope.push((name, Meaning::Value(value, seen)));
            }
            Declaration::Location(..) | Declaration::Written(_) => {
                unreachable!("the measure is for programs without state")
            }
            Declaration::Group(members) => {
                checker.group(members)?;
                let member = |index: usize| {
                    (members[index].0.as_str(), Meaning::Member(members, index, seen))
                };
                checker.scope.extend((0..members.len()).map(member));
            }
        }
    }
    checker.constraints.are_satisfiable(inner, &data::traits(&program.types))
}

impl<'a> Checker<'a> {
    fn expr(&mut self, expr: &'a Expr, context: Node) -> Option<Node> {
        if self.constraints.size() > MAX_NODES {
            return None;
        }
        let result = self.constraints.unknown();
        let value = match expr {
            Expr::Int(_) | Expr::Bool(_) | Expr::Text(_) | Expr::Unit => self.constraints.base(),
            Expr::Name(name) => self.name(name)?,
            Expr::Pair(first, second) => {
                let parts = vec![self.expr(first, context)?, self.expr(second, context)?];
                self.constraints.make(Kind::Pair, parts)
            }
            Expr::List(items) => {
                let common = self.constraints.unknown();
                for item in items {
                    let item = self.expr(item, context)?;
                    self.constraints.subtype(item, common);
                }
                self.constraints.make(Kind::List, vec![common])
            }
            Expr::Lambda { own_name, parameter, body } => {
                let (function, parts) = self.constraints.function();
                let outer = self.scope.len();
                self.scope
                    .extend(own_name.as_deref().map(|name| (name, Meaning::Parameter(function))));
                self.body(parts, parameter, body)?;
                self.scope.truncate(outer);
                function
            }
            Expr::Apply(function, argument) => {
                let (given, argument) =
                    (self.expr(function, context)?, self.expr(argument, context)?);
                let (function, [parameter, effect, returned]) = self.constraints.function();
                self.constraints.subtype(given, function);
                self.constraints.subtype(argument, parameter);
                self.constraints.flow(&[function], result);
                self.constraints.flow(&[function, context], effect);
                returned
            }
            Expr::If(condition, then, otherwise) => {
                let condition = self.expr(condition, context)?;
                let inside = self.joined(&[context, condition]);
                let then = self.expr(then, inside)?;
                let Some(otherwise) = otherwise else { return Some(self.constraints.base()) };
                self.constraints.subtype(then, result);
                self.constraints.flow(&[condition], result);
                self.expr(otherwise, inside)?
            }
            Expr::Let(pattern, value, body) => {
                self.expr(value, context)?;
                let outer = self.scope.len();
                let part = |name| (name, Meaning::Part(pattern, value, outer));
                self.scope.extend(pattern.names().into_iter().map(part));
                let body = self.expr(body, context)?;
                self.scope.truncate(outer);
                body
            }
            Expr::Sequence(first, second) => {
                self.expr(first, context)?;
                self.expr(second, context)?
            }
            Expr::Binary(left, operator, right) => self.binary(left, operator, right, context)?,
            Expr::Unary(_, operand) => {
                let operand = self.expr(operand, context)?;
                self.joined(&[operand])
            }
            Expr::Relabel(keyword, operand, (_, level)) => {
                let (operand, relabelled) =
                    (self.expr(operand, context)?, self.constraints.unknown());
                if *keyword == "protect" {
                    self.constraints.at_most(operand, *level);
                }
                self.constraints.subtype_inside(operand, relabelled);
                self.constraints.at_least(relabelled, *level);
                relabelled
            }
            Expr::Var(..)
            | Expr::Assign(..)
            | Expr::Index(..)
            | Expr::While(..)
            | Expr::Written(_) => return None,
            Expr::Constructor(data, index) => self.constructor(*data, *index),
            Expr::Record(data, original, fields) => {
                self.record(*data, original.as_deref(), fields, context)?
            }
            Expr::Field(record, data, index) => {
                let record = self.expr(record, context)?;
                self.part(record, *data, (0, *index), true)
            }
            Expr::Match(subject, arms) => self.match_with(subject, arms, context)?,
        };
        self.constraints.subtype(value, result);
        Some(result)
    }

    /// A base value that is as secret as each of `parts`.
    fn joined(&mut self, parts: &[Node]) -> Node {
        let joined = self.constraints.base();
        self.constraints.flow(parts, joined);
        joined
    }

    fn binary(
        &mut self,
        left: &'a Expr,
        operator: &str,
        right: &'a Expr,
        context: Node,
    ) -> Option<Node> {
        let left = self.expr(left, context)?;
        let inside =
            if matches!(operator, "&&" | "||") { self.joined(&[context, left]) } else { context };
        let right = self.expr(right, inside)?;
        let (common, result) = (self.constraints.unknown(), self.constraints.base());
        self.constraints.subtype(left, common);
        self.constraints.subtype(right, common);
        self.constraints.flow_deeply(common, result);
        Some(result)
    }

    fn body(
        &mut self,
        [given, effect, result]: [Node; 3],
        parameter: &'a Pattern,
        body: &'a Expr,
    ) -> Option<()> {
        let outer = self.scope.len();
        self.pattern(parameter, given);
        let value = self.expr(body, effect)?;
        self.scope.truncate(outer);
        self.constraints.subtype(value, result);
        Some(())
    }

    fn group(&mut self, members: &'a [(String, Pattern, Expr)]) -> Option<Vec<Node>> {
        let functions: Vec<_> = members.iter().map(|_| self.constraints.function()).collect();
        let outer = self.scope.len();
        self.scope.extend(
            members.iter().zip(&functions).map(|(it, f)| (it.0.as_str(), Meaning::Parameter(f.0))),
        );
        for ((_, parameter, body), &(_, parts)) in members.iter().zip(&functions) {
            self.body(parts, parameter, body)?;
        }
        self.scope.truncate(outer);
        Some(functions.into_iter().map(|function| function.0).collect())
    }

    fn name(&mut self, name: &str) -> Option<Node> {
        let Some((_, meaning)) = self.scope.iter().rfind(|it| it.0 == name).cloned() else {
            return Some(self.builtin(name));
        };
        match meaning {
            Meaning::Parameter(node) => Some(node),
            Meaning::Input(ty) => Some(self.input(ty)),
            Meaning::Value(value, seen) => {
                let public = self.constraints.base();
                self.seeing(seen, |this| this.expr(value, public))
            }
            Meaning::Part(pattern, value, seen) => self.seeing(seen, |this| {
                let public = this.constraints.base();
                let whole = this.expr(value, public)?;
                this.pattern(pattern, whole);
                this.name(name)
            }),
            Meaning::Member(members, index, seen) => {
                Some(self.seeing(seen, |this| this.group(members))?[index])
            }
        }
    }

    fn seeing<T>(&mut self, seen: usize, check: impl FnOnce(&mut Self) -> T) -> T {
        let hidden = self.scope.split_off(seen);
        let result = check(self);
        self.scope.truncate(seen);
        self.scope.extend(hidden);
        result
    }

    fn input(&mut self, ty: &Input) -> Node {
        let (kind, parts, level) = match ty {
            Input::Int(level) | Input::Bool(level) => (Kind::Base, Vec::new(), level),
            Input::List(item, level) => (Kind::List, vec![self.input(item)], level),
            Input::Array(..) | Input::Split(..) => {
                unreachable!("the measure is for programs without state")
            }
            Input::Pair(a, b, level) => (Kind::Pair, vec![self.input(a), self.input(b)], level),
            Input::Data(id, argument, given, level) => {
                let parts = vec![self.input(argument), self.constraints.base()];
                self.constraints.at_least(parts[1], given.map_or(0, |it| it.1));
                (Kind::Data(*id), parts, level)
            }
        };
        let node = self.constraints.make(kind, parts);
        self.constraints.at_least(node, level.1);
        node
    }

    fn builtin(&mut self, name: &str) -> Node {
        let c = &mut self.constraints;
        let (function, [parameter, effect, result]) = c.function();
        let (item, other) = (c.unknown(), c.unknown());
        let list = c.make(Kind::List, vec![item]);
        match name {
            "Nil" => return list,
            "Cons" => {
                let (partial, [tail, _, longer]) = c.function();
                c.subtype(parameter, item);
                c.subtype(tail, list);
                c.subtype(list, longer);
                c.subtype(partial, result);
            }
            "fst" | "snd" | "hd" => {
                let whole = match name {
                    "fst" => c.make(Kind::Pair, vec![item, other]),
                    "snd" => c.make(Kind::Pair, vec![other, item]),
                    _ => list,
                };
                c.subtype(parameter, whole);
                c.subtype(item, result);
                c.flow(&[whole], result);
            }
            "tl" => {
                c.subtype(parameter, list);
                c.subtype(list, result);
            }
            "null" => c.flow(&[parameter], result),
            "show" => c.flow_deeply(parameter, result),
            "print" => {
                c.flow_deeply(parameter, other);
                c.flow(&[effect], other);
                c.at_most(other, 0);
                c.subtype(parameter, result);
            }
            _ => unreachable!("`{name}` is not defined"),
        }
        function
    }
}
