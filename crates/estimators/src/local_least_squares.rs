//! Forecasts from least squares with one-sided weights in time, for many weightings at once
//! (Bai, Peng, Shi & Yao 2025, equations 10 and 16-18).
//!
//! Every weighting needs the same products of regressors and target, summed with different
//! weights. Windows and polynomial kernels read their sums off three running moments, and a grid of
//! Gaussian kernels goes through a low-rank factorization, so a whole grid costs a few fits.
//!
//! ```
//! use estimators::local_least_squares::{Fits, LocalLeastSquares, Sample, TimeWeights};
//! use numerics::Lanes;
//!
//! // The slope changes from 1 to 2 after three pairs.
//! let x = [1.0, 2.0, 3.0, 1.0, 2.0].map(|x| Lanes([x]));
//! let y = [1.0, 2.0, 3.0, 2.0, 4.0].map(|y| Lanes([y]));
//! let plan = LocalLeastSquares::new(5, &[TimeWeights::Equal, TimeWeights::Window(2)]);
//! let sample = Sample { predictors: &[&x], targets: &y, now: &[Lanes([10.0])], intercept: false };
//! let mut fits = Fits::default();
//! plan.forecast_one(&sample, &mut fits);
//! assert!((fits.forecast(1).0[0] - 20.0).abs() < 1e-12);
//! ```

mod gaussian;
mod plan;
mod solve;
#[cfg(test)]
mod tests;

use crate::Kernel;
use numerics::{Lanes, WIDTH, simd};
use plan::Scheme;
use std::ops::Range;

pub use plan::LocalLeastSquares;

/// How past pairs are weighted. The newest pair has lag 0, and a width is in periods.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum TimeWeights {
    /// Every pair alike: ordinary least squares.
    Equal,
    /// The newest pairs alike, and the rest not at all.
    Window(usize),
    /// `K(lag / width)`.
    Kernel {
        /// The kernel `K`.
        kernel: Kernel,
        /// The bandwidth.
        width: f64,
    },
    /// The width whose forecast is nearest that of a local linear pilot, the first among equals.
    /// Under squared loss that minimizes the estimated regret. Singular fits are passed over.
    Regret {
        /// The kernel of the forecast.
        kernel: Kernel,
        /// The candidates.
        widths: Vec<f64>,
        /// The kernel of the pilot.
        pilot_kernel: Kernel,
        /// The bandwidth of the pilot.
        pilot_width: f64,
    },
}

/// The pairs of `N` independent problems, oldest first, and the predictors to forecast from.
#[derive(Clone, Copy, Debug)]
pub struct Sample<'a, const N: usize> {
    /// Each predictor's value in each pair.
    pub predictors: &'a [&'a [Lanes<N>]],
    /// The target of each pair.
    pub targets: &'a [Lanes<N>],
    /// Each predictor's value at the origin.
    pub now: &'a [Lanes<N>],
    /// Whether a constant joins the predictors.
    pub intercept: bool,
}

/// The forecasts under each weighting, and the working memory that is reused to make them.
#[derive(Clone, Debug, Default)]
pub struct Fits<const N: usize> {
    outcomes: Vec<Outcome<N>>,
    candidates: Vec<Lanes<N>>,
    pilots: Vec<Lanes<N>>,
    /// The regressors and then the target, each newest first.
    columns: Vec<Lanes<N>>,
    now: Vec<Lanes<N>>,
    product: Vec<Lanes<N>>,
    /// For each product of two columns, the plan's weighted sums.
    sums: Vec<Lanes<N>>,
    /// For each Gaussian grid, NaN in the lanes where its factorization cannot be trusted.
    trust: Vec<Lanes<N>>,
    scratch: Vec<Lanes<N>>,
}

#[derive(Clone, Debug)]
struct Outcome<const N: usize> {
    forecast: Lanes<N>,
    choice: Lanes<N>,
    candidates: Range<usize>,
}

impl<const N: usize> Fits<N> {
    /// The forecast under the plan's `weighting`th weights; NaN where the fit is singular by
    /// [`numerics::solve::SINGULAR`].
    pub fn forecast(&self, weighting: usize) -> Lanes<N> {
        self.outcomes[weighting].forecast
    }

    /// The index of the chosen width among the candidates; NaN where there is no forecast.
    pub fn choice(&self, weighting: usize) -> Lanes<N> {
        self.outcomes[weighting].choice
    }

    /// The forecast at each candidate width.
    pub fn candidates(&self, weighting: usize) -> &[Lanes<N>] {
        &self.candidates[self.outcomes[weighting].candidates.clone()]
    }
}

impl LocalLeastSquares {
    /// Forecasts one problem, with the bits that it would have as a lane of a batch.
    ///
    /// # Panics
    ///
    /// If a series of the sample is not of the plan's length.
    pub fn forecast_one(&self, sample: &Sample<1>, fits: &mut Fits<1>) {
        self.forecast(sample, fits);
    }

    /// Forecasts [`WIDTH`] problems. Once `fits` has grown, nothing is allocated.
    ///
    /// # Panics
    ///
    /// If a series of the sample is not of the plan's length.
    pub fn forecast_batch(&self, sample: &Sample<WIDTH>, fits: &mut Fits<WIDTH>) {
        self.forecast(sample, fits);
    }

    fn forecast<const N: usize>(&self, sample: &Sample<N>, fits: &mut Fits<N>) {
        let level = simd::dispatch(
            #[inline(always)]
            || self.arrange(sample, fits),
        );
        self.accumulate(fits);
        solve::all(self, level, fits);
        simd::dispatch(
            #[inline(always)]
            || self.choose(fits),
        );
    }

    /// Lays the columns out newest first, and returns what was subtracted from the target.
    ///
    /// With an intercept, each column is measured from a recent value. That changes no forecast, but
    /// keeps the normal equations accurate for series that vary little around a high level.
    #[inline(always)]
    fn arrange<const N: usize>(&self, sample: &Sample<N>, fits: &mut Fits<N>) -> Lanes<N> {
        let centre = |value: Lanes<N>| if sample.intercept { value } else { Lanes::ZERO };
        let level = centre(sample.targets.last().copied().unwrap_or_default());
        let constants = usize::from(sample.intercept);
        fits.now.clear();
        fits.now.resize(constants, Lanes::splat(1.0));
        fits.now.extend(sample.now.iter().map(|&now| now - centre(now)));
        grow(&mut fits.columns, (fits.now.len() + 1) * self.reach);
        fits.columns[..constants * self.reach].fill(Lanes::splat(1.0));
        fits.trust.clear();
        fits.trust.resize(self.grids.len(), Lanes::ZERO);
        let predictors =
            sample.predictors.iter().zip(sample.now).map(|(&x, &now)| (x, centre(now)));
        for (index, (series, centre)) in predictors.chain([(sample.targets, level)]).enumerate() {
            assert_eq!(series.len(), self.pairs, "the sample does not fit the plan");
            let column = &mut fits.columns[(constants + index) * self.reach..][..self.reach];
            for (slot, &value) in column.iter_mut().zip(series.iter().rev()) {
                simd::across_lanes();
                *slot = value - centre;
            }
            for (grid, trust) in self.grids.iter().zip(&mut fits.trust) {
                *trust += grid.trust(column);
            }
        }
        level
    }

    /// Forms the product of each regressor with itself, the later ones and the target, and sums it.
    fn accumulate<const N: usize>(&self, fits: &mut Fits<N>) {
        let regressors = fits.now.len();
        grow(&mut fits.product, self.reach);
        grow(&mut fits.sums, regressors * (regressors + 3) / 2 * self.sums);
        let column = |index: usize| &fits.columns[index * self.reach..][..self.reach];
        let product = &mut fits.product[..self.reach];
        let pairs = (0..regressors).flat_map(|i| (i..=regressors).map(move |j| (i, j)));
        for ((i, j), sums) in pairs.zip(fits.sums.chunks_exact_mut(self.sums)) {
            simd::dispatch(
                #[inline(always)]
                || self.run_moments(column(i), column(j), product, sums),
            );
            for (pilot, offset) in &self.pilots {
                pilot.apply(product, &mut sums[*offset..]);
            }
            for (grid, &trust) in self.grids.iter().zip(&fits.trust) {
                grid.apply(product, trust, sums, &mut fits.scratch);
            }
        }
    }

    /// Writes `a * b` to `product`, and its sums weighted by 1, lag and lag² below each cut to `sums`.
    #[inline(always)]
    fn run_moments<const N: usize>(
        &self,
        a: &[Lanes<N>],
        b: &[Lanes<N>],
        product: &mut [Lanes<N>],
        sums: &mut [Lanes<N>],
    ) {
        let (b, product, lags) = (&b[..a.len()], &mut product[..a.len()], &self.lags[..a.len()]);
        let mut moments = [Lanes::ZERO; 3];
        let mut lag = 0;
        for (&cut, slot) in self.cuts.iter().zip(sums.as_chunks_mut::<3>().0) {
            while lag < cut.min(a.len()) {
                let value = a[lag] * b[lag];
                let once = value * lags[lag];
                product[lag] = value;
                moments = [moments[0] + value, moments[1] + once, moments[2] + once * lags[lag]];
                lag += 1;
            }
            *slot = moments;
        }
    }

    #[inline(always)]
    fn choose<const N: usize>(&self, fits: &mut Fits<N>) {
        fits.outcomes.clear();
        for Scheme { candidates, pilot } in &self.schemes {
            let forecasts = &fits.candidates[candidates.clone()];
            let [mut forecast, mut choice] = [Lanes::splat(f64::NAN); 2];
            let mut least = Lanes::splat(f64::INFINITY);
            for (index, &candidate) in forecasts.iter().enumerate() {
                let gap = (candidate - pilot.map_or(candidate, |pilot| fits.pilots[pilot])).abs();
                forecast = gap.if_less(least, candidate, forecast);
                choice = gap.if_less(least, Lanes::splat(index as f64), choice);
                least = gap.if_less(least, gap, least);
            }
            fits.outcomes.push(Outcome { forecast, choice, candidates: candidates.clone() });
        }
    }
}

fn grow<const N: usize>(buffer: &mut Vec<Lanes<N>>, length: usize) {
    if buffer.len() < length {
        buffer.resize(length, Lanes::ZERO);
    }
}
