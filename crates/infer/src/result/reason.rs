//! Why each constraint exists. Every edge of the graph carries a `Reason`, and the explanation of a
//! leak is made from the reasons along its path.
//!
//! ```text
//! print (pin + 1)   -- `pin` reaches the sum by `Operand`, and the call by `Argument`
//! ```

use sfun_hir::{ExprId, LocalId, Site};

use crate::result::provenance::{InstanceId, MaskingId, ReachedId, WrittenId};

/// The rule that made a constraint, and the place in the body where it applied.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Reason {
    pub rule: Rule,
    pub site: Site,
}

impl Reason {
    pub fn expr(self) -> Option<ExprId> {
        match self.site {
            Site::Expr(expr) => Some(expr),
            _ => None,
        }
    }
}

/// Each comment says what flows where. The site is the expression or pattern in *italics*.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rule {
    /// A parameter, to one *use* of it.
    Parameter,
    /// One constraint of a scheme, copied for a *use* of its name.
    Instance(InstanceId),
    /// A level, to a variable that only stands in for it.
    Alias,

    /// An *operand*, to the result of its operator.
    Operand,
    /// An *item*, to the items of its list.
    Item,
    /// A *branch* or the *body* of an arm, to the result of its `if` or `match`.
    Branch,
    /// A *condition*, or what a `match` tests of its *subject*, to the result.
    Condition,
    /// The *last expression* of a block or the *body* of a function, to its result.
    Result,
    /// A *condition*, to the program-counter level of the code that it guards.
    Guard,
    /// The program-counter level at a *condition*, to that of the code that it guards.
    Context,

    /// An *argument*, to the parameter that takes it.
    Argument,
    /// What a function returns when given an *argument*, to the result of the call.
    Return,
    /// The level of the function that takes an *argument*, to the result of the call.
    FunctionLevel,
    /// The program-counter level at which a function is given an *argument*, to its effect.
    CallContext,
    /// The level of the function that takes an *argument*, to its effect.
    WriterLevel,
    /// Between the levels inside the type of an *expression* and those of the type expected.
    Unified(Passage),
    /// A level inside an *expression*, to whatever looks inside it.
    Inside,

    /// The operand of a *`protect`*, to the level that it names.
    ProtectLimit,
    /// The level that a *`protect`* or *`declassify`* names, to its result.
    Relabelled,

    /// The structure of a list, to the result of *`hd`*.
    ListStructure,
    /// The level of a pair, to the result of *`fst`* or *`snd`*.
    PairLevel,
    /// Any other flow through a *built-in function*.
    Builtin,
    /// The argument of *`print`*, to the bottom level.
    PrintLimit,
    /// The program-counter level at *`print`*, to the bottom level.
    PrintEffect,

    /// The level of what a *pattern* may fail to match, to the tests of its arm.
    Tested,
    /// The level of a value that a pattern cannot fail to take apart, to the *pattern* of a part.
    Part,
    /// The level of a record, to a *field taken from it* that also has a level of its own.
    RecordLevel,
    /// A value, to a field that has no level of its own. The site of this and the next three is
    /// the *use* of the field.
    FromHolder,
    /// What is stored in such a field, to the value that holds it.
    IntoHolder,
    /// Between a level inside a type and the field or part that has it.
    Held,
    /// Between a field and the level that its declaration gives it.
    Written(WrittenId),
    /// A *value*, to the field of a record that it is given for.
    Stored,
    /// A *record*, to its copy.
    Kept,

    /// A *value*, to the local that starts with it.
    Initial,
    /// A *value*, to the place that it is assigned to. The next three have that site too.
    Assigned,
    /// The program-counter level at an assignment, to the place that is assigned.
    WriteContext,
    /// The index of an assignment, to its place.
    WriteIndex,
    /// The level of the array or the object that is written, to its cells or its field.
    WrittenArray,
    /// A variable, to one *use* of it.
    Variable,
    /// A variable at the end of a *loop*, to the same at its start.
    NextRound,
    /// The cells of an array, or a field of an object, to a *read*.
    Cell,
    /// Between some cells of a split array, and a *read or the target* of a write.
    Reached(ReachedId),
    /// The level of an array or of an index, to a *read*.
    WhichCell,
    /// The effect of a *function*, to what its body writes other than its own state.
    Masked(MaskingId),
    /// Between a mutable part of a top-level *name* and the least level that it can have.
    Fixed,
    /// What the type after the name of a local says. The site is a part of that type.
    Annotated(LocalId),

    /// The program-counter level at a *`new`*, to what the initial values of its fields write.
    Creation,
    /// The level of an object, to a *method of it*.
    Receiver,
    /// Between an override and the *method* that it replaces in its own group.
    Overridden,
    /// Between a level of a new object and what `extends`, or an override, needs it to be. The site
    /// is that level, or the name of the class.
    Inherited,

    /// What a signature says. The site is a part of the signature.
    Declared,
    /// A level of a definition, to the lower one that its signature promises at the site.
    Promise { binding: u32 },
}

impl Rule {
    pub(crate) fn at(self, site: impl Into<Site>) -> Reason {
        Reason { rule: self, site: site.into() }
    }
}

/// Which way a constraint between the levels inside two types goes. Only an invariant part has a
/// constraint each way.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Passage {
    /// Out of the expression, as data moves.
    Out,
    /// Into it, as data moves: the expression is or holds a function, which receives the level.
    In,
    /// Against the movement of data.
    Backward,
}
