//! The laws of a process's shocks.

use crate::iid::Law;
use crate::{InvalidParameter, Stream};
use rand::RngExt;
use rand_distr::{StandardNormal, StudentT};

#[derive(Clone, Copy, Debug)]
enum Shape {
    Normal,
    Student { law: StudentT<f64>, scale: f64 },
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
        Ok(Self(Shape::Student { law, scale: (1.0 - 2.0 / degrees).sqrt() }))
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
            Shape::Student { law, scale } => scale * stream.sample(law),
            Shape::Nig(law) => stream.sample(law),
        }
    }

    pub(crate) fn is_normal(&self) -> bool {
        matches!(self.0, Shape::Normal)
    }
}
