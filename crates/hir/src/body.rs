//! A declaration without its text.

use la_arena::{Arena, Idx};

use crate::{Builtin, Name};

pub type ExprId = Idx<Expr>;
pub type LocalId = Idx<Local>;
pub type TypeId = Idx<TypeRef>;
pub type LevelId = Idx<LevelRef>;

/// One definition, one assumption, or one group of functions joined by `and`.
///
/// An expression comes after its parts in `exprs`.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Body {
    pub bindings: Vec<Binding>,
    pub exprs: Arena<Expr>,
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

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pattern {
    Name(LocalId),
    Unit,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Expr {
    /// Stands for text that could not be understood.
    Missing,
    Literal(Literal),
    Local(LocalId),
    Global(usize),
    Builtin(Builtin),
    Pair(ExprId, ExprId),
    List(Box<[ExprId]>),
    /// `fn`, or with its `own_name` `fun`. There is at least one parameter.
    Lambda {
        own_name: Option<LocalId>,
        parameters: Box<[Pattern]>,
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
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Statement {
    Let { pattern: Pattern, value: ExprId },
    Discard(ExprId),
}

#[derive(Debug, Clone, PartialEq, Eq)]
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

#[derive(Debug, PartialEq, Eq)]
pub struct Signature {
    /// The name as the signature writes it.
    pub name: LocalId,
    /// The variables that `forall` lists. Any others are quantified too.
    pub quantified: Vec<Name>,
    pub constraints: Vec<Constraint>,
    pub ty: TypeId,
    /// It has an error of its own, and so says nothing.
    pub is_malformed: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Constraint {
    Order { low: LevelId, high: LevelId },
    Deep { subject: TypeId, bound: LevelId },
}

#[derive(Debug, PartialEq, Eq)]
pub struct TypeRef {
    pub shape: TypeShape,
    pub level: Option<LevelId>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum TypeShape {
    Missing,
    Base(BaseType),
    Variable(Name),
    List(TypeId),
    Pair(TypeId, TypeId),
    Function { parameter: TypeId, effect: Option<LevelId>, result: TypeId },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum BaseType {
    Int,
    Bool,
    String,
    Unit,
}

impl BaseType {
    pub const ALL: [BaseType; 4] =
        [BaseType::Int, BaseType::Bool, BaseType::String, BaseType::Unit];

    pub fn name(self) -> &'static str {
        match self {
            BaseType::Int => "Int",
            BaseType::Bool => "Bool",
            BaseType::String => "String",
            BaseType::Unit => "Unit",
        }
    }
}

/// Levels stay names here, so that bodies do not depend on the lattice.
#[derive(Debug, PartialEq, Eq)]
pub enum LevelRef {
    Missing,
    Named(Name),
    Variable(Name),
}

#[derive(Debug, PartialEq, Eq)]
pub enum NameProblem {
    /// `again` are its later uses, and `nearby` the locals that it might be a slip for.
    UnknownValue {
        at: ExprId,
        again: Vec<ExprId>,
        name: Name,
        nearby: Vec<Name>,
    },
    /// An unknown name at the margin: a declaration that lacks its `=`, not an argument.
    UnfinishedDeclaration {
        at: ExprId,
        name: Name,
    },
    UnknownType {
        at: TypeId,
        name: Name,
    },
    TypeArguments {
        at: TypeId,
        name: Name,
        expected: usize,
    },
    SecondLevel {
        at: LevelId,
    },
    /// One name is both a type variable and a level variable.
    VariableOfTwoSorts {
        at: LevelId,
        name: Name,
    },
    /// A constraint speaks of a type variable that the type lacks.
    UnusedTypeVariable {
        at: TypeId,
        name: Name,
    },
    /// A group of functions defines one name twice.
    Duplicate {
        at: LocalId,
    },
}

impl Body {
    /// The binding that `local` names, in its definition or in its signature.
    pub fn binding_named(&self, local: LocalId) -> Option<usize> {
        self.bindings.iter().position(|binding| {
            binding.name == local || binding.signature.as_ref().is_some_and(|s| s.name == local)
        })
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
            _ => None,
        }
    }
}

impl Expr {
    /// Visits the direct parts, in the order in which they are written.
    pub fn for_each_part(&self, mut visit: impl FnMut(ExprId)) {
        match self {
            Expr::Missing | Expr::Literal(_) => {}
            Expr::Local(_) | Expr::Global(_) | Expr::Builtin(_) => {}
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
        }
    }
}
