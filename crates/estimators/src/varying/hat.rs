//! The residuals that other targets leave, without their coefficients.
//!
//! Under a polynomial kernel a fitted value is a combination of the power sums of each regressor's
//! products with the target. Its weights do not depend on the target, so they are found once for all
//! the draws of a bootstrap.

use super::kernel_sums::WindowBlock;
use super::smoother::Fit;
use super::systems::lanes_from;
use numerics::{Batch, WIDTH, simd};

/// The weights of one fitted value on the sums of the powers 0 to 3.
type PowerWeights = [f64; 4];

/// The hat matrix of a fit, which turns targets into fitted values.
pub(super) struct Hat<'a> {
    /// The powers of the distance: three from the kernel, and one more from a local linear fit.
    powers: usize,
    /// For a block of observations and a regressor, each observation's weights.
    parts: Vec<(WindowBlock, &'a [f64], Vec<PowerWeights>)>,
    residuals: Vec<Batch>,
}

impl<'a> Hat<'a> {
    /// `None` if the kernel is not made of polynomials.
    pub(super) fn new(fit: &Fit<'a>) -> Option<Self> {
        let (regressors, size, pieces) =
            (fit.sample.regressors, fit.sample.len(), fit.sums.pieces()?);
        let (count, width) = (regressors.len(), regressors.len() * fit.blocks);
        // For every eight observations, the weights of their fitted values on the kernel sums.
        let mut loadings = vec![Batch::ZERO; size.div_ceil(WIDTH) * width];
        for (index, row) in fit.inverses.chunks_exact(width).enumerate() {
            let values = lanes_from(regressors[index % count], index / count * WIDTH);
            for (loading, &entry) in loadings[index / count * width..].iter_mut().zip(row) {
                simd::across_lanes();
                *loading += entry * values;
            }
        }
        let mut parts = Vec::new();
        for block in pieces.iter().flat_map(|piece| piece.blocks(size)) {
            for (regressor, &column) in regressors.iter().enumerate() {
                let weights = |t: usize| {
                    let on = |entry: usize| loadings[t / WIDTH * width + entry].0[t % WIDTH];
                    let ([constant, linear, square], shift) = block.weight_at(t);
                    let slope = if fit.blocks == 2 { on(count + regressor) } else { 0.0 };
                    let level = on(regressor) + slope * shift;
                    [
                        level * constant,
                        level * linear + slope * constant,
                        level * square + slope * linear,
                        slope * square,
                    ]
                };
                parts.push((block, column, block.observations().map(weights).collect()));
            }
        }
        Some(Self { powers: 2 + fit.blocks, parts, residuals: Vec::new() })
    }

    /// The residual sum of squares of each lane of `targets`.
    pub(super) fn residual_squares(&mut self, targets: &[Batch]) -> Batch {
        self.residuals.clear();
        self.residuals.extend_from_slice(targets);
        for (block, column, weights) in &self.parts {
            match self.powers {
                3 => subtract::<3>(block, column, weights, targets, &mut self.residuals),
                _ => subtract::<4>(block, column, weights, targets, &mut self.residuals),
            }
        }
        simd::dispatch(
            #[inline(always)]
            || {
                let mut squares = Batch::ZERO;
                for &residual in &self.residuals {
                    simd::across_lanes();
                    squares += residual * residual;
                }
                squares
            },
        )
    }
}

/// Takes one regressor's share of a block's fitted values from their `residuals`.
fn subtract<const POWERS: usize>(
    block: &WindowBlock,
    column: &[f64],
    weights: &[PowerWeights],
    targets: &[Batch],
    residuals: &mut [Batch],
) {
    simd::dispatch(
        #[inline(always)]
        move || {
            let (block, column) = (*block, &column[..targets.len()]);
            let first = block.observations().start;
            let residuals = &mut residuals[first..][..weights.len()];
            block.sweep(
                POWERS,
                #[inline(always)]
                |s| targets[s] * column[s],
                #[inline(always)]
                |t, powers| {
                    let weights = &weights[t - first];
                    let mut rest = residuals[t - first];
                    for power in 0..POWERS {
                        rest -= powers[power] * weights[power];
                    }
                    residuals[t - first] = rest;
                },
            );
        },
    );
}
