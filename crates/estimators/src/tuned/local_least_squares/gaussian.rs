//! The weighted sums of a grid of Gaussian kernels.

use super::time_weights::support;
use crate::Kernel;
use numerics::weighted_sums::{LowRank, WeightMatrix};
use numerics::{Lanes, simd};
use std::sync::OnceLock;

/// The most that the factorization may alter a weight, the largest weight being 1.
const WEIGHT_TOLERANCE: f64 = 1e-12;

/// The factorization's error is absolute, so it would swamp the tiny weight on old values that
/// dwarf the recent ones. It is used only if a column's whole sum of squares is at most this many
/// times that within the narrowest width.
const MOST_IMBALANCE: f64 = 1e4;

#[derive(Debug)]
pub(super) struct GaussianGrid {
    widths: Vec<f64>,
    lags: usize,
    /// The number of lags within the narrowest width.
    recent: usize,
    /// Where the sums go among those of a product.
    offset: usize,
    factors: Option<LowRank>,
    exact: OnceLock<WeightMatrix>,
}

impl GaussianGrid {
    pub fn new(widths: Vec<f64>, pairs: usize, offset: usize, factorize: bool) -> Self {
        let supports = |kernel| widths.iter().map(move |&width| support(kernel, width, pairs));
        let lags = supports(Kernel::Gaussian).max().unwrap_or(0);
        let recent = supports(Kernel::Rectangular).min().unwrap_or(0);
        let row = |&width: &f64| (0..lags).map(|lag| weight(lag, width)).collect();
        let factors =
            factorize.then(|| LowRank::new(widths.iter().map(row).collect(), WEIGHT_TOLERANCE));
        Self { widths, lags, recent, offset, factors: factors.flatten(), exact: OnceLock::new() }
    }

    /// Zero in the lanes where the factorization is accurate for `column`, and NaN in the rest.
    #[inline(always)]
    pub fn trust<const N: usize>(&self, column: &[Lanes<N>]) -> Lanes<N> {
        if self.factors.is_none() {
            return Lanes::ZERO;
        }
        let (recent, old) = column[..self.lags].split_at(self.recent);
        let [mut recent_squares, mut old_squares] = [Lanes::ZERO; 2];
        for &value in recent {
            simd::across_lanes();
            recent_squares += value * value;
        }
        for &value in old {
            simd::across_lanes();
            old_squares += value * value;
        }
        (recent_squares * MOST_IMBALANCE).if_less(old_squares, Lanes::splat(f64::NAN), Lanes::ZERO)
    }

    /// Writes the sum of `product` under each width to the grid's place in `sums`.
    pub fn apply<const N: usize>(
        &self,
        product: &[Lanes<N>],
        trust: Lanes<N>,
        sums: &mut [Lanes<N>],
        scratch: &mut Vec<Lanes<N>>,
    ) {
        let sums = &mut sums[self.offset..][..self.widths.len()];
        let Some(factors) = &self.factors else {
            return self.exact().apply(product, sums);
        };
        factors.apply(product, sums, scratch);
        if trust != Lanes::ZERO {
            scratch.resize(sums.len(), Lanes::ZERO);
            self.exact().apply(product, scratch);
            for (sum, &exact) in sums.iter_mut().zip(scratch.iter()) {
                *sum = trust.if_less(Lanes::splat(1.0), *sum, exact);
            }
        }
    }

    fn exact(&self) -> &WeightMatrix {
        let tabulate = |row: usize, lag| weight(lag, self.widths[row]);
        self.exact.get_or_init(|| WeightMatrix::new(self.widths.len(), self.lags, tabulate))
    }
}

fn weight(lag: usize, width: f64) -> f64 {
    Kernel::Gaussian.weight(lag as f64 / width)
}
