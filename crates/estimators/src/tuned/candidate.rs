//! One way to weigh the pairs: a method at given bandwidths.

use crate::weights::{Centre, Factor};
use crate::{Bandwidth, Kernel, Known, Method, PairWeights, Pairs, Recipe, Rule, Shape, TimeUnit};
use crate::{Weight, pilot_width};

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Candidate {
    /// The factors that depend on a pair's age and any penalty, each with one bandwidth.
    pub time: Vec<Weight>,
    /// Those that depend on a state.
    pub states: Vec<Weight>,
    /// Whether the coefficients are linear in time.
    pub linear: bool,
    /// Whether the bandwidth is the scale of the regret rule's pilot.
    pub pilot: bool,
}

/// Weights that running sums can follow: `decay^lag` times a polynomial kernel of `lag / width`, on
/// the newest `support` pairs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Taper {
    pub kernel: Kernel,
    pub width: f64,
    pub support: usize,
    pub decay: f64,
}

/// The one bandwidth of a candidate's factor.
pub(super) fn bandwidth(weight: &Weight) -> f64 {
    weight.bandwidth.values()[0]
}

impl Candidate {
    pub fn new(method: &Method, bandwidths: &[f64]) -> Self {
        let Recipe { weights, local_linear, .. } = method.recipe();
        let mut candidate =
            Self { linear: *local_linear && !weights.is_empty(), ..Self::default() };
        for (weight, &value) in weights.iter().zip(bandwidths) {
            let (shape, bandwidth) = (weight.shape, Bandwidth::Fixed(value));
            let fixed = Weight { shape, bandwidth, other: weight.other.clone() };
            match weight.state() {
                _ if value == weight.kind().flat() => {}
                Some(_) => candidate.states.push(fixed),
                None => candidate.time.push(fixed),
            }
        }
        candidate
    }

    /// A kernel in time whose width is in periods.
    pub fn kernel(kernel: Kernel, width: f64, linear: bool) -> Self {
        let time = vec![Weight::fixed(Shape::Time { kernel, unit: TimeUnit::Periods }, width)];
        Self { time, linear, ..Self::default() }
    }

    /// The local linear fit against which a rule measures regret, if it does.
    pub fn pilot(rule: Rule) -> Option<Self> {
        let Rule::Regret { pilot_kernel, pilot_scale } = rule else { return None };
        Some(Self { pilot: true, ..Self::kernel(pilot_kernel, pilot_scale, true) })
    }

    /// The ridge penalty, or 0.
    pub fn penalty(&self) -> f64 {
        self.time.iter().filter(|weight| weight.shape == Shape::Penalty).map(bandwidth).sum()
    }

    fn bandwidth(&self, weight: &Weight, pairs: usize) -> f64 {
        if self.pilot { pilot_width(bandwidth(weight), pairs) } else { bandwidth(weight) }
    }

    /// Its weights on so many pairs as a taper. Whether they are one does not depend on the number.
    pub fn taper(&self, pairs: usize) -> Option<Taper> {
        let mut taper =
            Taper { kernel: Kernel::Rectangular, width: f64::INFINITY, support: pairs, decay: 1.0 };
        for weight in self.time.iter().filter(|weight| weight.shape != Shape::Penalty) {
            let value = self.bandwidth(weight, pairs);
            if weight.shape == Shape::Exponential {
                taper.decay *= value;
                continue;
            }
            let (kernel, width) = weight.in_time(value, pairs)?;
            taper.support = taper.support.min((width.ceil() as usize).max(1));
            match (taper.kernel, kernel) {
                (_, Kernel::Rectangular) => {}
                (Kernel::Rectangular, Kernel::Triangular | Kernel::Epanechnikov) => {
                    (taper.kernel, taper.width) = (kernel, width);
                }
                _ => return None,
            }
        }
        self.states.is_empty().then_some(taper)
    }

    /// The plain fit's weights in time on so many pairs, unless it has none.
    pub fn in_time(&self, pairs: usize) -> Option<PairWeights> {
        let factor = |weight| Weight::factor(weight, self.bandwidth(weight, pairs), 1.0, pairs);
        let factors: Vec<Factor> = self.time.iter().map(factor).collect();
        let (nothing, all) =
            (Known::at(&[] as &[[f64; 0]], pairs), Pairs { end: pairs, count: pairs });
        PairWeights::new(&factors, false, &nothing, all, Centre::Origin).ok()
    }

    /// The number of coefficients that it fits for so many regressors.
    pub fn coefficients(&self, regressors: usize) -> usize {
        regressors * (1 + usize::from(self.linear))
    }

    /// The effective sample below which its fit is flagged.
    pub fn least_effective(&self, regressors: usize) -> f64 {
        crate::fitting::search::PAIRS_FOR_EACH * self.coefficients(regressors) as f64
    }
}
