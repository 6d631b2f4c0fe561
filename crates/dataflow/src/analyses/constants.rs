//! Constant propagation (section 4.1 of Laud et al.), a forward analysis that also learns from
//! tests.
//!
//! ```text
//! let unit = 2 * 3 in               {unit = 6}
//! if n == 4 then print (n + unit);  in the branch: {n = 4, unit = 6}
//! if unit < 0 then print n          the branch is unreachable
//! ```
//!
//! Invariant: a variable with a fact has that value in every run that gets there. A variable
//! without one may have any value.

use sfun_hir::{BinaryOp, Body, Expr, Literal, Pattern, UnaryOp};

use crate::analysis::{Analysis, Direction, Notation};
use crate::program::{Condition, Form, Step, Value};
use crate::state::State;

/// A longer string counts as unknown, because each `s := s ++ s` could double it.
const MAX_TEXT_BYTES: usize = 200;

pub struct Constants<'a>(pub &'a Body);

impl Analysis for Constants<'_> {
    type Fact = Literal;

    const DIRECTION: Direction = Direction::Forward;

    fn step(&self, step: &Step, state: &mut State<Literal>) {
        let value = match step {
            Step::Assign { value, .. } => evaluate(value, state),
            // `protect` and `declassify` change only the level.
            Step::Operate { at, operands } if let Expr::Relabel { .. } = self.0.exprs[*at] => {
                evaluate(&operands[0], state)
            }
            Step::Forget(variables) => {
                return variables.iter().for_each(|&variable| state.set(variable, None));
            }
            Step::Operate { .. } | Step::Receive(_) | Step::Give(_) | Step::Discard(_) => None,
        };
        if let Some(target) = step.target() {
            state.set(target, value);
        }
    }

    fn assume(&self, condition: &Condition, outcome: bool, _: u32, state: &mut State<Literal>) {
        match *condition {
            Condition::Is(ref value, wanted) => {
                refine(value, &Literal::Bool(wanted == outcome), true, state)
            }
            Condition::Matches(ref value, pattern) => {
                if let Pattern::Literal(literal) = &self.0.patterns[pattern] {
                    refine(value, literal, outcome, state);
                } else if !outcome
                    && matches!(self.0.patterns[pattern], Pattern::Name(_) | Pattern::Wildcard)
                {
                    // These patterns cannot fail, so no later arm runs.
                    *state = State::unreachable();
                }
            }
        }
    }

    fn merge(&self, a: Option<&Literal>, b: Option<&Literal>) -> Option<Literal> {
        a.filter(|_| a == b).cloned()
    }
}

impl Notation for Constants<'_> {
    fn show(&self, fact: &Literal) -> String {
        fact.to_string()
    }

    fn parse(&self, text: &str) -> Option<Literal> {
        Literal::parse(text)
    }
}

/// The constant that `value` is in `state`, if that is known and worth keeping.
pub(crate) fn evaluate(value: &Value, state: &State<Literal>) -> Option<Literal> {
    let constant = match &value.form {
        Form::Literal(literal) => Some(literal.clone()),
        Form::Read(variable) => state.get(*variable).cloned(),
        Form::Outside { .. } => None,
        Form::Unary(op, operand) => match (op, evaluate(operand, state)?) {
            (UnaryOp::Not, Literal::Bool(truth)) => Some(Literal::Bool(!truth)),
            (UnaryOp::Negate, Literal::Int(number)) => number.checked_neg().map(Literal::Int),
            _ => None,
        },
        Form::Chain(first, rest) => {
            rest.iter().fold(evaluate(first, state), |left, (op, right)| {
                operate(*op, left, evaluate(right, state))
            })
        }
    };
    constant.filter(is_worth_keeping)
}

fn is_worth_keeping(constant: &Literal) -> bool {
    match constant {
        Literal::Unit => false,
        Literal::Text(text) => text.len() <= MAX_TEXT_BYTES,
        Literal::Bool(_) | Literal::Int(_) => true,
    }
}

fn operate(op: BinaryOp, left: Option<Literal>, right: Option<Literal>) -> Option<Literal> {
    // One operand can settle the result, as in `n * 0` or `c || True`. Dividing by 0 gives 0 too.
    let absorbing = match op {
        BinaryOp::Multiply | BinaryOp::Divide | BinaryOp::Remainder => Some(Literal::Int(0)),
        _ => op.decisive_operand().map(Literal::Bool),
    };
    if absorbing.is_some() && (left == absorbing || right == absorbing) {
        return absorbing;
    }
    match (op, left?, right?) {
        (BinaryOp::Equal | BinaryOp::NotEqual, a, b) => {
            Some(Literal::Bool((a == b) == (op == BinaryOp::Equal)))
        }
        // Neither operand is absorbing, so both are the other truth value.
        (BinaryOp::And | BinaryOp::Or, _, same) => Some(same),
        (BinaryOp::Concatenate, Literal::Text(a), Literal::Text(b))
            if a.len() <= MAX_TEXT_BYTES =>
        {
            Some(Literal::Text([a, b].concat().into()))
        }
        (_, Literal::Int(a), Literal::Int(b)) => op.on_integers(a, b),
        _ => None,
    }
}

/// Adds to `state` what follows if `value` equals `literal`, or with `is_equal` false if it does
/// not. A contradiction makes the state unreachable.
fn refine(value: &Value, literal: &Literal, is_equal: bool, state: &mut State<Literal>) {
    // For a truth value, knowing what it is not is knowing what it is.
    let truth = match (evaluate(value, state), literal) {
        (Some(known), _) if (known == *literal) != is_equal => {
            *state = State::unreachable();
            return;
        }
        (Some(_), _) | (_, Literal::Unit) => return,
        (None, Literal::Bool(truth)) => Some(*truth == is_equal),
        (None, _) => None,
    };
    let holds = |value, truth, state: &mut State<Literal>| {
        refine(value, &Literal::Bool(truth), true, state)
    };
    match (&value.form, truth) {
        (Form::Read(variable), Some(truth)) => state.set(*variable, Some(Literal::Bool(truth))),
        (Form::Read(variable), None) if is_equal => {
            state.set(*variable, Some(literal.clone()).filter(is_worth_keeping));
        }
        (Form::Unary(UnaryOp::Not, operand), Some(truth)) => holds(operand, !truth, state),
        (Form::Chain(first, rest), Some(truth)) => match &rest[..] {
            [(op @ (BinaryOp::Equal | BinaryOp::NotEqual), second)] => {
                let are_equal = truth == (*op == BinaryOp::Equal);
                for (one, other) in [(&**first, second), (second, first)] {
                    if let Some(constant) = evaluate(other, state) {
                        refine(one, &constant, are_equal, state);
                    }
                }
            }
            // If `a && b` is true or `a || b` is false, then so is each operand.
            [(op, _), ..] if op.decisive_operand() == Some(!truth) => {
                holds(first, truth, state);
                rest.iter().for_each(|(_, operand)| holds(operand, truth, state));
            }
            _ => {}
        },
        _ => {}
    }
}
