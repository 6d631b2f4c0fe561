//! Data-flow analyses as type systems, after Laud, Uustalu and Vene, *Type systems equivalent to
//! data-flow analyses for imperative languages*.
//!
//! The *type* of a command is a pair of states: what is known before it, and what is known after.
//! For constant propagation:
//!
//! ```text
//! var i = 0 in        {}      -> {i = 0}
//! i := i + 2          {i = 0} -> {i = 2}
//! ```
//!
//! `lower` turns a body into a [`Program`] of a small imperative language. An [`Analysis`] says
//! what each step does to a [`State`], and a [`Driver`] extends that to choices and loops. The
//! driver either finds the invariants of loops, or checks the ones that a certificate gives.
//! `report` writes the result as text, and `remarks` picks out what an editor shows.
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
