//! Conditionals, `match`, `&&` and `||` as choices, and loops.

use sfun_hir::{Arm, ExprId, Literal};

use super::Lowering;
use crate::{Command, Condition, Form, Step, Test, Value, Variable};

impl Lowering<'_> {
    /// `work` is given the depth of the new conditions.
    fn guarded(&mut self, work: impl FnOnce(&mut Self, u32) -> Command) {
        let depth = self.current().depth;
        self.current().depth += 1;
        let command = work(self, depth);
        self.current().depth = depth;
        self.current().commands.push(command);
    }

    fn test(&mut self, condition: ExprId, wanted: bool) -> Test {
        let (prelude, value) = self.apart(|this| {
            let value = this.value(condition);
            this.emit(Step::Discard(value.clone()));
            value
        });
        Test { prelude, condition: Condition::Is(value, wanted) }
    }

    /// A test whose value is computed before the choice, as nothing decides whether it is.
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
        self.guarded(|this, depth| {
            let end = |value| {
                if otherwise.is_some() { result(at, depth, value) } else { Step::Discard(value) }
            };
            let arms = vec![(test, this.apart(|this| this.body_of(then, end)).0)];
            let otherwise = this.apart(|this| otherwise.map(|it| this.body_of(it, end))).0;
            Command::Choice { depth, arms, otherwise }
        });
        if otherwise.is_some() {
            self.temporary(at)
        } else {
            Value { at, form: Form::Literal(Literal::Unit) }
        }
    }

    /// No command runs between its tests, so all see the same subject.
    pub(super) fn match_with(&mut self, at: ExprId, subject: ExprId, arms: &[Arm]) -> Value {
        let subject = match self.value(subject) {
            name @ Value { form: Form::Read(_), .. } => name,
            other => self.saved(other),
        };
        self.emit(Step::Discard(subject.clone()));
        self.guarded(|this, depth| {
            let arm = |&Arm { pattern, body }: &Arm| {
                let work = |this: &mut Self| {
                    this.receive(pattern);
                    this.body_of(body, |value| result(at, depth, value));
                };
                let condition = Condition::Matches(subject.clone(), pattern);
                (Test { prelude: Vec::new(), condition }, this.apart(|this| this.scoped(work)).0)
            };
            Command::Choice {
                depth,
                arms: arms.iter().map(arm).collect(),
                otherwise: vec![Command::Stop],
            }
        });
        self.temporary(at)
    }

    /// The first of the `operands` that is `decisive` gives the result.
    pub(super) fn short_circuit(
        &mut self,
        at: ExprId,
        operands: &[ExprId],
        decisive: bool,
    ) -> Value {
        let first = self.first_test(operands[0], decisive);
        self.guarded(|this, depth| {
            let gives = |truth| {
                vec![Command::Step(result(
                    at,
                    depth,
                    Value { at, form: Form::Literal(Literal::Bool(truth)) },
                ))]
            };
            let tests =
                [first].into_iter().chain(operands[1..].iter().map(|&it| this.test(it, decisive)));
            Command::Choice {
                depth,
                arms: tests.map(|test| (test, gives(decisive))).collect(),
                otherwise: gives(!decisive),
            }
        });
        self.temporary(at)
    }

    pub(super) fn repeat(&mut self, at: ExprId, condition: ExprId, body: ExprId) -> Form {
        self.guarded(|this, depth| {
            let (outer, earlier) = (this.current().live.len(), this.looped);
            let test = this.test(condition, true);
            let mut body = this.apart(|this| this.body_of(body, Step::Discard)).0;
            body.push(Command::Step(Step::Forget(this.current().live[outer..].to_vec())));
            let size =
                at.into_raw().into_u32() - this.body.first_part(condition).into_raw().into_u32();
            let inner = std::mem::replace(&mut this.looped, earlier + size as usize) - earlier;
            Command::Loop { at, depth, size: size as usize - inner, test, body }
        });
        Form::Literal(Literal::Unit)
    }
}

/// Makes `value` that of the choice `at`.
fn result(at: ExprId, depth: u32, value: Value) -> Step {
    Step::Assign { variable: Variable::Temporary(at), value, guards: depth..depth + 1 }
}
