//! The wild bootstrap (Chen et al., sections 2.3 and 2.4).
//!
//! A draw multiplies each centred residual of the nonparametric fit by a standard normal and keeps
//! the regressors. So every draw shares the fit's solved systems, and draws run side by side in lanes.

use super::calibration::Calibration;
use super::sample::Error;
use super::smoother::{Fit, Scratch};
use numerics::{Batch, WIDTH, simd};
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

/// A pointwise confidence interval for one coefficient at one observation.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Band {
    /// The estimate.
    pub estimate: f64,
    /// The standard deviation of the bootstrap estimates.
    pub standard_error: f64,
    /// The estimate less and plus the upper quantile of the bootstrap estimates' deviations from it,
    /// as in the paper; or the estimate alone if that quantile is negative.
    pub interval: [f64; 2],
}

/// The test of a parametric model against smoothly varying coefficients.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SpecificationTest {
    /// `(RSS₀ - RSS₁) / RSS₁`, the paper's equation 11.
    pub statistic: f64,
    /// The share of bootstrap statistics that are at least as large.
    pub p_value: f64,
}

impl Fit<'_> {
    /// For each regressor, intervals of confidence `level` at the observations `at`.
    ///
    /// # Errors
    ///
    /// If `level` is not between 0 and 1, `draws` is below 2, or an observation is not in the sample.
    pub fn bands(
        &self,
        at: &[usize],
        level: f64,
        draws: usize,
        stream: &mut dyn Rng,
    ) -> Result<Vec<Vec<Band>>, Error> {
        if !(level > 0.0 && level < 1.0) {
            return Err(Error::Invalid("the confidence level must lie between 0 and 1"));
        } else if draws < 2 {
            return Err(Error::Invalid("bands need at least 2 bootstrap draws"));
        } else if at.iter().any(|&t| t >= self.sample.len()) {
            return Err(Error::Invalid("bands are only given inside the sample"));
        }
        let count = self.coefficients().len();
        let mut estimates = vec![Vec::with_capacity(draws); count * at.len()];
        self.each_batch(self.fitted(), draws, stream, |lanes, _, refitted| {
            for (index, estimates) in estimates.iter_mut().enumerate() {
                let batch = refitted[at[index % at.len()] * count + index / at.len()];
                estimates.extend_from_slice(&batch.0[..lanes]);
            }
        });
        let mut estimates = estimates.into_iter();
        let paths = self.coefficients().iter().map(|path| {
            at.iter().zip(&mut estimates).map(|(&t, draws)| band(path[t], draws, level)).collect()
        });
        Ok(paths.collect())
    }

    /// Tests `null`, fitted to the same sample, against this fit. The null's terms and the
    /// bandwidth are held fixed across draws.
    ///
    /// # Errors
    ///
    /// If `draws` is zero, `null` has another sample size, or this fit leaves no residual.
    pub fn test(
        &self,
        null: &Calibration,
        draws: usize,
        stream: &mut dyn Rng,
    ) -> Result<SpecificationTest, Error> {
        let statistic = null.mean_squared_error() / self.mean_squared_error() - 1.0;
        if draws == 0 {
            return Err(Error::Invalid("the test needs at least 1 bootstrap draw"));
        } else if null.fitted().len() != self.sample.len() {
            return Err(Error::Invalid("both models must be fitted to the same sample"));
        } else if !statistic.is_finite() {
            return Err(Error::Invalid("the local fit is exact, so there is nothing to resample"));
        }
        let mut as_large = 0;
        self.each_batch(null.fitted(), draws, stream, |lanes, targets, refitted| {
            let statistics = simd::dispatch(
                #[inline(always)]
                || null_squares(null, targets) / self.local_squares(targets, refitted) - 1.0,
            );
            as_large += statistics.0[..lanes].iter().filter(|&&drawn| drawn >= statistic).count();
        });
        Ok(SpecificationTest { statistic, p_value: as_large as f64 / draws as f64 })
    }

    /// Draws targets around `means`. `visit` gets the lanes in use, the targets and their coefficients.
    fn each_batch(
        &self,
        means: &[f64],
        draws: usize,
        stream: &mut dyn Rng,
        mut visit: impl FnMut(usize, &[Batch], &[Batch]),
    ) {
        let mut residuals = self.residuals();
        let centre = residuals.iter().sum::<f64>() / residuals.len() as f64;
        residuals.iter_mut().for_each(|residual| *residual -= centre);
        let mut targets = vec![Batch::ZERO; means.len()];
        let (mut scratch, mut refitted) = (Scratch::default(), Vec::new());
        for first in (0..draws).step_by(WIDTH) {
            let lanes = WIDTH.min(draws - first);
            for lane in 0..lanes {
                for ((target, mean), residual) in targets.iter_mut().zip(means).zip(&residuals) {
                    target.0[lane] = mean + residual * stream.sample::<f64, _>(StandardNormal);
                }
            }
            self.refit(&targets, &mut scratch, &mut refitted);
            visit(lanes, &targets, &refitted);
        }
    }

    #[inline(always)]
    fn local_squares(&self, targets: &[Batch], refitted: &[Batch]) -> Batch {
        let regressors = self.sample.regressors;
        let mut squares = Batch::ZERO;
        for (t, coefficients) in refitted.chunks_exact(regressors.len()).enumerate() {
            let mut residual = targets[t];
            for (&coefficient, column) in coefficients.iter().zip(regressors) {
                simd::across_lanes();
                residual -= coefficient * column[t];
            }
            squares += residual * residual;
        }
        squares
    }
}

/// The residual sum of squares of the null, refitted to each lane of `targets`.
#[inline(always)]
fn null_squares(null: &Calibration, targets: &[Batch]) -> Batch {
    let mut squares = Batch::ZERO;
    for (&target, &mean) in targets.iter().zip(null.fitted()) {
        simd::across_lanes();
        squares += (target - mean) * (target - mean);
    }
    for direction in &null.design.basis {
        let mut share = Batch::ZERO;
        for ((&target, &mean), &q) in targets.iter().zip(null.fitted()).zip(direction) {
            simd::across_lanes();
            share += (target - mean) * q;
        }
        squares -= share * share;
    }
    squares
}

fn band(estimate: f64, mut draws: Vec<f64>, level: f64) -> Band {
    let count = draws.len() as f64;
    let mean = draws.iter().sum::<f64>() / count;
    let squares: f64 = draws.iter().map(|draw| (draw - mean) * (draw - mean)).sum();
    draws.sort_unstable_by(f64::total_cmp);
    // The k-th smallest of B draws estimates the quantile k / (B + 1).
    let rank = ((1.0 + level) / 2.0 * (count + 1.0)).min(count) - 1.0;
    let (below, above) = (draws[rank as usize], draws[rank.ceil() as usize]);
    let reach = (below + (above - below) * rank.fract() - estimate).max(0.0);
    let standard_error = (squares / (count - 1.0)).sqrt();
    Band { estimate, standard_error, interval: [estimate - reach, estimate + reach] }
}
