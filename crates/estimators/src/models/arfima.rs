//! ARFIMA(1,d,1) by conditional least squares (Monschang & Wilfling 2022, equation 15).
//!
//! Values before the sample are taken to equal the mean. All filters then commute, so each
//! derivative of the residuals is one more filter applied to them.

use crate::columns::{cross_products, inner, mirror};
use crate::fitting::autoregression::{error_variance, iterate};
use crate::fitting::search::TOLERANCE;
use crate::known::absent;
use crate::newton::{Constraint, Expansion, Minimum, minimize};
use crate::refusal::Checked;
use crate::{
    Capabilities, Failure, Family, Fit, FitError, Known, Loss, PairWeights, Pairs, Problem,
    Problems, Start, Steps, Task,
};
use numerics::{Lanes, simd};

/// `d`, `φ` and `θ` of the cold starts. Long memory and a root near one are rival explanations of
/// persistence, each with its own local minimum. Others lie where the two roots nearly cancel.
const COLD_STARTS: [[f64; 3]; 5] = [
    [0.35, 0.1, 0.0],
    [0.05, 0.8, -0.4],
    [0.35, 0.3, 0.3],
    [0.35, 0.995, -0.97],
    [0.35, -0.98, 0.99],
];

const LEAST_PAIRS: usize = 5;

#[derive(Debug, PartialEq)]
pub(super) struct Arfima;

impl Family for Arfima {
    fn name(&self) -> &str {
        "arfima"
    }

    fn pose<'a>(&'a self, task: &'a Task, known: &Known<'a>) -> Result<Problems<'a>, FitError> {
        let series = known.series(task.targets[0])?;
        let absent = absent(series);
        let mut pairs = Pairs::of_rows(known);
        pairs.count = pairs.count.saturating_sub(absent);
        if pairs.count < LEAST_PAIRS {
            return Err(Failure::TooShort.into());
        }
        Failure::unless_finite(&series[absent..])?;
        Ok(vec![Box::new(Series { task, series: &series[absent..], pairs })])
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities { correction: true, ..Capabilities::ITERATED }
    }

    fn check(&self, task: &Task) -> Checked {
        task.require_least_squares(self.name())
    }

    fn parameter_names(&self) -> Vec<String> {
        ["mu", "d", "phi", "theta"].map(String::from).to_vec()
    }

    fn least_pairs(&self, _: &Task) -> usize {
        LEAST_PAIRS
    }

    fn cost(&self, _: &Task, pairs: f64) -> f64 {
        4e-6 * pairs
    }

    fn revision(&self) -> u32 {
        1
    }

    fn usual_estimation(&self, _: Loss, _: Steps) -> Loss {
        Loss::Squared
    }
}

struct Series<'a> {
    task: &'a Task,
    series: &'a [f64],
    pairs: Pairs,
}

/// The first `count` coefficients of `(1 - φL) (1 - L)^d / (1 + θL)`.
fn whitening(point: &[f64], count: usize) -> Vec<f64> {
    let (mut fractional, mut before, mut coefficient) = (1.0, 0.0, 0.0);
    let next = |lag: usize| {
        coefficient = fractional - point[1] * before - point[2] * coefficient;
        before = fractional;
        fractional *= (lag as f64 - point[0]) / (lag + 1) as f64;
        // Left to decay, the coefficients of a short memory would become slow subnormal numbers.
        coefficient = if coefficient.abs() < 1e-100 { 0.0 } else { coefficient };
        coefficient
    };
    (0..count).map(next).collect()
}

/// `Σ filter[k] series[t - k]` for each `t`.
fn convolve(filter: &[f64], series: &[f64]) -> Vec<f64> {
    const TILE: usize = 32;
    let padded = [&[0.0; TILE], series, &[0.0; TILE]].concat();
    let mut output = vec![0.0; series.len()];
    simd::dispatch(
        #[inline(always)]
        || {
            for (tile, output) in output.chunks_mut(TILE).enumerate() {
                let mut sums = Lanes::<TILE>::ZERO;
                let windows = padded[..(tile + 2) * TILE].array_windows::<TILE>().rev();
                for (&window, &weight) in windows.zip(filter) {
                    simd::across_lanes();
                    sums += Lanes(window) * weight;
                }
                output.copy_from_slice(&sums.0[..output.len()]);
            }
        },
    );
    output
}

/// `-L / (1 - root L)` applied to a series.
fn delayed(series: &[f64], root: f64) -> Vec<f64> {
    let mut state = 0.0;
    let step = |value: &f64| {
        let output = state;
        state = root * state - value;
        output
    };
    series.iter().map(step).collect()
}

/// Half the weighted mean squared residual of the newest values of `series`.
pub(super) fn expand(series: &[f64], weights: &[f64], point: &[f64]) -> Expansion {
    let logarithm: Vec<f64> =
        (0..series.len()).map(|k| if k > 0 { -1.0 / k as f64 } else { 0.0 }).collect();
    let derive = |index: usize, series: &[f64]| match index {
        0 => convolve(&logarithm, series),
        1 => delayed(series, point[1]),
        _ => delayed(series, -point[2]),
    };
    let skipped = series.len() - weights.len();
    let residuals = convolve(&whitening(point, series.len()), series);
    let first = [0, 1, 2].map(|index| derive(index, &residuals));
    let weighted: Vec<f64> = residuals[skipped..].iter().zip(weights).map(|(e, w)| e * w).collect();
    let mut hessian = cross_products(&first.each_ref().map(|slopes| &slopes[skipped..]), weights);
    // The residuals are linear in φ, and 1 / (1 + θL) brings a factor of two.
    for (i, j, factor) in [(0, 0, 1.0), (1, 0, 1.0), (2, 0, 1.0), (2, 1, 1.0), (2, 2, 2.0)] {
        hessian[i * 3 + j] += factor * inner(&weighted, &derive(i, &first[j])[skipped..]);
    }
    mirror(&mut hessian, 3);
    Expansion {
        value: inner(&weighted, &residuals[skipped..]) / 2.0,
        gradient: first.iter().map(|slopes| inner(&weighted, &slopes[skipped..])).collect(),
        hessian,
    }
}

impl Problem for Series<'_> {
    fn pairs(&self) -> Pairs {
        self.pairs
    }

    fn fit(&self, weighting: &PairWeights, start: Start) -> Result<Fit, FitError> {
        let (weights, count) = (&weighting.weights[..], self.pairs.count);
        let mean = inner(weights, &self.series[count - weights.len()..]);
        let mut series: Vec<f64> = self.series.iter().map(|y| y - mean).collect();
        let deviation = cross_products(&[&series[count - weights.len()..]], weights)[0].sqrt();
        if !(deviation > 1e-14 * mean.abs()) {
            return Err(Failure::Singular.into());
        }
        series.iter_mut().for_each(|y| *y /= deviation);
        let ranges = [(0.0, 0.499), (-0.999, 0.999), (-0.999, 0.999)].into_iter().enumerate();
        let bound = |(i, (least, most))| {
            [Constraint::at_least(3, i, least), Constraint::sum_at_most(3, &[i], most)]
        };
        let bounds: Vec<Constraint> = ranges.flat_map(bound).collect();
        let from = |point: &[f64]| {
            let objective = &mut |point: &[f64]| expand(&series[..count], weights, point);
            minimize(objective, point.to_vec(), &bounds, TOLERANCE)
        };
        let minimum = match start.parameters().map(|parameters| from(&parameters[1..])) {
            Some(warm) if warm.converged && matches!(start, Start::Neighbour(_)) => warm,
            warm => {
                let [first, rest @ ..] = COLD_STARTS.map(|point| from(&point));
                rest.into_iter().chain(warm).fold(first, Minimum::or_lower)
            }
        };
        let horizon = self.task.horizon;
        let lags: Vec<f64> =
            whitening(&minimum.point, series.len() + horizon)[1..].iter().map(|a| -a).collect();
        let mut forecast = mean + deviation * iterate(0.0, &lags, &series, horizon);
        if self.task.correction != 0.0 {
            let variance = 2.0 * minimum.value * deviation * deviation;
            forecast += self.task.correction * error_variance(&lags, &vec![variance; horizon]);
        }
        let parameters = [&[mean], &minimum.point[..]].concat();
        Ok(Fit { flags: minimum.flags(weighting)?, ..Fit::new(forecast, parameters) })
    }
}
