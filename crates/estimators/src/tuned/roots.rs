//! Whether the fitted lags of the target have a root on or inside the unit circle, in lanes.
//!
//! The test itself costs the square of the longest lag, which is many times a HAR fit. Two bounds
//! spare it nearly always. Coefficients whose absolute values sum to less than one are stationary.
//! And by Rouché's theorem no root crosses the circle until the coefficients have moved, in sum, by
//! the least modulus of their polynomial on it, which is at least `Π |1 - |κ||` over the partial
//! autocorrelations `κ`.

use super::equation::Equation;
use crate::Term;
use numerics::Batch;

/// Coefficients whose absolute values sum to at most this are stationary, whatever the rounding.
const SAFE: f64 = 0.999;

#[derive(Clone, Debug, Default)]
pub(super) struct Roots {
    /// The place of each coefficient on the target's own past, and its term.
    pub own: Vec<(usize, Term)>,
    /// One for each of those regressors and zero for the others, and the rows that all reach back.
    pub shares: Vec<f64>,
    pub reach: usize,
    /// The coefficients that were last tested, the verdict, and how far they may move under it.
    tested: Vec<Batch>,
    explosive: Batch,
    margin: Batch,
    lags: Vec<Batch>,
}

impl Roots {
    pub fn reset(&mut self, equation: &Equation) {
        let terms = (usize::from(equation.regressors.intercept)..).zip(&equation.regressors.terms);
        self.own.clear();
        self.own.extend(terms.filter(|own| own.1.column == equation.target).map(|(i, &t)| (i, t)));
        self.shares.clear();
        self.shares.resize(equation.size(), 0.0);
        self.own.iter().for_each(|own| self.shares[own.0] = 1.0);
        self.reach = equation.regressors.reach();
        self.tested.resize(self.own.len(), Batch::ZERO);
        self.margin = Batch::ZERO;
    }

    /// Whether in some lane the `total` of the absolute values leaves a root open to doubt.
    #[inline(always)]
    pub fn may_be_explosive(total: Batch) -> bool {
        let mut any = false;
        for lane in total.0 {
            any |= lane > SAFE;
        }
        any
    }

    /// One in the lanes where these coefficients are explosive, and otherwise zero.
    #[inline(always)]
    pub fn explosive(&mut self, coefficients: &[Batch]) -> Batch {
        let [mut total, mut moved] = [Batch::ZERO; 2];
        for (&(place, _), &tested) in self.own.iter().zip(&self.tested) {
            numerics::simd::across_lanes();
            total += coefficients[place].abs();
            moved += (coefficients[place] - tested).abs();
        }
        if Self::may_be_explosive(moved.if_less(self.margin, Batch::ZERO, total)) {
            self.test(coefficients);
        }
        Batch::splat(SAFE).if_less(total, self.explosive, Batch::ZERO)
    }

    #[inline(never)]
    fn test(&mut self, coefficients: &[Batch]) {
        numerics::simd::dispatch(
            #[inline(always)]
            || {
                let lags = &mut self.lags;
                lags.clear();
                for (&(place, term), tested) in self.own.iter().zip(&mut self.tested) {
                    *tested = coefficients[place];
                    lags.resize(lags.len().max(term.reach()), Batch::ZERO);
                    let share = *tested / term.span as f64;
                    lags[term.lag..term.reach()].iter_mut().for_each(|lag| *lag += share);
                }
                (self.explosive, self.margin) = step_down(lags);
            },
        );
    }
}

/// Runs the Durbin-Levinson recursion backwards, which uses up the `lags`. Returns one where they are
/// explosive, and how far they may move in sum without changing that.
#[inline(always)]
pub(super) fn step_down(lags: &mut Vec<Batch>) -> (Batch, Batch) {
    let (one, mut explosive, mut margin) = (Batch::splat(1.0), Batch::ZERO, Batch::splat(0.99));
    while let Some(partial) = lags.pop() {
        explosive = partial.abs().if_less(one, explosive, one);
        margin *= (one - partial.abs()).abs();
        let factor = one / (one - partial * partial);
        for front in 0..lags.len().div_ceil(2) {
            numerics::simd::across_lanes();
            let back = lags.len() - 1 - front;
            let (a, b) = (lags[front], lags[back]);
            lags[front] = (a + partial * b) * factor;
            lags[back] = (b + partial * a) * factor;
        }
    }
    (explosive, margin)
}
