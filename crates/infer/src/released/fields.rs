//! The fields that an `Analysis` had before they were sorted into parts.

#![expect(deprecated, reason = "this is what is deprecated")]

use la_arena::Arena;
use sfun_hir::ExprId;
use sfun_lattice::{EdgeId, Var};
use sfun_proof::Unproved;

use crate::declared::data::WrittenLevel;
use crate::result::errors::{CoverageProblem, OverrideViolation, SignatureViolation, TypeError};
use crate::result::findings::Findings;
use crate::result::provenance::{Generalised, Instance, Masking, Provenance, ReachedCells};

/// A copy, which is made when one of these fields is first read.
#[doc(hidden)]
#[derive(Debug)]
pub struct ReleasedFields {
    #[deprecated = "use `Analysis::provenance`"]
    pub generalised: Arena<Generalised>,
    #[deprecated = "use `Analysis::provenance`"]
    pub instances: Arena<Instance>,
    #[deprecated = "use `Analysis::provenance`"]
    pub written: Arena<WrittenLevel>,
    #[deprecated = "use `Analysis::provenance`"]
    pub maskings: Arena<Masking>,
    #[deprecated = "use `Analysis::provenance`"]
    pub reached: Arena<ReachedCells>,
    #[deprecated = "use `Analysis::provenance`"]
    pub fixed: Vec<Var>,
    #[deprecated = "use `Analysis::findings`"]
    pub errors: Vec<TypeError>,
    #[deprecated = "use `Analysis::findings`"]
    pub leaks: Vec<EdgeId>,
    #[deprecated = "use `Analysis::findings`"]
    pub breaches: Vec<SignatureViolation>,
    #[deprecated = "use `Analysis::findings`"]
    pub overreaches: Vec<OverrideViolation>,
    #[deprecated = "use `Analysis::findings`"]
    pub unproved: Vec<Unproved>,
    #[deprecated = "use `Analysis::findings`"]
    pub raising: Vec<ExprId>,
    #[deprecated = "use `Analysis::findings`"]
    pub idle: Vec<ExprId>,
    #[deprecated = "use `Analysis::findings`"]
    pub gaps: Vec<CoverageProblem>,
}

impl ReleasedFields {
    pub(super) fn of(provenance: &Provenance, findings: &Findings) -> ReleasedFields {
        ReleasedFields {
            generalised: provenance.generalised.clone(),
            instances: provenance.instances.clone(),
            written: provenance.written.clone(),
            maskings: provenance.maskings.clone(),
            reached: provenance.reached.clone(),
            fixed: provenance.fixed.clone(),
            errors: findings.errors.clone(),
            leaks: findings.leaks.clone(),
            breaches: findings.signature_violations.clone(),
            overreaches: findings.override_violations.clone(),
            unproved: findings.unproved.clone(),
            raising: findings.raising_declassifications.clone(),
            idle: findings.idle_declassifications.clone(),
            gaps: findings.coverage.clone(),
        }
    }
}
