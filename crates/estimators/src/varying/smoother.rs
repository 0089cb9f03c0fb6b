//! Local constant and local linear estimates (Chen et al., equations 7 and 9).

use super::kernel_sums::KernelSums;
use super::{Error, Sample, mean_square};
use crate::Kernel;
use numerics::solve::{Ldl, dot};
use numerics::{Batch, WIDTH, simd};

/// An observation whose leverage is this close to 1 cannot be predicted from the others.
const FULL_LEVERAGE: f64 = 1e-9;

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
        let mut errors = Vec::with_capacity(sample.len());
        let (mut row, mut influence) = (Vec::new(), Vec::new());
        self.each_system(sample, |t, factors, moments| {
            row.clear();
            row.extend(sample.regressors.iter().map(|column| column[t]));
            row.resize(moments.len(), 0.0);
            influence.clone_from(&row);
            factors.solve_in_place(&mut influence);
            let rest = 1.0 - dot(&influence, &row);
            errors.push((sample.target[t] - dot(&influence, moments)) / rest);
            rest > FULL_LEVERAGE
        })?;
        Ok(mean_square(&errors))
    }

    /// Estimates the coefficients at every observation.
    ///
    /// # Errors
    ///
    /// [`Error::Singular`] if a local fit is singular.
    pub fn fit<'a>(&self, sample: Sample<'a>) -> Result<Fit<'a>, Error> {
        let mut coefficients = vec![Vec::with_capacity(sample.len()); sample.regressors.len()];
        let mut inverses = Vec::new();
        self.each_system(sample, |_, factors, moments| {
            for (index, path) in coefficients.iter_mut().enumerate() {
                let start = inverses.len();
                inverses.extend((0..moments.len()).map(|column| f64::from(column == index)));
                factors.solve_in_place(&mut inverses[start..]);
                path.push(dot(&inverses[start..], moments));
            }
            true
        })?;
        let fitted = (0..sample.len())
            .map(|t| sample.regressors.iter().zip(&coefficients).map(|(x, b)| x[t] * b[t]).sum())
            .collect();
        let sums = KernelSums::new(self.kernel, self.bandwidth, sample.len());
        Ok(Fit { sample, sums, blocks: self.blocks(), inverses, coefficients, fitted })
    }

    /// The local parameters for each regressor: its level, and perhaps its slope.
    fn blocks(&self) -> usize {
        match self.degree {
            Degree::Constant => 1,
            Degree::Linear => 2,
        }
    }

    /// Hands the factored normal equations at each observation to `visit`, which returns whether
    /// it could use them.
    fn each_system(
        &self,
        sample: Sample,
        mut visit: impl FnMut(usize, &Ldl, &[f64]) -> bool,
    ) -> Result<(), Error> {
        let count = sample.regressors.len();
        // The lower triangle of the products of the regressors, then their products with the target.
        let columns = sample.regressors.iter().chain([&sample.target]).enumerate();
        let products: Vec<_> = columns
            .flat_map(|(row, a)| sample.regressors.iter().take(row + 1).map(move |b| (a, b)))
            .collect();
        let kernel_sums = KernelSums::new(self.kernel, self.bandwidth, sample.len());
        let sum_lanes = |products: &[(&&[f64], &&[f64])]| {
            let mut values = vec![Batch::ZERO; sample.len()];
            for (lane, (a, b)) in products.iter().enumerate() {
                for ((value, a), b) in values.iter_mut().zip(**a).zip(**b) {
                    value.0[lane] = a * b;
                }
            }
            let mut sums = Vec::new();
            kernel_sums.apply::<3>(&values, &mut sums);
            sums
        };
        let sums: Vec<_> = products.chunks(WIDTH).map(sum_lanes).collect();

        let size = count * self.blocks();
        let place = |i: usize, j: usize| i.max(j) * (i.max(j) + 1) / 2 + i.min(j);
        // For each entry of the matrix and then of the right-hand side: its product and power.
        let matrix = (0..size * size).map(|entry| (entry / size, entry % size));
        let sources: Vec<_> = matrix
            .map(|(i, j)| (place(i % count, j % count), i / count + j / count))
            .chain((0..size).map(|i| (place(count, i % count), i / count)))
            .collect();
        let mut system = vec![0.0; sources.len()];
        (0..sample.len()).try_for_each(|t| {
            for (entry, &(product, power)) in system.iter_mut().zip(&sources) {
                *entry = sums[product / WIDTH][t][power].0[product % WIDTH];
            }
            match Ldl::new(&system, size) {
                Some(factors) if visit(t, &factors, &system[size * size..]) => Ok(()),
                _ => Err(Error::Singular { index: t }),
            }
        })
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
