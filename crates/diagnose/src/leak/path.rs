//! The first stage: which constraints make up a leak.
//!
//! A *path* lies in the graph of one item. A *route* extends a path through the definitions of the
//! names that it crosses, and so may span many items.

pub(crate) mod failures;
pub(crate) mod route;
mod summarised;
pub(crate) mod violations;
