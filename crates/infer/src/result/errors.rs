//! What inference finds wrong, other than constraints that cannot be met.

use sfun_hir::{BinaryOp, DataId, ExprId, FieldId, LevelId, LocalId, Name, PatternId, Site};
use sfun_hir::{TypeId, UnaryOp};
use sfun_lattice::Level;

/// An error other than a leak. The types in it are already printed, and show no levels.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum TypeError {
    /// The plain type of `at` is not the expected one.
    Mismatch {
        at: Site,
        expected: String,
        found: String,
        why: Expectation,
    },
    /// The type of `at` would have to contain itself.
    Infinite {
        at: Site,
    },
    /// `at` is or holds a function, and something looks inside it.
    HoldsFunction {
        at: Site,
    },
    /// `call` has too many arguments: after `accepted` of them, the result has the type `found`.
    NotAFunction {
        call: ExprId,
        accepted: usize,
        found: String,
    },
    /// A definition does not have the plain type that its signature states.
    Signature {
        name: LocalId,
        declared: String,
        found: String,
    },
    /// As `Signature`, where the definition only gives two of the signature's variables one shape.
    /// If that can be said with `<=`, `needed` has the constraints.
    UnrelatedVariables {
        name: LocalId,
        declared: String,
        found: String,
        needed: Option<String>,
    },
    /// A constructor in a pattern has the wrong number of arguments.
    PatternArguments {
        at: PatternId,
        expected: usize,
        given: usize,
    },
    /// `record` has no such field. If `record` is `None`, no record in scope has it.
    UnknownField {
        at: FieldId,
        record: Option<DataId>,
    },
    RepeatedField {
        at: FieldId,
    },
    MissingFields {
        at: ExprId,
        record: DataId,
        left_out: Vec<Name>,
    },
    /// A type in a field has no written level, and cannot take that of the value that holds it.
    LevelLeftOut {
        at: TypeId,
    },
    /// `at` is assigned to, but is neither a variable nor a cell of an array.
    NotAssignable {
        at: ExprId,
    },
    /// The top-level `name`, whose type is `found`, holds state with a type variable in its type.
    PolymorphicState {
        name: LocalId,
        found: String,
    },
    UnknownLevel {
        at: LevelId,
    },
    /// A join stands where a signature does not only give.
    MisplacedJoin {
        at: LevelId,
        place: sfun_hir::JoinPlace,
    },
    /// A member of a join is a variable that the rest of its signature lacks.
    VariableOnlyInJoins {
        at: LevelId,
    },
    /// No levels meet the constraints of a signature.
    Unsatisfiable {
        name: LocalId,
    },
    /// A field or a method of a class is misused.
    Member {
        at: Site,
        mistake: Misuse,
    },
    /// An object of the class `from` cannot be a `to`. With `lacks_levels` it can, but `to` has
    /// level parameters that `from` lacks.
    Cast {
        at: ExprId,
        from: String,
        to: DataId,
        lacks_levels: bool,
    },
    /// A type is too large, or inference has used up its budget.
    TooComplex,
    /// The arithmetic of a claim, an index or a split takes too many steps.
    TooHardToProve {
        at: Site,
    },
}

/// How a field or a method of a class is misused.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Misuse {
    /// Nothing before the member says which class the receiver has.
    UnknownReceiver,
    /// A method that takes so many arguments is given fewer.
    TooFewArguments(usize),
    /// This ancestor has a field or a method of the same name, which the member cannot replace.
    Inherited(DataId),
    /// The method does not have the plain type of the one that it replaces, or of its own first
    /// signature.
    OtherType { expected: String, found: String },
}

/// An override violation: an override asks or reveals more than the method that it replaces.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct OverrideViolation {
    pub binding: usize,
    /// The class and the binding of the replaced method.
    pub replaced: (DataId, usize),
    /// Ports of the override's scheme. An input alone is limited too much, an output alone is too
    /// high, and both together are a flow that is not allowed.
    pub input: Option<usize>,
    pub output: Option<usize>,
    /// The replaced method has that flow too, but not through state that a call makes.
    pub is_stored: bool,
    /// The level that the override lets through.
    pub from: Level,
    /// The level that `from` would have to fit in.
    pub to: Level,
}

/// Why a type was expected.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Expectation {
    Argument {
        function: ExprId,
    },
    Operand(BinaryOp),
    UnaryOperand(UnaryOp),
    Condition,
    OtherBranch(ExprId),
    FirstItem(ExprId),
    /// The value is given to this variable or cell.
    Assigned(ExprId),
    /// The local has this type written after its name.
    Annotation(TypeId),
    Array,
    Index,
    Claim,
    /// A pattern is to match the value.
    Pattern,
    /// The value is given for this field.
    Field(FieldId),
    /// This field is taken from the value, or replaced in it.
    Record(FieldId),
    /// A signature, or a recursive call, has fixed the result of the function.
    Result,
}

/// A signature violation: a definition asks more of its callers, or passes more on, than its
/// signature says.
///
/// Ports are those of the scheme of the definition itself. A result that is simply too high is
/// reported as a leak instead, at a constraint of the rule `Promise`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SignatureViolation {
    pub binding: usize,
    pub kind: ViolationKind,
    pub input: usize,
    /// The highest level that the signature lets the input have.
    pub from: Level,
    /// The level that it reaches.
    pub to: Level,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ViolationKind {
    /// The input reaches an output that the signature keeps apart from it.
    Flow { output: usize },
    /// The definition keeps the input in state, where a later call can get at it, and the signature
    /// has no `Mutable` for it. For a type variable, the input is the variable's first slot.
    Stores { output: Option<usize> },
    /// The definition limits the input more than the signature does.
    Limit,
    /// The definition looks inside a type variable for which the signature has no `Deep`.
    LooksInside,
    /// A value of one type variable reaches a place of another, and the signature lacks that `<=`.
    /// The input and the output are the first slots of the two variables.
    Subtype { output: usize },
}

/// Values that patterns miss, or a pattern that no value reaches.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum CoverageProblem {
    /// The `match` or the sole pattern `at` does not cover `example`.
    Missing {
        at: Site,
        example: String,
        /// Patterns that cover all that is left, in order.
        rest: Vec<String>,
    },
    /// Earlier arms match every value that `arm` does.
    Unreachable { arm: PatternId },
}
