//! What the choice of an order needs besides the sums of the highest.

use super::candidate::{Candidate, Taper};
use super::equation::{Cut, Equation};
use crate::fitting::search::PAIRS_FOR_EACH;
use crate::{Criterion, Kernel, Term};
use numerics::Batch;
use std::ops::Range;

/// Two criteria are left to the plain fit if they differ by less than this times the sample.
const NEAR_TIE: f64 = 1e-8;

/// The orders that compete.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Orders {
    pub criterion: Criterion,
    pub lowest: usize,
    pub highest: usize,
}

/// The pairs of one candidate at one origin.
#[derive(Clone, Debug, Default)]
pub(super) struct Sample {
    /// Their effective number, unless that depends on a state.
    pub effective: Option<f64>,
    /// The rows of the earlier pairs, on which the chosen order is fitted too if it has their lags.
    pub earlier: Range<usize>,
}

impl Orders {
    /// The terms that every order has.
    pub fn others<'a>(&self, equation: &'a Equation) -> &'a [Term] {
        let terms = &equation.regressors.terms;
        &terms[..terms.len() - self.highest * equation.targets().len()]
    }

    /// The order with the least criterion, or NaN if that is in doubt. The `spreads` are proportional
    /// to the determinant of each order's residual covariance among `width` series.
    ///
    /// The criterion is `n` times the logarithm of what is compared here, plus a constant.
    #[inline(always)]
    pub fn best(&self, spreads: &[Batch], width: usize, n: Batch) -> Batch {
        let price = match self.criterion {
            Criterion::Aic => Batch::splat(2.0),
            Criterion::Bic => n.ln(),
        };
        let growth = (price * (width * width) as f64 / n).exp();
        let [mut best, mut total] = [Batch::ZERO; 2];
        let [mut least, mut second, mut factor] = [f64::MAX, f64::MAX, 1.0].map(Batch::splat);
        for (order, &spread) in (self.lowest..).zip(spreads) {
            numerics::simd::across_lanes();
            let score = spread * factor;
            best = score.if_less(least, Batch::splat(order as f64), best);
            second = score.if_less(least, least, score.if_less(second, score, second));
            least = score.if_less(least, score, least);
            (total, factor) = (total + score, factor * growth);
        }
        (least * (1.0 + NEAR_TIE)).if_less(second, best + total * 0.0, f64::NAN.into())
    }
}

/// Whether rounding could decide if an `effective` sample is small, at up to so many coefficients.
pub(super) fn is_on_a_bound(effective: f64, coefficients: usize) -> bool {
    let most = effective / PAIRS_FOR_EACH;
    most < coefficients as f64 + 0.5 && (most - most.round()).abs() < 1e-6
}

/// A candidate's sample at each of the `cuts`, for a model of up to so many coefficients.
pub(super) fn samples(
    candidate: &Candidate,
    coefficients: usize,
    cuts: &[Cut],
) -> impl Iterator<Item = Sample> {
    let (mut moments, mut last) = (Moments::default(), None);
    cuts.iter().map(move |Cut { pairs, unlagged, .. }| {
        if pairs.is_empty() || !candidate.states.is_empty() {
            return Sample::default();
        } else if candidate.time.is_empty() {
            return Sample { effective: Some(pairs.len() as f64), earlier: *unlagged..pairs.start };
        }
        let plain = || candidate.in_time(pairs.len()).map_or(f64::NAN, |own| own.effective);
        let effective = match (candidate.taper(pairs.len()), last) {
            (Some(taper), Some((same, effective))) if taper == same => effective,
            (Some(taper), _) => {
                let own = moments.effective(taper);
                last.insert((taper, if is_on_a_bound(own, coefficients) { plain() } else { own })).1
            }
            (None, _) => plain(),
        };
        Sample { effective: Some(effective), earlier: 0..0 }
    })
}

/// Sums over the newest `lags` pairs, which a longer taper of the same candidate carries on.
#[derive(Default)]
struct Moments {
    lags: usize,
    decayed: f64,
    /// Those of the decay times the powers 0 and 1 of the kernel's term in the lag, and those of the
    /// squared decay times its powers 0 to 2.
    sums: [f64; 5],
}

impl Moments {
    fn effective(&mut self, Taper { kernel, width, support, decay }: Taper) -> f64 {
        if self.lags == 0 || support < self.lags {
            *self = Self { decayed: 1.0, ..Self::default() };
        }
        let term = |x: f64| if kernel == Kernel::Epanechnikov { x * x } else { x };
        while self.lags < support && self.decayed > 1e-30 {
            let (own, sloped) = (self.decayed, self.decayed * term(self.lags as f64));
            let terms = [own, sloped, own * own, own * sloped, sloped * sloped];
            self.sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
            (self.lags, self.decayed) = (self.lags + 1, own * decay);
        }
        let ([a, b, c, d, e], slope) = (self.sums, 1.0 / term(width));
        (a - slope * b) * (a - slope * b) / (c - slope * (2.0 * d - slope * e))
    }
}
