//! The wild bootstrap (Chen et al., sections 2.3 and 2.4).
//!
//! A draw multiplies each centred residual of the nonparametric fit by a standard normal and keeps
//! the regressors. So every draw shares the fit's solved systems, and draws run side by side in lanes.

use super::calibration::Calibration;
use super::hat::Hat;
use super::multipliers::Normals;
use super::refit::Refit;
use super::sample::Error;
use super::smoother::Fit;
use numerics::{Batch, simd};
use rand::Rng;

/// A draw whose ratio of sums of squares is this near the sample's is refitted in full, so that the
/// rounding of the hat matrix does not decide on which side it falls.
const CLOSE_CALL: f64 = 1e-7;

const OTHER_SIZE: Error = Error::Invalid("the multipliers must be of the sample's size");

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
        self.bands_from(at, level, Normals::Fresh(draws, stream))
    }

    /// As [`Fit::bands`], from the given normals.
    ///
    /// # Errors
    ///
    /// As [`Fit::bands`], or if the normals were drawn for a sample of another size.
    pub fn bands_from(
        &self,
        at: &[usize],
        level: f64,
        normals: Normals,
    ) -> Result<Vec<Vec<Band>>, Error> {
        let draws = normals.draws();
        if !(level > 0.0 && level < 1.0) {
            return Err(Error::Invalid("the confidence level must lie between 0 and 1"));
        } else if draws < 2 {
            return Err(Error::Invalid("bands need at least 2 bootstrap draws"));
        } else if at.iter().any(|&t| t >= self.sample.len()) {
            return Err(Error::Invalid("bands are only given inside the sample"));
        } else if !normals.serve(self.sample.len()) {
            return Err(OTHER_SIZE);
        }
        let count = self.coefficients().len();
        let mut estimates: Vec<_> =
            (0..count * at.len()).map(|_| Vec::with_capacity(draws)).collect();
        let mut refit = Refit::new(self, at.iter().copied());
        self.each_batch(self.fitted(), normals, |lanes, targets| {
            refit.run(targets);
            for (point, &t) in at.iter().enumerate() {
                for (index, batch) in refit.at(t).iter().enumerate() {
                    estimates[index * at.len() + point].extend_from_slice(&batch.0[..lanes]);
                }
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
        self.test_from(null, Normals::Fresh(draws, stream))
    }

    /// As [`Fit::test`], from the given normals.
    ///
    /// # Errors
    ///
    /// As [`Fit::test`], or if the normals were drawn for a sample of another size.
    pub fn test_from(
        &self,
        null: &Calibration,
        normals: Normals,
    ) -> Result<SpecificationTest, Error> {
        let draws = normals.draws();
        let statistic = null.mean_squared_error() / self.mean_squared_error() - 1.0;
        if draws == 0 {
            return Err(Error::Invalid("the test needs at least 1 bootstrap draw"));
        } else if null.fitted().len() != self.sample.len() {
            return Err(Error::Invalid("both models must be fitted to the same sample"));
        } else if !statistic.is_finite() {
            return Err(Error::Invalid("the local fit is exact, so there is nothing to resample"));
        } else if !normals.serve(self.sample.len()) {
            return Err(OTHER_SIZE);
        }
        let (mut as_large, mut hat, mut refit) = (0, Hat::new(self), None);
        let is_clear = |drawn: &f64| (drawn - statistic).abs() > CLOSE_CALL * (1.0 + statistic);
        self.each_batch(null.fitted(), normals, |lanes, targets| {
            let restricted = null_squares(null, targets);
            let quick = hat.as_mut().map(|hat| restricted / hat.residual_squares(targets) - 1.0);
            let drawn =
                quick.filter(|own| own.0[..lanes].iter().all(is_clear)).unwrap_or_else(|| {
                    let refit = refit.get_or_insert_with(|| Refit::new(self, 0..targets.len()));
                    restricted / refit.residual_squares(targets) - 1.0
                });
            as_large += drawn.0[..lanes].iter().filter(|&&drawn| drawn >= statistic).count();
        });
        Ok(SpecificationTest { statistic, p_value: as_large as f64 / draws as f64 })
    }

    /// Draws targets around `means`. `visit` gets the lanes in use and the targets.
    fn each_batch(&self, means: &[f64], normals: Normals, mut visit: impl FnMut(usize, &[Batch])) {
        let mut residuals = self.residuals();
        let centre = residuals.iter().sum::<f64>() / residuals.len() as f64;
        residuals.iter_mut().for_each(|residual| *residual -= centre);
        let mut targets = vec![Batch::ZERO; means.len()];
        normals.each_batch(means.len(), |lanes, normals| {
            simd::dispatch(
                #[inline(always)]
                || {
                    let parts = normals.iter().zip(&residuals).zip(means);
                    for (target, ((&normal, &residual), &mean)) in targets.iter_mut().zip(parts) {
                        simd::across_lanes();
                        *target = normal * residual + mean;
                    }
                },
            );
            visit(lanes, &targets);
        });
    }
}

/// The residual sum of squares of the null, refitted to each lane of `targets`.
fn null_squares(null: &Calibration, targets: &[Batch]) -> Batch {
    /// The directions that one pass projects on.
    const GROUP: usize = 4;
    let (basis, size) = (&null.design.basis, targets.len());
    simd::dispatch(
        #[inline(always)]
        || {
            let (means, mut rest) = (&null.fitted()[..size], Batch::ZERO);
            for first in (0..basis.len().max(1)).step_by(GROUP) {
                // A short group is filled up with any column, whose share is then left out.
                let directions: [_; GROUP] = std::array::from_fn(|index| {
                    basis.get(first + index).map_or(means, |direction| &direction[..size])
                });
                let (mut squares, mut shares) = (Batch::ZERO, [Batch::ZERO; GROUP]);
                for t in 0..size {
                    simd::across_lanes();
                    let deviation = targets[t] - means[t];
                    squares += deviation * deviation;
                    for (share, direction) in shares.iter_mut().zip(directions) {
                        *share += deviation * direction[t];
                    }
                }
                if first == 0 {
                    rest = squares;
                }
                for share in shares.into_iter().take(basis.len() - first) {
                    rest -= share * share;
                }
            }
            rest
        },
    )
}

fn band(estimate: f64, mut draws: Vec<f64>, level: f64) -> Band {
    let count = draws.len() as f64;
    let mean = draws.iter().sum::<f64>() / count;
    let squares: f64 = draws.iter().map(|draw| (draw - mean) * (draw - mean)).sum();
    // The k-th smallest of B draws estimates the quantile k / (B + 1).
    let rank = ((1.0 + level) / 2.0 * (count + 1.0)).min(count) - 1.0;
    let (_, &mut below, larger) = draws.select_nth_unstable_by(rank as usize, f64::total_cmp);
    let next = larger.iter().copied().min_by(f64::total_cmp);
    let above = next.filter(|_| rank.fract() > 0.0).unwrap_or(below);
    let reach = (below + (above - below) * rank.fract() - estimate).max(0.0);
    let standard_error = (squares / (count - 1.0)).sqrt();
    Band { estimate, standard_error, interval: [estimate - reach, estimate + reach] }
}
