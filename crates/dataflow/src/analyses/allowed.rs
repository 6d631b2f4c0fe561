//! Backward information flow (section 4.4 of Laud et al.): the highest level that each variable may
//! have if the rest of the function is not to leak. Read this example upwards:
//!
//! ```text
//! x := y;        before it, y must be Low, and x may be anything
//! print x        before it, x must be Low
//! ```
//!
//! A variable without a fact may have any level. The fact about [`Key::Guard`]`(d)` limits the
//! conditions of depth `d` and deeper that are in force around the current branch. So an output
//! limits the guard 0, and an assignment limits the first guard inside its variable's scope.
//!
//! Invariant: a limit is never higher than inference allows. Where a value goes somewhere that is
//! not followed, it is limited to a level that inference has accepted there.

use sfun_hir::{Builtin, Expr, ExprId, FileLattice, LevelRef, Pattern, Relabel};
use sfun_levels::Level;

use crate::analysis::{Analysis, Direction, Notation};
use crate::program::{Condition, Form, Program, Step, Value, Variable};
use crate::state::{Key, State};
use crate::typing::{Arrow, Goes, Input, Typing};

pub struct Allowed<'a> {
    pub program: &'a Program<'a>,
    pub lattice: &'a FileLattice,
    pub typing: &'a Typing,
}

impl Allowed<'_> {
    fn meet<'a>(&self, levels: impl IntoIterator<Item = &'a Level>) -> Level {
        levels
            .into_iter()
            .fold(self.lattice.order.top(), |lowest, &level| self.lattice.order.meet(lowest, level))
    }

    /// Lowers the fact about `key` to at most `limit`.
    fn limit(&self, key: Key, limit: Level, state: &mut State<Level>) {
        let level = self.meet(state.get(key).into_iter().chain([&limit]));
        state.set(key, (level != self.lattice.order.top()).then_some(level));
    }

    /// Limits every variable that `value` reads. This is the paper's `la`.
    fn limit_all(&self, value: &Value, limit: Level, state: &mut State<Level>) {
        value.for_each(&mut |part| {
            if let Form::Read(variable) = part.form {
                self.limit(variable.into(), limit, state);
            }
        });
    }

    /// Limits the operands of the operation `at`, whose result may have at most the level `result`.
    fn operate(&self, at: ExprId, operands: &[Value], result: Level, state: &mut State<Level>) {
        let body = self.program.body;
        let common_limit = match body.exprs[at] {
            Expr::Apply { function, .. } => return self.call(function, operands, result, state),
            Expr::Index { .. } | Expr::Field { .. } => Some(result),
            Expr::Relabel { kind: Relabel::Declassify, .. } => Some(self.lattice.order.top()),
            Expr::Relabel { level, .. } if let LevelRef::Named(name) = &body.levels[level] => {
                self.lattice.resolve(name)
            }
            // A write to a place that is not followed reveals its whole context too.
            Expr::Assign { .. } if let Some(&place) = self.typing.writes.get(at) => {
                self.limit(Key::Guard(0), place, state);
                Some(place)
            }
            // The operands of any other construct may have the levels that its typing rule
            // accepted.
            _ => None,
        };
        for operand in operands {
            let limit = common_limit.unwrap_or_else(|| self.typing.accepted(operand.at));
            self.limit_all(operand, limit, state);
        }
    }

    /// The `operands` are the function and then its arguments.
    fn call(&self, function: ExprId, operands: &[Value], result: Level, state: &mut State<Level>) {
        self.limit_all(&operands[0], self.typing.accepted(function), state);
        // The highest level that the scheme allows, if all the flows of `input` can be followed.
        let limit_of = |input: Input| match input.goes {
            Goes::Nowhere => Some(input.bound),
            Goes::ToResult => Some(self.meet([&input.bound, &result])),
            Goes::Elsewhere => None,
        };
        let arguments = &operands[1..];
        for (index, argument) in arguments.iter().enumerate() {
            let builtin = self.arrow_of_builtin(function, index, arguments.len());
            let arrow = builtin.or(self.typing.arrows.get(argument.at).copied());
            let context = arrow.and_then(|arrow| limit_of(arrow.effect)).or(self
                .typing
                .contexts
                .get(argument.at)
                .copied());
            self.limit(Key::Guard(0), context.unwrap_or(Level::BOTTOM), state);
            let limit = arrow
                .and_then(|arrow| limit_of(arrow.parameter))
                .unwrap_or_else(|| self.typing.accepted(argument.at));
            self.limit_all(argument, limit, state);
        }
    }

    /// The arrow that takes argument `index` of so many `arguments`, if `function` is a built-in or
    /// a constructor. Those have no entry in [`Typing::arrows`].
    fn arrow_of_builtin(&self, function: ExprId, index: usize, arguments: usize) -> Option<Arrow> {
        let going = |goes| Input { bound: self.lattice.order.top(), goes };
        let pure = |goes| Some(Arrow { parameter: going(goes), effect: going(Goes::Nowhere) });
        let public = Input { bound: Level::BOTTOM, goes: Goes::Nowhere };
        match self.program.body.exprs[function] {
            Expr::Builtin(Builtin::Print) => Some(Arrow { parameter: public, effect: public }),
            // The length of `array n x` is the array's outer level.
            Expr::Builtin(Builtin::Array) if (index, arguments) == (0, 2) => pure(Goes::ToResult),
            Expr::Constructor(..)
            | Expr::Builtin(Builtin::Cons | Builtin::Array | Builtin::CodePoints) => {
                pure(Goes::Elsewhere)
            }
            // In `hd functions x`, the result of the built-in is not the result of the call.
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
        // The limit of the target passes to the new value. The old value is lost, so it has none.
        let target_limit = self.meet(step.target().and_then(|target| state.get(target)));
        if let Some(target) = step.target() {
            state.set(target, None);
        }
        match *step {
            Step::Assign { variable, ref value, ref guards } => {
                let limit = match variable {
                    Variable::Local(name) if self.program.with_one_level.contains(&name) => {
                        self.typing.local(name)
                    }
                    Variable::Local(_) | Variable::Temporary(_) => target_limit,
                };
                self.limit_all(value, limit, state);
                if !guards.is_empty() {
                    self.limit(Key::Guard(guards.start), limit, state);
                }
            }
            Step::Operate { at, ref operands } => self.operate(at, operands, target_limit, state),
            Step::Give(ref value) => self.limit_all(value, self.typing.accepted(value.at), state),
            Step::Receive(_) | Step::Discard(_) | Step::Forget(_) => {}
        }
    }

    fn assume(&self, condition: &Condition, _: bool, depth: u32, state: &mut State<Level>) {
        let context = self.meet(state.guards(0..depth + 1).map(|(_, limit)| limit));
        match *condition {
            Condition::Is(ref value, _) => self.limit_all(value, context, state),
            Condition::Matches(ref value, pattern) => match self.program.body.patterns[pattern] {
                Pattern::Wildcard => {}
                Pattern::Literal(_) => self.limit_all(value, context, state),
                // Any other pattern may hand the value to names that are not followed.
                _ => self.limit_all(value, self.typing.accepted(value.at), state),
            },
        }
    }

    fn merge(&self, a: Option<&Level>, b: Option<&Level>) -> Option<Level> {
        a.or(b).map(|_| self.meet(a.into_iter().chain(b)))
    }

    /// In `(if c then x := 1); print 0` the output does not depend on `c`. So the limits from what
    /// follows a choice are set aside here, and `combine` brings them back.
    fn branch(&self, depth: u32, state: &mut State<Level>) {
        let outer = Vec::from_iter(state.guards(0..depth).map(|(guard, _)| guard));
        outer.into_iter().for_each(|guard| state.set(guard, None));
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
        Some(self.meet(state.guards(0..u32::MAX).map(|(_, limit)| limit)))
    }
}
