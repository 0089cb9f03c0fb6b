//! The outcome of a test that a mean or a coefficient is zero.

use crate::Error;
use crate::fixed_b::fixed_b_cdf;
use numerics::special::{normal_cdf, student_cdf};

/// The hypothesis that a test is run against.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Alternative {
    /// The losses differ.
    TwoSided,
    /// The difference is negative: the method is better than the benchmark.
    Less,
    /// The difference is positive: the method is worse than the benchmark.
    Greater,
}

/// The distribution of a statistic under the null hypothesis. All are symmetric about zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reference {
    Normal,
    Student { degrees: f64 },
    FixedB { share: f64 },
}

/// An estimate over its standard error, with the distribution to judge it by.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MeanTest {
    /// The mean loss difference, or the coefficient.
    pub estimate: f64,
    /// Its standard error, with any small-sample correction.
    pub standard_error: f64,
    /// The estimate over its standard error.
    pub statistic: f64,
    /// Whether Bartlett weights replaced equal ones, under which the variance was not positive.
    pub fell_back: bool,
    reference: Reference,
}

impl MeanTest {
    /// `variance` is that of the estimate.
    #[inline(always)]
    pub(crate) fn new(estimate: f64, variance: f64, reference: Reference) -> Result<Self, Error> {
        if !(variance > 0.0) {
            return Err(Error::NoVariance);
        }
        let standard_error = variance.sqrt();
        let statistic = estimate / standard_error;
        Ok(Self { estimate, standard_error, statistic, fell_back: false, reference })
    }

    /// The test as Diebold & Mariano (1995) take it: a variance that is not positive with equal
    /// weights counts as zero, so that the statistic is infinite.
    #[must_use]
    pub fn without_fallback(self) -> Self {
        let statistic = f64::INFINITY.copysign(self.estimate);
        let certain = Self { standard_error: 0.0, statistic, fell_back: false, ..self };
        if self.fell_back { certain } else { self }
    }

    /// The probability, if the true value is zero, of a statistic as extreme as this one.
    pub fn p_value(&self, alternative: Alternative) -> f64 {
        let below = |x| match self.reference {
            Reference::Normal => normal_cdf(x),
            Reference::Student { degrees } => student_cdf(x, degrees),
            Reference::FixedB { share } => fixed_b_cdf(x, share),
        };
        match alternative {
            Alternative::TwoSided => 2.0 * below(-self.statistic.abs()),
            Alternative::Less => below(self.statistic),
            Alternative::Greater => below(-self.statistic),
        }
    }
}
