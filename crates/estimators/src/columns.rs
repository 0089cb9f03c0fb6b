//! Sums over columns of numbers, in an order that is the same on every CPU.

use numerics::{Lanes, simd};

/// Rows are taken in blocks that stay in the fastest cache while all their products are formed.
const BLOCK: usize = 512;

/// The inner products of `a` with the starts of `N` others. Each has sixteen accumulators.
#[inline(always)]
fn inners<const N: usize>(a: &[f64], others: [&[f64]; N]) -> [f64; N] {
    let (groups, tail) = a.as_chunks::<16>();
    let mut theirs = [groups; N];
    for own in 0..N {
        theirs[own] = &others[own].as_chunks::<16>().0[..groups.len()];
    }
    let mut sums = [Lanes::<16>::ZERO; N];
    for (index, &a) in groups.iter().enumerate() {
        simd::across_lanes();
        for own in 0..N {
            sums[own] += Lanes(a) * Lanes(theirs[own][index]);
        }
    }
    // Seeing the sum across lanes, the compiler would shuffle them inside the loop.
    let (sums, mut totals) = (std::hint::black_box(sums), [0.0; N]);
    let mut rests = [-0.0; N];
    for (row, a) in (a.len() - tail.len()..).zip(tail) {
        for own in 0..N {
            rests[own] += a * others[own][row];
        }
    }
    for own in 0..N {
        let quarters = sums[own].0.as_chunks::<4>().0;
        let sums =
            (Lanes(quarters[0]) + Lanes(quarters[1])) + (Lanes(quarters[2]) + Lanes(quarters[3]));
        totals[own] = sums.sum() + rests[own];
    }
    totals
}

/// Adds to `sums` the inner products of `a` with each column from a row on, three to a pass.
#[inline(always)]
fn add_inners(a: &[f64], columns: &[&[f64]], row: usize, sums: &mut [f64]) {
    #[inline(always)]
    fn add<const N: usize>(sums: &mut [f64], found: [f64; N]) {
        sums.iter_mut().zip(found).for_each(|(sum, found)| *sum += found);
    }

    for (columns, sums) in columns.chunks(3).zip(sums.chunks_mut(3)) {
        match *columns {
            [x, y, z] => add(sums, inners(a, [&x[row..], &y[row..], &z[row..]])),
            [x, y] => add(sums, inners(a, [&x[row..], &y[row..]])),
            _ => add(sums, inners(a, [&columns[0][row..]])),
        }
    }
}

/// The inner product of `a` and the start of `b`.
pub(crate) fn inner(a: &[f64], b: &[f64]) -> f64 {
    simd::dispatch(
        #[inline(always)]
        || inners(a, [b])[0],
    )
}

/// The inner product of `a` and the start of each column.
pub(crate) fn inner_each(a: &[f64], columns: &[&[f64]]) -> Vec<f64> {
    let mut sums = vec![-0.0; columns.len()];
    simd::dispatch(
        #[inline(always)]
        || add_inners(a, columns, 0, &mut sums),
    );
    sums
}

/// The product of `a` and `b` in each row that both have.
pub(crate) fn products(a: &[f64], b: &[f64]) -> Vec<f64> {
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..length].as_chunks::<32>(), b[..length].as_chunks());
    let mut products = Vec::with_capacity(length);
    simd::dispatch(
        #[inline(always)]
        || {
            for (&a, &b) in a.iter().zip(b) {
                products.extend_from_slice(&(Lanes(a) * Lanes(b)).0);
            }
        },
    );
    products.extend(a_rest.iter().zip(b_rest).map(|(a, b)| a * b));
    products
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
                    add_inners(weighted, &columns[..=i], block * BLOCK, &mut sums[i * size..]);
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
