//! Infers a level-polymorphic scheme for each declaration.
//!
//! The algorithm is W_sec, from Weijers, Hage and Holdermans, *Security type error diagnosis for
//! higher-order, polymorphic languages*: Hindley–Milner, with a level variable on each part of a
//! type and constraints between those. Structural subtyping, write effects, `Deep` constraints,
//! signatures and declared types are additions. State follows Hristova, Rothamel, Liu and Stoller,
//! *Efficient type inference for secure information flow*, and for locals Laud, Uustalu and Vene,
//! *Type systems equivalent to data-flow analyses for imperative languages*. Tags such as `[T-App]`
//! name the rules of `docs/typing-rules.md`.
//!
//! | Module | Its job |
//! | --- | --- |
//! | `head` | The table of type constructors, with their arities and variances |
//! | `solver` | Subtyping and level constraints. It knows no syntax |
//! | `scheme` | Generalising, instantiating and printing |
//! | `control` | The program counter, the levels of locals, and mutable state |
//! | `declared` | What type declarations and signatures say |
//! | `check` | The typing rules, which put all of that to work. Start at `check/expr.rs` |
//! | `unified` | The least levels that top-level state and methods keep |
//! | `result` | What inference hands on |
//! | `certify` | Writes a result down, for the independent verifier |
//!
//! This crate finds what is wrong, but knows neither positions nor how to explain a leak.

mod certify;
mod check;
mod control;
mod declared;
mod environment;
mod head;
mod parallel;
mod proofs;
mod queries;
mod released;
mod result;
mod scheme;
mod solver;
mod unified;

pub use certify::certify;
pub use check::analyse::{analyse, scheme_of_name};
pub use declared::classes::{Member, member_of, replaced_method};
pub use declared::data::WrittenLevel;
pub use declared::split::SplitId;
pub use head::{MAX_TYPE_SIZE, Slot};
pub use parallel::SharedWork;
pub use queries::{
    Status, affordable_items, catch_bug, file_remarks, first_unaffordable, is_cut_off_in_import,
    item_analysis, item_exports, item_status, unclean_items,
};
#[doc(hidden)]
pub use released::{Breach, BreachKind, Gap, Overreach, fields::ReleasedFields};
pub use result::analysis::Analysis;
pub use result::contents::{Contents, Inspector};
pub use result::describe::Described;
pub use result::errors::{
    CoverageProblem, Expectation, Misuse, OverrideViolation, SignatureViolation, TypeError,
    ViolationKind,
};
pub use result::findings::Findings;
pub use result::provenance::{
    BindingSchemes, Generalised, GeneralisedId, Instance, InstanceId, Masking, MaskingId,
    MethodUse, Origin, Provenance, ReachedCells, ReachedId, WrittenId,
};
pub use result::reason::{Passage, Reason, Rule};
pub use result::typing::typing;
pub use scheme::display::{TypeNames, bare_names, distinct_names, level_variable};
pub use scheme::form::{Case, Export, Scheme};

/// The result of work that stops when its budget of steps is spent.
type Outcome<T> = Result<T, sfun_lattice::Exhausted>;
