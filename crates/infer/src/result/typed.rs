//! The type of each part of a body, and what its names turned out to mean. Hovers, colours, traces
//! and certificates read this. A part that an error hides has no entry.

use la_arena::ArenaMap;
use rustc_hash::FxHashMap;
use sfun_hir::{DataId, ExprId, FieldId, LocalId, PatternId};
use sfun_lattice::{Level, Var};

use super::provenance::GeneralisedId;
use crate::solver::types::Annotated;

#[derive(Debug, Default)]
pub(crate) struct TypedBody {
    pub(crate) exprs: ArenaMap<ExprId, Annotated>,
    /// The value that each pattern is to match.
    pub(crate) patterns: ArenaMap<PatternId, Annotated>,
    /// While a body is inferred, this is also its typing environment.
    pub(crate) locals: ArenaMap<LocalId, LocalType>,
    /// For each use of a `var`, the level of the variable itself there.
    pub(crate) variable_levels: ArenaMap<ExprId, Var>,
    /// For each assignment, the level that it writes.
    pub(crate) writes: ArenaMap<ExprId, Var>,
    /// The record or class that each field name means, and the index of the field in it.
    pub(crate) fields: ArenaMap<FieldId, (DataId, usize)>,
    /// The class that declares each method that is called, and the method's binding there.
    pub(crate) methods: ArenaMap<FieldId, (DataId, usize)>,
    /// The conditions that a lacking permission decides, with their outcomes.
    pub(crate) decided: ArenaMap<ExprId, bool>,
    /// The level variables of parameters that have their level from a signature.
    pub(crate) given: FxHashMap<Var, Level>,
}

impl TypedBody {
    pub(crate) fn field(&self, name: FieldId) -> Option<(DataId, usize)> {
        self.fields.get(name).copied()
    }

    /// With room for what so many `expressions` are likely to need.
    pub(crate) fn with_capacity(expressions: usize) -> TypedBody {
        TypedBody {
            exprs: ArenaMap::with_capacity(expressions),
            patterns: ArenaMap::with_capacity(expressions / 3),
            locals: ArenaMap::with_capacity(expressions / 3),
            ..TypedBody::default()
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum LocalType {
    /// A name in a parameter or an arm, or a function within its own body.
    Monomorphic(Annotated),
    /// A `var`, with the type of its first value.
    Variable(Annotated),
    Let {
        value: Annotated,
        scheme: GeneralisedId,
    },
}
