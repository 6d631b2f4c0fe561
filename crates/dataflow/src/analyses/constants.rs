//! Constant propagation (section 4.1). A variable without a fact may have any value.

use sfun_hir::{BinaryOp, Body, Expr, Literal, Pattern, UnaryOp};

use crate::analysis::Notation;
use crate::{Analysis, Condition, Direction, Form, State, Step, Value};

/// Each `++` could double a string.
const MAX_TEXT_BYTES: usize = 200;

pub struct Constants<'a>(pub &'a Body);

impl Analysis for Constants<'_> {
    type Fact = Literal;

    const DIRECTION: Direction = Direction::Forward;

    fn step(&self, step: &Step, state: &mut State<Literal>) {
        let value = match step {
            Step::Assign { value, .. } => evaluate(value, state),
            Step::Operate { at, operands } if let Expr::Relabel { .. } = self.0.exprs[*at] => {
                evaluate(&operands[0], state)
            }
            Step::Forget(variables) => return variables.iter().for_each(|&it| state.set(it, None)),
            _ => None,
        };
        step.target().into_iter().for_each(|it| state.set(it, value.clone()));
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

pub(crate) fn evaluate(value: &Value, state: &State<Literal>) -> Option<Literal> {
    match &value.form {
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
    }
    .filter(|found| {
        !matches!(found, Literal::Text(text) if text.len() > MAX_TEXT_BYTES)
            && *found != Literal::Unit
    })
}

fn operate(op: BinaryOp, left: Option<Literal>, right: Option<Literal>) -> Option<Literal> {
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

/// Learns whether `value` equals `literal`.
fn refine(value: &Value, literal: &Literal, is_equal: bool, state: &mut State<Literal>) {
    let truth = match (evaluate(value, state), literal) {
        (Some(known), _) if (known == *literal) != is_equal => {
            return *state = State::unreachable();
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
            let known =
                evaluate(&Value { at: value.at, form: Form::Literal(literal.clone()) }, state);
            state.set(*variable, known);
        }
        (Form::Unary(UnaryOp::Not, operand), Some(truth)) => holds(operand, !truth, state),
        (Form::Chain(first, rest), Some(truth)) => match &rest[..] {
            [(op @ (BinaryOp::Equal | BinaryOp::NotEqual), second)] => {
                let are_equal = truth == (*op == BinaryOp::Equal);
                for (one, other) in [(&**first, second), (second, first)] {
                    evaluate(other, state)
                        .into_iter()
                        .for_each(|it| refine(one, &it, are_equal, state));
                }
            }
            [(op, _), ..] if op.decisive_operand() == Some(!truth) => {
                [&**first]
                    .into_iter()
                    .chain(rest.iter().map(|it| &it.1))
                    .for_each(|it| holds(it, truth, state));
            }
            _ => {}
        },
        _ => {}
    }
}
