//! What the estimators need of a sample, gathered in one pass.

use super::exponentials::{Exponentials, Strides};
use numerics::{Batch, Lanes, WIDTH, simd};

/// The moments and the exponential sums of a sample that is seen a block at a time.
///
/// The values come standardized by a `mean` and a `deviation` fixed in advance, and all results
/// are in the original units. The results for one c do not depend on the others in the list.
///
/// ```
/// use estimators::linex::{Estimator, Summary};
///
/// let mut summary = Summary::new(10.0, 2.0, &[0.5]);
/// summary.add(&[-1.0, 1.0]); // 8 and 12
/// assert_eq!(Estimator::Likelihood.estimate(&summary, 0), 10.0 + 0.5 * 4.0 / 2.0);
/// ```
#[derive(Clone, Debug)]
pub struct Summary {
    pub(super) centre: f64,
    pub(super) scale: f64,
    pub(super) asymmetries: Vec<f64>,
    exponentials: Exponentials,
    size: f64,
    /// The sums of the first to fourth powers.
    powers: [Batch; 4],
    shape: bool,
}

impl Summary {
    /// An empty sample, to be fed `(x - mean) / deviation`, with estimates for each of the
    /// `asymmetries` c.
    ///
    /// The estimators that take the mean or the variance as known use these two. For the others
    /// they need only be of the right order.
    pub fn new(mean: f64, deviation: f64, asymmetries: &[f64]) -> Self {
        Self {
            centre: mean,
            scale: deviation,
            asymmetries: asymmetries.to_vec(),
            exponentials: Exponentials::new(asymmetries.iter().map(|c| c * deviation)),
            size: 0.0,
            powers: [Batch::ZERO; 4],
            shape: false,
        }
    }

    /// An empty sample that also gathers what [`Summary::jarque_bera`] needs.
    pub fn with_shape(mean: f64, deviation: f64, asymmetries: &[f64]) -> Self {
        Self { shape: true, ..Self::new(mean, deviation, asymmetries) }
    }

    /// Forgets the values added.
    pub fn clear(&mut self) {
        (self.size, self.powers) = (0.0, [Batch::ZERO; 4]);
        self.exponentials.clear();
    }

    /// Adds standardized values. Blocks of a few hundred are the fastest; the last bits of the
    /// results depend on where the sample is cut.
    pub fn add(&mut self, block: &[f64]) {
        self.size += block.len() as f64;
        simd::dispatch(
            #[inline(always)]
            || {
                let strides = Strides::new(block);
                let (sums, largest) = match (self.shape, self.exponentials.is_needed()) {
                    (false, _) => power_sums::<false, true>(&strides),
                    (true, false) => power_sums::<true, false>(&strides),
                    (true, true) => power_sums::<true, true>(&strides),
                };
                for (power, sum) in self.powers.iter_mut().zip(sums) {
                    *power += sum;
                }
                self.exponentials.add(&strides, largest);
            },
        );
    }

    /// The Jarque-Bera statistic n (S^2 + (K - 3)^2 / 4) / 6, with the sample's skewness S and
    /// kurtosis K. It is `None` unless the summary was made [`Summary::with_shape`].
    #[inline]
    pub fn jarque_bera(&self) -> Option<f64> {
        let (mean, second) = (self.moment(1), self.moment(2));
        let (third, fourth) = (self.moment(3), self.moment(4));
        let variance = second - mean * mean;
        let skew = third - mean * (3.0 * second - 2.0 * mean * mean);
        let tails = fourth - mean * (4.0 * third - mean * (6.0 * second - 3.0 * mean * mean));
        let squared_skewness = skew * skew / (variance * variance * variance);
        let excess = tails / (variance * variance) - 3.0;
        self.shape.then_some(self.size * (squared_skewness + excess * excess / 4.0) / 6.0)
    }

    /// The mean of a power of the standardized values.
    #[inline]
    pub(super) fn moment(&self, power: usize) -> f64 {
        self.powers[power - 1].sum() / self.size
    }

    /// The innate estimate of the standardized values, given their `mean`.
    #[inline]
    pub(super) fn tilted_mean(&self, index: usize, mean: f64) -> f64 {
        self.exponentials.tilted_mean(index, self.size, mean)
    }
}

/// The sums of the first two powers, or four with `SHAPE`; with `RANGE`, the largest absolute value.
#[inline(always)]
fn power_sums<const SHAPE: bool, const RANGE: bool>(strides: &Strides) -> ([Batch; 4], f64) {
    let (mut sums, mut largest) = ([Batch::ZERO; 4], Batch::ZERO);
    let rest = strides.rest.as_ref().map_or(&[][..], |[values, _]| &values.0);
    for part in [strides.whole.as_flattened(), rest] {
        for [first, second] in part.as_chunks::<WIDTH>().0.as_chunks().0 {
            simd::across_lanes();
            let (first, second) = (Lanes(*first), Lanes(*second));
            let squares = [first * first, second * second];
            sums[0] += first + second;
            sums[1] += squares[0] + squares[1];
            if SHAPE {
                sums[2] += squares[0] * first + squares[1] * second;
                sums[3] += squares[0] * squares[0] + squares[1] * squares[1];
            }
            if RANGE {
                let larger = squares[0].if_less(squares[1], squares[1], squares[0]);
                largest = larger.if_less(largest, largest, larger);
            }
        }
    }
    (sums, largest.0.into_iter().fold(0.0, |a, b| if a < b { b } else { a }).sqrt())
}
