//! The forward and the backward analysis of Laud et al., sections 4.3 and 4.4, on whole states.
//!
//! A location is a variable whose level is fixed.

use std::collections::BTreeMap;

use super::{Command, Expr, Form, Program, Variable};
use crate::lattices::{Bits, is_below};

/// Each map is by the place in the text.
#[derive(Default)]
pub(crate) struct Facts {
    pub(crate) leaks: bool,
    pub(crate) least: BTreeMap<usize, Bits>,
    pub(crate) highest: BTreeMap<usize, Bits>,
    pub(crate) contexts: BTreeMap<usize, Bits>,
}

#[derive(Clone, PartialEq)]
struct State {
    locals: Vec<Bits>,
    pc: Bits,
}

pub(crate) fn analyse(program: &Program) -> Facts {
    let mut analysis = Analysis { program, facts: Facts::default() };
    analysis.forward(&program.body, State { locals: Vec::new(), pc: 0 });
    analysis.backward(&program.body, State { locals: Vec::new(), pc: program.lattice.top() });
    analysis.facts
}

struct Analysis<'a> {
    program: &'a Program,
    facts: Facts,
}

fn reads(expr: &Expr) -> Vec<(Variable, usize)> {
    match expr {
        Expr::Read(variable, at) => vec![(*variable, *at)],
        Expr::Sum(left, right) => [reads(left), reads(right)].concat(),
        _ => Vec::new(),
    }
}

fn pointwise(a: &State, b: &State, combine: impl Fn(Bits, Bits) -> Bits) -> State {
    let locals = a.locals.iter().zip(&b.locals).map(|(&a, &b)| combine(a, b)).collect();
    State { locals, pc: combine(a.pc, b.pc) }
}

impl Analysis<'_> {
    /// That of its variables and of `pc`.
    fn level(&mut self, expr: &Expr, state: &State) -> Bits {
        reads(expr).into_iter().fold(state.pc, |all, (variable, at)| {
            let level = match variable {
                Variable::Local(index) => {
                    *self.facts.least.entry(at).insert_entry(state.locals[index]).get()
                }
                Variable::Location(index) => self.program.locations[index],
            };
            self.program.lattice.join(all, level)
        })
    }

    fn forward(&mut self, commands: &[Command], mut state: State) -> State {
        let lattice = self.program.lattice;
        let join = |a: &State, b: &State| pointwise(a, b, |a, b| lattice.join(a, b));
        for command in commands {
            let pc = state.pc;
            match &command.form {
                Form::Assign(Variable::Local(index), value) => {
                    state.locals[*index] = self.level(value, &state)
                }
                Form::Assign(Variable::Location(index), value) => {
                    self.facts.leaks |=
                        !is_below(self.level(value, &state), self.program.locations[*index]);
                }
                Form::If(guard, then, otherwise) => {
                    state.pc = self.level(guard, &state);
                    state =
                        join(&self.forward(then, state.clone()), &self.forward(otherwise, state));
                }
                Form::While(guard, body) => loop {
                    let before = state.clone();
                    state.pc = self.level(guard, &state);
                    state = join(&state, &self.forward(body, state.clone()));
                    if state == before {
                        break;
                    }
                },
                Form::Local(value, body) => {
                    let level = self.level(value, &state);
                    state.locals.push(level);
                    state = self.forward(body, state);
                    state.locals.pop();
                }
                Form::AssignCell(..) | Form::Allocate(..) => unreachable!("there are no arrays"),
            }
            state.pc = pc;
        }
        state
    }

    /// The paper's `la`, for the variables of `expr`.
    fn lower(&mut self, expr: &Expr, state: &mut State, limit: Bits) {
        for (variable, at) in reads(expr).into_iter().rev() {
            if let Variable::Local(index) = variable {
                state.locals[index] = self.program.lattice.meet(state.locals[index], limit);
                self.facts.highest.insert(at, state.locals[index]);
            }
        }
    }

    fn backward(&mut self, commands: &[Command], mut state: State) -> State {
        let lattice = self.program.lattice;
        let meet = |a: &State, b: &State| pointwise(a, b, |a, b| lattice.meet(a, b));
        for command in commands.iter().rev() {
            let pc_after = std::mem::replace(&mut state.pc, lattice.top());
            match &command.form {
                Form::Assign(target, value) => {
                    let limit = match *target {
                        Variable::Local(index) => {
                            std::mem::replace(&mut state.locals[index], lattice.top())
                        }
                        Variable::Location(index) => self.program.locations[index],
                    };
                    self.lower(value, &mut state, limit);
                    state.pc = limit;
                }
                Form::If(guard, then, otherwise) => {
                    state =
                        meet(&self.backward(then, state.clone()), &self.backward(otherwise, state));
                    let limit = state.pc;
                    self.lower(guard, &mut state, limit);
                }
                Form::While(guard, body) => loop {
                    let before = state.clone();
                    state = meet(&state, &self.backward(body, state.clone()));
                    let limit = state.pc;
                    self.lower(guard, &mut state, limit);
                    if state == before {
                        break;
                    }
                },
                Form::Local(value, body) => {
                    state.locals.push(lattice.top());
                    state = self.backward(body, state);
                    let limit = state.locals.pop().unwrap();
                    self.lower(value, &mut state, limit);
                    continue;
                }
                Form::AssignCell(..) | Form::Allocate(..) => unreachable!("there are no arrays"),
            }
            self.facts.contexts.insert(command.at, state.pc);
            state.pc = lattice.meet(state.pc, pc_after);
        }
        state
    }
}
