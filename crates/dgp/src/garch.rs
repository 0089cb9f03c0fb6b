//! GARCH(1,1), with parameters that may change with time.

use crate::outlook::lane_by_lane;
use crate::stationary::{LONGEST_PRESAMPLE, periods_to_forget};
use crate::{
    Innovation, InvalidParameter, Moments, Oracle, Outlook, Process, Question, Spread, Stream,
};
use numerics::square::Square;

/// `y[t] = sqrt(variance[t]) e[t]` and
/// `variance[t] = omega[t] + alpha[t] y[t-1]² + beta[t] variance[t-1]`.
///
/// The series are `y` and `variance`. The stationary law has no closed form, so the path starts at
/// the first period's unconditional variance and runs through a presample with that period's
/// parameters, until less than 1e-4 of the start is left or for 65,536 periods.
///
/// ```
/// use dgp::{Innovation, Process, garch::Garch};
///
/// let process = Garch::new(vec![0.25; 9], vec![0.25; 9], vec![0.5; 9], Innovation::NORMAL)?;
/// assert_eq!(process.oracle(0, 1).unwrap()(&[&[2.0], &[1.0]]).variance, 1.75);
/// # Ok::<(), dgp::InvalidParameter>(())
/// ```
#[derive(Clone, Debug)]
pub struct Garch {
    /// `omega`, `alpha` and `beta` in each period.
    parameters: Vec<[f64; 3]>,
    innovation: Innovation,
    presample: u64,
}

impl Garch {
    /// A process with one value of each parameter for every period that is to be simulated.
    ///
    /// # Errors
    ///
    /// If the paths differ in length, `omega` is not positive, `alpha` or `beta` is negative, or
    /// `alpha + beta` is not below 1 in the first period. Later it may be.
    pub fn new(
        omega: Vec<f64>,
        alpha: Vec<f64>,
        beta: Vec<f64>,
        innovation: Innovation,
    ) -> Result<Self, InvalidParameter> {
        let periods = omega.len();
        InvalidParameter::unless_each("omega", &omega, periods, |x| x > 0.0, "positive")?;
        InvalidParameter::unless_each("alpha", &alpha, periods, |x| x >= 0.0, "at least 0")?;
        InvalidParameter::unless_each("beta", &beta, periods, |x| x >= 0.0, "at least 0")?;
        let persistence = alpha[0] + beta[0];
        let memory = periods_to_forget(&Square::companion(&[&[persistence]])).ok_or_else(|| {
            InvalidParameter::new(
                "beta",
                format!("+ alpha must be below 1 at t = 1 for a stationary start, but is {persistence:.4}"),
            )
        })?;
        let parameters = (0..periods).map(|t| [omega[t], alpha[t], beta[t]]).collect();
        Ok(Self { parameters, innovation, presample: memory.min(LONGEST_PRESAMPLE) })
    }
}

impl Process for Garch {
    fn series(&self) -> Vec<String> {
        vec!["y".into(), "variance".into()]
    }

    fn simulate(&self, stream: &mut Stream, path: &mut [Vec<f64>]) {
        let [omega, alpha, beta] = self.parameters[0];
        let (mut variance, mut shock) = (omega / (1.0 - alpha - beta), 1.0);
        let mut step = |[omega, alpha, beta]: [f64; 3]| {
            variance = omega + (alpha * shock * shock + beta) * variance;
            shock = self.innovation.draw(stream);
            (shock, variance)
        };
        for _ in 0..self.presample {
            step(self.parameters[0]);
        }
        for (t, &parameters) in self.parameters[..path[0].len()].iter().enumerate() {
            let (shock, variance) = step(parameters);
            (path[0][t], path[1][t]) = (shock * variance.sqrt(), variance);
        }
    }

    fn oracle(&self, series: usize, horizon: usize) -> Option<Oracle> {
        let parameters = self.parameters.clone();
        (series == 0).then_some(Box::new(move |history| {
            let known = history[0].len();
            let (Some(y), Some(&variance), Some(ahead)) =
                (history[0].last(), history[1].last(), parameters.get(known..known + horizon))
            else {
                return Moments { mean: f64::NAN, variance: f64::NAN };
            };
            let (_, variance) = ahead.iter().fold((y * y, variance), |(square, variance), p| {
                let next = p[0] + p[1] * square + p[2] * variance;
                (next, next)
            });
            Moments { mean: 0.0, variance }
        }))
    }

    /// One period ahead the variance is known. Further on, only its first two moments are.
    fn outlook(&self, Question { series, squared, horizon, spread }: Question) -> Option<Outlook> {
        let (parameters, innovation) = (self.parameters.clone(), self.innovation);
        let kurtosis = innovation.kurtosis();
        // The mean and the spread, from the mean and the variance of the future variance.
        let answer = move |mean: f64, variance: f64| match (series, squared, spread, horizon) {
            (0, false, Spread::Variance, _) => Some([0.0, mean]),
            (0, false, _, 1) => Some([0.0, innovation.spread(spread, &[mean.sqrt()])?]),
            (0, true, Spread::Variance, _) => {
                Some([mean, kurtosis? * (variance + mean * mean) - mean * mean])
            }
            (0, true, Spread::MeanLog, 1) => {
                Some([mean, libm::log(mean) + innovation.mean_log_square()?])
            }
            (1, false, Spread::Variance | Spread::Cumulant(_), 1) => Some([mean, 0.0]),
            (1, false, Spread::Variance, _) => kurtosis.map(|_| [mean, variance]),
            (1, false, Spread::MeanLog, 1) => Some([mean, libm::log(mean)]),
            _ => None,
        };
        answer(1.0, 0.0)?;
        Some(lane_by_lane(move |history| {
            let now = history[0].len() - 1;
            let (y, [omega, alpha, beta]) = (history[0][now], parameters[now + 1]);
            let (mut mean, mut variance) = (omega + alpha * y * y + beta * history[1][now], 0.0);
            for &[omega, alpha, beta] in &parameters[now + 2..=now + horizon] {
                let noise = alpha * alpha * (kurtosis.unwrap_or(f64::NAN) - 1.0);
                variance =
                    (alpha + beta) * (alpha + beta) * variance + noise * (variance + mean * mean);
                mean = omega + (alpha + beta) * mean;
            }
            answer(mean, variance).unwrap_or([f64::NAN; 2])
        }))
    }
}
