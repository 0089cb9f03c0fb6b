//! Many weighted sums of one sequence, with weights that are fixed in advance.

use crate::solve::dot;
use crate::{Lanes, Number};

/// A longer loop over rows is not unrolled, and is then several times slower.
const TALLEST: usize = 9;

/// The rows summed together in one pass: as many as keep a batch's accumulators in registers.
fn most_height() -> usize {
    if crate::simd::has_many_registers() { TALLEST } else { 6 }
}

/// A matrix of weights, laid out for multiplying vectors of lanes.
///
/// Each row is summed from its first weight to its last, so a sum does not depend on the other rows.
#[derive(Clone, Debug)]
pub struct WeightMatrix {
    columns: usize,
    /// The height of each tile, and its weights column by column.
    tiles: Vec<(usize, Vec<f64>)>,
}

impl WeightMatrix {
    /// Tabulates `weight(row, column)`.
    pub fn new(rows: usize, columns: usize, weight: impl Fn(usize, usize) -> f64) -> Self {
        let count = rows.div_ceil(most_height());
        let tiles = (0..count).map(|tile| {
            let span = rows * tile / count..rows * (tile + 1) / count;
            let mut weights = Vec::with_capacity(span.len() * columns);
            for column in 0..columns {
                weights.extend(span.clone().map(|row| weight(row, column)));
            }
            (span.len(), weights)
        });
        Self { columns, tiles: tiles.collect() }
    }

    /// The number of sums.
    pub fn rows(&self) -> usize {
        self.tiles.iter().map(|(height, _)| height).sum()
    }

    /// Writes each row's weighted sum of the leading `values` to `sums`.
    ///
    /// # Panics
    ///
    /// If there are fewer values than columns, or fewer sums than rows.
    #[inline(always)]
    pub fn apply<const N: usize>(&self, values: &[Lanes<N>], sums: &mut [Lanes<N>]) {
        self.sum(values[..self.columns].iter().copied(), sums);
    }

    #[inline(always)]
    fn sum<T: Number>(&self, values: impl Iterator<Item = T> + Clone, mut sums: &mut [T]) {
        for (height, weights) in &self.tiles {
            macro_rules! by_height {
                ($($rows:literal)*) => {
                    match height {
                        $($rows => tile::<$rows, T>(weights, values.clone(), sums),)*
                        _ => tile::<TALLEST, T>(weights, values.clone(), sums),
                    }
                };
            }
            by_height!(1 2 3 4 5 6 7 8);
            sums = &mut sums[*height..];
        }
    }
}

#[inline(always)]
fn tile<const ROWS: usize, T: Number>(
    weights: &[f64],
    values: impl Iterator<Item = T>,
    sums: &mut [T],
) {
    crate::simd::dispatch(
        #[inline(always)]
        || {
            let mut totals = [T::default(); ROWS];
            for (column, value) in weights.as_chunks::<ROWS>().0.iter().zip(values) {
                crate::simd::across_lanes();
                for row in 0..ROWS {
                    totals[row] += value * T::from(column[row]);
                }
            }
            sums[..ROWS].copy_from_slice(&totals);
        },
    );
}

/// A matrix of weights as the product of two thin ones.
///
/// Smooth families of weights, such as a Gaussian kernel over a grid of bandwidths, are spanned
/// to rounding error by a dozen or so sequences, however fine the grid.
#[derive(Clone, Debug)]
pub struct LowRank {
    basis: WeightMatrix,
    mixture: WeightMatrix,
}

impl LowRank {
    /// Factors `rows` by pivoted Gram-Schmidt until no weight is off by more than `tolerance`.
    /// Returns `None` if applying the factors would be no cheaper than applying the rows.
    pub fn new(mut rows: Vec<Vec<f64>>, tolerance: f64) -> Option<Self> {
        let (count, columns) = (rows.len(), rows.first()?.len());
        let largest = |row: &Vec<f64>| row.iter().fold(0.0, |most: f64, x| most.max(x.abs()));
        let (mut basis, mut mixture) = (Vec::new(), Vec::new());
        loop {
            let sizes = rows.iter().map(largest).enumerate();
            let (pivot, error) = sizes.max_by(|a, b| a.1.total_cmp(&b.1))?;
            if error <= tolerance {
                break;
            }
            if (basis.len() + 1) * (count + columns) >= count * columns {
                return None;
            }
            let direction = rows[pivot].clone();
            let length = dot(&direction, &direction);
            let loadings = rows.iter_mut().map(|row| {
                let loading = dot(row, &direction) / length;
                row.iter_mut().zip(&direction).for_each(|(x, d)| *x -= loading * d);
                loading
            });
            mixture.push(loadings.collect::<Vec<_>>());
            basis.push(direction);
        }
        Some(Self {
            basis: WeightMatrix::new(basis.len(), columns, |row, column| basis[row][column]),
            mixture: WeightMatrix::new(count, basis.len(), |row, column| mixture[column][row]),
        })
    }

    /// The number of sequences that span the rows.
    pub fn rank(&self) -> usize {
        self.mixture.columns
    }

    /// As [`WeightMatrix::apply`]. `scratch` is working memory.
    #[inline(always)]
    pub fn apply<const N: usize>(
        &self,
        values: &[Lanes<N>],
        sums: &mut [Lanes<N>],
        scratch: &mut Vec<Lanes<N>>,
    ) {
        scratch.resize(self.rank(), Lanes::ZERO);
        self.basis.apply(values, scratch);
        self.mixture.apply(scratch, sums);
    }

    /// The same for the products of two sequences, which are never stored.
    #[inline(always)]
    pub fn apply_to_products<T: Number>(
        &self,
        [a, b]: [&[T]; 2],
        sums: &mut [T],
        scratch: &mut Vec<T>,
    ) {
        scratch.resize(self.rank(), T::default());
        let (a, b) = (&a[..self.basis.columns], &b[..self.basis.columns]);
        self.basis.sum(
            a.iter().zip(b).map(
                #[inline(always)]
                |(&a, &b)| a * b,
            ),
            scratch,
        );
        self.mixture.sum(scratch.iter().copied(), sums);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn gaussian(row: usize, lag: usize) -> f64 {
        libm::exp(-0.5 * libm::pow(lag as f64 / (80.0 + 8.0 * row as f64), 2.0))
    }

    #[test]
    fn every_tiling_gives_the_plain_sums() {
        let values: Vec<f64> = (0..50).map(|i| libm::sin(f64::from(i))).collect();
        let lanes: Vec<_> = values.iter().map(|&x| Lanes([x, -x])).collect();
        for rows in 0..20 {
            let mut sums = vec![Lanes::ZERO; rows];
            WeightMatrix::new(rows, 50, gaussian).apply(&lanes, &mut sums);
            for (row, sum) in sums.iter().enumerate() {
                let plain: f64 = (0..50).map(|lag| gaussian(row, lag) * values[lag]).sum();
                assert_eq!(*sum, Lanes([plain, -plain]));
            }
        }
    }

    #[test]
    fn the_factors_give_back_every_weight() {
        let rows = (0..61).map(|row| (0..800).map(|lag| gaussian(row, lag)).collect()).collect();
        let factors = LowRank::new(rows, 1e-12).unwrap();
        assert!(factors.rank() < 20, "{}", factors.rank());
        let mut sums = vec![Lanes::ZERO; 61];
        for lag in 0..800 {
            let mut unit = vec![Lanes([0.0]); 800];
            unit[lag] = Lanes([1.0]);
            factors.apply(&unit, &mut sums, &mut Vec::new());
            for (row, sum) in sums.iter().enumerate() {
                assert!((sum.0[0] - gaussian(row, lag)).abs() < 1.01e-12);
            }
        }
    }

    #[test]
    fn a_matrix_of_full_rank_is_not_factored() {
        let identity = (0..9).map(|i| (0..9).map(|j| f64::from(i == j)).collect()).collect();
        assert!(LowRank::new(identity, 1e-12).is_none());
    }
}
