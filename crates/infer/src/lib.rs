//! Infers a level-polymorphic scheme for each declaration.
//!
//! The algorithm is W_sec, from Weijers, Hage and Holdermans, *Security type error diagnosis for
//! higher-order, polymorphic languages*. Tags such as `[t-app]` name the rules of its Fig. 8.
//! Write effects, `Deep` constraints, signatures and declared types are additions.
//!
//! This crate finds what is wrong, but knows neither positions nor how to explain a leak.

mod analysis;
mod coverage;
mod data;
mod describe;
mod display;
mod errors;
mod generalise;
mod inference;
mod printer;
mod queries;
mod reason;
mod rules;
mod scheme;
mod signature;
mod types;
mod unify;
mod variance;

pub use analysis::{
    Analysis, BindingSchemes, Generalised, GeneralisedId, Instance, InstanceId, Origin, WrittenId,
};
pub use coverage::Gap;
pub use data::WrittenLevel;
pub use describe::Described;
pub use display::{TypeNames, bare_names};
pub use errors::{Breach, BreachKind, Expectation, TypeError};
pub use inference::{analyse, scheme_of_name};
pub use queries::{
    Inferred, Status, affordable_items, catch_bug, first_unaffordable, infer, is_cut_off_in_import,
    item_analysis, item_exports,
};
pub use reason::{Passage, Reason, Rule};
pub use scheme::{Export, MAX_TYPE_SIZE, Scheme, Slot};
