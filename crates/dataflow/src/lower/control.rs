//! Lowers branches, `match`, `&&` and `||` to [`Command::Choice`], and loops to [`Command::Loop`].
//!
//! A choice that has a value assigns it to a temporary in each arm:
//!
//! ```text
//! ready || check ()       if ready then t := True
//!                         else if (t1 := operate(check, ()); t1) then t := True
//!                         else t := False
//! ```
//!
//! Invariant: all the tests of one choice or loop have the same depth, and its arms lie one deeper.

use sfun_hir::{Arm, ExprId, Literal};

use super::Lowering;
use crate::program::{Command, Condition, Form, Step, Test, Value, Variable};

impl Lowering<'_> {
    /// Emits the choice or loop that `work` makes. `work` is given the depth of its conditions.
    fn guarded(&mut self, work: impl FnOnce(&mut Self, u32) -> Command) {
        let depth = self.current().depth;
        self.current().depth += 1;
        let command = work(self, depth);
        self.current().depth = depth;
        self.current().commands.push(command);
    }

    /// A test that passes if `condition` evaluates to `wanted`.
    fn test(&mut self, condition: ExprId, wanted: bool) -> Test {
        let outer = std::mem::take(&mut self.current().commands);
        let value = self.value(condition);
        // Analyses learn from steps which expressions are computed, so a condition needs one too.
        self.emit(Step::Discard(value.clone()));
        let prelude = std::mem::replace(&mut self.current().commands, outer);
        Test { prelude, condition: Condition::Is(value, wanted) }
    }

    /// The first test of a choice always runs, so its prelude goes before the choice.
    fn first_test(&mut self, condition: ExprId, wanted: bool) -> Test {
        let mut test = self.test(condition, wanted);
        self.current().commands.append(&mut test.prelude);
        test
    }

    pub(super) fn conditional(
        &mut self,
        at: ExprId,
        condition: ExprId,
        then: ExprId,
        otherwise: Option<ExprId>,
    ) -> Value {
        let test = self.first_test(condition, true);
        let has_value = otherwise.is_some();
        self.guarded(|this, depth| {
            let end =
                |value| if has_value { set_result(at, depth, value) } else { Step::Discard(value) };
            let mut branch = |body| this.commands_of(|this| this.body_of(body, end));
            let arms = vec![(test, branch(then))];
            Command::Choice { depth, arms, otherwise: otherwise.map(branch).unwrap_or_default() }
        });
        if has_value { self.temporary(at) } else { Value::unit(at) }
    }

    pub(super) fn match_with(&mut self, at: ExprId, subject: ExprId, arms: &[Arm]) -> Value {
        // No command runs between the tests, so a variable needs no copy. Without one, an arm of
        // `match n with 0 => …` learns the value of `n` itself.
        let subject = self.value(subject);
        let subject =
            if matches!(subject.form, Form::Read(_)) { subject } else { self.saved(subject) };
        self.emit(Step::Discard(subject.clone()));
        self.guarded(|this, depth| {
            let lower_arm = |&Arm { pattern, body }: &Arm| {
                let commands = this.commands_of(|this| {
                    this.scoped(|this| {
                        this.receive(pattern);
                        this.body_of(body, |value| set_result(at, depth, value));
                    })
                });
                let condition = Condition::Matches(subject.clone(), pattern);
                (Test { prelude: Vec::new(), condition }, commands)
            };
            let arms = arms.iter().map(lower_arm).collect();
            Command::Choice { depth, arms, otherwise: vec![Command::Stop] }
        });
        self.temporary(at)
    }

    /// The first of the `operands` that evaluates to `decisive` ends the evaluation.
    pub(super) fn short_circuit(
        &mut self,
        at: ExprId,
        operands: &[ExprId],
        decisive: bool,
    ) -> Value {
        let first = self.first_test(operands[0], decisive);
        self.guarded(|this, depth| {
            let giving = |truth| {
                let value = Value { at, form: Form::Literal(Literal::Bool(truth)) };
                vec![Command::Step(set_result(at, depth, value))]
            };
            let later = operands[1..].iter().map(|&operand| this.test(operand, decisive));
            let arms = [first].into_iter().chain(later).map(|test| (test, giving(decisive)));
            Command::Choice { depth, arms: arms.collect(), otherwise: giving(!decisive) }
        });
        self.temporary(at)
    }

    pub(super) fn repeat(&mut self, at: ExprId, condition: ExprId, body: ExprId) -> Value {
        self.guarded(|this, depth| {
            let live_before = this.current().live.len();
            let in_earlier_loops = this.exprs_in_loops;
            let test = this.test(condition, true);
            let mut body = this.commands_of(|this| this.body_of(body, Step::Discard));
            // The temporaries of the test end with the round, so no invariant has to name them.
            body.push(Command::Step(Step::Forget(this.current().live[live_before..].to_vec())));

            // The parts of an expression are numbered consecutively, just before it.
            let first_part = this.body.first_part(condition);
            let parts = (at.into_raw().into_u32() - first_part.into_raw().into_u32()) as usize;
            let in_inner_loops = this.exprs_in_loops - in_earlier_loops;
            this.exprs_in_loops = in_earlier_loops + parts;
            Command::Loop { at, depth, size: parts - in_inner_loops, test, body }
        });
        Value::unit(at)
    }
}

/// Makes `value` the result of the choice `at`. The result depends on the choice's own conditions.
fn set_result(at: ExprId, depth: u32, value: Value) -> Step {
    Step::Assign { variable: Variable::Temporary(at), value, guards: depth..depth + 1 }
}
