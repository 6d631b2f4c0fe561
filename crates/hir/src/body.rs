//! A declaration without its text.

use la_arena::{Arena, Idx};
use rustc_hash::FxHashMap;

use crate::{Arm, DataId, FieldRef, Literal, Pattern, Permission, Rights, Suggested};
use crate::{BinaryOp, Signature, TypeId, TypeRef, TypeShape, UnaryOp};
use crate::{Builtin, Constructor, DataDeclaration, LevelId, LevelRef, Name, NameProblem};

pub type ExprId = Idx<Expr>;
pub type LocalId = Idx<Local>;
pub type PatternId = Idx<Pattern>;
pub type FieldId = Idx<FieldRef>;

/// One definition, one assumption, or one group of functions, types or classes joined by `and`.
///
/// An expression comes after its parts in `exprs`.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Body {
    pub bindings: Vec<Binding>,
    /// Only a group of classes has both these and `bindings`.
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
    /// The names that a `let` or a `var` binds and nothing uses.
    pub unused: Vec<LocalId>,
    /// Each parameter that has the name of an earlier one of its function, with that one.
    pub repeated_parameters: Vec<[LocalId; 2]>,
    /// The names of some fields do not settle which record they belong to.
    pub has_open_fields: bool,
    /// Those of each [`Expr::Field`] that has any, for the method that it may mean.
    pub rights: FxHashMap<ExprId, Rights>,
    /// Each `enable` that its class does not allow, or that is in no class.
    pub denied: Vec<(ExprId, Permission)>,
    /// Each `enable` that its class allows. It is a block.
    pub enables: Vec<(ExprId, Permission)>,
    /// It has an `assert` or an `invariant`.
    pub has_claims: bool,
    /// A definition has a syntax error, so anything else found in it may be an artefact.
    pub is_malformed: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Binding {
    pub name: LocalId,
    pub signature: Option<Signature>,
    /// `None` for an assumption.
    pub value: Option<ExprId>,
    /// It is declared with `var`.
    pub is_location: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Local {
    pub name: Name,
    pub kind: LocalKind,
    /// The type after its name, if it is in a pattern.
    pub ty: Option<TypeId>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LocalKind {
    Constant,
    /// A `var` that only the function which declares it uses.
    Variable,
    /// A `var` that a function inside its scope uses too.
    Captured,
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
        /// Those that come before this one are bound outside the function.
        first_local: LocalId,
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
    /// A new record, or a copy of `original` with other values in some fields. In the binding for
    /// `new` it is the object, and `original` what the parent class makes.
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
    Index {
        array: ExprId,
        index: ExprId,
    },
    /// The target is a variable, a cell or a field, unless it is wrong.
    Assign {
        target: ExprId,
        value: ExprId,
    },
    While {
        condition: ExprId,
        invariants: Box<[ExprId]>,
        body: ExprId,
    },
    New(DataId),
    /// `as`, or `is`.
    Cast {
        operand: ExprId,
        class: DataId,
        is_test: bool,
    },
    /// The `answer` is `None` if it depends on the caller.
    Enabled {
        permission: Permission,
        answer: Option<bool>,
    },
    /// Its operand and a loop's invariants are *claims*. They are proved, and never evaluated.
    Assert(ExprId),
    /// Only in a claim, or in the condition of a split.
    ForAll {
        names: Box<[LocalId]>,
        claim: ExprId,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Statement {
    Let { pattern: PatternId, ty: Option<TypeId>, value: ExprId },
    Var { name: LocalId, ty: Option<TypeId>, value: ExprId },
    Discard(ExprId),
}

impl Statement {
    pub fn value(self) -> ExprId {
        let (Statement::Let { value, .. }
        | Statement::Var { value, .. }
        | Statement::Discard(value)) = self;
        value
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Relabel {
    Protect,
    Declassify,
}

impl Body {
    pub fn has_warnings(&self) -> bool {
        !(self.unused.is_empty() && self.denied.is_empty() && self.repeated_parameters.is_empty())
    }

    /// The binding that `local` names, in its definition or in its signature.
    pub fn binding_named(&self, local: LocalId) -> Option<usize> {
        self.bindings.iter().position(|binding| {
            binding.name == local || binding.signature.as_ref().is_some_and(|s| s.name == local)
        })
    }

    /// Where the first name is that the item declares.
    pub fn first_name(&self) -> LocalId {
        self.data.first().map_or_else(|| self.bindings[0].name, |data| data.name.local)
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

    /// The parts of `expr`, however deep, are all the expressions from this one up to `expr`.
    pub fn first_part(&self, mut expr: ExprId) -> ExprId {
        loop {
            let mut first = None;
            self.exprs[expr].for_each_part(|part| _ = first.get_or_insert(part));
            let Some(first) = first else { return expr };
            expr = first;
        }
    }

    /// `expr` and all its parts, each after its own.
    pub fn within(&self, expr: ExprId) -> impl Iterator<Item = (ExprId, &Expr)> {
        let numbers = self.first_part(expr).into_raw().into_u32()..=expr.into_raw().into_u32();
        numbers.map(|it| ExprId::from_raw(it.into())).map(|it| (it, &self.exprs[it]))
    }

    /// The function and the arguments, if `expr` is a call of a built-in function.
    pub fn builtin_call(&self, expr: ExprId) -> Option<(Builtin, &[ExprId])> {
        match &self.exprs[expr] {
            Expr::Apply { function, arguments }
                if let Expr::Builtin(builtin) = self.exprs[*function] =>
            {
                Some((builtin, arguments))
            }
            _ => None,
        }
    }

    /// Whether it is an array with the split `(i => _)`.
    pub fn is_inferred_split(&self, shape: &TypeShape) -> bool {
        matches!(shape, TypeShape::Split { parts, .. } if matches!(parts[..], [item] if self.types[item].level.is_none()))
    }

    /// Visits the names that `pattern` binds, in the order in which they are written.
    pub fn for_each_binder(&self, pattern: PatternId, visit: &mut impl FnMut(LocalId)) {
        match self.patterns[pattern] {
            Pattern::Name(local) => visit(local),
            ref other => other.for_each_part(|part| self.for_each_binder(part, visit)),
        }
    }
}

impl Expr {
    /// Visits the direct parts, in the order in which they are written.
    pub fn for_each_part(&self, mut visit: impl FnMut(ExprId)) {
        match self {
            Expr::Missing | Expr::Literal(_) | Expr::New(_) | Expr::Enabled { .. } => {}
            Expr::Local(_) | Expr::Global(_) | Expr::Builtin(_) | Expr::Constructor(..) => {}
            Expr::Pair(first, second)
            | Expr::Index { array: first, index: second }
            | Expr::Assign { target: first, value: second } => {
                [*first, *second].into_iter().for_each(visit)
            }
            Expr::List(items) => items.iter().copied().for_each(visit),
            Expr::While { condition, invariants, body } => {
                [*condition]
                    .into_iter()
                    .chain(invariants.iter().copied())
                    .chain([*body])
                    .for_each(visit);
            }
            Expr::Lambda { body: only, .. }
            | Expr::Assert(only)
            | Expr::ForAll { claim: only, .. } => visit(*only),
            Expr::Apply { function, arguments } => {
                visit(*function);
                arguments.iter().copied().for_each(visit);
            }
            Expr::If { condition, then, otherwise } => {
                [*condition, *then].into_iter().chain(*otherwise).for_each(visit);
            }
            Expr::Block { statements, result } => {
                statements.iter().for_each(|statement| visit(statement.value()));
                visit(*result);
            }
            Expr::Chain { first, rest } => {
                visit(*first);
                rest.iter().for_each(|&(_, operand)| visit(operand));
            }
            Expr::Unary { operand, .. }
            | Expr::Relabel { operand, .. }
            | Expr::Cast { operand, .. } => visit(*operand),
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
