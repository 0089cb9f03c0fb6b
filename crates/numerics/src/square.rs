//! Small square matrices and the long-run behaviour of their powers, in a fixed order of operations.

use crate::solve::dot;
use std::ops::{Index, Mul};

/// Powers are followed up to `2^DOUBLINGS`, so a spectral radius within about 1e-9 of 1 counts as 1.
const DOUBLINGS: usize = 32;

/// A square matrix.
///
/// ```
/// use numerics::square::Square;
///
/// let halving = Square::companion(&[&[0.5]]);
/// assert_eq!(halving.accumulated(&[1.0]), Some(vec![2.0]));
/// assert_eq!(Square::companion(&[&[0.5, 0.5]]).steps_to_shrink(0.5), None);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Square {
    size: usize,
    values: Vec<f64>,
}

impl Square {
    /// Tabulates `value(row, column)`.
    pub fn from_fn(size: usize, value: impl Fn(usize, usize) -> f64) -> Self {
        let mut values = Vec::with_capacity(size * size);
        for row in 0..size {
            values.extend((0..size).map(|column| value(row, column)));
        }
        Self { size, values }
    }

    /// The matrix that puts the products with `rows` first in a vector and shifts the rest down.
    pub fn companion(rows: &[&[f64]]) -> Self {
        let size = rows.first().map_or(0, |row| row.len());
        Self::from_fn(size, |i, j| rows.get(i).map_or(f64::from(i == j + rows.len()), |row| row[j]))
    }

    /// The companion matrix whose first rows are `lags` side by side, each of them `width` by
    /// `width` and stored row by row.
    pub fn companion_of_lags(lags: &[Vec<f64>], width: usize) -> Self {
        Self::from_fn(lags.len() * width, |i, j| {
            if i < width {
                lags[j / width][i * width + j % width]
            } else {
                f64::from(i == j + width)
            }
        })
    }

    /// The number of rows.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The entries, row by row.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The transpose.
    pub fn transposed(&self) -> Self {
        Self::from_fn(self.size, |i, j| self[(j, i)])
    }

    /// Adds `factor` times `other`.
    pub fn add_scaled(&mut self, factor: f64, other: &Self) {
        self.values.iter_mut().zip(&other.values).for_each(|(a, b)| *a += factor * b);
    }

    /// `x' A x`.
    pub fn quadratic_form(&self, x: &[f64]) -> f64 {
        self.rows().zip(x).map(|(row, weight)| weight * dot(row, x)).sum()
    }

    /// The least power of two `k` for which no row of `A^k` has absolute values that add up to
    /// `bound`. For a bound of at most 1 there is one only if the spectral radius is below 1.
    pub fn steps_to_shrink(&self, bound: f64) -> Option<u64> {
        Some(1 << self.doublings(bound, |_| ())?)
    }

    /// `Σ A^k b` over all `k ≥ 0`, with `b` padded by zeros. `None` if the powers do not vanish.
    pub fn accumulated(&self, b: &[f64]) -> Option<Vec<f64>> {
        let mut sum = b.to_vec();
        sum.resize(self.size, 0.0);
        self.doublings(f64::EPSILON / 4.0, |power| {
            sum = power.rows().zip(&sum).map(|(row, own)| own + dot(row, &sum)).collect();
        })?;
        Some(sum)
    }

    /// `Σ A^k Q A'^k` over all `k ≥ 0`, with `Q` padded by zeros: the solution of the discrete
    /// Lyapunov equation. `None` if the powers do not vanish.
    pub fn accumulated_spread(&self, q: &Self) -> Option<Self> {
        let mut sum =
            Self::from_fn(self.size, |i, j| if i.max(j) < q.size { q[(i, j)] } else { 0.0 });
        self.doublings(f64::EPSILON / 4.0, |power| {
            let later = &(power * &sum) * &power.transposed();
            sum.add_scaled(1.0, &later);
        })?;
        Some(sum)
    }

    /// Visits `A`, `A²`, `A⁴` and so on until one is smaller than `bound`, and counts the visits.
    fn doublings(&self, bound: f64, mut visit: impl FnMut(&Self)) -> Option<usize> {
        let mut power = self.clone();
        for count in 0..=DOUBLINGS {
            if power.rows().all(|row| row.iter().map(|x| x.abs()).sum::<f64>() < bound) {
                return Some(count);
            }
            // The trace is the sum of the eigenvalues, so one of them then lies outside the circle.
            if !((0..self.size).map(|i| power[(i, i)]).sum::<f64>().abs() <= self.size as f64) {
                break;
            }
            visit(&power);
            power = &power * &power;
        }
        None
    }

    fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.values.chunks_exact(self.size.max(1))
    }
}

impl Index<(usize, usize)> for Square {
    type Output = f64;

    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.values[row * self.size + column]
    }
}

impl Mul for &Square {
    type Output = Square;

    fn mul(self, other: Self) -> Square {
        let mut values = vec![0.0; self.values.len()];
        for (sums, left) in values.chunks_exact_mut(self.size.max(1)).zip(self.rows()) {
            for (factor, right) in left.iter().zip(other.rows()) {
                sums.iter_mut().zip(right).for_each(|(sum, value)| *sum += factor * value);
            }
        }
        Square { size: self.size, values }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::{DMatrix, DVector};
    use rand::{RngExt, SeedableRng};

    #[test]
    fn stability_and_sums_agree_with_nalgebra() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut stable = 0;
        for size in (1..7).cycle().take(120) {
            let a = DMatrix::<f64>::from_fn(size, size, |_, _| rng.random_range(-0.9..0.9));
            let ours = Square::from_fn(size, |i, j| a[(i, j)]);
            let inside = a.complex_eigenvalues().iter().all(|root| root.norm_sqr() < 1.0);
            assert_eq!(ours.steps_to_shrink(0.5).is_some(), inside);
            if inside {
                stable += 1;
                let identity = DMatrix::identity(size, size);
                let spread =
                    ours.accumulated_spread(&Square::from_fn(size, |i, j| identity[(i, j)]));
                let spread = DMatrix::from_row_slice(size, size, spread.unwrap().values());
                assert!((&a * &spread * a.transpose() + identity - spread).amax() < 1e-9);
                let sum = DVector::from_vec(ours.accumulated(&vec![1.0; size]).unwrap());
                assert!(((&a * &sum).add_scalar(1.0) - sum).amax() < 1e-9);
            }
        }
        assert!((30..100).contains(&stable));
    }
}
