//! Least squares by orthogonalization. Powers of time are too nearly collinear for the normal
//! equations.

use super::sample::Error;
use numerics::solve::dot;

/// A column is collinear when less than this share of its length is new.
const COLLINEAR: f64 = 1e-11;

/// The factors `X = Q R`, from Gram-Schmidt applied twice.
#[derive(Clone, Debug)]
pub(super) struct Orthogonal {
    /// The columns of `Q`.
    pub(super) basis: Vec<Vec<f64>>,
    /// The columns of `R`, each down to the diagonal.
    pub(super) triangle: Vec<Vec<f64>>,
}

impl Orthogonal {
    pub(super) fn new(columns: impl IntoIterator<Item = Vec<f64>>) -> Result<Self, Error> {
        let mut factors = Self { basis: Vec::new(), triangle: Vec::new() };
        for mut column in columns {
            let length = dot(&column, &column).sqrt();
            let mut coordinates = factors.remove_from(&mut column);
            let rest = dot(&column, &column).sqrt();
            if !(rest > COLLINEAR * length) {
                return Err(Error::Collinear);
            }
            column.iter_mut().for_each(|value| *value /= rest);
            coordinates.push(rest);
            factors.basis.push(column);
            factors.triangle.push(coordinates);
        }
        Ok(factors)
    }

    /// Replaces `column` by its residual, and returns `Q' column`.
    pub(super) fn remove_from(&self, column: &mut [f64]) -> Vec<f64> {
        let mut coordinates = vec![0.0; self.basis.len()];
        for _ in 0..2 {
            for (direction, coordinate) in self.basis.iter().zip(&mut coordinates) {
                let share = dot(direction, column);
                column.iter_mut().zip(direction).for_each(|(value, q)| *value -= share * q);
                *coordinate += share;
            }
        }
        coordinates
    }

    /// `R⁻¹ coordinates`. Missing trailing coordinates are zero, as are their solutions.
    pub(super) fn solve(&self, mut coordinates: Vec<f64>) -> Vec<f64> {
        for (index, column) in self.triangle.iter().enumerate().take(coordinates.len()).rev() {
            let solved = coordinates[index] / column[index];
            coordinates.iter_mut().zip(column).for_each(|(value, r)| *value -= solved * r);
            coordinates[index] = solved;
        }
        coordinates
    }

    /// The diagonal of `(X' X)⁻¹`.
    pub(super) fn inverse_diagonal(&self) -> Vec<f64> {
        let mut diagonal = vec![0.0; self.basis.len()];
        for index in 0..diagonal.len() {
            let column = self.solve((0..=index).map(|row| f64::from(row == index)).collect());
            diagonal.iter_mut().zip(column).for_each(|(sum, value)| *sum += value * value);
        }
        diagonal
    }
}
