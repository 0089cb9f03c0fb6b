//! The fluctuation test of Giacomini & Rossi (2010).

use crate::error::{Error, check_series, require};
use crate::long_run::{Centered, newey_west, window_sums};
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

/// The outcome of [`fluctuation`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fluctuation {
    /// The largest absolute value on the path.
    pub statistic: f64,
    /// Each window's standardized sum. Window `i` ends with forecast `i + window - 1`.
    pub path: Vec<f64>,
}

/// Looks for any time at which loss differences do not have mean zero.
///
/// The sum over each run of `window` differences is divided by `sqrt(window V)`, where `V` is the
/// Newey-West variance of the whole sample on `lags` lags. [`FluctuationLaw`] judges the statistic.
///
/// # Errors
///
/// If the window is empty, there are fewer differences than it holds or than `lags + 2`, a value
/// is out of range, or the difference is constant.
pub fn fluctuation(differences: &[f64], window: usize, lags: usize) -> Result<Fluctuation, Error> {
    require(window > 0, "the window must hold at least 1 forecast")?;
    check_series(differences, window.max(lags.saturating_add(2)))?;
    let variance = newey_west(&Centered::new(differences)?.deviations, lags);
    let scale = 1.0 / (window as f64 * variance).sqrt();
    let sums = &window_sums(differences, window - 1)[window - 1..differences.len()];
    let path: Vec<f64> = sums.iter().map(|sum| sum * scale).collect();
    Ok(Fluctuation { statistic: path.iter().fold(0.0, |most, x| x.abs().max(most)), path })
}

/// The law of the statistic of [`fluctuation`] when the differences are independent and normal with
/// mean zero, for one length, window and number of lags.
///
/// As the sample grows it tends to the functional of Brownian motion that the paper tabulates. In
/// a short sample it also allows for the noise of the variance.
#[derive(Clone, Debug)]
pub struct FluctuationLaw(Vec<f64>);

impl FluctuationLaw {
    /// Simulates the statistic on so many `samples` of `count` differences.
    ///
    /// # Errors
    ///
    /// If there is no sample, and as [`fluctuation`].
    pub fn simulate(
        count: usize,
        window: usize,
        lags: usize,
        samples: usize,
        rng: &mut impl Rng,
    ) -> Result<Self, Error> {
        require(samples > 0, "the number of samples must be at least 1")?;
        let mut differences = vec![0.0; count];
        let draw = |_| {
            differences.fill_with(|| rng.sample(StandardNormal));
            Ok(fluctuation(&differences, window, lags)?.statistic)
        };
        let mut statistics = (0..samples).map(draw).collect::<Result<Vec<_>, Error>>()?;
        statistics.sort_by(f64::total_cmp);
        Ok(Self(statistics))
    }

    /// The share of the samples that reach `statistic`, which counts as one of them.
    pub fn p_value(&self, statistic: f64) -> f64 {
        let below = self.0.partition_point(|own| *own < statistic);
        (1 + self.0.len() - below) as f64 / (1 + self.0.len()) as f64
    }

    /// The value above which a statistic has a p-value of at most `level`; infinite if none has.
    pub fn critical_value(&self, level: f64) -> f64 {
        let above = ((level * (1 + self.0.len()) as f64) as usize).min(self.0.len());
        self.0.get(self.0.len() - above).copied().unwrap_or(f64::INFINITY)
    }
}
