//! Forecasting models, losses, weights and bandwidth rules.

mod kernel;
pub mod linex;
pub mod local_least_squares;
pub mod local_whittle;
pub mod postprocess;
pub mod varying;

pub use kernel::Kernel;
