//! The estimation losses with their first two derivatives in the fitted value.

use crate::columns::inner;
use numerics::{Lanes, polynomial, simd};

/// A loss, up to terms that do not depend on the fitted value.
pub(crate) trait Pointwise: Copy {
    /// The loss, its slope and its curvature.
    fn at<const N: usize>(self, outcome: Lanes<N>, fitted: Lanes<N>) -> [Lanes<N>; 3];

    /// Whether the loss has a part that is wanted by itself too.
    const HAS_PART: bool = false;

    /// [`Self::at`], and then that part and its slope.
    #[inline(always)]
    fn with_part<const N: usize>(self, outcome: Lanes<N>, fitted: Lanes<N>) -> [Lanes<N>; 5] {
        let [value, slope, curvature] = self.at(outcome, fitted);
        [value, slope, curvature, Lanes::ZERO, Lanes::ZERO]
    }
}

/// Turns `fitted` values into weighted slopes, writes the weighted curvatures, and returns the
/// weighted loss. The loop is kept apart from all sums so that many values are in flight at once.
pub(crate) fn weigh(
    loss: impl Pointwise,
    outcomes: &[f64],
    weights: &[f64],
    fitted: &mut [f64],
    curvatures: &mut [f64],
) -> f64 {
    const BLOCK: usize = 256;
    let (mut values, mut total) = ([0.0; BLOCK], 0.0);
    let inputs = outcomes.chunks(BLOCK).zip(weights.chunks(BLOCK));
    for ((outcomes, weights), (fitted, curvatures)) in
        inputs.zip(fitted.chunks_mut(BLOCK).zip(curvatures.chunks_mut(BLOCK)))
    {
        simd::dispatch(
            #[inline(always)]
            || weigh_block(loss, outcomes, weights, fitted, curvatures, &mut values),
        );
        total += inner(weights, &values);
    }
    total
}

#[inline(always)]
fn weigh_block(
    loss: impl Pointwise,
    outcomes: &[f64],
    weights: &[f64],
    fitted: &mut [f64],
    curvatures: &mut [f64],
    values: &mut [f64],
) {
    let outputs = fitted.iter_mut().zip(curvatures).zip(values);
    for ((&outcome, weight), ((fitted, curvature), value)) in
        outcomes.iter().zip(weights).zip(outputs)
    {
        let terms = loss.at(Lanes([outcome]), Lanes([*fitted]));
        (*value, *fitted, *curvature) =
            (terms[0].0[0], weight * terms[1].0[0], weight * terms[2].0[0]);
    }
}

/// `ln f + y / f`, for positive `f`.
#[derive(Clone, Copy)]
pub(crate) struct Qlike;

impl Pointwise for Qlike {
    #[inline(always)]
    fn at<const N: usize>(self, outcome: Lanes<N>, fitted: Lanes<N>) -> [Lanes<N>; 3] {
        let inverse = Lanes::splat(1.0) / fitted;
        let ratio = outcome * inverse;
        [
            fitted.ln_positive() + ratio,
            inverse - ratio * inverse,
            (ratio * 2.0 - 1.0) * inverse * inverse,
        ]
    }
}

/// QLIKE for a fit that may be negative: a parabola takes over below a thousandth of the outcome,
/// where the loss is already near 1,000.
///
/// Otherwise a pair whose weight is `1e-40` would forbid a negative fit as strictly as any other.
#[derive(Clone, Copy)]
pub(crate) struct ExtendedQlike {
    /// The threshold where outcomes are zero.
    pub least: f64,
}

impl Pointwise for ExtendedQlike {
    #[inline(always)]
    fn at<const N: usize>(self, outcome: Lanes<N>, fitted: Lanes<N>) -> [Lanes<N>; 3] {
        let threshold = outcome * 1e-3 + self.least;
        let edge = fitted.if_less(threshold, threshold, fitted);
        let [value, slope, curvature] = Qlike.at(outcome, edge);
        let curvature = fitted.if_less(threshold, curvature.abs(), curvature);
        let beyond = fitted - edge;
        [value + (slope + curvature * beyond * 0.5) * beyond, slope + curvature * beyond, curvature]
    }
}

/// LinEx, which at asymmetry zero is half the squared error.
#[derive(Clone, Copy)]
pub(crate) struct Linex {
    pub asymmetry: f64,
}

impl Pointwise for Linex {
    #[inline(always)]
    fn at<const N: usize>(self, outcome: Lanes<N>, fitted: Lanes<N>) -> [Lanes<N>; 3] {
        let error = outcome - fitted;
        if self.asymmetry == 0.0 {
            return [error * error * 0.5, -error, Lanes::splat(1.0)];
        }
        let (scaled, inverse) = (error * self.asymmetry, 1.0 / self.asymmetry);
        let exp = scaled.exp();
        // Near zero the closed form cancels, and the series is used.
        let terms = [1.0 / 2.0, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0, 1.0 / 720.0];
        let series = error * error * polynomial::evaluate(&terms, scaled);
        let closed = (exp - 1.0 - scaled) * inverse * inverse;
        let value = scaled.abs().if_less(Lanes::splat(0.01), series, closed);
        [value, -(value * self.asymmetry + error), exp]
    }
}

/// The terms of FZ0 that depend on the variance `f` of a return `y`: the excess
/// `tail × max(quantile - y / √f, 0)`, with its kink rounded over about `softness`, and `ln √f`.
#[derive(Clone, Copy)]
pub(crate) struct SoftFz0 {
    pub quantile: f64,
    pub softness: f64,
    pub tail: f64,
}

impl SoftFz0 {
    /// The loss, its slope and its curvature, and then the excess and its slope.
    #[inline(always)]
    fn terms<const N: usize>(self, outcome: Lanes<N>, fitted: Lanes<N>) -> [Lanes<N>; 5] {
        // In the return's own unit, one division gives the inverses of both roots.
        let deviation = fitted.sqrt();
        let beyond = deviation * self.quantile - outcome;
        let root = (beyond * beyond + fitted * (self.softness * self.softness)).sqrt();
        let both = Lanes::splat(1.0) / (deviation * root);
        let (per_deviation, per_root) = (both * root, both * fitted);
        let inverse = per_deviation * per_deviation;
        let hinge = (beyond + root) * per_deviation * (0.5 * self.tail);
        let bend =
            per_root * per_root * per_root * (0.5 * self.tail * self.softness * self.softness);
        let rate = outcome * per_deviation * inverse * 0.5;
        let (tail_slope, scale_slope) = (hinge * per_root * rate, inverse * 0.5);
        let curvature = bend * rate * rate - (tail_slope * 1.5 + scale_slope) * inverse;
        [hinge + fitted.ln_positive() * 0.5, tail_slope + scale_slope, curvature, hinge, tail_slope]
    }
}

impl Pointwise for SoftFz0 {
    #[inline(always)]
    fn at<const N: usize>(self, outcome: Lanes<N>, fitted: Lanes<N>) -> [Lanes<N>; 3] {
        let [value, slope, curvature, ..] = self.terms(outcome, fitted);
        [value, slope, curvature]
    }
}

/// The same loss, with the excess as its part.
#[derive(Clone, Copy)]
pub(crate) struct WithExcess(pub SoftFz0);

impl Pointwise for WithExcess {
    const HAS_PART: bool = true;

    #[inline(always)]
    fn at<const N: usize>(self, outcome: Lanes<N>, fitted: Lanes<N>) -> [Lanes<N>; 3] {
        self.0.at(outcome, fitted)
    }

    #[inline(always)]
    fn with_part<const N: usize>(self, outcome: Lanes<N>, fitted: Lanes<N>) -> [Lanes<N>; 5] {
        self.0.terms(outcome, fitted)
    }
}
