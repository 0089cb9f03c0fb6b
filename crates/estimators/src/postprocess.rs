//! Corrections and combinations of forecasts, from the errors known at each origin.

mod combination;
mod error_var;
mod moving_sums;
mod record;
#[cfg(test)]
mod tests;
mod vafem;

pub use combination::Combination;
pub use error_var::{ErrorVar, MseMatrices};
pub use record::{Error, Record};
pub use vafem::{Corrected, Vafem};
