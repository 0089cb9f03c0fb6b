//! Faster ways to the forecasts of least squares, and the decision of which methods may take them.
//!
//! A way is chosen from the shape of one method alone. The plain fit, which any method can take,
//! is their twin in the tests.

pub mod local_least_squares;
mod regret;
mod running_sums;
mod shortcut;

pub(crate) use regret::regret;
pub(crate) use running_sums::RunningSums;
pub use shortcut::Shortcut;
