//! Goes through the commands of a body once, and notes each claim and each access with what is known there.

use rustc_hash::FxHashMap;
use sfun_dataflow::{
    Command, Condition, Counters, Form, Function, Program, State, Step, Test, Value, Variable,
};
use sfun_hir::{Expr, ExprId, Literal, Pattern};
use sfun_presburger::{Formula, Symbol};

use crate::sorts::Sorts;
use crate::translate::{Known, Mention, Translator};
use crate::{Access, Goal, Knowledge, Moment, Outcome};

pub(crate) struct Walk<'a> {
    program: &'a Program<'a>,
    pub(crate) counters: &'a Counters,
    closures: FxHashMap<ExprId, &'a Function>,
    pub(crate) logic: Translator<'a>,
    accesses: FxHashMap<ExprId, Access>,
    goals: Vec<Goal>,
}

impl<'a> Walk<'a> {
    pub(crate) fn new(
        program: &'a Program<'a>,
        counters: &'a Counters,
        mut logic: Translator<'a>,
    ) -> Walk<'a> {
        logic.sorts = Sorts::of(program.body);
        let closures = program.functions.iter().filter_map(|it| Some((it.at?, it))).collect();
        Walk {
            program,
            counters,
            closures,
            logic,
            accesses: FxHashMap::default(),
            goals: Vec::new(),
        }
    }

    pub(crate) fn all(mut self) -> Outcome<Knowledge> {
        let program = self.program;
        program
            .functions
            .iter()
            .filter(|it| it.at.is_none())
            .try_for_each(|it| self.apart(true.into(), |this| this.sequence(&it.commands)))?;
        Ok(Knowledge { facts: self.logic.facts, accesses: self.accesses, goals: self.goals })
    }

    /// For code that may run under `condition`, but of which nothing is kept.
    pub(crate) fn apart(
        &mut self,
        condition: Formula,
        work: impl FnOnce(&mut Self) -> Outcome,
    ) -> Outcome {
        let outer = (self.logic.facts.guard, self.logic.values.clone(), self.logic.first_local);
        self.logic.facts.enter(condition, true);
        work(self)?;
        (self.logic.facts.guard, self.logic.values, self.logic.first_local) = outer;
        Ok(())
    }

    pub(crate) fn sequence(&mut self, commands: &[Command]) -> Outcome {
        commands.iter().try_for_each(|command| match command {
            Command::Step(step) => self.step(step),
            Command::Part(_, commands) => self.sequence(commands),
            Command::Choice { arms, otherwise, .. } => self.choice(arms, otherwise),
            Command::Loop { at, test, body, .. } => self.repeat(*at, test, body),
            Command::Stop => {
                self.logic.values = State::unreachable();
                Ok(())
            }
        })
    }

    fn value(&mut self, value: &Value) -> Outcome<Known> {
        match value.form {
            Form::Literal(Literal::Bool(truth)) => Ok(Known::Bool(truth.into())),
            _ => self.logic.value(value.at),
        }
    }

    fn step(&mut self, step: &Step) -> Outcome {
        self.logic.mentions.clear();
        let value = match *step {
            Step::Assign { ref value, .. } => self.value(value)?,
            Step::Receive(_) => self.logic.anything(),
            Step::Operate { at, .. } => {
                self.operate(at)?;
                self.logic.value(at)?
            }
            Step::Forget(ref variables) => {
                variables.iter().for_each(|&it| self.logic.values.set(it, None));
                return Ok(());
            }
            Step::Give(_) | Step::Discard(_) => return Ok(()),
        };
        step.target()
            .into_iter()
            .for_each(|it: Variable| self.logic.values.set(it, Some(value.clone())));
        Ok(())
    }

    fn operate(&mut self, at: ExprId) -> Outcome {
        match self.program.body.exprs[at] {
            Expr::Assign { target, .. }
                if matches!(self.program.body.exprs[target], Expr::Index { .. }) =>
            {
                self.operate(target)?
            }
            Expr::Index { index, .. } => {
                let (index, mentions) =
                    (self.logic.integer(index)?, std::mem::take(&mut self.logic.mentions));
                self.accesses.insert(at, Access { at: self.logic.facts.here(), index, mentions });
            }
            Expr::Assert(claim) => {
                let formula = self.require(claim, Moment::Asserted, Vec::new())?;
                // Then one that fails is reported once.
                self.logic.facts.assume(formula, Symbol(0));
            }
            // What is known of a constant stays true, whenever the closure is called.
            Expr::Lambda { first_local, .. } => self.apart(true.into(), |this| {
                this.logic.first_local = Some(first_local);
                this.sequence(&this.closures[&at].commands)
            })?,
            _ => {}
        }
        Ok(())
    }

    pub(crate) fn require(
        &mut self,
        claim: ExprId,
        moment: Moment,
        earlier: Vec<Mention>,
    ) -> Outcome<Formula> {
        let (formula, mentions) = self.claim(claim)?;
        self.goals.push(Goal {
            at: self.logic.facts.here(),
            claim,
            moment,
            formula: formula.clone(),
            mentions,
            earlier,
        });
        Ok(formula)
    }

    pub(crate) fn claim(&mut self, claim: ExprId) -> Outcome<(Formula, Vec<Mention>)> {
        self.logic.mentions.clear();
        Ok((self.logic.truth(claim)?, std::mem::take(&mut self.logic.mentions)))
    }

    /// Runs it, and gives the condition under which it passes.
    pub(crate) fn test(&mut self, test: &Test) -> Outcome<Formula> {
        self.sequence(&test.prelude)?;
        match test.condition {
            Condition::Is(ref value, wanted) => {
                self.value(value)?.equals(&Known::Bool(wanted.into()))
            }
            Condition::Matches(ref subject, pattern) => match self.program.body.patterns[pattern] {
                Pattern::Literal(Literal::Int(value)) => {
                    self.value(subject)?.equals(&Known::Int(value.into()))
                }
                Pattern::Literal(Literal::Bool(truth)) => {
                    self.value(subject)?.equals(&Known::Bool(truth.into()))
                }
                Pattern::Wildcard | Pattern::Name(_) => Ok(true.into()),
                _ => self.logic.anything().truth(),
            },
        }
    }

    fn choice(&mut self, arms: &[(Test, Vec<Command>)], otherwise: &[Command]) -> Outcome {
        let (outer, mut ends) = (self.logic.facts.guard, Vec::new());
        for (test, arm) in arms {
            let passes = self.test(test)?;
            let (guard, tested) = (self.logic.facts.guard, self.logic.values.clone());
            self.logic.facts.enter(passes.clone(), false);
            self.arm(test, arm)?;
            self.logic.facts.guard = guard;
            self.logic.facts.enter(passes.negated(), false);
            ends.push((passes, std::mem::replace(&mut self.logic.values, tested)));
        }
        self.sequence(otherwise)?;
        self.logic.facts.guard = outer;
        for (passes, end) in ends.into_iter().rev() {
            let (rest, mut outcome) = (self.logic.values.clone(), Ok(()));
            let both = end.merged(&rest, |a, b| {
                let (a, b) = a.zip(b)?;
                self.logic.either(&passes, a, b).map_err(|it| outcome = Err(it)).ok()
            });
            self.logic.values = both;
            outcome?;
        }
        Ok(())
    }

    /// A pattern that is a name stands for the subject itself.
    fn arm(&mut self, test: &Test, commands: &[Command]) -> Outcome {
        match (&test.condition, commands) {
            (
                Condition::Matches(subject, pattern),
                [Command::Step(Step::Receive(name)), rest @ ..],
            ) if self.program.body.patterns[*pattern] == Pattern::Name(*name) => {
                let value = self.value(subject)?;
                self.logic.values.set(*name, Some(value));
                self.sequence(rest)
            }
            _ => self.sequence(commands),
        }
    }
}
