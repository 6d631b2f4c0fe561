//! The operators.

use crate::{BaseType, Literal};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum UnaryOp {
    Not,
    Negate,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BinaryOp {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Concatenate,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl BinaryOp {
    /// The type of both operands, if the operator fixes it, and that of the result.
    pub fn signature(self) -> (Option<BaseType>, BaseType) {
        use BinaryOp::*;
        match self {
            Or | And => (Some(BaseType::Bool), BaseType::Bool),
            Equal | NotEqual => (None, BaseType::Bool),
            Less | LessOrEqual | Greater | GreaterOrEqual => (Some(BaseType::Int), BaseType::Bool),
            Concatenate => (Some(BaseType::String), BaseType::String),
            Add | Subtract | Multiply | Divide | Remainder => (Some(BaseType::Int), BaseType::Int),
        }
    }

    /// The value of an operand of `&&` or `||` after which no other is evaluated.
    pub fn decisive_operand(self) -> Option<bool> {
        matches!(self, BinaryOp::And | BinaryOp::Or).then_some(self == BinaryOp::Or)
    }

    /// `None` if the result overflows, or the operator is not one of `Int` alone.
    pub fn on_integers(self, a: i64, b: i64) -> Option<Literal> {
        // Rust rounds towards zero, which is one too high where the signs differ and something is
        // left.
        let rounds_up = || a.wrapping_rem(b) != 0 && (a < 0) != (b < 0);
        let result = match self {
            BinaryOp::Less => return Some(Literal::Bool(a < b)),
            BinaryOp::LessOrEqual => return Some(Literal::Bool(a <= b)),
            BinaryOp::Greater => return Some(Literal::Bool(a > b)),
            BinaryOp::GreaterOrEqual => return Some(Literal::Bool(a >= b)),
            BinaryOp::Add => a.checked_add(b),
            BinaryOp::Subtract => a.checked_sub(b),
            BinaryOp::Multiply => a.checked_mul(b),
            BinaryOp::Divide | BinaryOp::Remainder if b == 0 => Some(0),
            BinaryOp::Divide => a.checked_div(b).map(|quotient| quotient - i64::from(rounds_up())),
            BinaryOp::Remainder => Some(a.wrapping_rem(b) + if rounds_up() { b } else { 0 }),
            _ => None,
        };
        result.map(Literal::Int)
    }

    pub fn symbol(self) -> &'static str {
        match self {
            BinaryOp::Or => "||",
            BinaryOp::And => "&&",
            BinaryOp::Equal => "==",
            BinaryOp::NotEqual => "!=",
            BinaryOp::Less => "<",
            BinaryOp::LessOrEqual => "<=",
            BinaryOp::Greater => ">",
            BinaryOp::GreaterOrEqual => ">=",
            BinaryOp::Concatenate => "++",
            BinaryOp::Add => "+",
            BinaryOp::Subtract => "-",
            BinaryOp::Multiply => "*",
            BinaryOp::Divide => "/",
            BinaryOp::Remainder => "%",
        }
    }
}

impl UnaryOp {
    /// With the space that it needs.
    pub fn prefix(self) -> &'static str {
        match self {
            UnaryOp::Not => "not ",
            UnaryOp::Negate => "-",
        }
    }
}
