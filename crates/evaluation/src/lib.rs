//! Tests that compare forecasts, given their losses or errors in the order of time.
//!
//! A *loss difference* is a method's loss less the benchmark's, so a negative mean or statistic
//! favours the method. No test depends on the units of the loss.
//!
//! | question | function |
//! | --- | --- |
//! | Is one of two forecasts better on average? | [`diebold_mariano`], [`fixed_smoothing`], [`giacomini_white`] |
//! | Does a method add to a benchmark, which it may nest? | [`encompassing`], [`clark_west`] |
//! | Is one forecast right on average at every level? | [`mincer_zarnowitz`] |
//! | Can the better one be predicted? | [`state_regression`], [`conditional_ability`] |
//! | In which states, or when, is it better? | [`smoothed_difference`], [`rolling`], [`fluctuation`] |
//! | Is the benchmark as good in every state? | [`conditional_superiority`] |
//! | Which of many forecasts could be the best? | [`confidence_set`] |
//! | Is a series skewed, heavy-tailed or autocorrelated? | [`describe`] |
//!
//! ```
//! use evaluation::{Alternative, Correction, diebold_mariano};
//!
//! let differences = [-0.9, -0.2, 0.3, -1.1, -0.4, -0.6, 0.1, -0.8];
//! let test = diebold_mariano(&differences, 1, Correction::HarveyLeybourneNewbold)?;
//! assert!(test.statistic < 0.0 && test.p_value(Alternative::TwoSided) < 0.05);
//! # Ok::<(), evaluation::Error>(())
//! ```

mod clark_west;
mod conditional_ability;
mod conditional_superiority;
mod confidence_set;
mod description;
mod diebold_mariano;
mod encompassing;
mod error;
mod fixed_b;
mod fixed_smoothing;
mod fluctuation;
mod gaussian_maxima;
mod giacomini_white;
mod long_run;
mod mean_test;
mod mincer_zarnowitz;
mod regression;
mod rolling;
mod smoothed_difference;
mod tie;

pub use clark_west::clark_west;
pub use conditional_ability::{ConditionalAbility, conditional_ability};
pub use conditional_superiority::{
    ConditionalSuperiority, SuperiorityFit, conditional_superiority,
};
pub use confidence_set::{ConfidenceSet, Elimination, confidence_set};
pub use description::{ChiSquared, Description, describe};
pub use diebold_mariano::{Correction, diebold_mariano};
pub use encompassing::encompassing;
pub use error::Error;
pub use fixed_smoothing::{Smoothing, fixed_smoothing};
pub use fluctuation::{Fluctuation, FluctuationLaw, fluctuation};
pub use giacomini_white::{StateRegression, giacomini_white, state_regression};
pub use long_run::{newey_west, newey_west_lags};
pub use mean_test::{Alternative, MeanTest};
pub use mincer_zarnowitz::{MincerZarnowitz, mincer_zarnowitz};
pub use rolling::{Window, rolling};
pub use smoothed_difference::{SmoothedDifference, SmoothedPoint, smoothed_difference};
pub use tie::is_tie;
