//! Causal filtering by the fast Fourier transform, one signal to a lane.
//!
//! Library transforms pick their kernels by CPU and cannot run across lanes, so this one is ours.

use crate::{Lanes, simd};
use num_complex::Complex;
use std::f64::consts::PI;
use std::hint::black_box;

/// The filter `out[t] = Σ weights[k] input[t - k]`, with the input zero before its start.
///
/// The first `bulk` outputs come from one transform and the rest from direct sums, so an output
/// does not depend on how many follow it.
#[derive(Clone, Debug)]
pub struct CausalFilter {
    weights: Vec<f64>,
    bulk: usize,
    /// `exp(-2πik / size)` for `k < size / 2`.
    twiddles: Vec<Complex<f64>>,
    /// For each frequency in bit-reversed order: where its mirror image is, and the factors on it
    /// and on the mirror's conjugate. Even samples travel as real parts and odd ones as imaginary.
    response: Vec<(usize, Complex<f64>, Complex<f64>)>,
}

impl CausalFilter {
    /// A filter for inputs of `bulk` to `weights.len()` values.
    ///
    /// # Panics
    ///
    /// If `bulk` exceeds the number of weights.
    pub fn new(weights: Vec<f64>, bulk: usize) -> Self {
        let size = bulk.next_power_of_two().max(2);
        let turn = |k: usize| {
            let (sin, cos) = libm::sincos(-2.0 * PI * k as f64 / size as f64);
            Complex::new(cos, sin)
        };
        let twiddles: Vec<_> = (0..size / 2).map(turn).collect();
        // The two lanes hold the even and the odd weights.
        let mut phases = vec![[Lanes([0.0; 2]); 2]; size];
        for (k, weight) in weights[..bulk].iter().enumerate() {
            phases[k / 2][0].0[k % 2] = weight / size as f64;
        }
        forward(&mut phases, &twiddles);
        let reversed = |k: usize| k.reverse_bits() >> (usize::BITS - size.ilog2());
        let response = phases.iter().enumerate().map(|(place, [re, im])| {
            let k = reversed(place);
            let [even, odd] = [0, 1].map(|lane| Complex::new(re.0[lane], im.0[lane]));
            let cross = Complex::new(0.0, 0.5) * odd;
            (reversed((size - k) % size), even + cross * (1.0 - turn(k)), cross * (1.0 + turn(k)))
        });
        Self { response: response.collect(), weights, bulk, twiddles }
    }

    /// Replaces `signal` by its filtered values. `scratch` is working memory.
    ///
    /// # Panics
    ///
    /// If the signal is shorter than the bulk or longer than the weights.
    #[inline(always)]
    pub fn apply<const N: usize>(&self, signal: &mut [Lanes<N>], scratch: &mut Vec<Lanes<N>>) {
        for t in (self.bulk..signal.len()).rev() {
            let mut sum = Lanes::ZERO;
            for (&value, &weight) in signal[..=t].iter().rev().zip(&self.weights[..=t]) {
                sum += value * weight;
            }
            signal[t] = sum;
        }
        scratch.clear();
        scratch.extend_from_slice(&signal[..self.bulk]);
        scratch.resize(2 * self.response.len(), Lanes::ZERO);
        let spectrum = scratch.as_chunks_mut::<2>().0;
        forward(spectrum, &self.twiddles);
        for (place, &(mirror, ..)) in self.response.iter().enumerate() {
            if place <= mirror {
                let (own, other) = (spectrum[place], spectrum[mirror]);
                spectrum[place] = self.respond(place, own, other);
                spectrum[mirror] = self.respond(mirror, other, own);
            }
        }
        backward(spectrum, &self.twiddles);
        signal[..self.bulk].copy_from_slice(&scratch[..self.bulk]);
    }

    #[inline(always)]
    fn respond<const N: usize>(&self, place: usize, own: Point<N>, mirror: Point<N>) -> Point<N> {
        let (_, direct, crossed) = self.response[place];
        let (a, b) = (times(own, direct), times([mirror[0], -mirror[1]], crossed));
        [a[0] + b[0], a[1] + b[1]]
    }
}

/// A real and an imaginary part.
type Point<const N: usize> = [Lanes<N>; 2];

#[inline(always)]
fn times<const N: usize>([re, im]: Point<N>, factor: Complex<f64>) -> Point<N> {
    // Seeing the two parts side by side, the compiler would shuffle the lanes to pair them.
    let (real, imaginary) = (black_box(factor.re), black_box(factor.im));
    [re * real - im * imaginary, re * imaginary + im * real]
}

/// Decimation in frequency: natural order in, bit-reversed order out.
#[inline(always)]
fn forward<const N: usize>(points: &mut [Point<N>], twiddles: &[Complex<f64>]) {
    let stages = points.len().ilog2();
    for pair in (0..stages / 2).rev() {
        two_stages::<N, true>(points, twiddles, stages % 2 + 2 * pair);
    }
    if stages % 2 == 1 {
        neighbours::<N, true>(points, twiddles[0]);
    }
}

/// The inverse of [`forward`], but for a factor of the length.
#[inline(always)]
fn backward<const N: usize>(points: &mut [Point<N>], twiddles: &[Complex<f64>]) {
    let stages = points.len().ilog2();
    if stages % 2 == 1 {
        neighbours::<N, false>(points, twiddles[0]);
    }
    for pair in 0..stages / 2 {
        two_stages::<N, false>(points, twiddles, stages % 2 + 2 * pair);
    }
}

#[inline(always)]
fn butterfly<const N: usize, const FORWARD: bool>(
    [a, b]: [Point<N>; 2],
    twiddle: Complex<f64>,
) -> [Point<N>; 2] {
    let b = if FORWARD { b } else { times(b, twiddle.conj()) };
    let difference = [a[0] - b[0], a[1] - b[1]];
    [[a[0] + b[0], a[1] + b[1]], if FORWARD { times(difference, twiddle) } else { difference }]
}

/// Stage 0, whose butterflies join neighbours.
#[inline(always)]
fn neighbours<const N: usize, const FORWARD: bool>(points: &mut [Point<N>], one: Complex<f64>) {
    for pair in points.as_chunks_mut().0 {
        simd::across_lanes();
        *pair = butterfly::<N, FORWARD>(*pair, one);
    }
}

/// A `stage` and the one above it, in one pass over memory.
#[inline(always)]
fn two_stages<const N: usize, const FORWARD: bool>(
    points: &mut [Point<N>],
    twiddles: &[Complex<f64>],
    stage: u32,
) {
    let (quarter, stride) = (1 << stage, twiddles.len() >> (stage + 1));
    for block in points.chunks_exact_mut(4 * quarter) {
        let (low, high) = block.split_at_mut(2 * quarter);
        let ((a, b), (c, d)) = (low.split_at_mut(quarter), high.split_at_mut(quarter));
        for (k, ((a, b), (c, d))) in a.iter_mut().zip(b).zip(c.iter_mut().zip(d)).enumerate() {
            simd::across_lanes();
            let near = twiddles[2 * k * stride];
            let far = [twiddles[k * stride], twiddles[(k + quarter) * stride]];
            if FORWARD {
                let [first, third] = butterfly::<N, true>([*a, *c], far[0]);
                let [second, fourth] = butterfly::<N, true>([*b, *d], far[1]);
                [*a, *b] = butterfly::<N, true>([first, second], near);
                [*c, *d] = butterfly::<N, true>([third, fourth], near);
            } else {
                let [first, second] = butterfly::<N, false>([*a, *b], near);
                let [third, fourth] = butterfly::<N, false>([*c, *d], near);
                [*a, *c] = butterfly::<N, false>([first, third], far[0]);
                [*b, *d] = butterfly::<N, false>([second, fourth], far[1]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn equals_the_plain_sum_and_ignores_what_follows() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(2);
        for bulk in [0, 1, 2, 3, 7, 8, 9, 64, 100, 401] {
            let mut draw = || (0..bulk + 5).map(|_| rng.random_range(-1.0..1.0)).collect();
            let (weights, input): (Vec<f64>, Vec<f64>) = (draw(), draw());
            let filter = CausalFilter::new(weights.clone(), bulk);
            let mut long: Vec<_> = input.iter().map(|&x| Lanes([x])).collect();
            let mut short = long[..bulk + 1].to_vec();
            filter.apply(&mut long, &mut Vec::new());
            filter.apply(&mut short, &mut Vec::new());
            assert_eq!(short, long[..=bulk]);
            for (t, value) in long.iter().enumerate() {
                let plain: f64 = (0..=t).map(|k| weights[k] * input[t - k]).sum();
                assert!((value.0[0] - plain).abs() < 1e-13, "{bulk} {t}");
            }
        }
    }
}
