//! The test of Diebold & Mariano (1995).

use crate::error::{Error, check_series, require};
use crate::long_run::{Centered, ROUNDING, newey_west, weighted_variance};
use crate::mean_test::{MeanTest, Reference};

/// The small-sample correction of [`diebold_mariano`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Correction {
    /// None: the statistic is compared with the standard normal.
    None,
    /// Harvey, Leybourne & Newbold (1997): the statistic is multiplied by
    /// `sqrt((n - h) (n - h + 1)) / n` and compared with Student's t on `n - 1` degrees of freedom.
    HarveyLeybourneNewbold,
}

/// Tests that the loss differences of `n` forecasts made `horizon` periods ahead have mean zero.
///
/// The statistic is `mean / sqrt(V / n)`, where `V` is the variance plus twice the first
/// `horizon - 1` autocovariances. If that is not positive, the same lags get Bartlett weights and
/// [`MeanTest::fell_back`] says so. The horizon is never changed.
///
/// # Errors
///
/// If the horizon is zero or not below `n`, a value is out of range, or the difference is constant.
pub fn diebold_mariano(
    differences: &[f64],
    horizon: usize,
    correction: Correction,
) -> Result<MeanTest, Error> {
    require(horizon > 0, "the horizon must be at least 1")?;
    check_series(differences, horizon.saturating_add(1))?;
    let centered = Centered::new(differences)?;
    let mut variance = weighted_variance(&centered.deviations, horizon - 1, |_| 1.0);
    let fell_back = variance <= ROUNDING * centered.variance;
    if fell_back {
        variance = newey_west(&centered.deviations, horizon - 1);
    }
    let mut test = of_moments([centered.mean, variance], differences.len(), horizon, correction)?;
    test.fell_back = fell_back;
    Ok(test)
}

/// The test of `count` differences with this mean and long-run variance.
#[inline(always)]
pub(crate) fn of_moments(
    [mean, variance]: [f64; 2],
    count: usize,
    horizon: usize,
    correction: Correction,
) -> Result<MeanTest, Error> {
    let (n, h) = (count as f64, horizon as f64);
    let (divisor, reference) = match correction {
        Correction::None => (n, Reference::Normal),
        Correction::HarveyLeybourneNewbold => {
            ((n - h) * (n - h + 1.0) / n, Reference::Student { degrees: n - 1.0 })
        }
    };
    MeanTest::new(mean, variance / divisor, reference)
}
