//! Forward information flow (section 4.3): the least level of each variable.
//!
//! The paper's `pc` is kept apart by depth, as a variable counts only the conditions in its scope.

use sfun_hir::BinaryOp;
use sfun_levels::{Lattice, Level};

use crate::analysis::Notation;
use crate::{
    Analysis, Condition, Direction, Form, Key, Program, State, Step, Typing, Value, Variable,
};

pub struct Levels<'a> {
    pub program: &'a Program<'a>,
    pub lattice: &'a Lattice,
    pub typing: &'a Typing,
}

impl Levels<'_> {
    fn join<'a>(&self, levels: impl IntoIterator<Item = &'a Level>) -> Level {
        levels.into_iter().fold(Level::BOTTOM, |all, &it| self.lattice.join(all, it))
    }

    pub fn of(&self, value: &Value, state: &State<Level>) -> Level {
        let mut all = Level::BOTTOM;
        value.for_each(&mut |part| {
            let own = match &part.form {
                Form::Read(variable) => self.join(state.get(*variable)),
                Form::Outside { .. } => self.typing.level(part.at),
                // These look inside their operands.
                Form::Chain(_, rest)
                    if rest
                        .iter()
                        .any(|it| matches!(it.0, BinaryOp::Equal | BinaryOp::NotEqual)) =>
                {
                    self.typing.level(part.at)
                }
                _ => Level::BOTTOM,
            };
            all = self.lattice.join(all, own);
        });
        all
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
            Step::Assign { ref value, ref guards, .. } => self
                .join(state.guards(guards.clone()).map(|it| it.1).chain([&self.of(value, state)])),
            Step::Receive(name) => self.typing.local(name),
            Step::Operate { at, .. } => self.typing.level(at),
            Step::Forget(ref variables) => {
                return variables.iter().for_each(|&it| state.set(it, None));
            }
            Step::Give(_) | Step::Discard(_) => return,
        };
        step.target().into_iter().for_each(|it| state.set(it, Some(level)));
    }

    fn assume(&self, condition: &Condition, _: bool, depth: u32, state: &mut State<Level>) {
        let tested = match *condition {
            Condition::Is(ref value, _) => self.of(value, state),
            Condition::Matches(_, pattern) => self.join(self.typing.tests.get(pattern)),
        };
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
        Some(self.join(state.guards(0..u32::MAX).map(|it| it.1)))
    }
}
