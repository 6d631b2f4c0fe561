//! A declaration without its text.

use la_arena::{Arena, Idx};

use crate::{BinaryOp, Signature, TypeRef, UnaryOp};
use crate::{Builtin, Constructor, DataDeclaration, DataId, LevelId, LevelRef, Name, NameProblem};

pub type ExprId = Idx<Expr>;
pub type LocalId = Idx<Local>;
pub type PatternId = Idx<Pattern>;
pub type FieldId = Idx<FieldRef>;

/// One definition, one assumption, or one group of functions or of types joined by `and`.
///
/// An expression comes after its parts in `exprs`.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Body {
    pub bindings: Vec<Binding>,
    /// Empty unless `bindings` is.
    pub data: Vec<DataDeclaration>,
    pub exprs: Arena<Expr>,
    pub patterns: Arena<Pattern>,
    pub fields: Arena<FieldRef>,
    pub locals: Arena<Local>,
    pub types: Arena<TypeRef>,
    pub levels: Arena<LevelRef>,
    /// The earlier declarations that the body uses, which [`Expr::Global`] indexes.
    pub globals: Vec<Name>,
    pub problems: Vec<NameProblem>,
    /// A definition has a syntax error, so anything else found in it may be an artefact.
    pub is_malformed: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Binding {
    pub name: LocalId,
    pub signature: Option<Signature>,
    /// `None` for an assumption.
    pub value: Option<ExprId>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Local {
    pub name: Name,
}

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

#[derive(Debug, PartialEq, Eq)]
pub enum Expr {
    /// Stands for text that could not be understood.
    Missing,
    Literal(Literal),
    Local(LocalId),
    Global(usize),
    Builtin(Builtin),
    /// With its name as it is written.
    Constructor(Constructor, Name),
    Pair(ExprId, ExprId),
    List(Box<[ExprId]>),
    /// `fn`, or with its `own_name` `fun`. There is at least one parameter.
    Lambda {
        own_name: Option<LocalId>,
        parameters: Box<[PatternId]>,
        body: ExprId,
    },
    Apply {
        function: ExprId,
        arguments: Box<[ExprId]>,
    },
    If {
        condition: ExprId,
        then: ExprId,
        otherwise: Option<ExprId>,
    },
    Block {
        statements: Box<[Statement]>,
        result: ExprId,
    },
    /// Operators of one precedence, which group to the left.
    Chain {
        first: ExprId,
        rest: Box<[(BinaryOp, ExprId)]>,
    },
    Unary {
        op: UnaryOp,
        operand: ExprId,
    },
    Relabel {
        kind: Relabel,
        operand: ExprId,
        level: LevelId,
    },
    Match {
        subject: ExprId,
        arms: Box<[Arm]>,
    },
    /// A new record, or a copy of `original` with other values in some fields.
    Record {
        record: Suggested,
        original: Option<ExprId>,
        fields: Box<[(FieldId, ExprId)]>,
    },
    Field {
        record: Suggested,
        subject: ExprId,
        field: FieldId,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Statement {
    Let { pattern: PatternId, value: ExprId },
    Discard(ExprId),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Literal {
    Unit,
    Bool(bool),
    Int(i64),
    Text(Box<str>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Relabel {
    Protect,
    Declassify,
}

impl Body {
    /// The binding that `local` names, in its definition or in its signature.
    pub fn binding_named(&self, local: LocalId) -> Option<usize> {
        self.bindings.iter().position(|binding| {
            binding.name == local || binding.signature.as_ref().is_some_and(|s| s.name == local)
        })
    }

    /// Where the first name is that the item declares.
    pub fn first_name(&self) -> LocalId {
        self.bindings.first().map_or_else(|| self.data[0].name.local, |binding| binding.name)
    }

    pub fn name(&self, binding: usize) -> &Name {
        &self.locals[self.bindings[binding].name].name
    }

    /// The name that `expr` consists of, if it is one.
    pub fn name_of(&self, expr: ExprId) -> Option<&str> {
        match self.exprs[expr] {
            Expr::Local(local) => Some(&self.locals[local].name),
            Expr::Global(global) => Some(&self.globals[global]),
            Expr::Builtin(builtin) => Some(builtin.name()),
            Expr::Constructor(_, ref name) => Some(name),
            _ => None,
        }
    }

    /// Visits the names that `pattern` binds, in the order in which they are written.
    pub fn for_each_binder(&self, pattern: PatternId, visit: &mut impl FnMut(LocalId)) {
        match self.patterns[pattern] {
            Pattern::Name(local) => visit(local),
            ref other => other.for_each_part(|part| self.for_each_binder(part, visit)),
        }
    }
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

impl Expr {
    /// Visits the direct parts, in the order in which they are written.
    pub fn for_each_part(&self, mut visit: impl FnMut(ExprId)) {
        match self {
            Expr::Missing | Expr::Literal(_) => {}
            Expr::Local(_) | Expr::Global(_) | Expr::Builtin(_) | Expr::Constructor(..) => {}
            Expr::Pair(first, second) => [*first, *second].into_iter().for_each(visit),
            Expr::List(items) => items.iter().copied().for_each(visit),
            Expr::Lambda { body, .. } => visit(*body),
            Expr::Apply { function, arguments } => {
                visit(*function);
                arguments.iter().copied().for_each(visit);
            }
            Expr::If { condition, then, otherwise } => {
                [*condition, *then].into_iter().chain(*otherwise).for_each(visit);
            }
            Expr::Block { statements, result } => {
                for Statement::Let { value, .. } | Statement::Discard(value) in statements {
                    visit(*value);
                }
                visit(*result);
            }
            Expr::Chain { first, rest } => {
                visit(*first);
                rest.iter().for_each(|&(_, operand)| visit(operand));
            }
            Expr::Unary { operand, .. } | Expr::Relabel { operand, .. } => visit(*operand),
            Expr::Match { subject, arms } => {
                visit(*subject);
                arms.iter().for_each(|arm| visit(arm.body));
            }
            Expr::Record { original, fields, .. } => {
                original.iter().copied().chain(fields.iter().map(|field| field.1)).for_each(visit);
            }
            Expr::Field { subject, .. } => visit(*subject),
        }
    }
}
