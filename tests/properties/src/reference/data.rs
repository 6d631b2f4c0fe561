//! The references' rules for declared types and patterns.

use super::constraints::{Kind, Node, Traits};
use super::{Checker, Meaning};
use crate::data::{DataType, Form, Mark, Pattern, Written};
use crate::program::Expr;

/// A value of a declared type, and its two arguments.
#[derive(Clone, Copy)]
struct Holder {
    whole: Node,
    argument: Node,
    level: Node,
}

/// Each type holds only itself and earlier ones, and itself only as it is. So one pass will do.
pub(super) fn traits(types: &[DataType]) -> Vec<Traits> {
    let mut all: Vec<Traits> = Vec::new();
    for data in types {
        let mut own = Traits::default();
        data.constructors.iter().flatten().for_each(|field| note(field, 0, &all, &mut own));
        for directions in &mut own.directions {
            directions[0] |= !directions[1];
        }
        all.push(own);
    }
    all
}

/// `direction` is 0 where `ty` is given out, and 1 where it is taken in.
fn note(ty: &Written, direction: usize, earlier: &[Traits], own: &mut Traits) {
    let mark = |own: &mut Traits, mark: Option<Mark>, direction: usize| match mark {
        Some(Mark::Parameter) => own.directions[1][direction] = true,
        Some(Mark::Level(level)) => own.inside |= level.1,
        None => {}
    };
    mark(own, ty.mark, direction);
    match &ty.form {
        Form::Int | Form::Bool | Form::Array(_) => {}
        Form::Parameter => own.directions[0][direction] = true,
        Form::List(item) => note(item, direction, earlier, own),
        Form::Pair(a, b) => [a, b].into_iter().for_each(|it| note(it, direction, earlier, own)),
        Form::Function(parameter, effect, result) => {
            note(parameter, 1 - direction, earlier, own);
            mark(own, *effect, 1 - direction);
            note(result, direction, earlier, own);
        }
        Form::Data(id, argument, level) => {
            let Some(held) = earlier.get(*id) else { return };
            own.inside |= held.inside;
            for inner in 0..2 {
                if held.directions[0][inner] {
                    note(argument, direction ^ inner, earlier, own);
                }
                mark(own, level.filter(|_| held.directions[1][inner]), direction ^ inner);
            }
        }
    }
}

impl<'a> Checker<'a> {
    fn holder(&mut self, id: usize) -> Holder {
        let (argument, level) = (self.constraints.unknown(), self.constraints.base());
        Holder {
            whole: self.constraints.make(Kind::Data(id), vec![argument, level]),
            argument,
            level,
        }
    }

    /// The type that `holder` gives a field, with each level equal to the one that is declared.
    fn field(&mut self, ty: &Written, holder: Holder) -> Node {
        let marked = |this: &mut Self, node: Node, mark: Option<Mark>, default: Option<Node>| {
            match (mark, default) {
                (Some(Mark::Level((_, level))), _) => {
                    this.constraints.at_least(node, level);
                    this.constraints.at_most(node, level);
                }
                (Some(Mark::Parameter), _) => this.constraints.equal(node, holder.level),
                (None, Some(default)) => this.constraints.equal(node, default),
                (None, None) => {}
            }
            node
        };
        let (kind, parts) = match &ty.form {
            Form::Int | Form::Bool => (Kind::Base, Vec::new()),
            Form::Parameter => {
                let node = self.constraints.unknown();
                self.constraints.subtype_inside(node, holder.argument);
                self.constraints.subtype_inside(holder.argument, node);
                return marked(self, node, ty.mark, Some(holder.argument));
            }
            Form::Array(_) => unreachable!("the measure is for programs without state"),
            Form::List(item) => (Kind::List, vec![self.field(item, holder)]),
            Form::Pair(a, b) => (Kind::Pair, vec![self.field(a, holder), self.field(b, holder)]),
            Form::Function(parameter, effect, result) => {
                let (context, top) = (self.constraints.base(), Mark::Level(self.top));
                let context = marked(self, context, effect.or(Some(top)), None);
                (
                    Kind::Function,
                    vec![self.field(parameter, holder), context, self.field(result, holder)],
                )
            }
            Form::Data(id, argument, level) => {
                let given = self.constraints.base();
                (
                    Kind::Data(*id),
                    vec![self.field(argument, holder), marked(self, given, *level, None)],
                )
            }
        };
        let node = self.constraints.make(kind, parts);
        marked(self, node, ty.mark, Some(holder.whole))
    }

    pub(super) fn constructor(&mut self, id: usize, index: usize) -> Node {
        let holder = self.holder(id);
        self.types[id].constructors[index].iter().rfold(holder.whole, |result, field| {
            let parts = vec![self.field(field, holder), self.constraints.base(), result];
            self.constraints.make(Kind::Function, parts)
        })
    }

    pub(super) fn record(
        &mut self,
        id: usize,
        original: Option<&'a Expr>,
        given: &'a [(usize, Expr)],
        context: Node,
    ) -> Option<Node> {
        let (old, new) = (self.holder(id), self.holder(id));
        if let Some(original) = original {
            let original = self.expr(original, context)?;
            self.constraints.subtype(original, old.whole);
            self.constraints.flow(&[old.whole], new.whole);
        }
        for (index, field) in self.types[id].constructors[0].iter().enumerate() {
            let value = match given.iter().find(|it| it.0 == index) {
                Some((_, value)) => self.expr(value, context)?,
                None => self.field(field, old),
            };
            let place = self.field(field, new);
            self.constraints.subtype(value, place);
        }
        Some(new.whole)
    }

    /// A field of `value`. Unless some test covers it, it is as secret as that.
    pub(super) fn part(
        &mut self,
        value: Node,
        id: usize,
        at: (usize, usize),
        is_untested: bool,
    ) -> Node {
        let (holder, part) = (self.holder(id), self.constraints.unknown());
        self.constraints.subtype(value, holder.whole);
        let field = self.field(&self.types[id].constructors[at.0][at.1], holder);
        self.constraints.subtype(field, part);
        if is_untested {
            self.constraints.flow(&[value], part);
        }
        part
    }

    pub(super) fn match_with(
        &mut self,
        subject: &'a Expr,
        arms: &'a [(Pattern, Expr)],
        context: Node,
    ) -> Option<Node> {
        let (subject, result) = (self.expr(subject, context)?, self.constraints.unknown());
        let mut conditions = vec![context];
        for (pattern, body) in arms {
            let outer = self.scope.len();
            conditions.extend(self.pattern(pattern, subject));
            let inside = self.joined(&conditions);
            let value = self.expr(body, inside)?;
            self.constraints.subtype(value, result);
            self.scope.truncate(outer);
        }
        self.constraints.flow(&conditions[1..], result);
        Some(result)
    }

    /// Binds its names, and returns the values that it tests.
    pub(super) fn pattern(&mut self, pattern: &'a Pattern, value: Node) -> Vec<Node> {
        let (first, second) = (self.constraints.unknown(), self.constraints.unknown());
        let mut shaped = |kind, parts| {
            let shape = self.constraints.make(kind, parts);
            self.constraints.subtype(value, shape);
        };
        let (can_fail, parts) = match pattern {
            Pattern::Wildcard => (false, Vec::new()),
            Pattern::Name(name) => {
                self.scope.push((name, Meaning::Parameter(value)));
                (false, Vec::new())
            }
            Pattern::Literal(text) => (*text != "()", Vec::new()),
            Pattern::Pair(..) => {
                shaped(Kind::Pair, vec![first, second]);
                let widened = [first, second].map(|held| {
                    let part = self.constraints.unknown();
                    self.constraints.subtype(held, part);
                    self.constraints.flow(&[value], part);
                    part
                });
                (false, widened.into())
            }
            Pattern::List(items) => {
                shaped(Kind::List, vec![first]);
                (true, vec![first; items.len()])
            }
            Pattern::Cons(..) => {
                shaped(Kind::List, vec![first]);
                (true, vec![first, value])
            }
            Pattern::Constructor(id, index, arguments) => {
                let can_fail = self.types[*id].constructors.len() > 1;
                let part = |field| self.part(value, *id, (*index, field), !can_fail);
                (can_fail, (0..arguments.len()).map(part).collect())
            }
            Pattern::Record(id, fields) => {
                (false, fields.iter().map(|it| self.part(value, *id, (0, it.0), true)).collect())
            }
        };
        let inside = pattern.parts().into_iter().zip(parts).flat_map(|it| self.pattern(it.0, it.1));
        inside.chain(can_fail.then_some(value)).collect()
    }
}
