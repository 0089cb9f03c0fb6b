//! Forecasting models, losses, weights and bandwidth rules.

mod kernel;
pub mod local_least_squares;

pub use kernel::Kernel;
