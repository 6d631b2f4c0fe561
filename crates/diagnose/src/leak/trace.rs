//! The fourth stage: tells a route as steps, each a place and a sentence.
//!
//! [`steps`] walks the route. A new `Rule` gets its sentence there, or in the file for its kind of
//! construct. A rule without a sentence is left out of traces.

pub(crate) mod fields;
mod objects;
pub(crate) mod signatures;
pub(crate) mod state;
pub(crate) mod steps;
pub(crate) mod suspects;
