//! The normal equations of the local fit, eight observations at a time, one in each lane.

use super::kernel_sums::KernelSums;
use super::sample::Sample;
use numerics::solve::SINGULAR;
use numerics::transpose::Transposer;
use numerics::{Batch, Lanes, WIDTH, simd};

/// An observation whose leverage is this close to 1 cannot be predicted from the others.
const FULL_LEVERAGE: f64 = 1e-9;

pub(super) struct Systems<'a> {
    sample: Sample<'a>,
    /// The number of local parameters.
    pub(super) size: usize,
    /// The powers of the distance that the sums are taken with.
    powers: usize,
    /// Kernel sums of the products of the columns: by group of products, observation and power.
    sums: Vec<Batch>,
    /// The sums of the observations in hand: by group of products, power and product.
    loaded: Vec<Batch>,
    /// The place there of each entry of the matrix, and then of the right-hand side.
    sources: Vec<usize>,
    scratch: Vec<Batch>,
    transposer: Transposer,
}

impl<'a> Systems<'a> {
    pub(super) fn new(kernel_sums: &KernelSums, blocks: usize, sample: Sample<'a>) -> Self {
        // The lower triangle of the products of the regressors, then their products with the target.
        let columns = sample.regressors.iter().chain([&sample.target]).enumerate();
        let products: Vec<_> = columns
            .flat_map(|(row, &a)| sample.regressors.iter().take(row + 1).map(move |&b| (a, b)))
            .collect();
        let (powers, groups) = (2 * blocks - 1, products.len().div_ceil(WIDTH));
        let stride = sample.len().next_multiple_of(WIDTH) * powers;
        let (mut values, mut sums) = (vec![Batch::ZERO; stride / powers], Vec::new());
        let transposer = Transposer::detect();
        sums.reserve_exact(groups * stride);
        for (group, products) in products.chunks(WIDTH).enumerate() {
            multiply(products, transposer, &mut values);
            let values = &values[..sample.len()];
            sums.resize((group + 1) * stride, Batch::ZERO);
            match blocks {
                1 => add_all::<1>(kernel_sums, values, &mut sums[group * stride..]),
                _ => add_all::<3>(kernel_sums, values, &mut sums[group * stride..]),
            }
        }

        let count = sample.regressors.len();
        let size = count * blocks;
        let place = |i: usize, j: usize| i.max(j) * (i.max(j) + 1) / 2 + i.min(j);
        let matrix = (0..size * size).map(|entry| (entry / size, entry % size));
        let sources = matrix
            .map(|(i, j)| (place(i % count, j % count), i / count + j / count))
            .chain((0..size).map(|i| (place(count, i % count), i / count)))
            .map(|(product, power)| (product / WIDTH * powers + power) * WIDTH + product % WIDTH)
            .collect();
        let loaded = vec![Batch::ZERO; groups * powers * WIDTH];
        let scratch = vec![Batch::ZERO; (size + 2) * (size + 2)];
        Self { sample, size, powers, sums, loaded, sources, scratch, transposer }
    }

    /// Takes the observations from `first` in hand.
    #[inline(always)]
    fn load(&mut self, first: usize) {
        let powers = self.powers;
        let groups = self.sums.chunks_exact(self.sample.len().next_multiple_of(WIDTH) * powers);
        for (sums, loaded) in groups.zip(self.loaded.chunks_exact_mut(powers * WIDTH)) {
            let sums = &sums[first * powers..][..WIDTH * powers];
            for (power, loaded) in loaded.as_chunks_mut::<WIDTH>().0.iter_mut().enumerate() {
                simd::across_lanes();
                let mut rows = [Batch::ZERO; WIDTH];
                for (lane, row) in rows.iter_mut().enumerate() {
                    *row = sums[lane * powers + power];
                }
                *loaded = self.transposer.square(rows);
            }
        }
    }

    /// The leave-one-out errors of the observations from `first`; NaN where singular.
    pub(super) fn deleted_residuals(&mut self, first: usize) -> Batch {
        simd::dispatch(
            #[inline(always)]
            || {
                self.load(first);
                match self.size {
                    2 => self.eliminate_known::<2, 4>(first),
                    3 => self.eliminate_known::<3, 5>(first),
                    4 => self.eliminate_known::<4, 6>(first),
                    6 => self.eliminate_known::<6, 8>(first),
                    8 => self.eliminate_known::<8, 10>(first),
                    size => self.eliminate(size, first),
                }
            },
        )
    }

    /// The matrix is bordered by the observation's regressors and by the right-hand side. Eliminating
    /// the parameters leaves one less the leverage, and the residual, in the corner.
    #[inline(always)]
    fn eliminate(&mut self, size: usize, first: usize) -> Batch {
        let (sample, width) = (self.sample, size + 2);
        let (bordered, loaded) = (&mut self.scratch[..width * width], &self.loaded[..]);
        let sources = &self.sources[..(size + 1) * size];
        for column in 0..size {
            for row in column..size {
                bordered[column * width + row] = loaded[sources[row * size + column]];
            }
            bordered[column * width + size] =
                sample.regressors.get(column).map_or(Batch::ZERO, |x| lanes_from(x, first));
            bordered[column * width + size + 1] = loaded[sources[size * size + column]];
        }
        let corner = size * width + size;
        bordered[corner] = Batch::splat(1.0);
        bordered[corner + 1] = lanes_from(sample.target, first);

        let singular = Batch::splat(f64::NAN);
        for k in 0..size {
            let (done, later) = bordered.split_at_mut((k + 1) * width);
            let pivots = &done[k * width..];
            let least = loaded[sources[k * size + k]].abs() * SINGULAR;
            let inverse = least.if_less(pivots[k], Batch::splat(1.0) / pivots[k], singular);
            for column in k + 1..size + 1 {
                let values = &mut later[(column - k - 1) * width..][..width];
                let factor = pivots[column] * inverse;
                for row in column..width {
                    simd::across_lanes();
                    values[row] -= pivots[row] * factor;
                }
            }
        }
        let rest = bordered[corner];
        Batch::splat(FULL_LEVERAGE).if_less(rest, bordered[corner + 1] / rest, singular)
    }

    /// [`Self::eliminate`] for a usual `SIZE` of up to eight, which is two less than `BORDERED`, to the
    /// bit. Each column is finished in registers, from those before it.
    #[inline(always)]
    fn eliminate_known<const SIZE: usize, const BORDERED: usize>(&mut self, first: usize) -> Batch {
        let (sample, loaded) = (self.sample, &self.loaded[..]);
        let sources = &self.sources[..(SIZE + 1) * SIZE];
        let done: &mut [[Batch; BORDERED]; BORDERED] =
            self.scratch.as_chunks_mut().0.first_chunk_mut().expect("the bordered matrix fits");
        let singular = Batch::splat(f64::NAN);
        macro_rules! columns {
            ($($column:literal)*) => {$(
                if let Some(column) = Some($column).filter(|&own| own < SIZE) {
                    let mut values = [Batch::ZERO; BORDERED];
                    for row in column..SIZE {
                        values[row] = loaded[sources[row * SIZE + column]];
                    }
                    if let Some(regressor) = sample.regressors.get(column) {
                        values[SIZE] = lanes_from(regressor, first);
                    }
                    values[SIZE + 1] = loaded[sources[SIZE * SIZE + column]];
                    let least = values[column].abs() * SINGULAR;
                    reduce::<$column, BORDERED>(&mut values, done);
                    let pivot = values[column];
                    done[column][column] = least.if_less(pivot, Batch::splat(1.0) / pivot, singular);
                    done[column][column + 1..].copy_from_slice(&values[column + 1..]);
                }
            )*};
        }
        columns!(0 1 2 3 4 5 6 7);
        let mut corner = [Batch::splat(1.0); BORDERED];
        corner[SIZE + 1] = lanes_from(sample.target, first);
        reduce::<SIZE, BORDERED>(&mut corner, done);
        Batch::splat(FULL_LEVERAGE).if_less(corner[SIZE], corner[SIZE + 1] / corner[SIZE], singular)
    }

    /// For the observations from `first`, writes each regressor's row of the inverse matrix and its
    /// coefficient. Returns the last pivot, which is NaN where the matrix is singular.
    ///
    /// Each lane goes through the operations of [`numerics::solve::Ldl`].
    pub(super) fn solve(&mut self, first: usize, rows: &mut [Batch], found: &mut [Batch]) -> Batch {
        simd::dispatch(
            #[inline(always)]
            || {
                self.load(first);
                match (self.size, found.len()) {
                    (8, 4) => self.invert(8, rows, &mut found[..4]),
                    (size, _) => self.invert(size, rows, found),
                }
            },
        )
    }

    #[inline(always)]
    fn invert(&mut self, size: usize, rows: &mut [Batch], coefficients: &mut [Batch]) -> Batch {
        let (a, loaded) = (&mut self.scratch[..size * size], &self.loaded[..]);
        let (sources, count) = (&self.sources[..(size + 1) * size], coefficients.len());
        for column in 0..size {
            for row in column..size {
                let entry = loaded[sources[row * size + column]];
                let mut rest = entry;
                for k in 0..column {
                    simd::across_lanes();
                    rest -= a[row * size + k] * a[column * size + k] * a[k * size + k];
                }
                a[row * size + column] = match row == column {
                    true => (entry.abs() * SINGULAR).if_less(rest, rest, Batch::splat(f64::NAN)),
                    false => rest / a[column * size + column],
                };
            }
        }
        let rows = &mut rows[..count * size];
        for row in 0..size {
            for index in 0..count {
                let mut value = Batch::splat(f64::from(row == index));
                for k in index..row {
                    simd::across_lanes();
                    value -= a[row * size + k] * rows[index * size + k];
                }
                rows[index * size + row] = value;
            }
        }
        for row in (0..size).rev() {
            for index in 0..count {
                let mut value = rows[index * size + row] / a[row * size + row];
                for k in row + 1..size {
                    simd::across_lanes();
                    value -= a[k * size + row] * rows[index * size + k];
                }
                rows[index * size + row] = value;
            }
        }
        for (index, coefficient) in coefficients.iter_mut().enumerate() {
            let mut sum = Batch::splat(-0.0);
            for k in 0..size {
                simd::across_lanes();
                sum += rows[index * size + k] * loaded[sources[size * size + k]];
            }
            *coefficient = sum;
        }
        a[size * size - 1]
    }
}

/// Takes the earlier columns, whose diagonals hold their pivots' inverses, out of a column's `values`.
#[inline(always)]
fn reduce<const COLUMN: usize, const N: usize>(values: &mut [Batch; N], done: &[[Batch; N]; N]) {
    for (k, pivots) in done[..COLUMN].iter().enumerate() {
        simd::across_lanes();
        let factor = pivots[COLUMN] * pivots[k];
        for row in COLUMN..N {
            values[row] -= pivots[row] * factor;
        }
    }
}

/// Puts each of up to eight products of two columns in a lane of `values`. Other lanes mean nothing.
fn multiply(products: &[(&[f64], &[f64])], transposer: Transposer, values: &mut [Batch]) {
    simd::dispatch(
        #[inline(always)]
        || {
            let squares = values.as_chunks_mut::<WIDTH>().0;
            for (lane, (a, b)) in products.iter().enumerate() {
                let whole = a.as_chunks::<WIDTH>().0.iter().zip(b.as_chunks().0);
                for (square, (&a, &b)) in squares.iter_mut().zip(whole) {
                    simd::across_lanes();
                    square[lane] = Lanes(a) * Lanes(b);
                }
                if let Some(last) = squares.get_mut(a.len() / WIDTH) {
                    let first = a.len() - a.len() % WIDTH;
                    last[lane] = lanes_from(a, first) * lanes_from(b, first);
                }
            }
            for square in squares {
                simd::across_lanes();
                *square = transposer.square(*square);
            }
        },
    );
}

fn add_all<const K: usize>(kernel_sums: &KernelSums, values: &[Batch], sums: &mut [Batch]) {
    simd::dispatch(
        #[inline(always)]
        || kernel_sums.add::<K>(values.len(), |s| values[s], Some, sums.as_chunks_mut().0),
    );
}

/// The values from `first`, with zeros past the end.
#[inline(always)]
pub(super) fn lanes_from(column: &[f64], first: usize) -> Batch {
    match column[first..].first_chunk() {
        Some(&whole) => Lanes(whole),
        None => Lanes(std::array::from_fn(|lane| *column.get(first + lane).unwrap_or(&0.0))),
    }
}
