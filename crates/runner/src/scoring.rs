//! From forecasts to results, for every study: post-processing, then losses, then tests.
//!
//! A study makes the forecasts and hands them to its [`Scoring`] as a [`Record`]. Data are one
//! record, which is summarized as it stands. A simulation has one in each replication, and keeps
//! the rates at which its tests reject.

mod accuracy;
mod battery;
pub(crate) mod cautions;
mod columns;
mod errors;
mod findings;
mod pipeline;
mod rates;
mod sample;
mod settings;
mod summary;
#[cfg(test)]
mod tests;

pub(crate) use accuracy::usual_tests;
pub(crate) use battery::{Found, PLAIN_KEYS, TESTS, Tests};
pub(crate) use columns::COMPARE;
pub(crate) use errors::over_origins;
pub(crate) use pipeline::{Record, Scored, Scoring};
pub(crate) use sample::{Circumstances, Sample};
