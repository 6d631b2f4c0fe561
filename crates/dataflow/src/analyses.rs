//! One file for each analysis. To appear in `sfun flow`, an analysis also needs a
//! [`Kind`](crate::Kind).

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
