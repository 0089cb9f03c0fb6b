//! Loss ratios and Diebold-Mariano tests over a rolling window.

use crate::error::{Error, check_aligned, require};
use crate::long_run::mean;
use crate::{Correction, MeanTest, diebold_mariano};

/// The comparison within one position of the window.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Window {
    /// The mean loss difference.
    pub difference: f64,
    /// The method's mean loss over the benchmark's, if the benchmark's is positive.
    pub ratio: Option<f64>,
    /// The Diebold-Mariano test with the Harvey-Leybourne-Newbold correction, unless the loss
    /// difference is constant in this window.
    pub test: Option<MeanTest>,
}

/// Compares `losses` with the `benchmark`'s in every run of `length` successive forecasts
/// (Monschang & Wilfling, 2022, section 4.1). Window `i` ends with forecast `i + length - 1`.
///
/// Each window is summed afresh, so a huge loss leaves no rounding error in later ones.
///
/// # Errors
///
/// If the series differ in length, are shorter than the window or hold a value out of range, or
/// if the horizon is zero or the window is not longer than it.
pub fn rolling(
    losses: &[f64],
    benchmark: &[f64],
    length: usize,
    horizon: usize,
) -> Result<Vec<Window>, Error> {
    require(horizon > 0, "the horizon must be at least 1")?;
    require(length > horizon, "the window must be longer than the horizon")?;
    check_aligned(&[losses, benchmark], length)?;
    let differences: Vec<f64> = losses.iter().zip(benchmark).map(|(a, b)| a - b).collect();
    let window = |first: usize| {
        let span = first..first + length;
        let (base, differences) = (mean(&benchmark[span.clone()]), &differences[span.clone()]);
        Window {
            difference: mean(differences),
            ratio: (base > 0.0).then(|| mean(&losses[span]) / base),
            test: diebold_mariano(differences, horizon, Correction::HarveyLeybourneNewbold).ok(),
        }
    };
    Ok((0..=losses.len() - length).map(window).collect())
}
