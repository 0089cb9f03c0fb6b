//! Local constant and local linear estimates (Chen et al., equations 7 and 9).

use super::kernel_sums::KernelSums;
use super::sample::{Error, Sample, mean_square};
use super::systems::Systems;
use crate::Kernel;
use numerics::{Batch, WIDTH};

/// How the coefficients are approximated around each point in time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Degree {
    /// By constants: the Nadaraya-Watson estimator.
    Constant,
    /// By straight lines, which removes the leading bias at the ends of the sample.
    Linear,
}

/// A two-sided kernel estimator of time-varying coefficients.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Smoother {
    kernel: Kernel,
    degree: Degree,
    bandwidth: f64,
}

impl Smoother {
    /// A smoother whose `bandwidth` is counted in observations: the paper's `h` times `n`.
    ///
    /// An infinite bandwidth weights all observations equally.
    ///
    /// # Errors
    ///
    /// If the bandwidth is not positive.
    pub fn new(kernel: Kernel, degree: Degree, bandwidth: f64) -> Result<Self, Error> {
        if !(bandwidth > 0.0) {
            return Err(Error::Invalid("the bandwidth must be positive"));
        }
        Ok(Self { kernel, degree, bandwidth })
    }

    /// The mean squared error of predicting each observation from a fit without it (section 2.2).
    ///
    /// Nothing is refitted: the deleted residual is the residual over one less the leverage.
    ///
    /// # Errors
    ///
    /// [`Error::Singular`] if one of those fits is singular.
    pub fn leave_one_out(&self, sample: Sample) -> Result<f64, Error> {
        let mut systems = Systems::new(&self.kernel_sums(sample), self.blocks(), sample);
        let mut errors = Vec::with_capacity(sample.len() + WIDTH);
        for first in (0..sample.len()).step_by(WIDTH) {
            errors.extend(systems.deleted_residuals(first).0);
        }
        errors.truncate(sample.len());
        match errors.iter().position(|error| error.is_nan()) {
            Some(index) => Err(Error::Singular { index }),
            None => Ok(mean_square(&errors)),
        }
    }

    /// Estimates the coefficients at every observation.
    ///
    /// # Errors
    ///
    /// [`Error::Singular`] if a local fit is singular.
    pub fn fit<'a>(&self, sample: Sample<'a>) -> Result<Fit<'a>, Error> {
        let (count, sums) = (sample.regressors.len(), self.kernel_sums(sample));
        let mut systems = Systems::new(&sums, self.blocks(), sample);
        let mut coefficients = vec![vec![0.0; sample.len()]; count];
        let mut inverses = vec![Batch::ZERO; sample.len().div_ceil(WIDTH) * count * systems.size];
        let mut found = vec![Batch::ZERO; count];
        for (batch, rows) in inverses.chunks_exact_mut(count * systems.size).enumerate() {
            let (first, lanes) = (batch * WIDTH, WIDTH.min(sample.len() - batch * WIDTH));
            let pivots = systems.solve(first, rows, &mut found);
            if let Some(lane) = pivots.0[..lanes].iter().position(|pivot| pivot.is_nan()) {
                return Err(Error::Singular { index: first + lane });
            }
            for (path, found) in coefficients.iter_mut().zip(&found) {
                path[first..first + lanes].copy_from_slice(&found.0[..lanes]);
            }
        }
        let mut fitted = vec![-0.0; sample.len()];
        for (column, path) in sample.regressors.iter().zip(&coefficients) {
            fitted.iter_mut().zip(*column).zip(path).for_each(|((sum, x), b)| *sum += x * b);
        }
        Ok(Fit { sample, sums, blocks: self.blocks(), inverses, coefficients, fitted })
    }

    pub(super) fn kernel_sums(&self, sample: Sample) -> KernelSums {
        KernelSums::new(self.kernel, self.bandwidth, sample.len())
    }

    /// The local parameters for each regressor: its level, and perhaps its slope.
    pub(super) fn blocks(&self) -> usize {
        match self.degree {
            Degree::Constant => 1,
            Degree::Linear => 2,
        }
    }
}

/// Estimated coefficient paths, with the solved local systems that the bootstrap reuses.
#[derive(Clone, Debug)]
pub struct Fit<'a> {
    pub(super) sample: Sample<'a>,
    pub(super) sums: KernelSums,
    pub(super) blocks: usize,
    /// For every eight observations, the rows of the inverse normal matrix that give the coefficients.
    pub(super) inverses: Vec<Batch>,
    coefficients: Vec<Vec<f64>>,
    fitted: Vec<f64>,
}

impl Fit<'_> {
    /// For each regressor, its coefficient at each observation.
    pub fn coefficients(&self) -> &[Vec<f64>] {
        &self.coefficients
    }

    /// The fitted value of each observation.
    pub fn fitted(&self) -> &[f64] {
        &self.fitted
    }

    /// The target less the fitted values.
    pub fn residuals(&self) -> Vec<f64> {
        self.sample.residuals(&self.fitted)
    }

    /// The mean squared residual.
    pub fn mean_squared_error(&self) -> f64 {
        mean_square(&self.residuals())
    }
}
