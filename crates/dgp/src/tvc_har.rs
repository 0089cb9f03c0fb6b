//! A HAR process whose coefficients change with time (Chen, Gao, Li & Silvapulle 2013, equation 4).

use crate::outlook::lane_by_lane;
use crate::stationary::Recursion;
use crate::{Innovation, InvalidParameter, Moments, Oracle, Outlook, Process, Question, Stream};
use numerics::solve::dot;

const WEEK: usize = 5;
const MONTH: usize = 22;

/// The coefficients' names in experiment files, in the order in which they are given.
pub const COEFFICIENTS: [&str; 4] = ["intercept", "daily", "weekly", "monthly"];

/// The polynomial coefficient paths that the paper fits to the S&P 500's log realized variance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Calibration {
    /// Table 2, from the automatic search.
    Automatic,
    /// Table 3, from trial and error.
    Manual,
}

impl Calibration {
    /// The variance of the shocks: the mean squared error of the paper's local linear fit.
    pub const VARIANCE: f64 = 0.2606;

    /// The polynomials appear to be fitted on the first 1,345 of 1,765 days, and explode after them.
    const LAST_TAU: f64 = 1345.0 / 1765.0;

    /// The four coefficients a share `u` into the fitted range. Outside it they stay at its ends.
    pub fn at(self, u: f64) -> [f64; 4] {
        #[rustfmt::skip]
        let polynomials: [&[f64]; 4] = match self {
            Self::Automatic => [
                &[0.3202, -4.1228, 0.0, 0.0, 61.6397, 0.0, -297.8402, 272.0742],
                &[0.1249, 0.0, 0.6012],
                &[0.2673, 40.3538, -994.2419, 9491.8247, -45393.9405, 119912.0461, -177881.3972,
                  138842.8646, -44372.1746],
                &[0.5213, -58.6669, 1358.1538, -12640.9258, 59555.3428, -155821.3586, 229790.9028,
                  -178814.9305, 57104.9293],
            ],
            Self::Manual => [
                &[0.2428, -3.9508, 4.7864],
                &[0.1681, 0.0, 0.0, 0.0, 1.1913],
                &[0.5867, 0.0, 0.0, -0.7645],
                &[0.0, -0.7083, 1.1564],
            ],
        };
        let tau = u.clamp(0.0, 1.0) * Self::LAST_TAU;
        polynomials.map(|terms| terms.iter().rev().fold(0.0, |sum, term| sum * tau + term))
    }
}

/// `y[t] = intercept[t] + daily[t] y[t-1] + weekly[t] mean(y[t-5..t]) + monthly[t] mean(y[t-22..t])
/// + sd[t] e[t]`, started in the stationary law of the first period's parameters.
///
/// ```
/// use dgp::tvc_har::{Calibration, TvcHar};
/// use dgp::Innovation;
///
/// let path = |index: usize| {
///     (1..=500).map(|t| Calibration::Manual.at(f64::from(t) / 500.0)[index]).collect()
/// };
/// let sd = vec![Calibration::VARIANCE.sqrt(); 500];
/// let process = TvcHar::new([0, 1, 2, 3].map(path), sd, Innovation::NORMAL)?;
/// # Ok::<(), dgp::InvalidParameter>(())
/// ```
#[derive(Clone, Debug)]
pub struct TvcHar {
    coefficients: [Vec<f64>; 4],
    sd: Vec<f64>,
    first: Recursion,
}

impl TvcHar {
    /// A process with one value of each parameter for every period that is to be simulated.
    ///
    /// # Errors
    ///
    /// If the paths differ in length or are not finite, `sd` is not positive, or the first period's
    /// coefficients are not stationary. Later ones may be explosive.
    pub fn new(
        coefficients: [Vec<f64>; 4],
        sd: Vec<f64>,
        innovation: Innovation,
    ) -> Result<Self, InvalidParameter> {
        let usable = |sd| (1e-100..=1e100).contains(&sd);
        InvalidParameter::unless_each("sd", &sd, sd.len(), usable, "between 1e-100 and 1e100")?;
        for (name, path) in COEFFICIENTS.into_iter().zip(&coefficients) {
            InvalidParameter::unless_each(name, path, sd.len(), |_| true, "finite")?;
        }
        let lags = lag_weights(&coefficients, 0).map(|weight| vec![weight]);
        let first = Recursion::new(vec![coefficients[0][0]], &lags, &[sd[0] * sd[0]], innovation);
        let first = first.map_err(|_| {
            let sum: f64 = coefficients[1..].iter().map(|path| path[0]).sum();
            InvalidParameter::new(
                "daily",
                format!(
                    "+ weekly + monthly is {sum:.4} at t = 1, where the process must be stationary"
                ),
            )
        })?;
        Ok(Self { coefficients, sd, first })
    }

    /// The paths of the coefficients, in the order of [`COEFFICIENTS`].
    pub fn coefficients(&self) -> &[Vec<f64>; 4] {
        &self.coefficients
    }

    /// The mean `horizon` periods after a history, and the effect of each later innovation.
    fn ahead(&self, history: &[f64], horizon: usize) -> (f64, Vec<f64>) {
        let known = history.len();
        if known < MONTH || known + horizon > self.sd.len() {
            return (f64::NAN, vec![f64::NAN]);
        }
        // The target's loadings on the latest 22 values, carried back one period at a time.
        let mut loadings = [0.0; MONTH];
        loadings[0] = 1.0;
        let (mut mean, mut effects) = (0.0, Vec::with_capacity(horizon));
        for t in (known..known + horizon).rev() {
            let newest = std::mem::take(&mut loadings[0]);
            mean += newest * self.coefficients[0][t];
            effects.push(newest * self.sd[t]);
            loadings.rotate_left(1);
            let weights = lag_weights(&self.coefficients, t);
            loadings.iter_mut().zip(weights).for_each(|(own, weight)| *own += newest * weight);
        }
        loadings.reverse();
        (mean + dot(&loadings, &history[known - MONTH..]), effects)
    }
}

/// The coefficients of period `t` written as an AR(22).
fn lag_weights([_, daily, weekly, monthly]: &[Vec<f64>; 4], t: usize) -> [f64; MONTH] {
    let mut weights = [monthly[t] / MONTH as f64; MONTH];
    weights[..WEEK].iter_mut().for_each(|weight| *weight += weekly[t] / WEEK as f64);
    weights[0] += daily[t];
    weights
}

impl Process for TvcHar {
    fn series(&self) -> Vec<String> {
        vec!["y".into()]
    }

    fn simulate(&self, stream: &mut Stream, path: &mut [Vec<f64>]) {
        let mut values = self.first.start(stream);
        values.reverse();
        let [intercept, daily, weekly, monthly] = &self.coefficients;
        for (t, y) in path[0].iter_mut().enumerate() {
            // Oldest first, so that only the last addition waits for the previous period.
            let (older, week) = values[t..].split_at(MONTH - WEEK);
            let (older, week_sum): (f64, f64) = (older.iter().sum(), week.iter().sum());
            *y = intercept[t]
                + self.sd[t] * self.first.innovation.draw(stream)
                + daily[t] * week[WEEK - 1]
                + weekly[t] / WEEK as f64 * week_sum
                + monthly[t] / MONTH as f64 * (older + week_sum);
            values.push(*y);
        }
    }

    fn oracle(&self, series: usize, horizon: usize) -> Option<Oracle> {
        let process = self.clone();
        (series == 0).then_some(Box::new(move |history| {
            let (mean, effects) = process.ahead(history[0], horizon);
            Moments { mean, variance: effects.iter().map(|effect| effect * effect).sum() }
        }))
    }

    fn outlook(&self, Question { series, squared, horizon, spread }: Question) -> Option<Outlook> {
        let (process, innovation) = (self.clone(), self.first.innovation);
        innovation.spread(spread, &[]).filter(|_| series == 0 && !squared)?;
        Some(lane_by_lane(move |history| {
            let (mean, effects) = process.ahead(history[0], horizon);
            [mean, innovation.spread(spread, &effects).unwrap_or(f64::NAN)]
        }))
    }
}
