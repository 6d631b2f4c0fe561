//! Proves claims, and finds the cells that an array index can reach, by Hoare logic over the
//! integers. The logic is the one that Laud, Uustalu and Vene derive. It serves the split arrays of
//! Fratani and Talbot, *An accurate type system for information flow in presence of arrays*.
//!
//! Each value gets a term over *symbols*, which are never assigned again:
//!
//! ```text
//! next n =                    n is s0
//!   var x = 2 * n in          x is 2·s0
//!   if n > 0 then x := 0;     x is s1, with the fact (s0 > 0 ∧ s1 = 0) ∨ (s0 ≤ 0 ∧ s1 = 2·s0)
//!   assert (x <= 0)           the facts must imply s1 ≤ 0
//! ```
//!
//! That is the *passive form* of a body. Unlike a weakest precondition, it does not double in size
//! with each `if`. A value that the logic cannot express is a symbol without facts, so a proof may
//! fail, but is never wrong.
//!
//! `commands` walks the body once. On the way `translate` turns expressions into terms, and `facts`
//! and `goals` collect what holds and what is asked. `knowledge` then answers the questions.
//!
//! This crate knows no inferred types and no levels. Its answers hold for a body that is well
//! typed apart from levels.

mod budget;
mod commands;
mod facts;
mod goals;
mod knowledge;
mod quotients;
mod sorts;
mod splits;
mod symbolic;
mod translate;

pub use crate::budget::{BUDGET_PER_EXPRESSION, budget_for};
pub use crate::goals::Moment;
pub use crate::knowledge::{Knowledge, Sample, Unproved};
pub use crate::splits::cells_of_split;
