//! Fractionally integrated ARMA processes.

use crate::stationary::{LONGEST_PRESAMPLE, periods_to_forget};
use crate::{Innovation, InvalidParameter, Outlook, Process, Question, Stream};
use numerics::convolution::CausalFilter;
use numerics::square::Square;
use numerics::{Batch, Lanes};

/// The presample in which fractional noise takes on the stationary shape of shocks that are not normal.
const SHAPING_PERIODS: usize = 1000;

/// The most coefficients on either side.
const HIGHEST_ORDER: usize = 300;

/// The parameters of `(1 - Σ ar[k] L^(k+1)) (1 - L)^d (y - mean) = (1 + Σ ma[k] L^(k+1)) sd e`.
#[derive(Clone, Debug)]
pub struct Parameters {
    /// The mean of the process.
    pub mean: f64,
    /// The order of fractional integration, between -0.5 and 0.5.
    pub d: f64,
    /// The autoregressive coefficients.
    pub ar: Vec<f64>,
    /// The moving average coefficients.
    pub ma: Vec<f64>,
    /// The standard deviation of the shocks.
    pub sd: f64,
}

/// A stationary ARFIMA(p, d, q) process.
///
/// The fractional noise has its exact autocovariances from the first period on: no filter is
/// truncated. Hosking's (1984) recursion predicts `x[t]` with the weights `-π[j] g[t-j] / g[t]`,
/// where `π` expands `(1 - L)^d` and `g[t] = Γ(t + 1 - d) / Γ(t + 1)`. So `g x` is one convolution of
/// the scaled innovations, which takes `O(n log n)` time. The ARMA part runs through a presample.
///
/// ```
/// use dgp::arfima::{Arfima, Parameters};
///
/// let parameters = Parameters { mean: 0.0, d: 0.4, ar: vec![0.3], ma: vec![], sd: 1.0 };
/// let process = Arfima::new(parameters, dgp::Innovation::NORMAL, 500, 510)?;
/// # Ok::<(), dgp::InvalidParameter>(())
/// ```
#[derive(Clone, Debug)]
pub struct Arfima {
    parameters: Parameters,
    innovation: Innovation,
    presample: usize,
    size: usize,
    filter: CausalFilter,
    /// For each period, `g` and the standard deviation of the prediction error.
    scales: Vec<(f64, f64)>,
}

impl Arfima {
    /// A process for a sample of `size` that can be continued up to `periods` in all.
    ///
    /// # Errors
    ///
    /// If a parameter is out of range, or the autoregressive part is not stationary or takes more
    /// than 65,536 periods to forget its start.
    pub fn new(
        parameters: Parameters,
        innovation: Innovation,
        size: usize,
        periods: usize,
    ) -> Result<Self, InvalidParameter> {
        let Parameters { mean, d, ref ar, ref ma, sd } = parameters;
        InvalidParameter::unless("mean", mean, true, "finite")?;
        InvalidParameter::unless("d", d, d.abs() < 0.5, "strictly between -0.5 and 0.5")?;
        InvalidParameter::unless("sd", sd, sd > 0.0, "positive")?;
        for (name, values) in [("ar", ar), ("ma", ma)] {
            if values.len() > HIGHEST_ORDER || !values.iter().all(|value| value.is_finite()) {
                let problem = format!("must hold at most {HIGHEST_ORDER} finite numbers");
                return Err(InvalidParameter::new(name, problem));
            }
        }
        let memory = periods_to_forget(&Square::companion(&[ar]))
            .filter(|&memory| memory <= LONGEST_PRESAMPLE)
            .ok_or_else(|| {
                InvalidParameter::new("ar", "must be stationary, with no root above about 0.9998")
            })?;
        let shaping = if innovation.is_normal() { 0 } else { SHAPING_PERIODS };
        let presample = memory as usize + ma.len() + shaping;

        let (mut weights, mut scales) = (Vec::new(), Vec::new());
        let (mut weight, mut g) = (1.0, 1.0);
        let mut variance = libm::exp(libm::lgamma(1.0 - 2.0 * d) - 2.0 * libm::lgamma(1.0 - d));
        for t in (1..=presample + periods.max(size)).map(|t| t as f64) {
            weights.push(weight);
            scales.push((g, sd * variance.sqrt()));
            weight *= (t - 1.0 + d) / t;
            g *= (t - d) / t;
            variance *= 1.0 - (d / (t - d)) * (d / (t - d));
        }
        let filter = CausalFilter::new(weights, presample + size);
        Ok(Self { parameters, innovation, presample, size, filter, scales })
    }

    /// The ARMA part applied to some noise, from a start at zero.
    fn arma(&self, noise: &[f64]) -> Vec<f64> {
        let Parameters { ar, ma, .. } = &self.parameters;
        let lagged = |weights: &[f64], past: &[f64]| -> f64 {
            weights.iter().zip(past.iter().rev()).map(|(weight, value)| weight * value).sum()
        };
        let mut values = Vec::with_capacity(noise.len());
        for (t, shock) in noise.iter().enumerate() {
            values.push(shock + lagged(ma, &noise[..t]) + lagged(ar, &values));
        }
        values
    }

    /// The effect of the innovation of one period on the value of a `later` one, presample counted.
    fn effect(&self, period: usize, later: usize) -> f64 {
        let ((g, sd), mut weight) = (self.scales[period], 1.0);
        let noise = (1..).zip(&self.scales[period..=later]).map(|(k, (own, _))| {
            let value = weight * g * sd / own;
            weight *= (f64::from(k) - 1.0 + self.parameters.d) / f64::from(k);
            value
        });
        self.arma(&noise.collect::<Vec<_>>())[later - period]
    }
}

impl Process for Arfima {
    fn series(&self) -> Vec<String> {
        vec!["y".into()]
    }

    fn simulate(&self, stream: &mut Stream, path: &mut [Vec<f64>]) {
        let scales = &self.scales[..self.presample + path[0].len().max(self.size)];
        let mut scaled: Vec<_> =
            scales.iter().map(|(g, sd)| Lanes([g * sd * self.innovation.draw(stream)])).collect();
        self.filter.apply(&mut scaled, &mut Vec::new());
        let noise: Vec<_> = scaled.iter().zip(scales).map(|(x, (g, _))| x.0[0] / g).collect();

        let (mean, values) = (self.parameters.mean, self.arma(&noise));
        path[0].iter_mut().zip(&values[self.presample..]).for_each(|(y, value)| *y = mean + value);
    }

    /// The mean is the value itself, less the effects of the innovations after the origin.
    fn outlook(&self, Question { series, squared, horizon, spread }: Question) -> Option<Outlook> {
        let (process, innovation) = (self.clone(), self.innovation);
        innovation.spread(spread, &[]).filter(|_| series == 0 && !squared)?;
        Some(Box::new(move |streams, paths, origins| {
            let mut shocks = vec![Batch::ZERO; process.presample + origins.end + horizon];
            for (lane, stream) in streams.rewound().iter_mut().enumerate() {
                shocks.iter_mut().for_each(|shock| shock.0[lane] = innovation.draw(stream));
            }
            let answer = |origin: usize| {
                let (next, last) =
                    (process.presample + origin + 1, process.presample + origin + horizon);
                let effects: Vec<f64> =
                    (next..=last).map(|own| process.effect(own, last)).collect();
                let later = shocks[next..].iter().zip(&effects);
                let mean =
                    later.fold(paths[0][origin + horizon], |y, (&shock, &own)| y - shock * own);
                [mean, innovation.spread(spread, &effects).unwrap_or(f64::NAN).into()]
            };
            origins.map(answer).collect()
        }))
    }
}
