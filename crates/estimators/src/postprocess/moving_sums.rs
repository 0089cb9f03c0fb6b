//! The normal equations of a VAR of forecast errors.

use super::record::Record;
use numerics::{Batch, Lanes, WIDTH, simd};
use std::ops::Range;

/// The normal equations over a moving window, at a cost that does not grow with the window.
///
/// A window is split at a multiple of its length into a sum that runs backwards and one that runs
/// forwards. So no term is ever subtracted, and an error leaves no trace once it is out of the window.
pub(super) struct MovingSums<'a> {
    record: Record<'a>,
    lags: usize,
    window: usize,
    /// The number of regressors.
    width: usize,
    /// The rows in `forward`, which start at the split.
    summed: Range<usize>,
    /// Each row of products is padded to whole batches.
    forward: Vec<Batch>,
    /// Backward sums from the split, at every `stride`-th row.
    checkpoints: Vec<Vec<Batch>>,
    stride: usize,
    /// One equation: a one, the lagged errors, the errors, and padding.
    row: Vec<f64>,
}

impl<'a> MovingSums<'a> {
    /// The most batches kept in checkpoints.
    const MEMORY: usize = 1 << 17;

    pub(super) fn new(record: Record<'a>, lags: usize, window: usize) -> Self {
        let methods = record.forecasts.len();
        let width = 1 + methods * lags;
        let forward = vec![Batch::ZERO; (width + methods) * width.div_ceil(WIDTH)];
        let stride = 1 + window / (1 + Self::MEMORY / forward.len());
        let (checkpoints, row) = (Vec::new(), vec![1.0; width + methods + WIDTH]);
        Self { record, lags, window, width, summed: 0..0, forward, checkpoints, stride, row }
    }

    /// The products of the regressors, of which only the lower triangle is complete, then those of each
    /// method's error with them, over the window that ends before row `end`. Calls must come in ascending order.
    pub(super) fn up_to(&mut self, end: usize) -> Vec<f64> {
        let split = end - (end - self.lags) % self.window;
        let start = end.saturating_sub(self.window).max(self.lags);
        let mut sums = std::mem::take(&mut self.forward);
        if self.checkpoints.is_empty() || split != self.summed.start {
            self.checkpoints.clear();
            sums.fill(Batch::ZERO);
            for depth in 0..=split - start {
                if depth > 0 {
                    self.add(split - depth, &mut sums);
                }
                if depth % self.stride == 0 {
                    // The last origin needs only the deepest sums.
                    let needed = end + self.record.horizon < self.record.outcomes.len()
                        || depth + self.stride > split - start;
                    self.checkpoints.push(if needed { sums.clone() } else { Vec::new() });
                }
            }
            sums.fill(Batch::ZERO);
            self.summed = split..split;
        }
        for row in self.summed.end..end {
            self.add(row, &mut sums);
        }
        (self.summed.end, self.forward) = (end, sums);

        let checkpoint = (split - start) / self.stride;
        let mut sums = self.checkpoints[checkpoint].clone();
        for row in (start..split - checkpoint * self.stride).rev() {
            self.add(row, &mut sums);
        }
        sums.iter_mut().zip(&self.forward).for_each(|(sum, forward)| *sum += *forward);
        let mut products = Vec::with_capacity(sums.len() * WIDTH);
        for (index, row) in sums.chunks_exact(self.width.div_ceil(WIDTH)).enumerate() {
            row.iter().for_each(|batch| products.extend_from_slice(&batch.0));
            products.truncate((index + 1) * self.width);
        }
        products
    }

    fn add(&mut self, row: usize, sums: &mut [Batch]) {
        let Record { forecasts, outcomes, .. } = self.record;
        let (methods, width, mut finite) = (forecasts.len(), self.width, true);
        for lag in 0..=self.lags {
            let first = if lag == 0 { width } else { 1 + (lag - 1) * methods };
            for (slot, column) in self.row[first..].iter_mut().zip(forecasts) {
                *slot = outcomes[row - lag] - column[row - lag];
                finite &= slot.is_finite();
            }
        }
        if !finite {
            return;
        }
        let (values, batches) = (&self.row[..], width.div_ceil(WIDTH));
        simd::dispatch(
            #[inline(always)]
            move || {
                for (batch, right) in values.as_chunks::<WIDTH>().0[..batches].iter().enumerate() {
                    let right = Lanes(*right);
                    for left in batch * WIDTH..width + methods {
                        simd::across_lanes();
                        sums[left * batches + batch] += right * values[left];
                    }
                }
            },
        );
    }
}
