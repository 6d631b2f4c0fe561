//! Explains why a secret reaches a place that may not have it.
//!
//! Inference leaves a graph whose edges are constraints `from <= to` between levels and level
//! variables. A *source* is a constraint with a level on its left, and a *sink* one with a level on
//! its right. A leak is a path from a source to a sink that does not allow the source's level.
//!
//! ```text
//! balance :: Int^High
//! main = print (if balance < 0 then "overdrawn" else "fine")
//! ```
//!
//! | Stage | Its result for this program |
//! | --- | --- |
//! | [`path`] | The constraints from the signature of `balance`, through `<` and `if`, to `print` |
//! | [`heuristics`] | The constraint from the condition to the result of the `if` ranks first |
//! | [`causes`] | `balance < 0` is underlined, and the secret enters `main` at `balance` |
//! | [`trace`] | One sentence for each place on the path |
//! | [`wording`] | "this condition is High, but the result must be Low" |
//!
//! A stage imports only the stages above it. [`explain`] calls them in order for a diagnostic, and
//! [`picture`] for an editor's view of one leak.

pub(crate) mod causes;
pub(crate) mod explain;
pub(crate) mod heuristics;
pub(crate) mod path;
pub(crate) mod picture;
pub(crate) mod trace;
mod wording;
