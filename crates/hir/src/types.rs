//! Signatures and the types in them, as they are written.

use la_arena::Idx;

use crate::{DataId, ExprId, LocalId, Name};

pub type TypeId = Idx<TypeRef>;
pub type LevelId = Idx<LevelRef>;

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
    Order {
        low: LevelId,
        high: LevelId,
    },
    Deep {
        subject: TypeId,
        bound: LevelId,
    },
    /// State can reach this type variable or level variable.
    Mutable(Name),
    /// `<=` between two type variables.
    Subtype {
        lower: TypeId,
        upper: TypeId,
    },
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
    Array(TypeId),
    /// An array whose cells have different levels. The first of its parts is the type of the cells,
    /// with the first level. Each other level is a [`TypeShape::Level`].
    Split {
        index: LocalId,
        /// In prefix order: the condition of each `if`, and `None` for each level.
        choices: Box<[Option<ExprId>]>,
        parts: Box<[TypeId]>,
    },
    Pair(TypeId, TypeId),
    Function {
        parameter: TypeId,
        effect: Option<LevelId>,
        result: TypeId,
    },
    /// There is an argument for each parameter.
    Data {
        data: DataId,
        arguments: Box<[TypeId]>,
    },
    /// The argument for a level parameter, which has nothing but its level.
    Level,
}

impl TypeShape {
    /// Their type, if it is an array of either kind.
    pub fn cells(&self) -> Option<TypeId> {
        match self {
            TypeShape::Array(item) => Some(*item),
            TypeShape::Split { parts, .. } => Some(parts[0]),
            _ => None,
        }
    }

    /// The types directly inside, in the order in which they are written.
    pub fn parts(&self) -> Vec<TypeId> {
        match *self {
            TypeShape::List(item) | TypeShape::Array(item) => vec![item],
            TypeShape::Pair(first, second) => vec![first, second],
            TypeShape::Function { parameter, result, .. } => vec![parameter, result],
            TypeShape::Data { arguments: ref parts, .. } | TypeShape::Split { ref parts, .. } => {
                parts.to_vec()
            }
            _ => Vec::new(),
        }
    }
}

/// The types that need no declaration.
pub const BUILT_IN_TYPES: [&str; 6] = ["Int", "Bool", "String", "Unit", "List", "Array"];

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
    /// The effect of a method that states none. Unlike that of a plain arrow, it is inferred.
    LeftOut,
    Named(Name),
    Variable(Name),
    /// `l + m`. No member is a join, and only the type of a signature has one.
    Join(Box<[LevelId]>),
}
