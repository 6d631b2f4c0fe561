//! Data-flow analyses as type systems, after Laud, Uustalu and Vene, *Type systems equivalent to
//! data-flow analyses for imperative languages*.
//!
//! Each function of a body becomes a [`Program`] of the paper's language. An [`Analysis`] is a domain
//! with transfer functions, and a [`Driver`] gives each command its type: a state before and one
//! after. It finds the invariants of loops, or only checks those that it is given.
//!
//! This crate knows no inference and no positions.

mod analyses;
mod analysis;
mod driver;
mod lower;
mod program;
mod remarks;
mod report;
mod state;
mod stride;
mod typing;

pub use analyses::{Allowed, Busy, Constants, Counters, Levels, counters};
pub use analysis::{Analysis, Direction};
pub use driver::{Driver, Failure};
pub use lower::locations;
pub use program::{Command, Condition, Form, Function, Part, Program, Step, Test, Value, Variable};
pub use remarks::{Remark, constant_at, remarks};
pub use report::{Changes, Facts, Kind, Report, Typed};
pub use state::{Key, State};
pub use stride::Stride;
pub use typing::{Arrow, Goes, Input, Typing};
