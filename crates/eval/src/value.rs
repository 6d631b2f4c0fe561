//! Values, and how much memory they take.

use std::cell::{Cell, RefCell};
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
    /// Also the box, with one cell, that holds a captured variable.
    Array(Rc<Array>),
    /// The layout of its class, and its fields. Those that it inherits come first.
    Object(u32, Rc<Array>),
    /// An index into the program's functions, and what it captured.
    Closure(u32, Rc<Fields>),
    Builtin(Builtin),
    /// `Cons` with its head alone.
    Prepend(Rc<Fields>),
    /// `array` with its length alone.
    Allocate(i64),
}

pub(crate) struct Text(String);

pub(crate) struct Fields(Vec<Value>);

/// The last of its values is what a read outside it gives.
pub(crate) struct Array(RefCell<Fields>);

impl Value {
    pub(crate) fn array(cells: Vec<Value>, outside: Value) -> Value {
        Value::Array(Array::new(cells, outside))
    }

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
        Rc::new(Fields::counted(values))
    }

    fn counted(values: Vec<Value>) -> Fields {
        HEAP_BYTES.set(HEAP_BYTES.get() + size_of_val(&values[..]) + OVERHEAD);
        Fields(values)
    }

    fn release(&mut self) -> Vec<Value> {
        HEAP_BYTES.set(HEAP_BYTES.get() - size_of_val(&self.0[..]));
        std::mem::take(&mut self.0)
    }
}

impl Array {
    pub(crate) fn new(mut cells: Vec<Value>, outside: Value) -> Rc<Array> {
        cells.push(outside);
        Rc::new(Array(RefCell::new(Fields::counted(cells))))
    }

    pub(crate) fn size(&self) -> usize {
        self.0.borrow().len() - 1
    }

    pub(crate) fn get(&self, index: i64) -> Value {
        self.0.borrow()[usize::try_from(index).unwrap_or(usize::MAX).min(self.size())].clone()
    }

    pub(crate) fn set(&self, index: i64, value: Value) {
        if let Some(index) = usize::try_from(index).ok().filter(|&index| index < self.size()) {
            // The old value is dropped after the borrow has ended.
            let _old = std::mem::replace(&mut self.0.borrow_mut().0[index], value);
        }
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
            let owned = match value {
                Value::Cons(it) | Value::Pair(it) | Value::Prepend(it) => Rc::into_inner(it),
                Value::Data(_, it) | Value::Closure(_, it) => Rc::into_inner(it),
                Value::Array(it) | Value::Object(_, it) => {
                    Rc::into_inner(it).map(|array| array.0.into_inner())
                }
                _ => None,
            };
            pending.extend(owned.into_iter().flat_map(|mut fields| fields.release()));
        }
    }
}
