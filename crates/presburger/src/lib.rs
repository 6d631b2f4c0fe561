//! Decides Presburger arithmetic: integers with addition, order, divisibility and quantifiers.
//!
//! The checker asks questions such as "which cells can `cells.[2 * k + 1]` reach, if `k ≥ 0`?":
//!
//! ```text
//! ∃k. k ≥ 0 ∧ i = 2·k + 1        is        i ≥ 1 ∧ 2 | i + 1
//! ```
//!
//! Here `2 | t` says that 2 divides `t`. A [`Formula`] never holds a quantifier, because
//! `eliminate` removes each one as it is applied. `search` removes all the symbols of a formula, to
//! find a solution. A formula with a single symbol can become an [`IntSet`].
//!
//! Invariant: an answer is exact. If the budget runs out or a number overflows, there is no answer.
//!
//! This crate knows nothing of sFun++, except how `describe` spells a condition.

mod describe;
mod eliminate;
mod formula;
mod numbers;
mod search;
mod set;
mod term;

pub use crate::formula::Formula;
pub use crate::search::Model;
pub use crate::set::IntSet;
pub use crate::term::{Symbol, Term};
