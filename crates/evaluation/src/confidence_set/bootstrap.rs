//! Means resampled by the stationary bootstrap of Politis & Romano (1994).
//!
//! A block's sum is the difference of two cumulative sums, so a resample costs one step a block
//! and not one an observation. Deviations from the mean sum to zero, which makes their cumulative
//! sums periodic: a block that wraps round the end of the sample needs nothing more.

use crate::long_run::mean;
use numerics::{Lanes, simd};
use rand::Rng;

/// The number of blocks drawn at a time.
const STOCK: usize = 512;

/// Each block takes 64 random bits. So many decide its length, and the rest its start.
const LENGTH_BITS: u32 = 24;

/// The leading bits by which a length is looked up.
const TABLE_BITS: u32 = 12;

/// The most series whose sums are kept side by side.
const GROUP: usize = 16;

/// A block's first index and the index after its last, modulo the length of the sample.
type Span = (usize, usize);

/// Geometric lengths, by inversion.
struct Lengths {
    /// The inverse of the log of the probability that a block goes on.
    scale: f64,
    /// The length that all bits with these leading ones give, or zero if they give several.
    table: Box<[u16; 1 << TABLE_BITS]>,
}

impl Lengths {
    const SHIFT: u32 = LENGTH_BITS - TABLE_BITS;

    fn new(block: f64) -> Self {
        let scale = 1.0 / libm::log1p(-1.0 / block);
        let mut lengths = Self { scale, table: Box::new([0; 1 << TABLE_BITS]) };
        // Lengths fall as the bits rise, so each one's entries end where the next one's begin.
        let mut end = lengths.table.len();
        for length in 1..=u16::MAX {
            let threshold = libm::exp(f64::from(length) / scale) * f64::from(1 << TABLE_BITS);
            let start = (threshold.ceil() as usize).min(end);
            lengths.table[start..end].fill(length);
            end = threshold as usize;
            if end == 0 {
                break;
            }
        }
        lengths
    }

    #[cold]
    fn computed(&self, bits: u32) -> usize {
        let uniform = (f64::from(bits) + 0.5) / f64::from(1 << LENGTH_BITS);
        (libm::log(uniform) * self.scale + 1.0) as usize
    }

    #[inline(always)]
    fn of(&self, word: u64) -> usize {
        let bits = word as u32 & ((1 << LENGTH_BITS) - 1);
        match self.table[(bits >> Self::SHIFT) as usize] {
            0 => self.computed(bits),
            length => length.into(),
        }
    }
}

/// Blocks with uniform starts and geometric lengths.
struct Blocks<'a> {
    rng: &'a mut dyn Rng,
    count: usize,
    lengths: Lengths,
    words: [[u8; 8]; STOCK],
    used: usize,
    /// Room for the most blocks that a resample can have.
    spans: Vec<Span>,
}

impl<'a> Blocks<'a> {
    fn new(count: usize, block: f64, rng: &'a mut dyn Rng) -> Self {
        let (lengths, spans) = (Lengths::new(block), vec![(0, 0); count]);
        Self { rng, count, lengths, words: [[0; 8]; STOCK], used: STOCK, spans }
    }

    /// The blocks of the next resample.
    fn resample(&mut self) -> &[Span] {
        let (mut left, mut made) = (self.count, 0);
        while left > 0 {
            if self.used == STOCK {
                self.rng.fill_bytes(self.words.as_flattened_mut());
                self.used = 0;
            }
            let (words, spans) = (&self.words[self.used..], &mut self.spans[made..]);
            let more = cut(&self.lengths, self.count, words, spans, &mut left);
            (self.used, made) = (self.used + more, made + more);
        }
        &self.spans[..made]
    }
}

/// Makes a block of each word until no observation is `left` to draw, and counts them.
#[inline(never)]
fn cut(
    lengths: &Lengths,
    count: usize,
    words: &[[u8; 8]],
    spans: &mut [Span],
    left: &mut usize,
) -> usize {
    let mut wanted = *left;
    for (made, (word, span)) in words.iter().zip(spans).enumerate() {
        let word = u64::from_le_bytes(*word);
        let uniform = word >> LENGTH_BITS << LENGTH_BITS;
        let start = ((u128::from(uniform) * count as u128) >> 64) as usize;
        // This wraps the end without a branch, which could not be predicted.
        let block =
            |length: usize| (start, (start + length).min((start + length).wrapping_sub(count)));
        let length = lengths.of(word);
        if length >= wanted {
            (*span, *left) = (block(wanted), 0);
            return made + 1;
        }
        (*span, wanted) = (block(length), wanted - length);
    }
    *left = wanted;
    words.len()
}

/// One value of each series of a group, placed so that no vector load straddles two cache lines.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Aligned<const N: usize>(Lanes<N>);

/// Appends the error of each series's mean in one resample.
type Resampler = Box<dyn Fn(&[Span], &mut [Vec<f64>])>;

/// The resampler of up to `N` series.
fn resampler<const N: usize>(series: &[&[f64]]) -> Resampler {
    let count = series[0].len();
    // At each index, the sum of the earlier deviations from the mean.
    let mut sums = vec![Aligned(Lanes::<N>::ZERO); count];
    for (lane, values) in series.iter().enumerate() {
        let (mean, mut sum) = (mean(values), 0.0);
        for (value, Aligned(sums)) in values.iter().zip(&mut sums) {
            sums.0[lane] = sum;
            sum += value - mean;
        }
    }
    Box::new(move |spans, errors| {
        let sums = sums.as_slice();
        let total = simd::dispatch(
            #[inline(always)]
            move || {
                let mut total = Lanes::<N>::ZERO;
                for (start, end) in spans {
                    simd::across_lanes();
                    total += sums[*end].0 - sums[*start].0;
                }
                total / count as f64
            },
        );
        errors.iter_mut().zip(total.0).for_each(|(errors, error)| errors.push(error));
    })
}

/// For each series, `draws` resampled means less the sample's mean. All share the same resamples.
pub(super) fn errors_of_means(
    series: &[&[f64]],
    block: f64,
    draws: usize,
    rng: &mut dyn Rng,
) -> Vec<Vec<f64>> {
    let narrowest = |group: &[&[f64]]| match group.len() {
        ..=4 => resampler::<4>(group),
        5..=8 => resampler::<8>(group),
        9..=12 => resampler::<12>(group),
        _ => resampler::<GROUP>(group),
    };
    let resamplers: Vec<Resampler> = series.chunks(GROUP).map(narrowest).collect();
    let mut errors: Vec<Vec<f64>> = series.iter().map(|_| Vec::with_capacity(draws)).collect();
    let mut blocks = Blocks::new(series[0].len(), block, rng);
    for _ in 0..draws {
        let spans = blocks.resample();
        for (resampler, errors) in resamplers.iter().zip(errors.chunks_mut(GROUP)) {
            resampler(spans, errors);
        }
    }
    errors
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
    fn the_table_of_lengths_equals_the_logarithm() {
        for block in [1.0, 1.01, 2.0, 10.0, 777.7, 1e6] {
            let lengths = Lengths::new(block);
            let ends =
                (0..1 << TABLE_BITS).flat_map(|entry| [0, 4095].map(|low| entry << 12 | low));
            for bits in ends {
                assert_eq!(lengths.of(bits.into()), lengths.computed(bits), "{block} {bits}");
            }
        }
    }

    #[test]
    fn cumulative_sums_equal_copying_the_resample() {
        let series: Vec<Vec<f64>> = (1..=27).map(|k| wave(0.3 * f64::from(k), 41)).collect();
        let slices: Vec<&[f64]> = series.iter().map(Vec::as_slice).collect();
        let errors = errors_of_means(&slices, 4.0, 100, &mut ChaCha8Rng::seed_from_u64(1));
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let mut blocks = Blocks::new(41, 4.0, &mut rng);
        for draw in 0..100 {
            let spans = blocks.resample();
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
