//! The third stage: where the mistake behind a leak may be.
//!
//! [`blame`] settles the one place that is underlined, [`entries`] finds where the secret enters
//! the declaration, and [`suspects`] names other places on the route. Results are constraints and
//! places, never sentences.
//!
//! Another search for causes belongs beside these, as a file that reads a `Blamed` and its `Route`.
//! `explain` calls it before the trace is told, and passes its result to the later stages.

pub(crate) mod blame;
pub(crate) mod entries;
pub(crate) mod suspects;
