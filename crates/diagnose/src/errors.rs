//! The wording of every error that is not a leak.
//!
//! The parser, lowering and inference report errors as plain data. Each file here turns one family
//! of them into diagnostics. A new `TypeError` gets an arm in [`types`], and a new `NameProblem`
//! one in [`names`].

mod classes;
pub(crate) mod data;
pub(crate) mod guess;
pub(crate) mod habits;
pub(crate) mod hidden_names;
pub(crate) mod imports;
mod joins;
pub(crate) mod lattices;
pub(crate) mod names;
pub(crate) mod proofs;
pub(crate) mod syntax;
pub(crate) mod types;
pub(crate) mod unknown_types;
