//! What lowering finds wrong with the names in a declaration.

use crate::{ExprId, LevelId, LocalId, Name, PatternId, Site, Sort, TypeId};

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
    UnknownConstructor {
        at: PatternId,
        name: Name,
    },
    UnknownType {
        at: TypeId,
        name: Name,
    },
    TypeArguments {
        at: TypeId,
        name: Name,
        expected: Vec<Sort>,
    },
    /// A type stands where `owner` takes a level.
    ExpectedLevel {
        at: TypeId,
        owner: Name,
    },
    SecondLevel {
        at: LevelId,
    },
    /// A split is given to something other than the cells of an array.
    MisplacedSplit {
        at: TypeId,
    },
    MisplacedJoin {
        at: LevelId,
        place: JoinPlace,
    },
    /// The condition of a split has a part that is no linear arithmetic on its index.
    NotPresburger {
        at: ExprId,
    },
    /// A claim has an assignment, or there is a `forall` outside one.
    MisplacedInClaim {
        at: ExprId,
    },
    UnknownPermission {
        at: LocalId,
    },
    /// `new`, `is`, `as` or `extends` has another type. For `extends`, it may be a later class.
    NotAClass {
        at: TypeId,
    },
    WrongMember {
        at: Site,
        mistake: MemberMistake,
    },
    /// One name is both a type variable and a level variable.
    VariableOfTwoSorts {
        at: LevelId,
        name: Name,
    },
    /// A constraint speaks of a variable that the type lacks.
    UnusedVariable {
        at: Site,
        name: Name,
    },
    /// A field uses a variable that is no parameter of its type.
    NotAParameter {
        at: Site,
        name: Name,
    },
    /// One name is declared twice in this kind of `whole`.
    Duplicate {
        at: LocalId,
        whole: &'static str,
    },
}

/// A place where a join of levels may not stand. Lowering finds the first four. The others depend
/// on variances or on the definition, so inference finds them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum JoinPlace {
    /// In place of a type.
    Type,
    /// On the right of `<=`.
    UpperBound,
    /// In a field, or in the head of a class.
    Declaration,
    /// In the type of a local.
    Annotation,
    /// In the type of a top-level `var`.
    Location,
    /// Where the signature takes a value.
    Parameter,
    /// On the arrow of a function that the signature gives.
    Effect,
    /// Where the signature both gives and takes, as in the cells of an array.
    Invariant,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MemberMistake {
    TypeVariable,
    /// A field lacks its first value, in a class that has no signature for `new`.
    NoValue,
    /// A class of signatures has a body, or another class a signature.
    Mixed,
    /// A signature does not take `self` and its parameters, or `()`.
    Shape,
    /// `extends` gives levels to a class of the same group, or one variable twice.
    ParentLevels,
    /// It extends too many classes, or has too many parameters.
    TooLarge,
}
