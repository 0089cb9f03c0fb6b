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
    /// The equations that wait to be added. Each is a one, the lagged errors, the errors, and padding.
    waiting: Vec<f64>,
}

impl<'a> MovingSums<'a> {
    /// The most batches kept in checkpoints.
    const MEMORY: usize = 1 << 17;

    /// The most equations that are added together.
    const BLOCK: usize = 32;

    pub(super) fn new(record: Record<'a>, lags: usize, window: usize) -> Self {
        let methods = record.forecasts.len();
        let width = 1 + methods * lags;
        let forward = vec![Batch::ZERO; (width + methods) * width.div_ceil(WIDTH)];
        let stride = 1 + window / (1 + Self::MEMORY / forward.len());
        let checkpoints = Vec::new();
        let waiting = Vec::with_capacity(Self::BLOCK * (width + methods + WIDTH));
        Self { record, lags, window, width, summed: 0..0, forward, checkpoints, stride, waiting }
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
                    if needed {
                        self.flush(&mut sums);
                    }
                    self.checkpoints.push(if needed { sums.clone() } else { Vec::new() });
                }
            }
            self.waiting.clear();
            sums.fill(Batch::ZERO);
            self.summed = split..split;
        }
        for row in self.summed.end..end {
            self.add(row, &mut sums);
        }
        self.flush(&mut sums);
        (self.summed.end, self.forward) = (end, sums);

        let checkpoint = (split - start) / self.stride;
        let mut sums = self.checkpoints[checkpoint].clone();
        for row in (start..split - checkpoint * self.stride).rev() {
            self.add(row, &mut sums);
        }
        self.flush(&mut sums);
        sums.iter_mut().zip(&self.forward).for_each(|(sum, forward)| *sum += *forward);
        let mut products = Vec::with_capacity(sums.len() * WIDTH);
        for (index, row) in sums.chunks_exact(self.width.div_ceil(WIDTH)).enumerate() {
            row.iter().for_each(|batch| products.extend_from_slice(&batch.0));
            products.truncate((index + 1) * self.width);
        }
        products
    }

    /// The numbers in an equation that waits.
    fn length(&self) -> usize {
        self.width + self.record.forecasts.len() + WIDTH
    }

    /// Adds a row's equation, if it is finite, no later than at the next [`Self::flush`].
    fn add(&mut self, row: usize, sums: &mut [Batch]) {
        let (Record { forecasts, outcomes, .. }, start) = (self.record, self.waiting.len());
        let mut finite = true;
        self.waiting.push(1.0);
        for row in (1..=self.lags).map(|lag| row - lag).chain([row]) {
            for column in forecasts {
                let error = outcomes[row] - column[row];
                finite &= error.is_finite();
                self.waiting.push(error);
            }
        }
        self.waiting.extend([1.0; WIDTH]);
        if !finite {
            self.waiting.truncate(start);
        } else if self.waiting.len() == Self::BLOCK * self.length() {
            self.flush(sums);
        }
    }

    /// Adds the waiting equations in their order. A few sums at a time stay in registers.
    fn flush(&mut self, sums: &mut [Batch]) {
        const TILE: usize = 4;
        if self.waiting.is_empty() {
            return;
        }
        let (length, batches) = (self.length(), self.width.div_ceil(WIDTH));
        let (waiting, lefts) = (&self.waiting[..], length - WIDTH);
        simd::dispatch(
            #[inline(always)]
            move || {
                for batch in 0..batches {
                    for first in (batch * WIDTH..lefts).step_by(TILE) {
                        let place = |own: usize| (first + own).min(lefts - 1) * batches + batch;
                        let mut totals = [Batch::ZERO; TILE];
                        for (own, total) in totals.iter_mut().enumerate() {
                            *total = sums[place(own)];
                        }
                        for values in waiting.chunks_exact(length) {
                            simd::across_lanes();
                            let right = Lanes(values.as_chunks::<WIDTH>().0[batch]);
                            for (total, &left) in totals.iter_mut().zip(&values[first..][..TILE]) {
                                *total += right * left;
                            }
                        }
                        for (own, &total) in totals.iter().enumerate().take(lefts - first) {
                            sums[place(own)] = total;
                        }
                    }
                }
            },
        );
        self.waiting.clear();
    }
}
