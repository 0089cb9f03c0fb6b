//! Value at risk and expected shortfall as multiples of a GARCH deviation (Oh & Patton 2024,
//! section 3.3).

use super::garch::{Returns, constraints};
use super::pointwise::{Qlike, SoftFz0};
use super::{Fit, Problem, Start};
use crate::newton::{Expansion, Minimum, minimize};
use crate::weighting::{Pairs, Weighting};
use crate::{Failure, Garch, Known, Loss, Method, Model};

/// FZ0 has a kink wherever a return equals its value at risk. The kinks are rounded over ever fewer
/// deviations, each minimum starting the next search, with these tolerances.
const STAGES: [(f64, f64); 3] = [(0.1, 1e-5), (0.01, 1e-6), (0.001, 1e-8)];

/// The `α` and `β` of further starts: strong news, short memory and a slow drift. Weights leave few
/// returns in the tail, and then the loss has minima far from the unweighted fit.
const LOCAL_STARTS: [[f64; 2]; 3] = [[0.4, 0.45], [0.15, 0.2], [0.001, 0.996]];

pub(super) struct TailRisk<'a> {
    method: &'a Method,
    returns: Returns,
    level: f64,
    /// The unweighted quasi-likelihood fit, and the quantile and tail mean of its residuals.
    unweighted: Minimum,
    quantile: f64,
    tail_mean: f64,
}

impl<'a> TailRisk<'a> {
    pub fn new(method: &'a Method, garch: Garch, known: &Known) -> Result<Self, Failure> {
        let Loss::Fz0 { level } = method.recipe.loss else { return Err(Failure::WrongSign) };
        let returns = Returns::new(garch, known)?;
        let expected = level * returns.values.len() as f64;
        if expected < 1.0 {
            return Err(Failure::TooShort);
        }
        let usual = returns.parameters(&[0.04, 0.08, 0.88, 0.0]);
        let equal = Weighting::equal(returns.values.len());
        let unweighted = returns.minimize(Qlike, &equal, Start::Earlier(&usual));
        let mut residuals = residuals(&returns, &unweighted.point);
        let rank = (expected - 1e-9).ceil() as usize;
        residuals.select_nth_unstable_by(rank - 1, f64::total_cmp);
        residuals[..rank].sort_unstable_by(f64::total_cmp);
        let (quantile, tail_mean) =
            (residuals[rank - 1], residuals[..rank].iter().sum::<f64>() / expected);
        if !(quantile < 0.0) {
            return Err(Failure::WrongSign);
        }
        Ok(Self { method, returns, level, unweighted, quantile, tail_mean })
    }

    fn minimize_fz0(&self, weighting: &Weighting, start: Start, fitted: bool) -> Minimum {
        let (returns, segments) = (&self.returns, &self.returns.segments);
        let weights = segments.arrange(&weighting.weights, 0.0);
        let outcomes = segments.arrange(&returns.values, 0.0);
        let bounds = constraints(returns.size(), 0, returns.size());
        let stage = |point: Vec<f64>, (softness, tolerance): (f64, f64)| {
            let part = |point: &[f64], tail, scale| {
                let loss = SoftFz0 { quantile: self.quantile, softness, tail, scale };
                segments.expand(loss, Some(&outcomes), &weights, point)
            };
            let objective = &mut |point: &[f64]| match fitted {
                true => profiled(
                    self.quantile,
                    &part(point, 1.0 / self.level, 0.0),
                    part(point, 0.0, 0.5),
                ),
                false => part(point, -1.0 / (self.level * self.tail_mean), 0.5),
            };
            minimize(objective, point, &bounds, tolerance)
        };
        let warm = start.parameters().map(|parameters| stage(returns.point(parameters), STAGES[0]));
        let cold = || {
            let level = returns.level(weighting);
            let others =
                LOCAL_STARTS.map(|start| stage(returns.point_at_level(level, start), STAGES[0]));
            others
                .into_iter()
                .fold(stage(self.unweighted.point.clone(), STAGES[0]), Minimum::or_lower)
        };
        let rough = match (warm, start) {
            (Some(warm), Start::Neighbour(_)) if warm.converged && !warm.on_bound => warm,
            (warm, _) => warm.into_iter().fold(cold(), Minimum::or_lower),
        };
        STAGES[1..].iter().fold(rough, |found, &next| stage(found.point, next))
    }
}

fn residuals(returns: &Returns, point: &[f64]) -> Vec<f64> {
    returns.values.iter().zip(returns.variances(point, 0)).map(|(y, h)| y / h.sqrt()).collect()
}

/// FZ0 at the best shortfall multiple `b = quantile - excess`, which is `ln(-b) + mean ln σ`.
fn profiled(quantile: f64, excess: &Expansion, mut sum: Expansion) -> Expansion {
    let (depth, size) = (excess.value - quantile, sum.gradient.len());
    sum.value += libm::log(depth);
    for i in 0..size {
        sum.gradient[i] += excess.gradient[i] / depth;
        for j in 0..size {
            let outer = excess.gradient[i] * excess.gradient[j] / depth;
            sum.hessian[i * size + j] += (excess.hessian[i * size + j] - outer) / depth;
        }
    }
    sum
}

impl Problem for TailRisk<'_> {
    fn pairs(&self) -> Pairs {
        self.returns.pairs
    }

    fn fit(&self, weighting: &Weighting, start: Start) -> Result<Fit, Failure> {
        let returns = &self.returns;
        let fitted = matches!(self.method.recipe.model, Model::FittedTail(_));
        let (minimum, next, sensitivity) = if self.method.estimation == Loss::Qlike {
            returns.estimate(Qlike, weighting, start)
        } else {
            let minimum = self.minimize_fz0(weighting, start, fitted);
            let next = returns.next_variance(&minimum.point);
            (minimum, next, Vec::new())
        };
        let mut multiples = [self.quantile, self.tail_mean];
        if fitted {
            let residuals = residuals(returns, &minimum.point);
            let weighted = residuals.iter().rev().zip(weighting.weights.iter().rev());
            let excess: f64 = weighted.map(|(e, w)| w * (self.quantile - e).max(0.0)).sum();
            multiples[1] = self.quantile - excess / self.level;
        }
        let mut flags = minimum.flags(weighting)?;
        flags.not_converged |= !self.unweighted.converged;
        Ok(Fit {
            parameters: [&returns.parameters(&minimum.point), &multiples[..]].concat(),
            forecast: multiples.map(|multiple| multiple * (returns.scale * next).sqrt()).to_vec(),
            sensitivity,
            flags,
        })
    }
}
