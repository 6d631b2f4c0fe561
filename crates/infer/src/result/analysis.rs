//! All that inference learns about one item, and the questions that other crates ask of it.

use std::sync::OnceLock;

use sfun_hir::{DataId, ExprId, FieldId, LocalId, PatternId, Permission, Site};
use sfun_lattice::{Graph, Level, Ranges, Var};

use super::findings::Findings;
use super::provenance::{BindingSchemes, Generalised, Provenance};
use super::reason::Reason;
use super::typed::{LocalType, TypedBody};
use crate::declared::split::SplitId;
use crate::released::fields::ReleasedFields;
use crate::scheme::form::{Export, Scheme};
use crate::solver::InnerLevels;
use crate::solver::types::{Annotated, Types};

#[derive(Debug)]
pub struct Analysis {
    /// What users of the item see, for each of its bindings.
    pub exports: Vec<Export>,
    pub findings: Findings,

    /// Every constraint of the item.
    pub graph: Graph<Reason>,
    /// The least and the greatest solution of the graph.
    pub ranges: Ranges,
    pub provenance: Provenance,
    pub bindings: Vec<BindingSchemes>,

    pub(crate) typed: TypedBody,
    pub(crate) types: Types,
    pub(crate) inner_levels: InnerLevels,
    /// The split that each `(i => _)` of the item stands for.
    pub(crate) inferred_split: Option<SplitId>,
    /// For each class of the item, the least and the greatest level that `new` allows for each
    /// parameter.
    pub(crate) ranges_of_classes: Vec<Vec<[Level; 2]>>,

    /// The steps taken beyond what the size of the item accounts for. A file has a limit on their
    /// sum.
    pub(crate) excess_steps: usize,
    pub proof_steps: usize,
    pub(crate) released: OnceLock<Box<ReleasedFields>>,
}

impl Analysis {
    pub fn has_errors(&self) -> bool {
        self.findings.has_errors()
    }

    pub fn exported_scheme(&self, binding: usize) -> Option<&Scheme> {
        Some(&self.provenance.generalised[self.bindings[binding].exported?].scheme)
    }

    /// The scheme of a name that `let` binds.
    pub fn local_scheme(&self, local: LocalId) -> Option<&Scheme> {
        match *self.typed.locals.get(local)? {
            LocalType::Let { scheme, .. } => Some(&self.provenance.generalised[scheme].scheme),
            LocalType::Monomorphic(_) | LocalType::Variable(_) => None,
        }
    }

    /// The outer level of each expression.
    pub fn levels(&self) -> impl Iterator<Item = (ExprId, Var)> {
        self.typed.exprs.iter().map(|(expr, value)| (expr, value.level))
    }

    pub fn level_of(&self, expr: ExprId) -> Option<Var> {
        self.typed.exprs.get(expr).map(|value| value.level)
    }

    pub fn level_matched_by(&self, pattern: PatternId) -> Option<Var> {
        self.typed.patterns.get(pattern).map(|value| value.level)
    }

    /// The level that an assignment gives to its place.
    pub fn level_written_by(&self, assignment: ExprId) -> Option<Var> {
        self.typed.writes.get(assignment).copied()
    }

    /// The type of an expression, a pattern or a local.
    pub(crate) fn value_at(&self, site: Site) -> Option<Annotated> {
        match site {
            Site::Expr(expr) => self.typed.exprs.get(expr).copied(),
            Site::Pattern(pattern) => self.typed.patterns.get(pattern).copied(),
            Site::Local(local) => match *self.typed.locals.get(local)? {
                LocalType::Monomorphic(value)
                | LocalType::Variable(value)
                | LocalType::Let { value, .. } => Some(value),
            },
            _ => None,
        }
    }

    /// The record or class that a use of a field means, and the index of the field in it.
    pub fn field(&self, field: FieldId) -> Option<(DataId, usize)> {
        self.typed.field(field)
    }

    /// The class that declares the method that a name means, and the method's binding there.
    pub fn method(&self, name: FieldId) -> Option<(DataId, usize)> {
        self.typed.methods.get(name).copied()
    }

    /// The permissions that the call of a method at `member` may have.
    pub fn permissions_of(&self, member: ExprId) -> &[Permission] {
        let mut instances = self.provenance.instances.values();
        let instance = instances
            .find(|instance| matches!(instance.used, Some((at, _)) if at == member.into()));
        instance.and_then(|instance| instance.method.as_ref()).map_or(&[], |call| &call.permissions)
    }

    /// The outer level of each parameter, and of each function within its own body.
    pub(crate) fn parameters(&self) -> impl Iterator<Item = (LocalId, Var)> {
        self.typed.locals.iter().filter_map(|(local, ty)| match ty {
            LocalType::Monomorphic(value) => Some((local, value.level)),
            LocalType::Variable(_) | LocalType::Let { .. } => None,
        })
    }

    /// The variables whose level each use of some binding chooses.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = Var> {
        self.provenance.generalised.values().flat_map(Generalised::inputs)
    }
}
