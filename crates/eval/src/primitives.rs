//! Operators and built-in functions.

use std::ops::ControlFlow;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use sfun_hir::{BinaryOp, Builtin, UnaryOp};

use crate::layout::Layout;
use crate::memory::{MAX_MEMORY_BYTES, has_room_for};
use crate::show::show;
use crate::value::{Fields, Value};

pub(crate) const MAX_TEXT_BYTES: usize = 64 << 20;
/// What one cell of a list takes.
const BYTES_PER_ITEM: usize = 96;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fault {
    Overflow,
    EmptyList(Builtin),
    WrongClass,
    TextTooLong,
    TooDeep(usize),
    OutOfMemory,
    OutOfSteps,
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
            Fault::WrongClass => {
                "the object is not of this class; test it with `is` first".to_owned()
            }
            Fault::TextTooLong => {
                format!("this string is longer than {} MiB", MAX_TEXT_BYTES >> 20)
            }
            Fault::TooDeep(calls) => {
                format!("{calls} calls are waiting for each other; does this recursion ever end?")
            }
            Fault::OutOfSteps => "the run has taken as many steps as it may".to_owned(),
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
        (_, &Value::Int(a), &Value::Int(b)) => {
            op.on_integers(a, b).map(|it| Value::literal(&it)).ok_or(Fault::Overflow)
        }
        _ => Err(Fault::IllTyped),
    }
}

pub(crate) fn equal(left: &Value, right: &Value) -> Result<bool, Fault> {
    let mut pending = Vec::new();
    // An array can hold itself. A pair that is met again is equal unless something else differs.
    let mut compared = FxHashSet::default();
    let mut next = Some((left.clone(), right.clone()));
    while let Some((left, right)) = next.take().or_else(|| pending.pop()) {
        let is_same = match (&left, &right) {
            (Value::Unit, Value::Unit) | (Value::Nil, Value::Nil) => true,
            (Value::Nil, Value::Cons(_)) | (Value::Cons(_), Value::Nil) => false,
            (Value::Bool(a), Value::Bool(b)) => a == b,
            (Value::Int(a), Value::Int(b)) => a == b,
            (Value::Text(a), Value::Text(b)) => a[..] == b[..],
            (Value::Cons(_), Value::Cons(_)) | (Value::Pair(_), Value::Pair(_)) => true,
            (Value::Data(which, _), Value::Data(other, _)) => which == other,
            (Value::Array(a), Value::Array(b)) => {
                if a.size() == b.size() && compared.insert((Rc::as_ptr(a), Rc::as_ptr(b))) {
                    pending.extend(
                        (0..a.size() as i64).rev().map(|index| (a.get(index), b.get(index))),
                    );
                }
                a.size() == b.size()
            }
            _ => return Err(Fault::HoldsFunction),
        };
        if !is_same {
            return Ok(false);
        }
        pending.extend(left.parts().iter().cloned().zip(right.parts().iter().cloned()).rev());
    }
    Ok(true)
}

pub(crate) fn allocate(length: i64, value: Value) -> Result<Value, Fault> {
    let length = usize::try_from(length).unwrap_or(0);
    if !has_room_for(length.saturating_mul(size_of::<Value>())) {
        return Err(Fault::OutOfMemory);
    }
    let mut cells = Vec::with_capacity(length + 1);
    cells.resize(length, value.clone());
    Ok(Value::array(cells, value))
}

/// Applies a function that is not a closure.
pub(crate) fn apply(
    function: &Value,
    argument: Value,
    layouts: &[Layout],
    print: &mut dyn FnMut(&str) -> ControlFlow<()>,
) -> Result<Value, Fault> {
    let builtin = match function {
        Value::Prepend(head) => return Ok(Value::cons(head[0].clone(), argument)),
        Value::Data(layout, given) => {
            let fields = given.iter().cloned().chain([argument]).collect();
            return Ok(Value::Data(*layout, Fields::new(fields)));
        }
        &Value::Allocate(length) => return allocate(length, argument),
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
        (Builtin::Show, _) => show(&argument, layouts).map(Value::text),
        (Builtin::CodePoints, Value::Text(text)) => code_points(text),
        (Builtin::Array, &Value::Int(length)) => Ok(Value::Allocate(length)),
        (Builtin::Size, Value::Array(array)) => Ok(Value::Int(array.size() as i64)),
        (Builtin::FromCodePoints, _) => from_code_points(&argument),
        (Builtin::Print, _) => match print(&show(&argument, layouts)?) {
            ControlFlow::Continue(()) => Ok(argument),
            ControlFlow::Break(()) => Err(Fault::Interrupted),
        },
        _ => Err(Fault::IllTyped),
    }
}

fn code_points(text: &str) -> Result<Value, Fault> {
    if !has_room_for(text.len() * BYTES_PER_ITEM) {
        return Err(Fault::OutOfMemory);
    }
    Ok(Value::list(text.chars().map(|c| Value::Int(u32::from(c).into()))))
}

fn from_code_points(mut list: &Value) -> Result<Value, Fault> {
    let mut text = String::new();
    while let [Value::Int(code), rest] = list.parts() {
        let c = u32::try_from(*code).ok().and_then(char::from_u32);
        text.push(c.unwrap_or(char::REPLACEMENT_CHARACTER));
        list = rest;
    }
    Ok(Value::text(text))
}
