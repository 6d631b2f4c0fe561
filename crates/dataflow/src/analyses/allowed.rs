//! Backward information flow (section 4.4): the highest level that each variable may have. One
//! without a fact may have any.
//!
//! The guard of a depth limits the conditions from there inwards, up to the end of the current branch.

use sfun_hir::{Builtin, Expr, ExprId, FileLattice, LevelRef, Pattern, Relabel};
use sfun_levels::Level;

use crate::analysis::Notation;
use crate::{
    Analysis, Arrow, Condition, Direction, Form, Goes, Input, Key, Program, State, Step, Typing,
    Value, Variable,
};

pub struct Allowed<'a> {
    pub program: &'a Program<'a>,
    pub lattice: &'a FileLattice,
    pub typing: &'a Typing,
}

impl Allowed<'_> {
    fn meet<'a>(&self, levels: impl IntoIterator<Item = &'a Level>) -> Level {
        levels
            .into_iter()
            .fold(self.lattice.order.top(), |all, &it| self.lattice.order.meet(all, it))
    }

    fn limit(&self, key: Key, limit: Level, state: &mut State<Level>) {
        let level = self.meet(state.get(key).into_iter().chain([&limit]));
        state.set(key, (level != self.lattice.order.top()).then_some(level));
    }

    /// The paper's `la`.
    fn limit_all(&self, value: &Value, limit: Level, state: &mut State<Level>) {
        value.for_each(&mut |part| {
            if let Form::Read(variable) = part.form {
                self.limit(variable.into(), limit, state);
            }
        });
    }

    /// `result` is the limit of what the operation gives.
    fn operate(&self, at: ExprId, operands: &[Value], result: Level, state: &mut State<Level>) {
        let (body, top) = (self.program.body, self.lattice.order.top());
        let shared = match body.exprs[at] {
            Expr::Apply { function, .. } => return self.call(function, operands, result, state),
            Expr::Index { .. } | Expr::Field { .. } => Some(result),
            Expr::Relabel { kind: Relabel::Declassify, .. } => Some(top),
            Expr::Relabel { level, .. } if let LevelRef::Named(name) = &body.levels[level] => {
                self.lattice.resolve(name)
            }
            Expr::Assign { .. } => self
                .typing
                .writes
                .get(at)
                .copied()
                .inspect(|&it| self.limit(Key::Guard(0), it, state)),
            _ => None,
        };
        operands.iter().for_each(|it| {
            self.limit_all(it, shared.unwrap_or_else(|| self.typing.accepted(it.at)), state)
        });
    }

    fn call(&self, function: ExprId, operands: &[Value], result: Level, state: &mut State<Level>) {
        self.limit_all(&operands[0], self.typing.accepted(function), state);
        for (index, argument) in operands[1..].iter().enumerate() {
            let known = self.arrow_of_builtin(function, index, operands.len() - 1).or(self
                .typing
                .arrows
                .get(argument.at)
                .copied());
            let limit = |input: Option<Input>| match input? {
                Input { bound, goes: Goes::Nowhere } => Some(bound),
                Input { bound, goes: Goes::ToResult } => Some(self.meet([&bound, &result])),
                Input { goes: Goes::Elsewhere, .. } => None,
            };
            let context =
                limit(known.map(|it| it.effect)).or(self.typing.contexts.get(argument.at).copied());
            self.limit(Key::Guard(0), context.unwrap_or(Level::BOTTOM), state);
            let own = limit(known.map(|it| it.parameter))
                .unwrap_or_else(|| self.typing.accepted(argument.at));
            self.limit_all(argument, own, state);
        }
    }

    fn arrow_of_builtin(&self, function: ExprId, index: usize, arguments: usize) -> Option<Arrow> {
        let going = |goes| Input { bound: self.lattice.order.top(), goes };
        let pure = |goes| Some(Arrow { parameter: going(goes), effect: going(Goes::Nowhere) });
        let public = Input { bound: Level::BOTTOM, goes: Goes::Nowhere };
        match self.program.body.exprs[function] {
            Expr::Builtin(Builtin::Print) => Some(Arrow { parameter: public, effect: public }),
            Expr::Builtin(Builtin::Array) if (index, arguments) == (0, 2) => pure(Goes::ToResult),
            Expr::Constructor(..)
            | Expr::Builtin(Builtin::Cons | Builtin::Array | Builtin::CodePoints) => {
                pure(Goes::Elsewhere)
            }
            Expr::Builtin(_) if index == 0 => {
                pure(if arguments == 1 { Goes::ToResult } else { Goes::Elsewhere })
            }
            _ => None,
        }
    }
}

impl Analysis for Allowed<'_> {
    type Fact = Level;

    const DIRECTION: Direction = Direction::Backward;

    fn step(&self, step: &Step, state: &mut State<Level>) {
        let later = self.meet(step.target().and_then(|it| state.get(it)));
        step.target().into_iter().for_each(|it| state.set(it, None));
        match *step {
            Step::Assign { variable, ref value, ref guards } => {
                let limit = match variable {
                    Variable::Local(name) if self.program.with_one_level.contains(&name) => {
                        self.typing.local(name)
                    }
                    _ => later,
                };
                self.limit_all(value, limit, state);
                guards
                    .clone()
                    .take(1)
                    .for_each(|first| self.limit(Key::Guard(first), limit, state));
            }
            Step::Operate { at, ref operands } => self.operate(at, operands, later, state),
            Step::Give(ref value) => self.limit_all(value, self.typing.accepted(value.at), state),
            Step::Receive(_) | Step::Discard(_) | Step::Forget(_) => {}
        }
    }

    fn assume(&self, condition: &Condition, _: bool, depth: u32, state: &mut State<Level>) {
        let context = self.meet(state.guards(0..depth + 1).map(|it| it.1));
        match *condition {
            Condition::Is(ref value, _) => self.limit_all(value, context, state),
            Condition::Matches(ref value, pattern) => match self.program.body.patterns[pattern] {
                Pattern::Wildcard => {}
                Pattern::Literal(_) => self.limit_all(value, context, state),
                _ => self.limit_all(value, self.typing.accepted(value.at), state),
            },
        }
    }

    fn merge(&self, a: Option<&Level>, b: Option<&Level>) -> Option<Level> {
        a.or(b).map(|_| self.meet(a.into_iter().chain(b)))
    }

    fn branch(&self, depth: u32, state: &mut State<Level>) {
        Vec::from_iter(state.guards(0..depth).map(|it| it.0))
            .into_iter()
            .for_each(|it| state.set(it, None));
    }

    fn combine(&self, depth: u32, after: &State<Level>, state: &mut State<Level>) {
        state.set(Key::Guard(depth), None);
        after.guards(0..depth).for_each(|(guard, &limit)| self.limit(guard, limit, state));
    }
}

impl Notation for Allowed<'_> {
    fn show(&self, level: &Level) -> String {
        self.lattice.order.name(*level).to_owned()
    }

    fn parse(&self, text: &str) -> Option<Level> {
        self.lattice.order.level(text)
    }

    fn context(&self, state: &State<Level>) -> Option<Level> {
        Some(self.meet(state.guards(0..u32::MAX).map(|it| it.1)))
    }
}
