//! The values that a program can write out.

use std::fmt::{self, Display, Formatter, Write};

use crate::BaseType;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Literal {
    Unit,
    Bool(bool),
    Int(i64),
    Text(Box<str>),
}

impl Literal {
    pub fn ty(&self) -> BaseType {
        match self {
            Literal::Unit => BaseType::Unit,
            Literal::Bool(_) => BaseType::Bool,
            Literal::Int(_) => BaseType::Int,
            Literal::Text(_) => BaseType::String,
        }
    }

    /// The opposite of [`Display`].
    pub fn parse(text: &str) -> Option<Literal> {
        match text {
            "()" => Some(Literal::Unit),
            "True" | "False" => Some(Literal::Bool(text == "True")),
            _ => text
                .parse()
                .ok()
                .map(Literal::Int)
                .or_else(|| Some(Literal::Text(sfun_syntax::unquoted(text)?.into()))),
        }
    }
}

impl Display for Literal {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Literal::Unit => f.write_str("()"),
            Literal::Bool(truth) => f.write_str(if *truth { "True" } else { "False" }),
            Literal::Int(number) => number.fmt(f),
            Literal::Text(text) => Quoted(text).fmt(f),
        }
    }
}

/// Shows a string as its literal.
pub struct Quoted<'a>(pub &'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for c in self.0.chars() {
            match c {
                '"' | '\\' | '\n' | '\r' | '\t' => c.escape_default().fmt(f)?,
                _ if c.is_control() => c.escape_unicode().fmt(f)?,
                _ => f.write_char(c)?,
            }
        }
        f.write_char('"')
    }
}
