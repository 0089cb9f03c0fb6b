//! Loss ratios and Diebold-Mariano tests over a rolling window.

use crate::diebold_mariano::{Correction, diebold_mariano, of_moments};
use crate::error::{Error, check_aligned, check_series, require};
use crate::long_run::ROUNDING;
use crate::mean_test::MeanTest;
use numerics::{Batch, Lanes, WIDTH, simd};

/// The comparison within one position of the window.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Window {
    /// The mean loss difference.
    pub difference: f64,
    /// The method's mean loss over the benchmark's, if the benchmark's is positive.
    pub ratio: Option<f64>,
    /// The Diebold-Mariano test with the Harvey-Leybourne-Newbold correction, unless the loss
    /// difference is constant in this window.
    pub test: Option<MeanTest>,
}

/// Compares `losses` with the `benchmark`'s in every run of `length` successive forecasts
/// (Monschang & Wilfling, 2022, section 4.1). Window `i` ends with forecast `i + length - 1`.
///
/// Each window is summed afresh, so a huge loss leaves no rounding error in later ones.
///
/// # Errors
///
/// If the series differ in length, are shorter than the window or hold a value out of range, or
/// if the horizon is zero or the window is not longer than it.
pub fn rolling(
    losses: &[f64],
    benchmark: &[f64],
    length: usize,
    horizon: usize,
) -> Result<Vec<Window>, Error> {
    require(horizon > 0, "the horizon must be at least 1")?;
    require(length > horizon, "the window must be longer than the horizon")?;
    check_aligned(&[losses, benchmark], length)?;
    let differences: Vec<f64> = losses.iter().zip(benchmark).map(|(a, b)| a - b).collect();
    let (count, correction) = (losses.len() - length + 1, Correction::HarveyLeybourneNewbold);
    let in_range = check_series(&differences, 0).is_ok();
    // The zeros at the end give the last batch of windows something to read.
    let series = [&differences, losses, benchmark].map(|own| [own, &[0.0; WIDTH]].concat());
    let (mut windows, mut deviations) = (Vec::with_capacity(count), vec![Batch::ZERO; length]);
    for first in (0..count).step_by(WIDTH) {
        let spans = series.each_ref().map(|own| &own[first..first + length + WIDTH - 1]);
        let moments = simd::dispatch(
            #[inline(always)]
            || moments(spans, horizon, &mut deviations),
        );
        for lane in 0..WIDTH.min(count - first) {
            let at = |moment: usize| moments[moment].0[lane];
            let [difference, own, base, variance, long_run] = [at(0), at(1), at(2), at(3), at(4)];
            // Whatever is near one of the plain test's special cases is left to it.
            let is_ordinary = in_range
                && variance > 1e-100 + 1e-12 * difference * difference
                && long_run > ROUNDING * variance;
            let ratio = (base > 0.0).then(|| own / base);
            windows.push(Window { difference, ratio, test: None });
            let test = &mut windows[first + lane].test;
            if is_ordinary {
                *test = of_moments([difference, long_run], length, horizon, correction).ok();
            } else {
                *test = diebold_mariano(&spans[0][lane..][..length], horizon, correction).ok();
            }
        }
    }
    Ok(windows)
}

/// For [`WIDTH`] successive windows, one in each lane: the means of the three series, and the first
/// one's variance and long-run variance. Each lane adds in the order of [`crate::long_run`].
#[inline(always)]
fn moments(spans: [&[f64]; 3], horizon: usize, deviations: &mut [Batch]) -> [Batch; 5] {
    let count = deviations.len() as f64;
    let centre = means(spans[0]);
    for (t, deviation) in deviations.iter_mut().enumerate() {
        simd::across_lanes();
        *deviation = lanes_at(spans[0], t) - centre;
    }
    let (squares, mut lagged) = (product_sums(deviations, deviations), Batch::ZERO);
    for lag in 1..horizon {
        lagged += product_sums(&deviations[lag..], deviations);
    }
    [centre, means(spans[1]), means(spans[2]), squares / count, (squares + lagged * 2.0) / count]
}

#[inline(always)]
fn lanes_at(span: &[f64], t: usize) -> Batch {
    Lanes(span[t..t + WIDTH].as_chunks().0[0])
}

/// A window's sum is made of [`WIDTH`] sums of every eighth value, which its neighbours share.
#[inline(always)]
fn means(span: &[f64]) -> Batch {
    let length = span.len() + 1 - WIDTH;
    let whole = length - length % WIDTH;
    let (mut early, mut late) = (Batch::ZERO, Batch::ZERO);
    for t in (0..whole).step_by(WIDTH) {
        simd::across_lanes();
        early += lanes_at(span, t);
        late += lanes_at(span, t + WIDTH - 1);
    }
    let mut strided = [0.0; 2 * WIDTH - 1];
    strided[..WIDTH].copy_from_slice(&early.0);
    strided[WIDTH - 1..].copy_from_slice(&late.0);
    let (mut sum, mut rest) = (Batch::ZERO, Batch::ZERO);
    for offset in 0..WIDTH {
        sum += lanes_at(&strided, offset);
    }
    for t in whole..length {
        simd::across_lanes();
        rest += lanes_at(span, t);
    }
    (sum + rest) / length as f64
}

/// The sums of `a[t] * b[t]` over the length of `a`.
#[inline(always)]
fn product_sums(a: &[Batch], b: &[Batch]) -> Batch {
    /// The partial sums that one pass keeps in registers.
    const HALF: usize = WIDTH / 2;
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<WIDTH>(), b[..a.len()].as_chunks::<WIDTH>());
    let (mut total, mut rest) = (Batch::ZERO, Batch::ZERO);
    for offset in [0, HALF] {
        let mut sums = [Batch::ZERO; HALF];
        for (a, b) in a.iter().zip(b) {
            simd::across_lanes();
            for (index, sum) in sums.iter_mut().enumerate() {
                *sum += a[offset + index] * b[offset + index];
            }
        }
        // Seeing these added up, the compiler would shuffle their lanes inside the loop.
        for sum in std::hint::black_box(sums) {
            total += sum;
        }
    }
    for (&a, &b) in a_rest.iter().zip(b_rest) {
        simd::across_lanes();
        rest += a * b;
    }
    total + rest
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::long_run::mean;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn every_window_has_the_bits_of_the_plain_test() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let (mut fallen_back, mut constant) = (0, 0);
        for round in 0..200 {
            let (count, horizon) = (rng.random_range(45..90), rng.random_range(1..6));
            let length = rng.random_range(horizon + 1..45);
            let mut draw = || (0..count).map(|_| rng.random_range(-0.5..1.0)).collect::<Vec<f64>>();
            let (mut losses, mut benchmark) = (draw(), draw());
            if round % 4 == 0 {
                losses[10..40].fill(0.3);
                benchmark[10..40].fill(0.2);
            }
            let windows = rolling(&losses, &benchmark, length, horizon).unwrap();
            let pairs = losses.windows(length).zip(benchmark.windows(length));
            let plain = pairs.map(|(own, base)| {
                let gaps: Vec<f64> = own.iter().zip(base).map(|(a, b)| a - b).collect();
                Window {
                    difference: mean(&gaps),
                    ratio: (mean(base) > 0.0).then(|| mean(own) / mean(base)),
                    test: diebold_mariano(&gaps, horizon, Correction::HarveyLeybourneNewbold).ok(),
                }
            });
            assert_eq!(windows, plain.collect::<Vec<_>>());
            fallen_back += windows.iter().flat_map(|own| own.test).filter(|t| t.fell_back).count();
            constant += windows.iter().filter(|own| own.test.is_none()).count();
        }
        assert!(fallen_back > 0 && constant > 0);
    }
}
