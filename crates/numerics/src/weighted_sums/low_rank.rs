//! Weights whose rows are spanned by a few sequences.

use super::WeightMatrix;
use crate::solve::dot;
use crate::{Lanes, Number};
use std::ops::Range;

/// The columns of a block, and the fewest columns at which blocks save any work.
const BLOCK: usize = 64;
const WIDE: usize = 4 * BLOCK;

/// A matrix of weights as the product of two thin ones.
///
/// Smooth families of weights, such as a Gaussian kernel over a grid of bandwidths, are spanned
/// to rounding error by fifteen or twenty sequences, however fine the grid. Within a short block of
/// columns half as many do. So a wide matrix is first factored block by block, and the two thin
/// factors then act on the sums of the blocks.
#[derive(Clone, Debug)]
pub struct LowRank {
    /// The sequences that span each [`BLOCK`] of columns, or none.
    blocks: Vec<WeightMatrix>,
    basis: WeightMatrix,
    mixture: WeightMatrix,
}

/// Rows as multiples of some directions, whose greatest absolute values are 1.
struct Factors {
    directions: Vec<Vec<f64>>,
    /// For each row, its multiple of each direction.
    loadings: Vec<Vec<f64>>,
}

impl Factors {
    /// Factors `rows` by pivoted Gram-Schmidt until no weight is off by more than `tolerance`, unless
    /// that takes so many directions that applying them would be no cheaper than applying the rows.
    fn new(mut rows: Vec<Vec<f64>>, tolerance: f64) -> Option<Self> {
        let (count, columns) = (rows.len(), rows.first()?.len());
        let largest = |row: &Vec<f64>| row.iter().fold(0.0, |most: f64, x| most.max(x.abs()));
        let (mut directions, mut loadings) = (Vec::new(), vec![Vec::new(); count]);
        loop {
            let sizes = rows.iter().map(largest).enumerate();
            let (pivot, error) = sizes.max_by(|a, b| a.1.total_cmp(&b.1))?;
            if error <= tolerance {
                return Some(Self { directions, loadings });
            }
            if (directions.len() + 1) * (count + columns) >= count * columns {
                return None;
            }
            let direction = Vec::from_iter(rows[pivot].iter().map(|x| x / error));
            let length = dot(&direction, &direction);
            for (row, loadings) in rows.iter_mut().zip(&mut loadings) {
                let loading = dot(row, &direction) / length;
                row.iter_mut().zip(&direction).for_each(|(x, d)| *x -= loading * d);
                loadings.push(loading);
            }
            directions.push(direction);
        }
    }
}

impl LowRank {
    /// Factors `rows` so that no weight is off by more than `tolerance`. Returns `None` if applying
    /// the factors would be no cheaper than applying the rows.
    pub fn new(rows: Vec<Vec<f64>>, tolerance: f64) -> Option<Self> {
        Self::by_blocks(&rows, tolerance).or_else(|| Self::after(Vec::new(), rows, tolerance))
    }

    /// The factors of `rows` that weigh the sums of these `blocks`, or else the values themselves.
    fn after(blocks: Vec<WeightMatrix>, rows: Vec<Vec<f64>>, tolerance: f64) -> Option<Self> {
        let columns = rows.first()?.len();
        let Factors { directions, loadings } = Factors::new(rows, tolerance)?;
        let mixture = WeightMatrix::of_rows(&loadings, directions.len());
        Some(Self { blocks, basis: WeightMatrix::of_rows(&directions, columns), mixture })
    }

    /// Each of the two steps may use half of the tolerance.
    fn by_blocks(rows: &[Vec<f64>], tolerance: f64) -> Option<Self> {
        let columns = Some(rows.first()?.len()).filter(|&columns| columns >= WIDE)?;
        let (mut blocks, mut loadings) = (Vec::new(), vec![Vec::new(); rows.len()]);
        for first in (0..columns).step_by(BLOCK) {
            let span = first..columns.min(first + BLOCK);
            let part = rows.iter().map(|row| row[span.clone()].to_vec()).collect();
            let own = Factors::new(part, tolerance / 2.0).unwrap_or_else(|| Factors {
                directions: span
                    .clone()
                    .map(|i| span.clone().map(|j| f64::from(i == j)).collect())
                    .collect(),
                loadings: rows.iter().map(|row| row[span.clone()].to_vec()).collect(),
            });
            blocks.push(WeightMatrix::of_rows(&own.directions, span.len()));
            loadings.iter_mut().zip(own.loadings).for_each(|(all, own)| all.extend(own));
        }
        let ranks = blocks.iter().map(WeightMatrix::rows);
        let (most, all) = (ranks.clone().max()?, ranks.sum::<usize>());
        let found = Self::after(blocks, loadings, tolerance / (2 * most.max(1)) as f64)?;
        (all * (BLOCK + found.rank()) < columns * found.rank()).then_some(found)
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
        self.sum(|span| values[span].iter().copied(), sums, scratch);
    }

    /// The same for the products of two sequences, which are never stored.
    #[inline(always)]
    pub fn apply_to_products<T: Number>(
        &self,
        [a, b]: [&[T]; 2],
        sums: &mut [T],
        scratch: &mut Vec<T>,
    ) {
        let products = |span: Range<usize>| {
            a[span.clone()].iter().zip(&b[span]).map(
                #[inline(always)]
                |(&a, &b)| a * b,
            )
        };
        self.sum(products, sums, scratch);
    }

    #[inline(always)]
    fn sum<T: Number, I: Iterator<Item = T> + Clone>(
        &self,
        values: impl Fn(Range<usize>) -> I,
        sums: &mut [T],
        scratch: &mut Vec<T>,
    ) {
        let in_blocks = if self.blocks.is_empty() { 0 } else { self.basis.columns };
        scratch.resize(scratch.len().max(self.rank() + in_blocks), T::default());
        let (spanned, blocked) = scratch.split_at_mut(self.rank());
        let mut done = 0;
        for (first, block) in (0..).step_by(BLOCK).zip(&self.blocks) {
            block.sum(values(first..first + block.columns), &mut blocked[done..]);
            done += block.rows();
        }
        match self.blocks.is_empty() {
            true => self.basis.sum(values(0..self.basis.columns), spanned),
            false => self.basis.sum(blocked[..done].iter().copied(), spanned),
        }
        self.mixture.sum(spanned.iter().copied(), sums);
    }
}

#[cfg(test)]
mod tests {
    use super::super::tests::gaussian;
    use super::*;

    #[test]
    fn the_factors_give_back_every_weight() {
        let rows = (0..61).map(|row| (0..800).map(|lag| gaussian(row, lag)).collect()).collect();
        let factors = LowRank::new(rows, 1e-12).unwrap();
        assert!(factors.rank() < 20 && !factors.blocks.is_empty(), "{}", factors.rank());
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
    fn products_are_summed_at_any_width() {
        for columns in [40, WIDE - 1, WIDE, WIDE + 1, 700] {
            // The oldest blocks of the widest matrix hold nothing but zeros.
            let weight = |row, lag| if lag < 600 { gaussian(row, lag) } else { 0.0 };
            let rows = (0..61).map(|row| (0..columns).map(|lag| weight(row, lag)).collect());
            let factors = LowRank::new(rows.collect(), 1e-12).unwrap();
            let wave = |rate: f64| Vec::from_iter((0..columns).map(|i| libm::sin(rate * i as f64)));
            let (a, b, mut sums) = (wave(1.0), wave(0.3), [0.0; 61]);
            factors.apply_to_products([&a, &b], &mut sums, &mut Vec::new());
            for (row, sum) in sums.iter().enumerate() {
                let plain: f64 = (0..columns).map(|lag| weight(row, lag) * a[lag] * b[lag]).sum();
                assert!((sum - plain).abs() < 1e-11, "{columns} columns, row {row}");
            }
        }
    }

    #[test]
    fn a_matrix_of_full_rank_is_not_factored() {
        let identity = (0..9).map(|i| (0..9).map(|j| f64::from(i == j)).collect()).collect();
        assert!(LowRank::new(identity, 1e-12).is_none());
    }
}
