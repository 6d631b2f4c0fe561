//! One file for each analysis. For `sfun flow`, one needs a [`Kind`](crate::Kind) too.

mod allowed;
mod busy;
pub(crate) mod constants;
mod levels;
mod strides;

pub use allowed::Allowed;
pub use busy::Busy;
pub use constants::Constants;
pub use levels::Levels;
pub use strides::{Counters, counters};
