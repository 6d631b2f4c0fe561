//! Values, and how much memory they take.

use std::cell::Cell;
use std::rc::Rc;

use sfun_hir::{Builtin, Literal};

thread_local! {
    static HEAP_BYTES: Cell<usize> = const { Cell::new(0) };
}

/// What an allocation costs besides its contents.
const OVERHEAD: usize = 64;

/// Roughly what the values that are alive on this thread take.
pub(crate) fn heap_bytes() -> usize {
    HEAP_BYTES.get()
}

#[derive(Clone)]
pub(crate) enum Value {
    Unit,
    Bool(bool),
    Int(i64),
    Text(Rc<Text>),
    Nil,
    /// A head and a tail.
    Cons(Rc<Fields>),
    Pair(Rc<Fields>),
    /// An index into the program's layouts, and the fields. A constructor that lacks some is a
    /// function.
    Data(u32, Rc<Fields>),
    /// An index into the program's functions, and what it captured.
    Closure(u32, Rc<Fields>),
    Builtin(Builtin),
    /// `Cons` with its head alone.
    Prepend(Rc<Fields>),
}

pub(crate) struct Text(String);

pub(crate) struct Fields(Vec<Value>);

impl Value {
    pub(crate) fn text(text: String) -> Value {
        HEAP_BYTES.set(HEAP_BYTES.get() + text.len() + OVERHEAD);
        Value::Text(Rc::new(Text(text)))
    }

    pub(crate) fn literal(literal: &Literal) -> Value {
        match literal {
            Literal::Unit => Value::Unit,
            Literal::Bool(value) => Value::Bool(*value),
            Literal::Int(value) => Value::Int(*value),
            Literal::Text(text) => Value::text(text.to_string()),
        }
    }

    pub(crate) fn pair(first: Value, second: Value) -> Value {
        Value::Pair(Fields::new(vec![first, second]))
    }

    pub(crate) fn cons(head: Value, tail: Value) -> Value {
        Value::Cons(Fields::new(vec![head, tail]))
    }

    /// Those of a pair, a list that is not empty, a constructor or a record.
    pub(crate) fn parts(&self) -> &[Value] {
        match self {
            Value::Cons(parts) | Value::Pair(parts) | Value::Data(_, parts) => parts,
            _ => &[],
        }
    }

    pub(crate) fn list(items: impl DoubleEndedIterator<Item = Value>) -> Value {
        items.rfold(Value::Nil, |tail, head| Value::cons(head, tail))
    }
}

impl Fields {
    pub(crate) fn new(values: Vec<Value>) -> Rc<Fields> {
        HEAP_BYTES.set(HEAP_BYTES.get() + size_of_val(&values[..]) + OVERHEAD);
        Rc::new(Fields(values))
    }

    fn release(&mut self) -> Vec<Value> {
        HEAP_BYTES.set(HEAP_BYTES.get() - size_of_val(&self.0[..]));
        std::mem::take(&mut self.0)
    }
}

impl std::ops::Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl std::ops::Deref for Fields {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.0
    }
}

impl Drop for Text {
    fn drop(&mut self) {
        HEAP_BYTES.set(HEAP_BYTES.get() - self.0.len() - OVERHEAD);
    }
}

/// In a loop, as a long list or chain of closures would overflow the stack of the derived one.
impl Drop for Fields {
    fn drop(&mut self) {
        HEAP_BYTES.set(HEAP_BYTES.get() - OVERHEAD);
        let mut pending = self.release();
        while let Some(value) = pending.pop() {
            if let Value::Cons(it)
            | Value::Pair(it)
            | Value::Data(_, it)
            | Value::Closure(_, it)
            | Value::Prepend(it) = value
                && let Some(mut fields) = Rc::into_inner(it)
            {
                pending.append(&mut fields.release());
            }
        }
    }
}
