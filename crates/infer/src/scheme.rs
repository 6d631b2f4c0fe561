//! Type schemes: their form, the way from a type to a scheme and back, and how they are printed.

pub(crate) mod arrays;
mod declared;
pub(crate) mod display;
pub(crate) mod form;
pub(crate) mod generalise;
pub(crate) mod instantiate;
mod printer;
mod subtypes;
pub(crate) mod variables;
