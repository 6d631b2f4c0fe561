//! Values as text.

use std::rc::Rc;

use crate::layout::Layout;
use crate::primitives::{Fault, MAX_TEXT_BYTES};
use crate::value::{Array, Value};

enum Piece<'a> {
    Value(Value),
    /// That of a constructor, which may need parentheses.
    Argument(Value),
    /// What follows an item of a list.
    Tail(Value),
    /// The cells of an array from this index on.
    Cells(Rc<Array>, usize),
    Fixed(&'a str),
}

/// A string is itself. Anything else is written as its literal, and an array as a list.
pub(crate) fn show(value: &Value, layouts: &[Layout]) -> Result<String, Fault> {
    if let Value::Text(text) = value {
        return Ok(text.to_string());
    }
    let mut out = String::new();
    let mut pending = vec![Piece::Value(value.clone())];
    while let Some(piece) = pending.pop() {
        let is_tail = matches!(piece, Piece::Tail(_));
        match piece {
            Piece::Fixed(text) => out.push_str(text),
            Piece::Cells(array, index) if index == array.size() => out.push(']'),
            Piece::Cells(array, index) => {
                out.push_str(if index > 0 { ", " } else { "" });
                let cell = array.get(index as i64);
                pending.extend([Piece::Cells(array, index + 1), Piece::Value(cell)]);
            }
            Piece::Argument(value) if needs_parentheses(&value, layouts) => {
                pending.extend([Piece::Fixed(")"), Piece::Value(value), Piece::Fixed("(")]);
            }
            Piece::Value(value) | Piece::Argument(value) | Piece::Tail(value) => match value {
                Value::Unit => out.push_str("()"),
                Value::Bool(value) => out.push_str(if value { "True" } else { "False" }),
                Value::Int(value) => out.push_str(&value.to_string()),
                Value::Text(text) => out += &sfun_hir::Quoted(&text).to_string(),
                Value::Nil => out.push_str(if is_tail { "]" } else { "[]" }),
                Value::Cons(cell) => {
                    out.push_str(if is_tail { ", " } else { "[" });
                    pending.extend([Piece::Tail(cell[1].clone()), Piece::Value(cell[0].clone())]);
                }
                Value::Pair(parts) => {
                    out.push('(');
                    pending.extend([Piece::Fixed(")"), Piece::Value(parts[1].clone())]);
                    pending.extend([Piece::Fixed(", "), Piece::Value(parts[0].clone())]);
                }
                Value::Array(array) => {
                    out.push('[');
                    pending.push(Piece::Cells(array, 0));
                }
                Value::Data(layout, parts) => {
                    pending.extend(pieces(&layouts[layout as usize], &parts)?.into_iter().rev());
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

fn pieces<'a>(layout: &'a Layout, parts: &[Value]) -> Result<Vec<Piece<'a>>, Fault> {
    let mut pieces = Vec::new();
    match layout {
        _ if parts.len() < layout.arity() => return Err(Fault::HoldsFunction),
        Layout::Class { .. } => return Err(Fault::HoldsFunction),
        Layout::Variant { name, .. } => {
            pieces.push(Piece::Fixed(name));
            pieces.extend(
                parts.iter().flat_map(|it| [Piece::Fixed(" "), Piece::Argument(it.clone())]),
            );
        }
        Layout::Record { fields } => {
            for (name, part) in fields.iter().zip(parts) {
                let before = if pieces.is_empty() { "{ " } else { ", " };
                pieces.extend([before, name, " = "].map(Piece::Fixed));
                pieces.push(Piece::Value(part.clone()));
            }
            pieces.push(Piece::Fixed(" }"));
        }
    }
    Ok(pieces)
}

fn needs_parentheses(value: &Value, layouts: &[Layout]) -> bool {
    match value {
        Value::Int(value) => *value < 0,
        Value::Data(layout, _) => {
            matches!(layouts[*layout as usize], Layout::Variant { arity: 1.., .. })
        }
        _ => false,
    }
}
