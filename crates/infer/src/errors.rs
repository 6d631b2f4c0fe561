//! What inference finds wrong, other than constraints that cannot be met.

use sfun_hir::{BinaryOp, DataId, ExprId, FieldId, LevelId, LocalId, Name, PatternId, Site};
use sfun_hir::{TypeId, UnaryOp};
use sfun_lattice::Level;

/// Types in these are already printed, and show no levels.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum TypeError {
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
    /// `call` gives its function more than `accepted` arguments, after which it is a `found`.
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
    PatternArguments {
        at: PatternId,
        expected: usize,
        given: usize,
    },
    /// `record` lacks the field. Without one, all records in sight do.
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
    /// A level in a field is not written, where it cannot be that of the value that holds it.
    LevelLeftOut {
        at: TypeId,
    },
    /// `at` is assigned to, but is neither a variable nor a cell of an array.
    NotAssignable {
        at: ExprId,
    },
    /// State of the top-level `name`, whose type is `found`, has a type variable in it.
    PolymorphicState {
        name: LocalId,
        found: String,
    },
    UnknownLevel {
        at: LevelId,
    },
    /// No levels meet the constraints of a signature.
    Unsatisfiable {
        name: LocalId,
    },
    /// The name of a member is used in a way that does not suit it.
    Member {
        at: Site,
        mistake: Misuse,
    },
    /// An object of the class `from` cannot be a `to`; or it can, but its type lacks levels of that.
    Cast {
        at: ExprId,
        from: String,
        to: DataId,
        lacks_levels: bool,
    },
    TooComplex,
    /// The arithmetic of a claim, an index or a split takes too many steps.
    TooHardToProve {
        at: Site,
    },
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Misuse {
    /// Nothing before it says which class the receiver has.
    UnknownReceiver,
    /// A method that takes so many arguments is given fewer.
    TooFewArguments(usize),
    /// This class, which it extends, has a field or a method of that name that it cannot replace.
    Inherited(DataId),
    /// It does not have the plain type of the method that it replaces, or of its first signature.
    OtherType { expected: String, found: String },
}

/// An override asks or reveals more than the method that it replaces.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Overreach {
    pub binding: usize,
    pub replaced: (DataId, usize),
    /// Ports of its scheme: what it limits, what it raises, or both ends of a flow.
    pub input: Option<usize>,
    pub output: Option<usize>,
    /// The other method has that flow too, but not through state that a call makes.
    pub is_stored: bool,
    pub from: Level,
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

/// A definition asks more of its callers, or passes more on, than its signature says.
///
/// Ports are those of the scheme of the definition itself. A result that is simply too high is no
/// breach but a failed [`Rule::Promise`](crate::Rule::Promise).
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Breach {
    pub binding: usize,
    pub kind: BreachKind,
    pub input: usize,
    /// The highest level that the signature lets the input have.
    pub from: Level,
    /// The level that it reaches.
    pub to: Level,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BreachKind {
    /// The input reaches an output that the signature keeps apart from it.
    Flow { output: usize },
    /// The definition keeps the input in state, where a later call can get at it, and the signature
    /// has no `Mutable` for it. For a type variable, the input is where that first stands.
    Stores { output: Option<usize> },
    /// The definition limits the input more than the signature does.
    Limit,
    /// The definition looks inside a type variable for which the signature has no `Deep`.
    LooksInside,
}
