//! Sums over columns of numbers, in an order that is the same on every CPU.

use numerics::{Lanes, simd};

/// Rows are taken in blocks that stay in the fastest cache while all their products are formed.
const BLOCK: usize = 512;

#[inline(always)]
fn inner_inline(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_tail), (b, b_tail)) = (a.as_chunks::<16>(), b[..a.len()].as_chunks::<16>());
    let mut sums = Lanes::<16>::ZERO;
    for (&a, &b) in a.iter().zip(b) {
        simd::across_lanes();
        sums += Lanes(a) * Lanes(b);
    }
    // Seeing the sum across lanes, the compiler would shuffle them inside the loop.
    let sums = std::hint::black_box(sums);
    let quarters = sums.0.as_chunks::<4>().0;
    let sums =
        (Lanes(quarters[0]) + Lanes(quarters[1])) + (Lanes(quarters[2]) + Lanes(quarters[3]));
    sums.sum() + numerics::solve::dot(a_tail, b_tail)
}

/// The inner product of `a` and the start of `b`.
pub(crate) fn inner(a: &[f64], b: &[f64]) -> f64 {
    simd::dispatch(
        #[inline(always)]
        || inner_inline(a, b),
    )
}

/// `Σ w x x'` over the rows of `columns`, row by row.
pub(crate) fn cross_products(columns: &[&[f64]], weights: &[f64]) -> Vec<f64> {
    let size = columns.len();
    let mut sums = vec![0.0; size * size];
    simd::dispatch(
        #[inline(always)]
        || {
            let mut aligned = Lanes::<BLOCK>::ZERO;
            for (block, weights) in weights.chunks(BLOCK).enumerate() {
                let weighted = &mut aligned.0[..weights.len()];
                for (i, column) in columns.iter().enumerate() {
                    for ((slot, w), x) in
                        weighted.iter_mut().zip(weights).zip(&column[block * BLOCK..])
                    {
                        *slot = w * x;
                    }
                    for j in 0..=i {
                        sums[i * size + j] += inner_inline(weighted, &columns[j][block * BLOCK..]);
                    }
                }
            }
        },
    );
    mirror(&mut sums, size);
    sums
}

/// Copies the lower triangle of a square matrix to the upper.
pub(crate) fn mirror(matrix: &mut [f64], size: usize) {
    for i in 0..size {
        for j in 0..i {
            matrix[j * size + i] = matrix[i * size + j];
        }
    }
}

/// The sum of the columns, each times its coefficient.
pub(crate) fn combination(columns: &[&[f64]], coefficients: &[f64]) -> Vec<f64> {
    let mut sums = vec![0.0; columns[0].len()];
    simd::dispatch(
        #[inline(always)]
        || {
            for (column, coefficient) in columns.iter().zip(coefficients) {
                for (sum, x) in sums.iter_mut().zip(*column) {
                    *sum += coefficient * x;
                }
            }
        },
    );
    sums
}
