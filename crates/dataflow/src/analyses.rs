//! One file for each analysis. To add one, give it a [`Kind`](crate::Kind) too.

mod allowed;
mod busy;
pub(crate) mod constants;
mod levels;

pub use allowed::Allowed;
pub use busy::Busy;
pub use constants::Constants;
pub use levels::Levels;
