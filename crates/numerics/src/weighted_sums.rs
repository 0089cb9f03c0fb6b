//! Many weighted sums of one sequence, with weights that are fixed in advance.

mod low_rank;

pub use low_rank::LowRank;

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

    fn of_rows(rows: &[Vec<f64>], columns: usize) -> Self {
        Self::new(rows.len(), columns, |row, column| rows[row][column])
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

#[cfg(test)]
mod tests {
    use super::*;

    pub(super) fn gaussian(row: usize, lag: usize) -> f64 {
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
}
