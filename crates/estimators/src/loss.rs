//! Loss functions, for estimation and for evaluation.

/// What a forecast `f` costs when the outcome is `y`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Loss {
    /// `(y - f)²`, summed over the targets.
    Squared,
    /// `y / f - ln(y / f) - 1`, for variances (Oh & Patton 2024, equation 27).
    ///
    /// Where `y` is exactly zero the infinite term `-ln y` is left out. It is the same for every
    /// forecast, so differences of losses stay right.
    Qlike,
    /// `(exp(c e) - c e - 1) / c²` with `e = y - f`, and `e² / 2` at `c = 0` (Hansen & Dumitrescu
    /// 2020, equation 2).
    Linex {
        /// `c`. When it is positive, forecasts that are too low cost more.
        asymmetry: f64,
    },
    /// `-1{y ≤ v} (v - y) / (α e) + v / e + ln(-e) - 1`, for value at risk `v` and expected
    /// shortfall `e` (Oh & Patton 2024, equation 31).
    Fz0 {
        /// The tail probability `α`.
        level: f64,
    },
    /// `|y - f|`, summed over the targets. It judges forecasts; no model is fitted by it.
    Absolute,
}

impl Loss {
    /// The loss of a forecast, or NaN where it is not defined.
    ///
    /// ```
    /// use estimators::Loss;
    ///
    /// assert_eq!(Loss::Squared.of(&[1.0, 2.0], &[0.0, 0.0]), 5.0);
    /// assert_eq!(Loss::Qlike.of(&[2.0], &[2.0]), 0.0);
    /// assert_eq!(Loss::Fz0 { level: 0.05 }.of(&[0.0], &[-0.5, -1.0]), -0.5);
    /// ```
    pub fn of(self, outcome: &[f64], forecast: &[f64]) -> f64 {
        let sum = |each: &dyn Fn(f64, f64) -> f64| {
            let losses = outcome.iter().zip(forecast).map(|(&y, &f)| each(y, f));
            if outcome.len() == forecast.len() { losses.sum() } else { f64::NAN }
        };
        match (self, outcome, forecast) {
            (Self::Squared, ..) => sum(&|y, f| (y - f) * (y - f)),
            (Self::Absolute, ..) => sum(&|y, f| (y - f).abs()),
            (Self::Qlike, ..) => sum(&qlike),
            (Self::Linex { asymmetry }, ..) => sum(&|y, f| crate::linex::loss(asymmetry, y - f)),
            (Self::Fz0 { level }, &[y], &[at_risk, shortfall])
                if shortfall < 0.0 && !y.is_nan() =>
            {
                let beyond = (at_risk - y).max(0.0);
                (at_risk - beyond / level) / shortfall + libm::log(-shortfall) - 1.0
            }
            (Self::Fz0 { .. }, ..) => f64::NAN,
        }
    }

    /// [`Self::of`] one value, in each lane.
    #[inline(always)]
    pub(crate) fn in_lanes<T: numerics::Number>(self, mut outcome: T, forecast: T) -> T {
        let error = outcome - forecast;
        match self {
            Self::Squared => error * error,
            Self::Absolute => error.each(f64::abs),
            Self::Qlike | Self::Linex { .. } | Self::Fz0 { .. } => {
                let lanes = outcome.lanes_mut().iter_mut().zip(forecast.lanes());
                lanes.for_each(|(own, &forecast)| *own = self.of(&[*own], &[forecast]));
                outcome
            }
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Squared => "squared",
            Self::Qlike => "qlike",
            Self::Linex { .. } => "linex",
            Self::Fz0 { .. } => "fz0",
            Self::Absolute => "absolute",
        }
    }

    /// Whether it has two derivatives in the forecast, as Newton's method and a pilot fit need.
    pub(crate) fn is_smooth(self) -> bool {
        matches!(self, Self::Squared | Self::Qlike | Self::Linex { .. })
    }

    /// Whether an estimate under this loss aims at the conditional mean.
    pub(crate) fn elicits_mean(self) -> bool {
        matches!(self, Self::Squared | Self::Qlike | Self::Linex { asymmetry: 0.0 })
    }
}

fn qlike(outcome: f64, forecast: f64) -> f64 {
    if !(forecast > 0.0) {
        f64::NAN
    } else if outcome == 0.0 {
        libm::log(forecast) - 1.0
    } else {
        outcome / forecast - libm::log(outcome / forecast) - 1.0
    }
}
