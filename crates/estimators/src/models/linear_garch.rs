//! A linear model with GARCH(1,1) errors, by joint Gaussian quasi-likelihood: HAR-GARCH.

use crate::columns::{cross_products, mirror};
use crate::fitting::autoregression::{error_variance, is_explosive, iterate};
use crate::fitting::garch::{backcast, constraints, variances_ahead};
use crate::fitting::search::TOLERANCE;
use crate::newton::{Expansion, Minimum, minimize};
use crate::refusal::Checked;
use crate::{
    Capabilities, DesignMatrix, Failure, Family, Fit, FitError, Garch, Known, Loss, PairWeights,
    Pairs, Problem, Problems, Regressors, Start, Steps, Task,
};
use numerics::solve::dot;

/// The `α` and `β` of cold starts, one near each kind of local minimum: the usual one, a slow drift,
/// and short memory.
const COLD_STARTS: [[f64; 2]; 3] = [[0.08, 0.88], [0.01, 0.985], [0.15, 0.2]];

#[derive(Debug, PartialEq)]
pub(super) struct LinearGarch(pub Regressors);

impl Family for LinearGarch {
    fn name(&self) -> &str {
        "har-garch"
    }

    fn pose<'a>(&'a self, task: &'a Task, known: &Known<'a>) -> Result<Problems<'a>, FitError> {
        let design = DesignMatrix::new(&self.0, task.targets[0], 1, known)?;
        Ok(vec![Box::new(Likelihood { task, design })])
    }

    fn capabilities(&self) -> Capabilities {
        let (linear_in_time, linear_in_state) = (true, true);
        Capabilities { linear_in_time, linear_in_state, correction: true, ..Capabilities::ITERATED }
    }

    fn check(&self, task: &Task) -> Checked {
        self.0.check()?;
        task.require_least_squares(self.name())?;
        let closed = self.0.are_lags_of(task.targets[0]);
        task.check_running_forward(closed, self.name(), "set the horizon to 1")
    }

    fn parameter_names(&self) -> Vec<String> {
        [self.0.names(), Garch::new(0, None).names()].concat()
    }

    fn lead_in(&self, _: &Task) -> usize {
        self.0.reach()
    }

    fn staleness(&self) -> usize {
        self.0.staleness()
    }

    fn cost(&self, _: &Task, pairs: f64) -> f64 {
        4e-6 * pairs
    }

    fn usual_estimation(&self, _: Loss, _: Steps) -> Loss {
        Loss::Squared
    }
}

struct Likelihood<'a> {
    task: &'a Task,
    design: DesignMatrix,
}

/// The weighted pairs, with regressors and least-squares residuals scaled to a mean square of one.
/// The parameters are the departures from least squares, then `ω`, `α` and `β`.
pub(super) struct Standardized<'a> {
    /// The regressors of each pair in turn.
    pub regressors: Vec<f64>,
    pub residuals: Vec<f64>,
    pub weights: &'a [f64],
    pub backcast: f64,
}

impl Standardized<'_> {
    /// The weighted mean of `ln σ² + e² / σ²`, and the variance of the error after the last pair.
    pub fn expand(&self, point: &[f64]) -> (Expansion, f64) {
        let (size, means) = (point.len(), point.len() - 3);
        let (omega, alpha, beta) = (point[means], point[means + 1], point[means + 2]);
        let mut sums = Expansion::zero(size);
        let (mut first, mut second) = (vec![0.0; size], vec![0.0; size * size]);
        first[means..].copy_from_slice(&[1.0, self.backcast, self.backcast]);
        let mut variance = omega + (alpha + beta) * self.backcast;
        let mut x = vec![0.0; size];
        let pairs = self.regressors.chunks_exact(means).zip(&self.residuals).zip(self.weights);
        for ((regressors, residual), weight) in pairs {
            x[..means].copy_from_slice(regressors);
            let error = residual - dot(regressors, point);
            let (inverse, ratio) = (1.0 / variance, error * error / variance);
            sums.value += weight * (libm::log(variance) + ratio);
            let share = weight * inverse;
            let (slope, curvature) = (share * (1.0 - ratio), share * inverse * (2.0 * ratio - 1.0));
            let mixed = 2.0 * share * error * inverse;
            for i in 0..size {
                sums.gradient[i] += slope * first[i] - 2.0 * share * error * x[i];
                let on_first = curvature * first[i] + mixed * x[i];
                let on_x = mixed * first[i] + 2.0 * share * x[i];
                for j in 0..=i {
                    let bend = &mut second[i * size + j];
                    sums.hessian[i * size + j] += on_first * first[j] + on_x * x[j] + slope * *bend;
                    *bend = beta * *bend + 2.0 * alpha * x[i] * x[j];
                }
            }
            for j in 0..size {
                second[(means + 1) * size + j] -= 2.0 * error * x[j];
                second[(means + 2) * size + j] += first[j] * if j == means + 2 { 2.0 } else { 1.0 };
                first[j] = beta * first[j] - 2.0 * alpha * error * x[j];
            }
            for (slope, driver) in first[means..].iter_mut().zip([1.0, error * error, variance]) {
                *slope += driver;
            }
            variance = omega + alpha * error * error + beta * variance;
        }
        mirror(&mut sums.hessian, size);
        (sums, variance)
    }
}

impl Problem for Likelihood<'_> {
    fn pairs(&self) -> Pairs {
        self.design.pairs
    }

    fn fit(&self, weighting: &PairWeights, start: Start) -> Result<Fit, FitError> {
        let (design, weights) = (&self.design, &weighting.weights[..]);
        let rows = design.rows(weighting);
        let (columns, least_squares) = (rows.columns(), rows.least_squares(weights)?);
        let (means, levels) = (columns.len(), design.now.len());
        let scale = rows.mean_square(&least_squares, weights);
        if !scale.is_normal() || weights.len() < means + 3 {
            return Err(Failure::Singular.into());
        }
        let sizes: Vec<f64> =
            columns.iter().map(|x| cross_products(&[x], weights)[0].sqrt()).collect();
        let residuals: Vec<f64> =
            rows.residuals(&least_squares).iter().map(|e| e / scale.sqrt()).collect();
        let entry = |index: usize| columns[index % means][index / means] / sizes[index % means];
        let sample = Standardized {
            regressors: (0..means * weights.len()).map(entry).collect(),
            backcast: backcast(&residuals.iter().map(|e| e * e).collect::<Vec<_>>()),
            residuals,
            weights,
        };
        let bounds = constraints(means + 3, means, 3);
        let from = |variance: [f64; 3]| {
            let point = [&vec![0.0; means], &variance[..]].concat();
            minimize(&mut |point| sample.expand(point).0, point, &bounds, TOLERANCE)
        };
        let warm =
            start.parameters().map(|p| from([p[levels] / scale, p[levels + 1], p[levels + 2]]));
        let minimum = match warm {
            Some(warm) if warm.converged && matches!(start, Start::Neighbour(_)) => warm,
            _ => {
                let [first, rest @ ..] =
                    COLD_STARTS.map(|[alpha, beta]| from([1.0 - alpha - beta, alpha, beta]));
                rest.into_iter().chain(warm).fold(first, Minimum::or_lower)
            }
        };
        let mut flags = minimum.flags(weighting)?;
        let coefficient = |i: usize| least_squares[i] + minimum.point[i] * scale.sqrt() / sizes[i];
        let point: Vec<f64> = (0..levels).map(coefficient).collect();
        let mut parameters = design.parameters(&point);
        let (lags, horizon) = (design.own_lags(&parameters), self.task.horizon);
        flags.explosive = is_explosive(&lags);
        let garch =
            [minimum.point[means] * scale, minimum.point[means + 1], minimum.point[means + 2]];
        let mut forecast = match horizon {
            1 => design.at_origin(&point),
            _ => iterate(design.intercept(&parameters), &lags, &design.history, horizon),
        };
        if self.task.correction != 0.0 {
            let last = scale * sample.expand(&minimum.point).1;
            let onward = |variance: f64, e: f64| garch[0] + garch[1] * e * e + garch[2] * variance;
            let next = design.later_errors(&point).fold(last, onward);
            forecast += self.task.correction
                * error_variance(&lags, &variances_ahead(&garch, next, horizon));
        }
        parameters.extend(garch);
        Ok(Fit { sensitivity: design.now.clone(), flags, ..Fit::new(forecast, parameters) })
    }
}
