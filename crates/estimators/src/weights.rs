//! How past pairs are weighted, and how bandwidths are chosen.

use crate::Kernel;

/// One factor of the weights. A method multiplies any number of them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Weight {
    /// What the weight depends on.
    pub shape: Shape,
    /// Its bandwidth, or the candidates from which a [`Rule`] chooses.
    pub bandwidth: Bandwidth,
}

impl Weight {
    /// A weight of the given shape and bandwidth.
    pub fn new(shape: Shape, bandwidth: Bandwidth) -> Self {
        Self { shape, bandwidth }
    }

    /// A weight with one bandwidth.
    pub fn fixed(shape: Shape, bandwidth: f64) -> Self {
        Self::new(shape, Bandwidth::Fixed(bandwidth))
    }
}

/// What a weight depends on. The newest usable pair has lag 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// The newest pairs alike. The bandwidth is their number.
    Window,
    /// `K(lag / width)` (Bai, Peng, Shi & Yao 2025, equation 3).
    Time {
        /// `K`.
        kernel: Kernel,
        /// How the bandwidth gives the width.
        unit: TimeUnit,
    },
    /// `λ^lag`, where the bandwidth is `λ` (Oh & Patton 2024, equation 25).
    Exponential,
    /// `K((the pair's state - the origin's state) / width)` (Oh & Patton 2024, equation 5).
    State {
        /// The column of the state.
        column: usize,
        /// 0 is the state at the time of the pair's predictors.
        lag: usize,
        /// `K`.
        kernel: Kernel,
        /// How the bandwidth gives the width.
        unit: StateUnit,
    },
}

impl Shape {
    /// The bandwidth at which all pairs weigh the same.
    pub(crate) fn flat(self) -> f64 {
        if self == Self::Exponential { 1.0 } else { f64::INFINITY }
    }

    pub(crate) fn is_state(self) -> bool {
        matches!(self, Self::State { .. })
    }
}

/// The unit of a bandwidth `b` in time, where `T` is the number of usable pairs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeUnit {
    /// The width is `b` periods.
    Periods,
    /// The width is `b T` periods.
    Share,
    /// The width is `b T^(2/3)` periods, the rate that minimizes regret.
    Rate,
}

impl TimeUnit {
    /// The width in periods of a bandwidth in this unit.
    pub fn periods(self, bandwidth: f64, pairs: usize) -> f64 {
        match self {
            Self::Periods => bandwidth,
            Self::Share => bandwidth * pairs as f64,
            Self::Rate => bandwidth * libm::pow(pairs as f64, 2.0 / 3.0),
        }
    }
}

/// The unit of a bandwidth on a state variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StateUnit {
    /// The state's standard deviation up to the first origin.
    Deviations,
    /// The state's own unit.
    Absolute,
}

/// A bandwidth, or the candidates for it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Bandwidth {
    /// One value. Infinity (for exponential weights, 1) makes all pairs weigh the same.
    Fixed(f64),
    /// Candidates, in ascending order.
    Grid(Vec<f64>),
    /// Candidates, and a finer search between the neighbours of the best (Oh & Patton 2024, note 12).
    Refined {
        /// The candidates of the first search, in ascending order.
        coarse: Vec<f64>,
        /// The step of the second.
        step: f64,
    },
}

impl Bandwidth {
    /// The values of the first search, or the fixed one.
    pub fn values(&self) -> &[f64] {
        match self {
            Self::Fixed(value) => std::slice::from_ref(value),
            Self::Grid(values) | Self::Refined { coarse: values, .. } => values,
        }
    }

    pub(crate) fn is_searched(&self) -> bool {
        !matches!(self, Self::Fixed(_))
    }

    pub(crate) fn is_bound(&self, value: f64) -> bool {
        let values = self.values();
        self.is_searched() && (value <= values[0] || value >= values[values.len() - 1])
    }

    /// The values of the second search, given the best of the first.
    pub(crate) fn around(&self, best: f64) -> Vec<f64> {
        let Self::Refined { coarse, step } = self else { return vec![best] };
        let below = coarse.iter().rev().find(|&&value| value < best);
        let above = coarse.iter().find(|&&value| value > best && value.is_finite());
        let steps = |end: Option<&f64>| match end {
            Some(end) if best.is_finite() => ((end - best).abs() / step - 1e-6).floor() as i64,
            _ => 0,
        };
        // Rounding to twelve digits reports 0.35 rather than 0.35000000000000003.
        let tidy = |value: f64| format!("{value:.11e}").parse().unwrap_or(value);
        let value = |index| if index == 0 { best } else { tidy(best + index as f64 * step) };
        (-steps(below).max(0)..=steps(above).max(0)).map(value).collect()
    }
}

/// How bandwidths are chosen from their candidates.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Rule {
    /// Once, by the least mean loss of forecasts of the last part of the first sample, each made
    /// from the rows before it (Oh & Patton 2024, section 3).
    Validation {
        /// The share of the rows that are forecast.
        share: f64,
        /// Only every `stride`th of them is used.
        stride: usize,
        /// Whether equal weights compete with the best candidate.
        non_local: bool,
    },
    /// Once, by the least mean estimation loss of each pair of the first sample when it is left
    /// out of a two-sided fit around it (Chen, Gao, Li & Silvapulle 2013, section 2.2).
    LeaveOneOut,
    /// At each origin, by the least estimated regret against a local linear pilot fit (Bai, Peng,
    /// Shi & Yao 2025, equation 10).
    Regret {
        /// The kernel of the pilot.
        pilot_kernel: Kernel,
        /// The pilot's width is this times `T^(4/5)` periods.
        pilot_scale: f64,
    },
}

impl Rule {
    /// Validation on every row of the second half, against equal weights too.
    pub const VALIDATION: Self = Self::Validation { share: 0.5, stride: 1, non_local: true };

    /// Regret against an Epanechnikov pilot with the rule-of-thumb bandwidth.
    pub const REGRET: Self = Self::Regret { pilot_kernel: Kernel::Epanechnikov, pilot_scale: 1.06 };
}
