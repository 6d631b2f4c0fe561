//! Infers a group of classes, after Sun, Naumann and Banerjee, *Constraint-based secure information
//! flow inference for a Java-like language*.
//!
//! Each method is inferred by itself, and sees the other methods by their schemes. A scheme starts
//! with what its signature states, and grows until none changes. A class of an earlier item is a
//! *library*: only its finished schemes are seen.
//!
//! | Module | Its job |
//! | --- | --- |
//! | `group` | The fixed point over all methods. Start here, for an example and the invariant |
//! | `table` | The schemes so far |
//! | `methods` | The rules for one method's body, and for a call |
//! | `caller`, `cases` | How a method's type depends on its caller's permissions |
//! | `overrides`, `comparison` | Whether an override can stand in for the method that it replaces |
//! | `hierarchy` | Upcasts |

pub(super) mod caller;
mod cases;
pub(crate) mod comparison;
pub(crate) mod group;
mod hierarchy;
mod methods;
mod overrides;
mod table;
