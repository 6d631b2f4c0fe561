//! What the program says about types, as opposed to what inference finds: type declarations,
//! classes, signatures and splits.

pub(crate) mod classes;
pub(crate) mod data;
pub(crate) mod signature;
pub(crate) mod split;
pub(crate) mod written;
