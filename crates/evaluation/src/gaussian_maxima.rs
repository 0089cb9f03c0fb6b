//! The largest of some linear combinations of a Gaussian vector, [`WIDTH`] draws at a time.

use numerics::solve::{SINGULAR, dot};
use numerics::{Batch, WIDTH, simd};

/// Gives successive vectors of independent normals this covariance. It may be singular.
pub(crate) fn correlate(covariance: &[f64], vectors: &mut [Batch]) {
    let size = covariance.len().isqrt();
    let mut root: Vec<Vec<f64>> = Vec::with_capacity(size);
    for (index, values) in covariance.chunks_exact(size).enumerate() {
        let mut row = Vec::with_capacity(index + 1);
        for (column, earlier) in root.iter().enumerate() {
            let rest = values[column] - dot(&row, earlier);
            row.push(if earlier[column] > 0.0 { rest / earlier[column] } else { 0.0 });
        }
        let rest = values[index] - dot(&row, &row);
        row.push(if rest > SINGULAR * values[index] { rest.sqrt() } else { 0.0 });
        root.push(row);
    }
    simd::dispatch(
        #[inline(always)]
        || {
            for vector in vectors.chunks_exact_mut(size) {
                // From the last entry up, so that a normal is overwritten only after its last use.
                for (index, row) in root.iter().enumerate().rev() {
                    vector[index] = combine(row, vector);
                }
            }
        },
    );
}

#[inline(always)]
fn combine(weights: &[f64], values: &[Batch]) -> Batch {
    let mut sum = values[0] * weights[0];
    for (weight, value) in weights.iter().zip(values).skip(1) {
        simd::across_lanes();
        sum += *value * *weight;
    }
    sum
}

/// For each of the first `draws` draws, the largest combination. Each of the `rows` gives the first
/// entry that it weighs, and its weights.
pub(crate) fn largest_combinations<'a>(
    rows: &[(usize, &[f64])],
    vectors: impl Iterator<Item = &'a [Batch]>,
    draws: usize,
) -> Vec<f64> {
    /// The usual number of weights, for which the entries stay in registers.
    const USUAL: usize = 4;
    let mut maxima = Vec::with_capacity(draws + WIDTH);
    let runs: Vec<_> = rows.chunk_by(|a, b| a.0 == b.0).collect();
    for vector in vectors {
        let largest = simd::dispatch(
            #[inline(always)]
            || {
                let mut largest = Batch::splat(f64::NEG_INFINITY);
                for run in &runs {
                    let entries = &vector[run[0].0..];
                    let usual = entries.first_chunk::<USUAL>().copied();
                    let [a, b, c, d] = usual.unwrap_or([Batch::ZERO; USUAL]);
                    for (_, weights) in *run {
                        simd::across_lanes();
                        let sum = match **weights {
                            [p, q, r, s] => a * p + b * q + c * r + d * s,
                            _ => combine(weights, entries),
                        };
                        largest = largest.if_less(sum, sum, largest);
                    }
                }
                largest
            },
        );
        maxima.extend(largest.0);
    }
    maxima.truncate(draws);
    maxima
}

#[cfg(test)]
mod tests {
    use super::*;
    use numerics::Lanes;

    #[test]
    fn the_maxima_are_those_of_plain_inner_products() {
        let wave = |i: usize| libm::sin((i * i) as f64);
        let weights: Vec<f64> = (0..40).map(wave).collect();
        let batch = |i: usize| Lanes(std::array::from_fn(|lane| wave(50 + i * WIDTH + lane)));
        let vectors: Vec<Batch> = (0..20).map(batch).collect();
        for terms in [1, 4, 5] {
            let rows: Vec<_> =
                (0..7).map(|i| (i / 4 * terms, &weights[i * 5..][..terms])).collect();
            let plain = (0..13).map(|draw| {
                let vector = vectors[draw / WIDTH * 10..].iter().map(|own| own.0[draw % WIDTH]);
                let vector: Vec<f64> = vector.collect();
                rows.iter().map(|(first, own)| dot(own, &vector[*first..])).fold(f64::MIN, f64::max)
            });
            let ours = largest_combinations(&rows, vectors.chunks_exact(10), 13);
            assert_eq!(ours, plain.collect::<Vec<_>>());
        }
    }
}
