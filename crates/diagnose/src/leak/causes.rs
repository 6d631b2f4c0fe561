//! The third stage: where the mistake behind a leak may be.
//!
//! [`blame`] settles the one place that is underlined, [`entries`] finds where the secret enters
//! the declaration, and [`suspects`] names other places on the route. Results are constraints and
//! places, never sentences.
//!
//! Another search for causes belongs beside these. `explain` calls `blame` and `entries` before the
//! trace is told. `trace/suspects.rs` calls `suspects` afterwards, and ranks what it finds.

pub(crate) mod blame;
pub(crate) mod entries;
pub(crate) mod suspects;
