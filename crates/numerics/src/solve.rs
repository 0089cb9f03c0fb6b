//! Small symmetric positive definite systems, solved in a fixed order of operations.

/// A system counts as singular when a variable keeps less than this share of its sum of squares
/// once the earlier variables are projected out. The test does not depend on units.
pub const SINGULAR: f64 = 1e-12;

/// The factors of a symmetric positive definite matrix `A = L D L'`, with `L` unit lower triangular.
///
/// ```
/// let factors = numerics::solve::Ldl::new(&[4.0, 2.0, 2.0, 3.0], 2).unwrap();
/// assert_eq!(factors.solve(&[8.0, 8.0]), [1.0, 2.0]);
/// ```
#[derive(Clone, Debug)]
pub struct Ldl {
    size: usize,
    /// `L` below the diagonal and `D` on it, row by row.
    factors: Vec<f64>,
}

impl Ldl {
    /// Factors a `size` by `size` matrix stored row by row, of which only the lower triangle is
    /// read. Returns `None` if it is singular by [`SINGULAR`] or holds a value that is not finite.
    pub fn new(matrix: &[f64], size: usize) -> Option<Self> {
        let mut a = matrix[..size * size].to_vec();
        for row in 0..size {
            for column in 0..=row {
                let mut rest = a[row * size + column];
                for k in 0..column {
                    rest -= a[row * size + k] * a[column * size + k] * a[k * size + k];
                }
                if column < row {
                    rest /= a[column * size + column];
                } else if !(rest > SINGULAR * matrix[row * size + row].abs()) {
                    return None;
                }
                a[row * size + column] = rest;
            }
        }
        Some(Self { size, factors: a })
    }

    /// Overwrites `b` with the solution of `A x = b`.
    pub fn solve_in_place(&self, b: &mut [f64]) {
        let (size, a) = (self.size, &self.factors);
        for row in 0..size {
            for k in 0..row {
                b[row] -= a[row * size + k] * b[k];
            }
        }
        for row in (0..size).rev() {
            b[row] /= a[row * size + row];
            for k in row + 1..size {
                b[row] -= a[k * size + row] * b[k];
            }
        }
    }

    /// The solution of `A x = b`.
    pub fn solve(&self, b: &[f64]) -> Vec<f64> {
        let mut x = b.to_vec();
        self.solve_in_place(&mut x);
        x
    }

    /// The inverse of `A`, row by row.
    pub fn inverse(&self) -> Vec<f64> {
        let mut inverse = vec![0.0; self.size * self.size];
        for (row, values) in inverse.chunks_exact_mut(self.size.max(1)).enumerate() {
            values[row] = 1.0;
            self.solve_in_place(values);
        }
        inverse
    }

    /// The Cholesky factor `L sqrt(D)`, row by row, with zeros above the diagonal.
    pub fn cholesky(&self) -> Vec<f64> {
        let size = self.size;
        let mut root = vec![0.0; size * size];
        for column in 0..size {
            let scale = self.factors[column * size + column].sqrt();
            root[column * size + column] = scale;
            for row in column + 1..size {
                root[row * size + column] = self.factors[row * size + column] * scale;
            }
        }
        root
    }
}

/// The inner product of two slices, summed in order.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::DMatrix;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn agrees_with_nalgebra() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for size in 1..8 {
            let x = DMatrix::from_fn(20, size, |_, _| rng.random_range(-1.0..1.0));
            let a = x.transpose() * x;
            let ours = Ldl::new(a.as_slice(), size).unwrap();
            let theirs = a.cholesky().unwrap();
            let matrix = |values: Vec<f64>| DMatrix::from_row_slice(size, size, &values);
            assert!((matrix(ours.inverse()) - theirs.inverse()).amax() < 1e-12);
            assert!((matrix(ours.cholesky()) - theirs.l()).amax() < 1e-12);
        }
    }

    #[test]
    fn singularity_does_not_depend_on_units() {
        assert!(Ldl::new(&[1e-30, 0.0, 0.0, 1e30], 2).is_some());
        assert!(Ldl::new(&[1e-30, 1.0, 1.0, 1e30], 2).is_none());
        assert!(Ldl::new(&[f64::NAN], 1).is_none());
        assert!(Ldl::new(&[f64::INFINITY], 1).is_none());
    }
}
