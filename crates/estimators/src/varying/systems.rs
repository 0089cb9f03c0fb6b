//! The normal equations of the local fit at every observation.

use super::kernel_sums::KernelSums;
use super::sample::Sample;
use numerics::solve::SINGULAR;
use numerics::{Batch, Lanes, WIDTH, simd};

/// An observation whose leverage is this close to 1 cannot be predicted from the others.
const FULL_LEVERAGE: f64 = 1e-9;

pub(super) struct Systems {
    /// The number of local parameters.
    pub(super) size: usize,
    /// Kernel sums of the products of the columns: by group of products, observation and power.
    sums: Vec<Vec<[Batch; 3]>>,
    /// For each entry of the matrix and then of the right-hand side: its product and power.
    sources: Vec<(usize, usize)>,
}

impl Systems {
    pub(super) fn new(kernel_sums: &KernelSums, blocks: usize, sample: Sample) -> Self {
        // The lower triangle of the products of the regressors, then their products with the target.
        let columns = sample.regressors.iter().chain([&sample.target]).enumerate();
        let products: Vec<_> = columns
            .flat_map(|(row, &a)| sample.regressors.iter().take(row + 1).map(move |&b| (a, b)))
            .collect();
        let mut values = vec![Batch::ZERO; sample.len()];
        let sums = products.chunks(WIDTH).map(|products| {
            for (lane, &(a, b)) in products.iter().enumerate() {
                for ((value, a), b) in values.iter_mut().zip(a).zip(b) {
                    value.0[lane] = a * b;
                }
            }
            let mut sums = Vec::new();
            kernel_sums.apply(&values, &mut sums);
            sums
        });

        let count = sample.regressors.len();
        let size = count * blocks;
        let place = |i: usize, j: usize| i.max(j) * (i.max(j) + 1) / 2 + i.min(j);
        let matrix = (0..size * size).map(|entry| (entry / size, entry % size));
        let sources = matrix
            .map(|(i, j)| (place(i % count, j % count), i / count + j / count))
            .chain((0..size).map(|i| (place(count, i % count), i / count)));
        Self { size, sums: sums.collect(), sources: sources.collect() }
    }

    /// Writes the matrix at observation `t`, row by row, and then its right-hand side.
    pub(super) fn write(&self, t: usize, system: &mut [f64]) {
        for (entry, &(product, power)) in system.iter_mut().zip(&self.sources) {
            *entry = self.sums[product / WIDTH][t][power].0[product % WIDTH];
        }
    }

    #[inline(always)]
    fn gather(&self, row: usize, column: usize, times: [usize; WIDTH]) -> Batch {
        let (product, power) = self.sources[row * self.size + column];
        let sums = &self.sums[product / WIDTH];
        Lanes(times.map(|t| sums[t][power].0[product % WIDTH]))
    }

    /// The leave-one-out errors of the observations from `first`, one to a lane; NaN where singular.
    ///
    /// The matrix is bordered by the observation's regressors and by the right-hand side. Eliminating
    /// the parameters leaves one less the leverage, and the residual, in the corner.
    #[inline(always)]
    pub(super) fn deleted_residuals(
        &self,
        sample: Sample,
        first: usize,
        bordered: &mut [Batch],
    ) -> Batch {
        let (size, width) = (self.size, self.size + 2);
        let times: [usize; WIDTH] =
            std::array::from_fn(|lane| (first + lane).min(sample.len() - 1));
        let observed = |column: &[f64]| Lanes(times.map(|t| column[t]));
        for column in 0..size {
            for row in column..size {
                bordered[column * width + row] = self.gather(row, column, times);
            }
            bordered[column * width + size] =
                sample.regressors.get(column).map_or(Batch::ZERO, |x| observed(x));
            bordered[column * width + size + 1] = self.gather(size, column, times);
        }
        let corner = size * width + size;
        (bordered[corner], bordered[corner + 1]) = (Batch::splat(1.0), observed(sample.target));

        let singular = Batch::splat(f64::NAN);
        for k in 0..size {
            let (done, later) = bordered.split_at_mut((k + 1) * width);
            let pivots = &done[k * width..];
            let least = self.gather(k, k, times).abs() * SINGULAR;
            let inverse = least.if_less(pivots[k], Batch::splat(1.0) / pivots[k], singular);
            for (column, values) in (k + 1..=size).zip(later.chunks_exact_mut(width)) {
                let factor = pivots[column] * inverse;
                for (value, &pivot) in values[column..].iter_mut().zip(&pivots[column..]) {
                    simd::across_lanes();
                    *value -= pivot * factor;
                }
            }
        }
        let rest = bordered[corner];
        Batch::splat(FULL_LEVERAGE).if_less(rest, bordered[corner + 1] / rest, singular)
    }
}
