//! Infers a level-polymorphic scheme for each declaration.
//!
//! The algorithm is W_sec, from Weijers, Hage and Holdermans, *Security type error diagnosis for
//! higher-order, polymorphic languages*. Tags such as `[t-app]` name the rules of its Fig. 8.
//! Write effects, `Deep` constraints, signatures and declared types are additions. State follows
//! Hristova, Rothamel, Liu and Stoller, *Efficient type inference for secure information flow*, and
//! for locals Laud, Uustalu and Vene, *Type systems equivalent to data-flow analyses for imperative
//! languages*.
//!
//! This crate finds what is wrong, but knows neither positions nor how to explain a leak.

mod allowed;
mod analysis;
mod cells;
mod certify;
mod classes;
mod contents;
mod context;
mod coverage;
mod data;
mod describe;
mod display;
mod errors;
mod generalise;
mod inference;
mod inside;
mod instantiate;
mod masking;
mod needless;
mod partition;
mod printer;
mod proofs;
mod queries;
mod reason;
mod rules;
mod scheme;
mod sharing;
mod signature;
mod types;
mod typing;
mod unify;
mod variance;
mod versions;

pub use analysis::{
    Analysis, BindingSchemes, Generalised, GeneralisedId, Instance, InstanceId, Masking, MaskingId,
    MethodUse, Origin, ReachedCells, ReachedId, WrittenId,
};
pub use certify::certify;
pub use classes::{Member, member_of, replaced_method};
pub use contents::{Contents, Inspector};
pub use coverage::Gap;
pub use data::WrittenLevel;
pub use describe::Described;
pub use display::{TypeNames, bare_names, distinct_names, level_variable};
pub use errors::{Breach, BreachKind, Expectation, Misuse, Overreach, TypeError};
pub use inference::{analyse, scheme_of_name};
pub use partition::SplitId;
pub use queries::{
    Status, affordable_items, catch_bug, file_remarks, first_unaffordable, is_cut_off_in_import,
    item_analysis, item_exports, item_status, unclean_items,
};
pub use reason::{Passage, Reason, Rule};
pub use scheme::{Case, Export, MAX_TYPE_SIZE, Scheme, Slot};
pub use sharing::SharedWork;
pub use typing::typing;
