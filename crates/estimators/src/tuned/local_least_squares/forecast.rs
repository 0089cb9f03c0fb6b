//! From a sample to its weighted sums, and from the candidates to a choice.

use super::fits::{Fits, Outcome, Sample, grow};
use super::layout::{LocalLeastSquares, Scheme};
use super::solve;
use numerics::{Lanes, WIDTH, simd};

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

    pub(super) fn forecast<const N: usize>(&self, sample: &Sample<N>, fits: &mut Fits<N>) {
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
