//! The test of equal conditional predictive ability of Giacomini & White (2006).

use crate::error::{Error, check_aligned, require};
use crate::long_run::{Centered, mean, newey_west_matrix};
use crate::regression::FactoredRegressors;
use numerics::solve::{Ldl, dot};
use numerics::special::chi_squared_tail;

/// The outcome of [`conditional_ability`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ConditionalAbility {
    /// The Wald statistic.
    pub statistic: f64,
    /// Its chi-squared degrees of freedom: one for the constant and one for each instrument.
    pub degrees: usize,
    /// The probability of so large a statistic if the loss difference cannot be predicted.
    pub p_value: f64,
    /// The decision rule: the share of origins at which the regression of the loss difference on
    /// the instruments predicts the method to be better. If the test rejects, a share above a half
    /// selects the method and one below selects the benchmark.
    pub share_better: f64,
}

/// Tests that neither a constant nor the `instruments` predict the loss difference
/// (Chen, Gao, Li & Silvapulle, 2013, section 3.3).
///
/// With `z_t = (1, instruments_t) d_t` the statistic is `n mean(z)' W^-1 mean(z)`. `W` is the
/// Newey-West covariance of `z` about zero on `horizon - 1` lags. An instrument's value `t` must be
/// known when forecast `t` is made: the newest such loss difference is `d[t - horizon]`.
///
/// # Errors
///
/// If the series differ in length, are too short or hold a value out of range, or if the
/// difference is constant or the instruments are collinear.
pub fn conditional_ability(
    differences: &[f64],
    instruments: &[&[f64]],
    horizon: usize,
) -> Result<ConditionalAbility, Error> {
    require(horizon > 0, "the horizon must be at least 1")?;
    let (count, degrees) = (differences.len(), instruments.len() + 1);
    check_aligned(&[&[differences], instruments].concat(), horizon.saturating_add(degrees))?;
    Centered::new(differences)?;
    // Centring an instrument leaves the statistic as it is and conditions the systems better.
    let mut columns = vec![vec![1.0; count]];
    for instrument in instruments {
        columns.push(Centered::new(instrument).map_err(|_| Error::Collinear)?.deviations);
    }
    let regressors = FactoredRegressors::new(columns)?;

    let times_difference = |x: &Vec<f64>| x.iter().zip(differences).map(|(x, d)| x * d).collect();
    let moments: Vec<Vec<f64>> = regressors.columns().iter().map(times_difference).collect();
    let means: Vec<f64> = moments.iter().map(|moment| mean(moment)).collect();
    let covariance = newey_west_matrix(&moments, horizon - 1);
    let factors = Ldl::new(&covariance, degrees).ok_or(Error::Collinear)?;
    let statistic = count as f64 * dot(&means, &factors.solve(&means));

    let predictions = regressors.fitted(&regressors.coefficients(differences));
    let better = predictions.iter().filter(|prediction| **prediction < 0.0).count();
    Ok(ConditionalAbility {
        statistic,
        degrees,
        p_value: chi_squared_tail(statistic, degrees as f64),
        share_better: better as f64 / count as f64,
    })
}
