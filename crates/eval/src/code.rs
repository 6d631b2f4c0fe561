//! The stack code that programs are compiled to.

use sfun_hir::{BinaryOp, ExprId, Name, UnaryOp};

use crate::layout::Layout;
use crate::value::Value;

/// The expression that an instruction belongs to, in the item with this index.
#[derive(Clone, Copy)]
pub(crate) struct Origin {
    pub(crate) item: usize,
    pub(crate) expr: ExprId,
}

#[derive(Clone, Copy)]
pub(crate) enum Access {
    /// A slot of the frame. The argument is in slot 0.
    Local(usize),
    Captured(usize),
    Global(usize),
    /// The function that is running.
    Own,
}

pub(crate) enum Op {
    Constant(Value),
    Load(Access),
    Store(usize),
    StoreGlobal(usize),
    /// Puts the operand in an array of one cell.
    Box,
    /// Takes an array and an index.
    ReadCell,
    /// Takes an array, an index and a value.
    WriteCell,
    Discard,
    Pair,
    List(usize),
    /// Makes a value of this layout. Each operand goes to the field of its index.
    Construct(u32, Vec<usize>),
    /// Copies a record with other values in the fields of these indices.
    Update(Vec<usize>),
    /// Replaces a value with its part of this index.
    Part(usize),
    Closure(u32, Vec<Access>),
    /// Makes an object of this layout, of so many values. With a parent, that comes before them.
    Object {
        layout: u32,
        fields: usize,
        has_parent: bool,
    },
    /// Replaces an object with its method, which takes the caller's permissions and then the
    /// object.
    Method(Name),
    /// Replaces an object with whether its class has this layout, or extends that.
    Is(u32),
    /// Fails unless that is so.
    Cast(u32),
    /// Keeps those of a list of permissions that are among the first, and adds the second.
    Permissions(Vec<i64>, Vec<i64>),
    /// Replaces such a list with whether it has this one.
    Has(i64),
    Unary(UnaryOp),
    Binary(BinaryOp),
    Jump(usize),
    JumpUnless(usize),
    /// Jumps unless the value in this slot passes.
    Test(usize, Test, usize),
    /// Jumps and keeps the operand if it has this value, and otherwise drops it.
    ShortCircuit(bool, usize),
    Call,
    /// A call that reuses the frame. After a built-in function, the code simply goes on.
    TailCall,
    /// The frame will give `()`, whatever it returns. So `if c then f x` can end in a tail call.
    ResultIsUnit,
    Return,
}

pub(crate) enum Test {
    Equals(Value),
    IsCons,
    HasLayout(u32),
}

#[derive(Default)]
pub(crate) struct Function {
    pub(crate) code: Vec<(Op, Origin)>,
    pub(crate) slots: usize,
}

pub(crate) enum Initialiser {
    Input(Value),
    /// The function that computes the value.
    Code(u32),
}

#[derive(Default)]
pub(crate) struct Program {
    pub(crate) functions: Vec<Function>,
    pub(crate) layouts: Vec<Layout>,
    /// In the order in which they are evaluated.
    pub(crate) globals: Vec<Initialiser>,
}
