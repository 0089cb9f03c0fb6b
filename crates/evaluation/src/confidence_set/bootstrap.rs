//! Means resampled by the stationary bootstrap of Politis & Romano (1994).
//!
//! A block's sum is the difference of two cumulative sums, so a resample costs one step a block
//! and not one an observation. Deviations from the mean sum to zero, which makes their cumulative
//! sums periodic: a block that wraps round the end of the sample needs nothing more.

use crate::long_run::mean;
use numerics::{Batch, Lanes, WIDTH, simd};
use rand::Rng;

/// The number of blocks drawn at a time.
const STOCK: usize = 512;

/// Blocks with uniform starts and geometric lengths.
struct Blocks<'a> {
    rng: &'a mut dyn Rng,
    count: usize,
    /// The inverse of the log of the probability that a block goes on.
    scale: f64,
    starts: [usize; STOCK],
    lengths: [u32; STOCK],
    used: usize,
}

impl<'a> Blocks<'a> {
    fn new(count: usize, block: f64, rng: &'a mut dyn Rng) -> Self {
        let scale = 1.0 / libm::log1p(-1.0 / block);
        Self { rng, count, scale, starts: [0; STOCK], lengths: [0; STOCK], used: STOCK }
    }

    /// Each block takes 64 random bits: 40 for its start and 24 for its length.
    fn restock(&mut self) {
        let mut bytes = [0; 8 * STOCK];
        self.rng.fill_bytes(&mut bytes);
        let words = bytes.as_chunks::<8>().0;
        let mut uniforms = [0.0; STOCK];
        for ((word, start), uniform) in words.iter().zip(&mut self.starts).zip(&mut uniforms) {
            let word = u64::from_le_bytes(*word);
            *start = ((u128::from(word >> 24) * self.count as u128) >> 40) as usize;
            *uniform = (f64::from(word as u32 & 0xff_ffff) + 0.5) / f64::from(1 << 24);
        }
        simd::dispatch(
            #[inline(always)]
            || {
                for batch in uniforms.as_chunks_mut::<WIDTH>().0 {
                    simd::across_lanes();
                    *batch = (Lanes(*batch).ln_positive() * self.scale + 1.0).0;
                }
            },
        );
        self.lengths = uniforms.map(|length| length as u32);
        self.used = 0;
    }

    /// Replaces `spans` by the blocks of one resample, each as its first index and the index after
    /// its last, modulo the length of the sample.
    fn resample(&mut self, spans: &mut Vec<(usize, usize)>) {
        spans.clear();
        let mut left = self.count;
        while left > 0 {
            if self.used == STOCK {
                self.restock();
            }
            let length = (self.lengths[self.used] as usize).min(left);
            let start = self.starts[self.used];
            let end = start + length;
            spans.push((start, if end >= self.count { end - self.count } else { end }));
            left -= length;
            self.used += 1;
        }
    }
}

/// For each series, `draws` resampled means less the sample's mean. All share the same resamples.
pub(super) fn errors_of_means(
    series: &[&[f64]],
    block: f64,
    draws: usize,
    rng: &mut dyn Rng,
) -> Vec<Vec<f64>> {
    let count = series[0].len();
    let cumulative: Vec<Vec<Batch>> = series.chunks(WIDTH).map(cumulative_deviations).collect();
    let mut errors: Vec<Vec<f64>> = series.iter().map(|_| Vec::with_capacity(draws)).collect();
    let (mut blocks, mut spans) = (Blocks::new(count, block, rng), Vec::new());
    for _ in 0..draws {
        blocks.resample(&mut spans);
        for (sums, errors) in cumulative.iter().zip(errors.chunks_mut(WIDTH)) {
            let total = simd::dispatch(
                #[inline(always)]
                || {
                    let mut total = Batch::ZERO;
                    for (start, end) in &spans {
                        simd::across_lanes();
                        total += sums[*end] - sums[*start];
                    }
                    total / count as f64
                },
            );
            errors.iter_mut().zip(total.0).for_each(|(errors, error)| errors.push(error));
        }
    }
    errors
}

/// At each index the sum of the earlier deviations from the mean, one series a lane.
fn cumulative_deviations(series: &[&[f64]]) -> Vec<Batch> {
    let mut sums = vec![Batch::ZERO; series[0].len()];
    for (lane, values) in series.iter().enumerate() {
        let (mean, mut sum) = (mean(values), 0.0);
        for (value, sums) in values.iter().zip(&mut sums) {
            sums.0[lane] = sum;
            sum += value - mean;
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::long_run::{Centered, weighted_variance};
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    fn wave(frequency: f64, count: u32) -> Vec<f64> {
        (0..count).map(|t| 3.0 + libm::sin(frequency * f64::from(t))).collect()
    }

    #[test]
    fn cumulative_sums_equal_copying_the_resample() {
        let series: Vec<Vec<f64>> = (1..=11).map(|k| wave(0.3 * f64::from(k), 41)).collect();
        let slices: Vec<&[f64]> = series.iter().map(Vec::as_slice).collect();
        let errors = errors_of_means(&slices, 4.0, 100, &mut ChaCha8Rng::seed_from_u64(1));
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let (mut blocks, mut spans) = (Blocks::new(41, 4.0, &mut rng), Vec::new());
        for draw in 0..100 {
            blocks.resample(&mut spans);
            let indices = spans.iter().flat_map(|&(a, b)| a..if b > a { b } else { b + 41 });
            let indices: Vec<usize> = indices.map(|t| t % 41).collect();
            assert_eq!(indices.len(), 41);
            for (values, errors) in series.iter().zip(&errors) {
                let copied: Vec<f64> = indices.iter().map(|t| values[*t]).collect();
                assert!((mean(&copied) - mean(values) - errors[draw]).abs() < 1e-13);
            }
        }
    }

    #[test]
    fn the_variance_is_politis_and_romanos() {
        let (values, n, draws) = (wave(0.25, 60), 60.0, 40_000);
        for block in [1.0, 2.5, 10.0] {
            let stays = |lag: f64| libm::pow(1.0 - 1.0 / block, lag);
            let weight = |l: usize| {
                l as f64 / n * stays(n - l as f64) + (1.0 - l as f64 / n) * stays(l as f64)
            };
            let deviations = Centered::new(&values).unwrap().deviations;
            let exact = weighted_variance(&deviations, 59, weight) / n;
            let errors =
                errors_of_means(&[&values], block, draws, &mut ChaCha8Rng::seed_from_u64(2));
            let drawn = Centered::new(&errors[0]).unwrap();
            assert!(drawn.mean.abs() < 4.0 * (exact / draws as f64).sqrt());
            assert!((drawn.variance / exact - 1.0).abs() < 4.0 * (2.0 / draws as f64).sqrt());
        }
    }
}
