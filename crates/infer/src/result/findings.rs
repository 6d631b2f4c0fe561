//! What is wrong with an item, or worth a warning. Diagnosis makes a message of each.

use sfun_hir::ExprId;
use sfun_lattice::EdgeId;
use sfun_proof::Unproved;

use super::errors::{CoverageProblem, OverrideViolation, SignatureViolation, TypeError};

#[derive(Debug, Default)]
pub struct Findings {
    /// Mistakes in the plain types, and limits that were reached.
    pub errors: Vec<TypeError>,
    /// The sinks of the constraint graph that receive too high a level.
    pub leaks: Vec<EdgeId>,
    pub signature_violations: Vec<SignatureViolation>,
    pub override_violations: Vec<OverrideViolation>,
    /// The assertions and invariants that may not hold.
    pub unproved: Vec<Unproved>,
    pub coverage: Vec<CoverageProblem>,
    /// Each `declassify` whose level is above that of its operand.
    pub raising_declassifications: Vec<ExprId>,
    /// Each `declassify` whose level is that of its operand.
    pub idle_declassifications: Vec<ExprId>,
}

impl Findings {
    /// Whether the item is rejected. A new kind of finding does not compile until it is judged
    /// here.
    pub fn has_errors(&self) -> bool {
        let Findings {
            errors,
            leaks,
            signature_violations,
            override_violations,
            unproved,
            coverage,
            raising_declassifications: _,
            idle_declassifications: _,
        } = self;
        !errors.is_empty()
            || !leaks.is_empty()
            || !signature_violations.is_empty()
            || !override_violations.is_empty()
            || !unproved.is_empty()
            || coverage.iter().any(|problem| matches!(problem, CoverageProblem::Missing { .. }))
    }

    /// For an item that has no errors.
    pub(crate) fn has_warnings(&self) -> bool {
        !self.raising_declassifications.is_empty()
            || !self.idle_declassifications.is_empty()
            || !self.coverage.is_empty()
    }
}
