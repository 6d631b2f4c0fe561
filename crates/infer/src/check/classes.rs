//! Infers a group of classes, after Sun, Naumann and Banerjee, *Constraint-based secure information
//! flow inference for a Java-like language*.
//!
//! Each method is inferred by itself, and sees the others by their schemes. Those start with what is
//! written, and grow until they no longer change. Of an earlier class only the schemes are seen.

pub(super) mod caller;
mod cases;
pub(crate) mod comparison;
pub(crate) mod group;
mod methods;
mod overrides;
mod table;
