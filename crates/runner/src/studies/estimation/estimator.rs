//! What the study asks of an estimator, whatever computes it.

use crate::error::Result;
use estimators::Flags;

/// One replication's series, from `t = 1` to the end of the sample.
pub(super) struct Sample {
    pub series: Vec<Vec<f64>>,
    /// With the seed, it keys any random numbers that an estimator draws.
    pub replication: u64,
    pub seed: u64,
}

/// One parameter's estimate in one sample.
#[derive(Clone, Copy)]
pub(super) struct Parameter {
    pub estimate: f64,
    /// NaN if the estimator gives none.
    pub standard_error: f64,
}

pub(super) struct Fit {
    /// In the order of the method's `truth`.
    pub parameters: Vec<Parameter>,
    pub flags: Flags,
}

/// A fit, or the reason why its replication counts as failed.
pub(super) type Attempt = Result<Fit, String>;

pub(super) trait Estimator: Send + Sync {
    /// Fits each sample on its own. An error stops the run.
    fn estimate(&self, samples: &[Sample]) -> Result<Vec<Attempt>>;

    /// Whether each handing over of samples has a price, so that it is best given a whole chunk's.
    fn wants_many(&self) -> bool {
        false
    }

    /// Rough CPU seconds for one sample of so many periods.
    fn cost(&self, periods: usize) -> f64;
}
