//! What inference hands on, in parts that are named for who reads them.

pub(crate) mod analysis;
pub(crate) mod contents;
pub(crate) mod describe;
pub(crate) mod errors;
pub(crate) mod findings;
mod highest;
pub(crate) mod provenance;
pub(crate) mod reason;
pub(crate) mod typed;
pub(crate) mod typing;
