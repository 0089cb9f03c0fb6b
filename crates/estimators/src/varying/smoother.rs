//! Local constant and local linear estimates (Chen et al., equations 7 and 9).

use super::kernel_sums::KernelSums;
use super::sample::{Error, Sample, mean_square};
use super::systems::Systems;
use crate::Kernel;
use numerics::solve::{Ldl, dot};
use numerics::{Batch, WIDTH, simd};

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
        let systems = Systems::new(&self.kernel_sums(sample), self.blocks(), sample);
        let mut errors = Vec::with_capacity(sample.len());
        let mut bordered = vec![Batch::ZERO; (systems.size + 2) * (systems.size + 2)];
        for first in (0..sample.len()).step_by(WIDTH) {
            let deleted = simd::dispatch(
                #[inline(always)]
                || systems.deleted_residuals(sample, first, &mut bordered),
            );
            errors.extend(deleted.0.into_iter().take(sample.len() - first));
        }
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
        let mut coefficients = vec![Vec::with_capacity(sample.len()); sample.regressors.len()];
        let systems = Systems::new(&self.kernel_sums(sample), self.blocks(), sample);
        let size = systems.size;
        let mut inverses = Vec::with_capacity(sample.len() * coefficients.len() * size);
        let mut system = vec![0.0; (size + 1) * size];
        for t in 0..sample.len() {
            systems.write(t, &mut system);
            let factors = Ldl::new(&system, size).ok_or(Error::Singular { index: t })?;
            for (index, path) in coefficients.iter_mut().enumerate() {
                let start = inverses.len();
                inverses.extend((0..size).map(|column| f64::from(column == index)));
                factors.solve_in_place(&mut inverses[start..]);
                path.push(dot(&inverses[start..], &system[size * size..]));
            }
        }
        let fitted = (0..sample.len())
            .map(|t| sample.regressors.iter().zip(&coefficients).map(|(x, b)| x[t] * b[t]).sum())
            .collect();
        Ok(Fit {
            sample,
            sums: self.kernel_sums(sample),
            blocks: self.blocks(),
            inverses,
            coefficients,
            fitted,
        })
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
    sums: KernelSums,
    blocks: usize,
    /// For each observation, the rows of the inverse normal matrix that give the coefficients.
    inverses: Vec<f64>,
    coefficients: Vec<Vec<f64>>,
    fitted: Vec<f64>,
}

/// The memory that [`Fit::refit`] works in.
#[derive(Default)]
pub(super) struct Scratch {
    products: Vec<Batch>,
    sums: Vec<[Batch; 2]>,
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

    /// The coefficients, observation by observation, that each lane of `targets` gives with the
    /// same regressors.
    pub(super) fn refit(
        &self,
        targets: &[Batch],
        scratch: &mut Scratch,
        refitted: &mut Vec<Batch>,
    ) {
        let count = self.coefficients.len();
        let width = count * self.blocks;
        refitted.clear();
        refitted.resize(targets.len() * count, Batch::ZERO);
        for (index, column) in self.sample.regressors.iter().enumerate() {
            scratch.products.clear();
            scratch.products.extend(targets.iter().zip(*column).map(|(&y, &x)| y * x));
            self.sums.apply(&scratch.products, &mut scratch.sums);
            let systems = self.inverses.chunks_exact(count * width).zip(&scratch.sums);
            simd::dispatch(
                #[inline(always)]
                || {
                    for ((inverse, sums), at) in systems.zip(refitted.chunks_exact_mut(count)) {
                        for (row, coefficient) in at.iter_mut().enumerate() {
                            simd::across_lanes();
                            *coefficient += sums[0] * inverse[row * width + index];
                            if self.blocks == 2 {
                                *coefficient += sums[1] * inverse[row * width + count + index];
                            }
                        }
                    }
                },
            );
        }
    }
}
