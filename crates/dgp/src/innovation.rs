//! The laws of a process's shocks.

use crate::iid::Law;
use crate::{InvalidParameter, Spread, Stream};
use numerics::special::digamma;
use rand::RngExt;
use rand_distr::{StandardNormal, StudentT};

#[derive(Clone, Copy, Debug)]
enum Shape {
    Normal,
    Student { law: StudentT<f64>, scale: f64, degrees: f64 },
    Nig(Law),
}

/// A law with mean 0 and variance 1.
#[derive(Clone, Copy, Debug)]
pub struct Innovation(Shape);

impl Innovation {
    /// The standard normal.
    pub const NORMAL: Self = Self(Shape::Normal);

    /// Student's t, scaled to a variance of 1.
    ///
    /// # Errors
    ///
    /// Unless `degrees` exceeds 2.
    pub fn student(degrees: f64) -> Result<Self, InvalidParameter> {
        InvalidParameter::unless("degrees", degrees, degrees > 2.0, "above 2")?;
        let law = StudentT::new(degrees)
            .map_err(|error| InvalidParameter::new("degrees", error.to_string()))?;
        Ok(Self(Shape::Student { law, scale: (1.0 - 2.0 / degrees).sqrt(), degrees }))
    }

    /// The normal inverse Gaussian with steepness `xi` and asymmetry `chi`.
    ///
    /// # Errors
    ///
    /// As [`Law::nig_standardized`].
    pub fn nig(xi: f64, chi: f64) -> Result<Self, InvalidParameter> {
        Law::nig_standardized(xi, chi).map(|law| Self(Shape::Nig(law)))
    }

    #[inline]
    pub(crate) fn draw(&self, stream: &mut Stream) -> f64 {
        match &self.0 {
            Shape::Normal => stream.sample(StandardNormal),
            Shape::Student { law, scale, .. } => scale * stream.sample(law),
            Shape::Nig(law) => stream.sample(law),
        }
    }

    pub(crate) fn is_normal(&self) -> bool {
        matches!(self.0, Shape::Normal)
    }

    /// The spread of a sum of independent draws with these weights, if it has a closed form.
    pub(crate) fn spread(&self, spread: Spread, weights: &[f64]) -> Option<f64> {
        let variance: f64 = weights.iter().map(|weight| weight * weight).sum();
        match (&self.0, spread) {
            (Shape::Normal, _) | (_, Spread::Variance) => {
                Some(spread.per_normal_variance()? * variance)
            }
            (Shape::Nig(law), Spread::Cumulant(c)) => {
                Some(weights.iter().map(|own| law.cumulant(c * own).unwrap_or(f64::INFINITY)).sum())
            }
            (Shape::Student { .. } | Shape::Nig(_), _) => None,
        }
    }

    /// The fourth moment, if it is finite.
    pub(crate) fn kurtosis(&self) -> Option<f64> {
        match self.0 {
            Shape::Normal => Some(3.0),
            Shape::Student { degrees, .. } => (degrees > 4.0).then(|| 3.0 + 6.0 / (degrees - 4.0)),
            Shape::Nig(law) => Some(3.0 + law.excess_kurtosis()),
        }
    }

    /// `E ln z²`, if it has a closed form.
    pub(crate) fn mean_log_square(&self) -> Option<f64> {
        match self.0 {
            Shape::Normal => Some(digamma(0.5) + std::f64::consts::LN_2),
            Shape::Student { degrees, .. } => {
                Some(digamma(0.5) - digamma(degrees / 2.0) + libm::log(degrees - 2.0))
            }
            Shape::Nig(_) => None,
        }
    }
}
