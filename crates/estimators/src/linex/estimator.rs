//! The estimators of the best constant forecast, and their risks.

use super::summary::Summary;

/// An estimator of theta*, the constant with the least expected LinEx loss.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Estimator {
    /// The minimizer of the sample's loss, ln(mean of exp(c x)) / c: equation (3).
    Innate,
    /// The sample mean plus c / 2 times the sample variance, which is right for normal data:
    /// equation (5).
    Likelihood,
    /// As [`Estimator::Likelihood`], with the true variance.
    KnownVariance,
    /// As [`Estimator::Likelihood`], with the true mean, about which the variance is then taken.
    KnownMean,
}

impl Estimator {
    /// The estimate at the summary's asymmetry number `index`.
    ///
    /// # Panics
    /// If the summary has no such asymmetry.
    pub fn estimate(self, summary: &Summary, index: usize) -> f64 {
        summary.estimates().of(self, index)
    }

    /// The asymptotic risk of Definition 2 and Theorem 3, as its variance part and its bias part.
    ///
    /// The data have this `variance`, and their [`super::score`] at theta* has `score_variance` (the
    /// paper's B). `local_bias` is b = sqrt(n) (theta_0 - theta*), where theta_0 is the limit of
    /// the likelihood-based estimators.
    pub fn asymptotic_risk(
        self,
        c: f64,
        variance: f64,
        score_variance: f64,
        local_bias: f64,
    ) -> [f64; 2] {
        let from_variance = c * c * variance * variance / 2.0;
        let spread = match self {
            Self::Innate => return [score_variance / 2.0, 0.0],
            Self::Likelihood => variance + from_variance,
            Self::KnownVariance => variance,
            Self::KnownMean => from_variance,
        };
        [spread / 2.0, local_bias * local_bias / 2.0]
    }
}

/// A sample's estimates. Its moments are worked out once for all of them.
#[derive(Clone, Copy, Debug)]
pub struct Estimates<'a> {
    summary: &'a Summary,
    mean: f64,
    mean_square: f64,
}

impl Summary {
    /// The estimates from the values that have been added.
    #[inline]
    pub fn estimates(&self) -> Estimates<'_> {
        Estimates { summary: self, mean: self.moment(1), mean_square: self.moment(2) }
    }
}

impl Estimates<'_> {
    /// As [`Estimator::estimate`].
    #[inline]
    pub fn of(&self, estimator: Estimator, index: usize) -> f64 {
        let Self { summary, mean, mean_square } = *self;
        let half = summary.asymmetries[index] * summary.scale / 2.0;
        let standardized = match estimator {
            Estimator::Innate => summary.tilted_mean(index, mean),
            Estimator::Likelihood => mean + half * (mean_square - mean * mean),
            Estimator::KnownVariance => mean + half,
            Estimator::KnownMean => half * mean_square,
        };
        summary.centre + summary.scale * standardized
    }
}

/// The innate estimate ln(mean of exp(c x)) / c for data in any units. It does not overflow, and
/// is the mean at `c` = 0. An empty sample gives NaN.
///
/// ```
/// let estimate = estimators::linex::innate(1.0, &[1000.0, 2000.0]);
/// assert!((estimate - (2000.0 - std::f64::consts::LN_2)).abs() < 1e-9);
/// ```
pub fn innate(c: f64, sample: &[f64]) -> f64 {
    let size = sample.len() as f64;
    let mean = sample.iter().sum::<f64>() / size;
    let range = sample.iter().fold(0.0_f64, |range, x| range.max((x - mean).abs()));
    let scale = if range > 0.0 { range } else { 1.0 };
    let mut summary = Summary::new(mean, scale, &[c]);
    let mut buffer = [0.0; 512];
    for block in sample.chunks(buffer.len()) {
        buffer.iter_mut().zip(block).for_each(|(slot, x)| *slot = (x - mean) / scale);
        summary.add(&buffer[..block.len()]);
    }
    Estimator::Innate.estimate(&summary, 0)
}
