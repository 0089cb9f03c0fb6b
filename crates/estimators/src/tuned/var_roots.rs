//! Whether a fitted VAR is explosive, in lanes.
//!
//! It is not if the absolute values in each equation sum to less than one. Otherwise `det(I - A(z))`
//! is tested as the polynomial of an autoregression. Newton's identities give it from the traces of
//! the companion matrix's powers, and the impulse responses give those.

use super::equation::Equation;
use super::roots::{Roots, step_down};
use super::scan::{add_products, total};
use numerics::square::Square;
use numerics::{Batch, WIDTH, simd};

/// The plain fit counts a root that is about this near the circle as on it.
const STRETCH: f64 = 1.0 + 3e-10;

/// A bound on the polynomial's rounding error, over the size of its terms.
const ROUNDING: f64 = 1e-13;

#[derive(Clone, Debug, Default)]
pub(super) struct VarRoots {
    /// A matrix for each lag from 0, column by column.
    responses: Vec<Batch>,
    traces: Vec<Batch>,
    lags: Vec<Batch>,
}

impl VarRoots {
    /// One in the lanes where the `coefficients` of each equation in turn are explosive, and
    /// otherwise zero. Those of a direct forecast beyond one period have no roots.
    #[inline(always)]
    pub fn explosive(&mut self, equation: &Equation, coefficients: &[Batch]) -> Batch {
        let first = usize::from(equation.regressors.intercept);
        let slopes = coefficients.chunks(equation.size()).map(|own| &own[first..]);
        let mut most = Batch::ZERO;
        for own in slopes.clone() {
            let total = total(own, Batch::abs);
            most = most.if_less(total, total, most);
        }
        if equation.step > 1 || !Roots::may_be_explosive(most) {
            return Batch::ZERO;
        }
        let (mut explosive, slack) = simd::dispatch(
            #[inline(always)]
            || self.test(slopes.clone(), equation.series.len(), equation.size() - first),
        );
        for lane in (0..WIDTH).filter(|&lane| most.0[lane] > 0.0 && !(slack.0[lane] > 0.0)) {
            let in_lane = |own: &[Batch]| Vec::from_iter(own.iter().map(|own| own.0[lane]));
            let rows = Vec::from_iter(slopes.clone().map(in_lane));
            let companion = Square::companion(&Vec::from_iter(rows.iter().map(Vec::as_slice)));
            explosive.0[lane] = f64::from(companion.steps_to_shrink(0.5).is_none());
        }
        explosive
    }

    /// The verdict on so many equations with a `degree` of slopes each. It stands where the second
    /// value is positive.
    #[inline(always)]
    fn test<'a>(
        &mut self,
        slopes: impl Iterator<Item = &'a [Batch]> + Clone,
        width: usize,
        degree: usize,
    ) -> (Batch, Batch) {
        let Self { responses, traces, lags } = self;
        responses.clear();
        responses
            .extend((0..width * width).map(|own| Batch::splat(f64::from(own % (width + 1) == 0))));
        traces.clear();
        lags.clear();
        let [mut traced, mut lagged] = [Batch::splat(1.0); 2];
        for power in 1..=degree {
            let mut trace = Batch::ZERO;
            for column in 0..width {
                for (row, slopes) in slopes.clone().enumerate() {
                    let mut response = Batch::ZERO;
                    for (lag, slopes) in (1..=power).zip(slopes.chunks_exact(width)) {
                        let earlier = &responses[((power - lag) * width + column) * width..];
                        let sum = add_products(slopes, earlier, Batch::ZERO);
                        response += sum;
                        if row == column {
                            trace += sum * lag as f64;
                        }
                    }
                    responses.push(response);
                }
            }
            let mut rest = trace;
            for (&lag, &trace) in lags.iter().zip(traces.iter().rev()) {
                simd::across_lanes();
                rest -= lag * trace;
            }
            traces.push(trace);
            lags.push(rest / power as f64);
            (traced, lagged) = (traced + trace.abs(), lagged + lags[power - 1].abs());
        }
        let mut stretch = 1.0;
        for lag in lags.iter_mut() {
            simd::across_lanes();
            stretch *= STRETCH;
            *lag *= stretch;
        }
        let (explosive, margin) = step_down(lags);
        (explosive, margin - traced * lagged * ROUNDING)
    }
}
