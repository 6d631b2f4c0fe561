//! Forward information flow (section 4.3 of Laud et al.): the least level of each variable.
//!
//! ```text
//! var x = pin in             x is High: an explicit flow
//! x := 0;                    x is Low again
//! if pin > 0 then x := 1     x is High: an implicit flow
//! ```
//!
//! The paper has one program-counter level. Here each depth has its own [`Key::Guard`], because
//! only the conditions inside a variable's scope flow into that variable.
//!
//! Invariant: a guard has a fact only inside its choice or loop, and only if it is above the
//! bottom.

use sfun_hir::BinaryOp;
use sfun_levels::{Lattice, Level};

use crate::analysis::{Analysis, Direction, Notation};
use crate::program::{Condition, Form, Program, Step, Value, Variable};
use crate::state::{Key, State};
use crate::typing::Typing;

pub struct Levels<'a> {
    pub program: &'a Program<'a>,
    pub lattice: &'a Lattice,
    pub typing: &'a Typing,
}

impl Levels<'_> {
    fn join<'a>(&self, levels: impl IntoIterator<Item = &'a Level>) -> Level {
        levels.into_iter().fold(Level::BOTTOM, |joined, &level| self.lattice.join(joined, level))
    }

    /// The level of `value`: the join of the levels of its parts.
    pub fn of(&self, value: &Value, state: &State<Level>) -> Level {
        let mut joined = Level::BOTTOM;
        value.for_each(&mut |part| {
            let level = match &part.form {
                Form::Read(variable) => self.join(state.get(*variable)),
                Form::Outside { .. } => self.typing.level(part.at),
                // `xs == ys` also reveals the items of the lists, whose levels no state holds.
                Form::Chain(_, rest)
                    if rest
                        .iter()
                        .any(|(op, _)| matches!(op, BinaryOp::Equal | BinaryOp::NotEqual)) =>
                {
                    self.typing.level(part.at)
                }
                Form::Literal(_) | Form::Unary(..) | Form::Chain(..) => Level::BOTTOM,
            };
            joined = self.lattice.join(joined, level);
        });
        joined
    }
}

impl Analysis for Levels<'_> {
    type Fact = Level;

    const DIRECTION: Direction = Direction::Forward;

    fn step(&self, step: &Step, state: &mut State<Level>) {
        let level = match *step {
            Step::Assign { variable: Variable::Local(name), .. }
                if self.program.with_one_level.contains(&name) =>
            {
                self.typing.local(name)
            }
            Step::Assign { ref value, ref guards, .. } => {
                let context = state.guards(guards.clone()).map(|(_, level)| level);
                self.join(context.chain([&self.of(value, state)]))
            }
            Step::Receive(name) => self.typing.local(name),
            Step::Operate { at, .. } => self.typing.level(at),
            Step::Forget(ref variables) => {
                return variables.iter().for_each(|&variable| state.set(variable, None));
            }
            Step::Give(_) | Step::Discard(_) => return,
        };
        if let Some(target) = step.target() {
            state.set(target, Some(level));
        }
    }

    fn assume(&self, condition: &Condition, _: bool, depth: u32, state: &mut State<Level>) {
        let tested = match *condition {
            Condition::Is(ref value, _) => self.of(value, state),
            Condition::Matches(_, pattern) => self.join(self.typing.tests.get(pattern)),
        };
        // An arm also reveals that the tests before it failed, so the guard only grows.
        let level = self.join(state.get(Key::Guard(depth)).into_iter().chain([&tested]));
        state.set(Key::Guard(depth), (level != Level::BOTTOM).then_some(level));
    }

    fn merge(&self, a: Option<&Level>, b: Option<&Level>) -> Option<Level> {
        a.or(b).map(|_| self.join(a.into_iter().chain(b)))
    }

    fn combine(&self, depth: u32, _: &State<Level>, state: &mut State<Level>) {
        state.set(Key::Guard(depth), None);
    }
}

impl Notation for Levels<'_> {
    fn show(&self, level: &Level) -> String {
        self.lattice.name(*level).to_owned()
    }

    fn parse(&self, text: &str) -> Option<Level> {
        self.lattice.level(text)
    }

    fn context(&self, state: &State<Level>) -> Option<Level> {
        Some(self.join(state.guards(0..u32::MAX).map(|(_, level)| level)))
    }
}
