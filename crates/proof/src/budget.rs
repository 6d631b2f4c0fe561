//! The bound on the work of proving. Deciding Presburger arithmetic can take more than exponential
//! time, so every step is paid for, and running out is an error rather than an acceptance.

use sfun_hir::Body;
use sfun_levels::{Budget, Exhausted};

/// The steps that the proofs of any body may take.
const BASE_BUDGET: usize = 4_000_000;
/// The steps that each expression of the body adds.
pub const BUDGET_PER_EXPRESSION: usize = 500;

/// The error means that the budget ran out, or that a number overflowed.
pub(crate) type Outcome<T = ()> = Result<T, Exhausted>;

pub fn budget_for(body: &Body) -> Budget {
    Budget::new(BASE_BUDGET + BUDGET_PER_EXPRESSION * body.exprs.len())
}
