//! Executes the commands of a body symbolically, once, and records each claim and each array access
//! with the point at which it stands.
//!
//! ```text
//! pick cells i =
//!   if i % 2 == 0 then      enters the guard "2 divides i"
//!     cells.[i + 1]         records the index i + 1 under that guard
//!   else 0                  then merges the variables of both branches
//! ```
//!
//! Invariant: in each run that gets to a command, some values of the symbols satisfy the facts and
//! the guards in force, and make each variable's term equal to the variable's value.

mod loops;

use rustc_hash::FxHashMap;
use sfun_dataflow::{
    Command, Condition, Counters, Form, Function, Program, State, Step, Test, Value,
};
use sfun_hir::{Body, Control, Expr, ExprId, Literal, Pattern, PatternId};
use sfun_presburger::{Formula, Symbol};

use crate::budget::Outcome;
use crate::facts::Facts;
use crate::goals::{Access, Goal, Mention, Moment, Questions};
use crate::sorts::Sorts;
use crate::symbolic::Symbolic;
use crate::translate::Translator;

pub(crate) struct Walk<'a> {
    program: &'a Program<'a>,
    counters: &'a Counters,
    /// The commands of each closure, by its expression.
    closures: FxHashMap<ExprId, &'a Function>,
    logic: Translator<'a>,
    questions: Questions,
}

impl<'a> Walk<'a> {
    pub(crate) fn new(
        program: &'a Program<'a>,
        counters: &'a Counters,
        mut logic: Translator<'a>,
    ) -> Walk<'a> {
        logic.sorts = Sorts::of(program.body);
        let functions = program.functions.iter();
        let closures = functions.filter_map(|function| Some((function.at?, function))).collect();
        Walk { program, counters, closures, logic, questions: Questions::default() }
    }

    /// Walks the top-level bindings. A closure is walked at the point where it is made.
    pub(crate) fn run(mut self) -> Outcome<(Facts, Questions)> {
        let program = self.program;
        for function in program.functions.iter().filter(|function| function.at.is_none()) {
            self.isolated(true.into(), |this| this.sequence(&function.commands))?;
        }
        Ok((self.logic.facts, self.questions))
    }

    /// Walks code that runs any number of times under `condition`. Its questions are kept, but its
    /// assignments and assumptions do not reach the code that follows.
    fn isolated(&mut self, condition: Formula, work: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let guard = self.logic.facts.guard;
        let values = self.logic.values.clone();
        let first_local = self.logic.first_local;
        self.logic.facts.enter_closed(condition);
        work(self)?;
        self.logic.facts.guard = guard;
        self.logic.values = values;
        self.logic.first_local = first_local;
        Ok(())
    }

    fn sequence(&mut self, commands: &[Command]) -> Outcome {
        commands.iter().try_for_each(|command| match command {
            Command::Step(step) => self.step(step),
            Command::Part(_, commands) => self.sequence(commands),
            Command::Choice { depth: _, arms, otherwise } => self.choice(arms, otherwise),
            Command::Loop { at, depth: _, size: _, test, body } => self.repeat(*at, test, body),
            Command::Stop => {
                self.logic.values = State::unreachable();
                Ok(())
            }
        })
    }

    fn value(&mut self, value: &Value) -> Outcome<Symbolic> {
        // An arm of `a || f ()` gives a literal that is not in the source: `value.at` is the chain.
        if let Form::Literal(Literal::Bool(truth)) = value.form {
            return Ok(Symbolic::Bool(truth.into()));
        }
        self.logic.value(value.at)
    }

    fn step(&mut self, step: &Step) -> Outcome {
        self.logic.mentions.clear();
        let value = match *step {
            Step::Assign { variable: _, ref value, guards: _ } => self.value(value)?,
            Step::Receive(_) => self.logic.anything(),
            Step::Operate { at, operands: _ } => {
                self.operate(at)?;
                self.logic.value(at)?
            }
            Step::Forget(ref variables) => {
                variables.iter().for_each(|&variable| self.logic.values.set(variable, None));
                return Ok(());
            }
            Step::Give(_) | Step::Discard(_) => return Ok(()),
        };
        if let Some(target) = step.target() {
            self.logic.values.set(target, Some(value));
        }
        Ok(())
    }

    /// Records the questions that the operation `at` poses.
    fn operate(&mut self, at: ExprId) -> Outcome {
        let body = self.program.body;
        match body.control(at) {
            Control::Operation(_) => {
                if let Some((cell, index)) = accessed_cell(body, at) {
                    let index = self.logic.integer(index)?;
                    let mentions = std::mem::take(&mut self.logic.mentions);
                    let access = Access { at: self.logic.facts.here(), index, mentions };
                    self.questions.accesses.insert(cell, access);
                }
            }
            // A `forall` outside a claim is an error of its own, and asserts nothing.
            Control::Claim(_) if matches!(body.exprs[at], Expr::ForAll { .. }) => {}
            Control::Claim(claim) => {
                let formula = self.require(claim, Moment::Asserted, Vec::new())?;
                // Later claims may rely on this one, so that one mistake is reported once.
                self.logic.facts.assume(formula, Symbol(0));
            }
            // What is known of a constant stays true, whenever the closure is called.
            Control::Closure { parameters: _, body: _, first_local } => {
                self.isolated(true.into(), |this| {
                    this.logic.first_local = Some(first_local);
                    this.sequence(&this.closures[&at].commands)
                })?;
            }
            // The write is to a shared `var`, of whose value nothing is known anyway.
            Control::Write { local: _, target: _, value: _ } => {}
            Control::Read(_)
            | Control::Sequence { statements: _, result: _ }
            | Control::Branch { condition: _, then: _, otherwise: _ }
            | Control::Match { subject: _, arms: _ }
            | Control::ShortCircuit { operands: _, decisive: _ }
            | Control::Loop { condition: _, invariants: _, body: _ } => {
                unreachable!("lowering makes no operation of this control")
            }
        }
        Ok(())
    }

    /// Records the goal that `claim` holds here, and returns its formula.
    fn require(
        &mut self,
        claim: ExprId,
        moment: Moment,
        earlier: Vec<Mention>,
    ) -> Outcome<Formula> {
        let (formula, mentions) = self.claim(claim)?;
        self.questions.goals.push(Goal {
            at: self.logic.facts.here(),
            claim,
            moment,
            formula: formula.clone(),
            mentions,
            earlier,
        });
        Ok(formula)
    }

    fn claim(&mut self, claim: ExprId) -> Outcome<(Formula, Vec<Mention>)> {
        self.logic.mentions.clear();
        let formula = self.logic.truth(claim)?;
        Ok((formula, std::mem::take(&mut self.logic.mentions)))
    }

    /// Runs the prelude of `test`, and returns the formula under which the test passes.
    fn test(&mut self, test: &Test) -> Outcome<Formula> {
        self.sequence(&test.prelude)?;
        match test.condition {
            Condition::Is(ref value, wanted) => {
                self.value(value)?.equals(&Symbolic::Bool(wanted.into()))
            }
            Condition::Matches(ref subject, pattern) => self.matches(subject, pattern),
        }
    }

    fn matches(&mut self, subject: &Value, pattern: PatternId) -> Outcome<Formula> {
        match self.program.body.patterns[pattern] {
            Pattern::Literal(Literal::Int(value)) => {
                self.value(subject)?.equals(&Symbolic::Int(value.into()))
            }
            Pattern::Literal(Literal::Bool(truth)) => {
                self.value(subject)?.equals(&Symbolic::Bool(truth.into()))
            }
            Pattern::Wildcard | Pattern::Name(_) => Ok(true.into()),
            // The logic knows nothing of these values, so the test may go either way.
            Pattern::Missing(_)
            | Pattern::Literal(Literal::Unit | Literal::Text(_))
            | Pattern::Pair(_, _)
            | Pattern::List(_)
            | Pattern::Cons(_)
            | Pattern::Constructor { constructor: _, qualifier: _, arguments: _ }
            | Pattern::Record { record: _, fields: _ } => self.logic.anything().truth(),
        }
    }

    fn choice(&mut self, arms: &[(Test, Vec<Command>)], otherwise: &[Command]) -> Outcome {
        let outer_guard = self.logic.facts.guard;
        // For each arm, when its test passes, and the variables at its end.
        let mut ends = Vec::new();
        for (test, commands) in arms {
            let passes = self.test(test)?;
            let guard = self.logic.facts.guard;
            let after_test = self.logic.values.clone();
            self.logic.facts.enter_branch(passes.clone());
            self.arm(test, commands)?;
            // The later arms run only if this test failed.
            self.logic.facts.guard = guard;
            self.logic.facts.enter_branch(passes.negated());
            ends.push((passes, std::mem::replace(&mut self.logic.values, after_test)));
        }
        self.sequence(otherwise)?;
        self.logic.facts.guard = outer_guard;
        // From the last arm back, each is the `then` of an `if` whose `else` is all the later ones.
        for (passes, end) in ends.into_iter().rev() {
            let later = self.logic.values.clone();
            let mut outcome = Ok(());
            self.logic.values = end.merged(&later, |then, otherwise| {
                let merged = self.logic.either(&passes, then?, otherwise?);
                merged.map_err(|exhausted| outcome = Err(exhausted)).ok()
            });
            outcome?;
        }
        Ok(())
    }

    fn arm(&mut self, test: &Test, commands: &[Command]) -> Outcome {
        // In `match n with 0 => … | other => …`, the name `other` has the value of `n`.
        if let Condition::Matches(subject, pattern) = &test.condition
            && let [Command::Step(Step::Receive(name)), rest @ ..] = commands
            && self.program.body.patterns[*pattern] == Pattern::Name(*name)
        {
            let value = self.value(subject)?;
            self.logic.values.set(*name, Some(value));
            return self.sequence(rest);
        }
        self.sequence(commands)
    }
}

/// The expression `a.[i]` and its index, if `operation` reads or writes a cell. An access that is
/// not recognised here is taken to reach every cell.
fn accessed_cell(body: &Body, operation: ExprId) -> Option<(ExprId, ExprId)> {
    let place = if let Expr::Assign { target, value: _ } = body.exprs[operation] {
        target
    } else {
        operation
    };
    if let Expr::Index { array: _, index } = body.exprs[place] {
        Some((place, index))
    } else {
        None
    }
}
