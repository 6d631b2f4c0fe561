//! Patterns, and the fields that they and records name.

use crate::{Constructor, DataId, ExprId, FieldId, Literal, LocalId, Name, PatternId};

/// The name of a field, where it is used.
#[derive(Debug, PartialEq, Eq)]
pub struct FieldRef {
    pub name: Name,
}

/// The record type that some field names suggest.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Suggested {
    Record(DataId),
    Nothing,
    /// An error that is reported elsewhere may hide it.
    Unknowable,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Pattern {
    /// Stands for text that could not be understood. The names in it are still bound.
    Missing(Box<[PatternId]>),
    Wildcard,
    Name(LocalId),
    Literal(Literal),
    Pair(PatternId, PatternId),
    /// A list of just these items. `Nil` is that of none.
    List(Box<[PatternId]>),
    /// It is given two arguments, unless it is wrong.
    Cons(Box<[PatternId]>),
    Constructor {
        constructor: Constructor,
        /// The modules that are written before it, each with its dot.
        qualifier: Name,
        arguments: Box<[PatternId]>,
    },
    Record {
        record: Suggested,
        fields: Box<[(FieldId, PatternId)]>,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Arm {
    pub pattern: PatternId,
    pub body: ExprId,
}

impl Pattern {
    /// Visits the direct parts, in the order in which they are written.
    pub fn for_each_part(&self, visit: impl FnMut(PatternId)) {
        match self {
            Pattern::Wildcard | Pattern::Name(_) | Pattern::Literal(_) => {}
            Pattern::Pair(first, second) => [*first, *second].into_iter().for_each(visit),
            Pattern::Missing(parts)
            | Pattern::List(parts)
            | Pattern::Cons(parts)
            | Pattern::Constructor { arguments: parts, .. } => {
                parts.iter().copied().for_each(visit)
            }
            Pattern::Record { fields, .. } => fields.iter().map(|field| field.1).for_each(visit),
        }
    }
}
