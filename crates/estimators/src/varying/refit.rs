//! The coefficients that other targets give with the same regressors, one target in each lane.

use super::smoother::Fit;
use numerics::{Batch, WIDTH, simd};

/// Refits at some of the observations.
pub(super) struct Refit<'a> {
    fit: &'a Fit<'a>,
    /// The distinct observations that are wanted, and each observation's place among them.
    wanted: Vec<usize>,
    slots: Vec<Option<u32>>,
    sums: Vec<Batch>,
    coefficients: Vec<Batch>,
}

impl<'a> Refit<'a> {
    pub(super) fn new(fit: &'a Fit<'a>, at: impl IntoIterator<Item = usize>) -> Self {
        let (mut wanted, mut slots) = (Vec::new(), vec![None; fit.sample.len()]);
        for t in at {
            if slots[t].is_none() {
                slots[t] = Some(wanted.len() as u32);
                wanted.push(t);
            }
        }
        let sums = vec![Batch::ZERO; wanted.len() * fit.blocks];
        let coefficients = vec![Batch::ZERO; wanted.len() * fit.sample.regressors.len()];
        Self { fit, wanted, slots, sums, coefficients }
    }

    pub(super) fn run(&mut self, targets: &[Batch]) {
        self.coefficients.fill(Batch::ZERO);
        for regressor in 0..self.fit.sample.regressors.len() {
            match self.fit.blocks {
                1 => self.add::<1>(regressor, targets),
                _ => self.add::<2>(regressor, targets),
            }
        }
    }

    /// The coefficients at an observation, or none if it is not among those wanted.
    #[inline(always)]
    pub(super) fn at(&self, t: usize) -> &[Batch] {
        let count = self.fit.sample.regressors.len();
        self.slots[t].map_or(&[], |slot| &self.coefficients[slot as usize * count..][..count])
    }

    /// Adds what comes from one regressor's products with the targets.
    fn add<const BLOCKS: usize>(&mut self, regressor: usize, targets: &[Batch]) {
        let Self { fit, wanted, slots, sums, coefficients } = self;
        let (count, size) = (fit.sample.regressors.len(), targets.len());
        let (column, slots) = (&fit.sample.regressors[regressor][..size], &slots[..size]);
        sums.fill(Batch::ZERO);
        let sums = sums.as_chunks_mut::<BLOCKS>().0;
        simd::dispatch(
            #[inline(always)]
            || {
                let slot = |t: usize| slots[t].map(|slot| slot as usize);
                fit.sums.add(size, |s| targets[s] * column[s], slot, sums);
                let each = wanted.iter().zip(&*sums).zip(coefficients.chunks_exact_mut(count));
                for ((t, sums), coefficients) in each {
                    for (row, coefficient) in coefficients.iter_mut().enumerate() {
                        let inverse = &fit.inverses[(t / WIDTH * count + row) * count * BLOCKS..];
                        for (block, &sum) in sums.iter().enumerate() {
                            simd::across_lanes();
                            *coefficient += sum * inverse[block * count + regressor].0[t % WIDTH];
                        }
                    }
                }
            },
        );
    }

    /// The residual sum of squares of `targets`. Every observation must be wanted.
    pub(super) fn residual_squares(&mut self, targets: &[Batch]) -> Batch {
        self.run(targets);
        simd::dispatch(
            #[inline(always)]
            || {
                let mut squares = Batch::ZERO;
                for (t, &target) in targets.iter().enumerate() {
                    let mut residual = target;
                    for (&coefficient, column) in self.at(t).iter().zip(self.fit.sample.regressors)
                    {
                        simd::across_lanes();
                        residual -= coefficient * column[t];
                    }
                    squares += residual * residual;
                }
                squares
            },
        )
    }
}
