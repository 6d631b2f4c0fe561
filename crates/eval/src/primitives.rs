//! Operators and built-in functions.

use std::ops::ControlFlow;

use sfun_hir::{BinaryOp, Builtin, UnaryOp};

use crate::value::{Fields, Value};

pub(crate) const MAX_MEMORY_BYTES: usize = 1 << 30;
const MAX_TEXT_BYTES: usize = 64 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fault {
    Overflow,
    EmptyList(Builtin),
    TextTooLong,
    TooDeep(usize),
    OutOfMemory,
    /// Only where a signature that lacks its `Deep` is run unchecked.
    HoldsFunction,
    /// Inference rules this out.
    IllTyped,
    /// Whoever takes the output wants no more.
    Interrupted,
}

impl Fault {
    /// Shows no values: they may be secret.
    pub(crate) fn message(self) -> String {
        let gibibytes = MAX_MEMORY_BYTES >> 30;
        match self {
            Fault::Overflow => "the result overflows an `Int`, which has 64 bits".to_owned(),
            Fault::EmptyList(builtin) => format!("`{}` was given an empty list", builtin.name()),
            Fault::TextTooLong => {
                format!("this string is longer than {} MiB", MAX_TEXT_BYTES >> 20)
            }
            Fault::TooDeep(calls) => {
                format!("{calls} calls are waiting for each other; does this recursion ever end?")
            }
            Fault::OutOfMemory => format!("the program needs more than {gibibytes} GiB of memory"),
            Fault::HoldsFunction => "a function cannot be printed, shown or compared".to_owned(),
            Fault::IllTyped => "a value has the wrong type; this is a bug in sfun".to_owned(),
            Fault::Interrupted => "the program was interrupted".to_owned(),
        }
    }
}

pub(crate) fn unary(op: UnaryOp, operand: &Value) -> Result<Value, Fault> {
    match (op, operand) {
        (UnaryOp::Not, Value::Bool(value)) => Ok(Value::Bool(!value)),
        (UnaryOp::Negate, Value::Int(value)) => {
            value.checked_neg().map(Value::Int).ok_or(Fault::Overflow)
        }
        _ => Err(Fault::IllTyped),
    }
}

/// `&&` and `||` are jumps, and never get here.
pub(crate) fn binary(op: BinaryOp, left: &Value, right: &Value) -> Result<Value, Fault> {
    match (op, left, right) {
        (BinaryOp::Equal, _, _) => equal(left, right).map(Value::Bool),
        (BinaryOp::NotEqual, _, _) => equal(left, right).map(|same| Value::Bool(!same)),
        (BinaryOp::Concatenate, Value::Text(a), Value::Text(b)) => match a.len() + b.len() {
            0..=MAX_TEXT_BYTES => Ok(Value::text([&a[..], &b[..]].concat())),
            _ => Err(Fault::TextTooLong),
        },
        (_, &Value::Int(a), &Value::Int(b)) => arithmetic(op, a, b),
        _ => Err(Fault::IllTyped),
    }
}

fn arithmetic(op: BinaryOp, a: i64, b: i64) -> Result<Value, Fault> {
    // Rust rounds towards zero, which is one too high where the signs differ and something is left.
    let rounds_up = || a.wrapping_rem(b) != 0 && (a < 0) != (b < 0);
    let result = match op {
        BinaryOp::Less => return Ok(Value::Bool(a < b)),
        BinaryOp::LessOrEqual => return Ok(Value::Bool(a <= b)),
        BinaryOp::Greater => return Ok(Value::Bool(a > b)),
        BinaryOp::GreaterOrEqual => return Ok(Value::Bool(a >= b)),
        BinaryOp::Add => a.checked_add(b),
        BinaryOp::Subtract => a.checked_sub(b),
        BinaryOp::Multiply => a.checked_mul(b),
        BinaryOp::Divide | BinaryOp::Remainder if b == 0 => Some(0),
        BinaryOp::Divide => a.checked_div(b).map(|quotient| quotient - i64::from(rounds_up())),
        BinaryOp::Remainder => Some(a.wrapping_rem(b) + if rounds_up() { b } else { 0 }),
        _ => return Err(Fault::IllTyped),
    };
    result.map(Value::Int).ok_or(Fault::Overflow)
}

fn equal(left: &Value, right: &Value) -> Result<bool, Fault> {
    let mut pending = Vec::new();
    let mut next = Some((left, right));
    while let Some(pair) = next.take().or_else(|| pending.pop()) {
        let is_same = match pair {
            (Value::Unit, Value::Unit) | (Value::Nil, Value::Nil) => true,
            (Value::Nil, Value::Cons(_)) | (Value::Cons(_), Value::Nil) => false,
            (Value::Bool(a), Value::Bool(b)) => a == b,
            (Value::Int(a), Value::Int(b)) => a == b,
            (Value::Text(a), Value::Text(b)) => a[..] == b[..],
            (Value::Cons(a), Value::Cons(b)) | (Value::Pair(a), Value::Pair(b)) => {
                pending.extend(a.iter().zip(b.iter()).rev());
                true
            }
            _ => return Err(Fault::HoldsFunction),
        };
        if !is_same {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Applies a function that is not a closure.
pub(crate) fn apply(
    function: &Value,
    argument: Value,
    print: &mut dyn FnMut(&str) -> ControlFlow<()>,
) -> Result<Value, Fault> {
    let builtin = match function {
        Value::Prepend(head) => return Ok(Value::cons(head[0].clone(), argument)),
        Value::Builtin(builtin) => *builtin,
        _ => return Err(Fault::IllTyped),
    };
    match (builtin, &argument) {
        (Builtin::Cons, _) => Ok(Value::Prepend(Fields::new(vec![argument]))),
        (Builtin::Fst, Value::Pair(parts)) | (Builtin::Hd, Value::Cons(parts)) => {
            Ok(parts[0].clone())
        }
        (Builtin::Snd, Value::Pair(parts)) | (Builtin::Tl, Value::Cons(parts)) => {
            Ok(parts[1].clone())
        }
        (Builtin::Hd | Builtin::Tl, Value::Nil) => Err(Fault::EmptyList(builtin)),
        (Builtin::Null, _) => Ok(Value::Bool(matches!(argument, Value::Nil))),
        (Builtin::Show, _) => show(&argument).map(Value::text),
        (Builtin::Print, _) => match print(&show(&argument)?) {
            ControlFlow::Continue(()) => Ok(argument),
            ControlFlow::Break(()) => Err(Fault::Interrupted),
        },
        _ => Err(Fault::IllTyped),
    }
}

enum Piece<'a> {
    Value(&'a Value),
    /// What follows an item of a list.
    Tail(&'a Value),
    Fixed(&'static str),
}

/// A string is itself. Anything else is written as its literal.
fn show(value: &Value) -> Result<String, Fault> {
    if let Value::Text(text) = value {
        return Ok(text.to_string());
    }
    let mut out = String::new();
    let mut pending = vec![Piece::Value(value)];
    while let Some(piece) = pending.pop() {
        let is_tail = matches!(piece, Piece::Tail(_));
        match piece {
            Piece::Fixed(text) => out.push_str(text),
            Piece::Value(value) | Piece::Tail(value) => match value {
                Value::Unit => out.push_str("()"),
                Value::Bool(value) => out.push_str(if *value { "True" } else { "False" }),
                Value::Int(value) => out.push_str(&value.to_string()),
                Value::Text(text) => quote(text, &mut out),
                Value::Nil => out.push_str(if is_tail { "]" } else { "[]" }),
                Value::Cons(cell) => {
                    out.push_str(if is_tail { ", " } else { "[" });
                    pending.extend([Piece::Tail(&cell[1]), Piece::Value(&cell[0])]);
                }
                Value::Pair(parts) => {
                    out.push('(');
                    pending.extend([Piece::Fixed(")"), Piece::Value(&parts[1])]);
                    pending.extend([Piece::Fixed(", "), Piece::Value(&parts[0])]);
                }
                _ => return Err(Fault::HoldsFunction),
            },
        }
        if out.len() > MAX_TEXT_BYTES {
            return Err(Fault::TextTooLong);
        }
    }
    Ok(out)
}

fn quote(text: &str, out: &mut String) {
    out.push('"');
    for c in text.chars() {
        match c {
            '"' | '\\' | '\n' | '\r' | '\t' => out.extend(c.escape_default()),
            _ if c.is_control() => out.extend(c.escape_unicode()),
            _ => out.push(c),
        }
    }
    out.push('"');
}
