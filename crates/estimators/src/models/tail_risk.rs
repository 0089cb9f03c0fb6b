//! Value at risk and expected shortfall as multiples of a GARCH deviation (Oh & Patton 2024,
//! section 3.3).

use crate::fitting::garch::{LEAST_RETURNS, Part, Returns, challenge, descend, starts};
use crate::fitting::pointwise::{Qlike, SoftFz0, WithExcess};
use crate::newton::{Expansion, Minimum};
use crate::refusal::{Checked, require};
use crate::{
    Capabilities, Failure, Family, Fit, FitError, Garch, Known, Loss, PairWeights, Pairs, Problem,
    Problems, Start, Task,
};

/// FZ0 has a kink wherever a return equals its value at risk. The kinks are rounded over ever fewer
/// deviations, each minimum starting the next search, with these tolerances.
const STAGES: [(f64, f64); 3] = [(0.1, 1e-5), (0.01, 1e-6), (0.001, 1e-8)];

/// With this many returns in the weighted tail, a neighbouring bandwidth's minimum seldom has a rival.
const AMPLE_TAIL: f64 = 40.0;

#[derive(Debug, PartialEq)]
pub(super) struct TailRisk {
    pub garch: Garch,
    /// Whether the ratio of shortfall to value at risk is fitted under the weights too.
    pub fitted: bool,
}

impl Family for TailRisk {
    fn name(&self) -> &str {
        if self.fitted { "garch-fz" } else { "garch-edf" }
    }

    fn pose<'a>(&'a self, task: &'a Task, known: &Known<'a>) -> Result<Problems<'a>, FitError> {
        Ok(vec![Box::new(Tail::new(task, self, known)?)])
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities { linear_in_time: true, tail: true, ..Capabilities::ITERATED }
    }

    fn check(&self, task: &Task) -> Checked {
        let name = self.name();
        let problem = format!("{name} forecasts the tail of its own returns; make them the target");
        require(self.garch.returns == task.targets[0], "model", problem)?;
        let allowed =
            task.estimation == task.loss || !self.fitted && task.estimation == Loss::Qlike;
        let qlike = if self.fitted { "" } else { "qlike, or " };
        task.require_estimation(allowed, name, &format!("{qlike}fz0 at the level evaluated"))?;
        let problem = format!("{name} forecasts one period ahead only; set the horizon to 1");
        require(task.horizon == 1, "horizon", problem)
    }

    fn parameter_names(&self) -> Vec<String> {
        [self.garch.names(), vec!["a".into(), "b".into()]].concat()
    }

    fn least_pairs(&self, task: &Task) -> usize {
        let Loss::Fz0 { level } = task.loss else { return LEAST_RETURNS };
        ((1.0 / level).ceil() as usize).max(LEAST_RETURNS)
    }

    fn cost(&self, task: &Task, pairs: f64) -> f64 {
        pairs * if task.estimation == Loss::Qlike { 1e-7 } else { 4e-7 }
    }

    fn revision(&self) -> u32 {
        1
    }
}

struct Tail<'a> {
    task: &'a Task,
    fitted: bool,
    returns: Returns,
    level: f64,
    /// Whether the unweighted quasi-likelihood fit converged. The multiples are of its residuals.
    converged: bool,
    quantile: f64,
    tail_mean: f64,
}

impl<'a> Tail<'a> {
    fn new(task: &'a Task, model: &TailRisk, known: &Known) -> Result<Self, Failure> {
        let Loss::Fz0 { level } = task.loss else { return Err(Failure::WrongSign) };
        let returns = Returns::new(model.garch, known)?;
        let expected = level * returns.values.len() as f64;
        if expected < 1.0 {
            return Err(Failure::TooShort);
        }
        let usual = returns.parameters(&[0.04, 0.08, 0.88, 0.0]);
        let equal = PairWeights::equal(returns.values.len());
        let unweighted = returns.minimize(Qlike, &equal, Start::Earlier(&usual))?;
        let mut residuals = residuals(&returns, &unweighted.point);
        let rank = (expected - 1e-9).ceil() as usize;
        residuals.select_nth_unstable_by(rank - 1, f64::total_cmp);
        residuals[..rank].sort_unstable_by(f64::total_cmp);
        let (quantile, tail_mean) =
            (residuals[rank - 1], residuals[..rank].iter().sum::<f64>() / expected);
        if !(quantile < 0.0) {
            return Err(Failure::WrongSign);
        }
        Ok(Self {
            task,
            fitted: model.fitted,
            returns,
            level,
            converged: unweighted.converged,
            quantile,
            tail_mean,
        })
    }

    /// If `fitted`, the shortfall multiple `b` is estimated too, as a last parameter `ln(-b)`.
    fn minimize_fz0(
        &self,
        weighting: &PairWeights,
        start: Start,
        fitted: bool,
    ) -> Result<Minimum, Failure> {
        let (returns, segments) = (&self.returns, &self.returns.segments);
        let weights = segments.arrange(&weighting.weights, 0.0);
        let outcomes = segments.arrange(&returns.values, 0.0);
        let size = returns.size();
        let expand = |softness: f64, point: &[f64]| {
            let loss = |shortfall: f64| SoftFz0 {
                quantile: self.quantile,
                softness,
                tail: -1.0 / (self.level * shortfall),
            };
            match point.split_at(size) {
                (garch, &[depth]) => {
                    let loss = WithExcess(loss(-libm::exp(depth)));
                    let (given, excess) =
                        segments.expand_with_part(loss, Some(&outcomes), &weights, garch);
                    with_depth(&given, &excess, self.quantile, depth)
                }
                _ => segments.expand(loss(self.tail_mean), Some(&outcomes), &weights, point),
            }
        };
        let stage = |point, (softness, tolerance): (f64, f64)| {
            descend(&mut |point| expand(softness, point), point, size, tolerance)
        };
        let with_shortfall = |mut point: Vec<f64>, shortfall: f64| {
            point.extend(fitted.then(|| libm::log(-shortfall)));
            point
        };
        let warm = start.parameters().map(|parameters| {
            stage(with_shortfall(returns.point(parameters), parameters[size + 1]), STAGES[0])
        });
        let tried = match (&warm, start) {
            (Some(warm), Start::Neighbour(_)) if warm.converged => {
                let ample = self.level * weighting.effective > AMPLE_TAIL;
                if ample && !warm.on_bound { 0 } else { starts::LEADING }
            }
            _ => starts::FOR_TAIL.len(),
        };
        let level = returns.level(weighting);
        let mut rough = warm.unwrap_or(Minimum::NONE);
        for &start in &starts::FOR_TAIL[..tried] {
            let start = with_shortfall(returns.point_at_level(level, start), self.tail_mean);
            let (softness, tolerance) = STAGES[0];
            rough = challenge(rough, &mut |point| expand(softness, point), start, size, tolerance);
        }
        Failure::unless_finite(&[rough.value])?;
        let mut found = STAGES[1..].iter().fold(rough, |found, &next| stage(found.point, next));
        found.point.truncate(returns.size());
        Ok(found)
    }
}

fn residuals(returns: &Returns, point: &[f64]) -> Vec<f64> {
    returns.values.iter().zip(returns.variances(point, 0)).map(|(y, h)| y / h.sqrt()).collect()
}

/// FZ0 with `depth = ln(-b)` as a further parameter, from its terms in the variance at that `b`.
///
/// The loss is `excess + mean ln σ + quantile / b + depth`, and `excess` is proportional to `1 / b`.
pub(super) fn with_depth(given: &Expansion, excess: &Part, quantile: f64, depth: f64) -> Expansion {
    let (size, ratio) = (given.gradient.len(), -quantile * libm::exp(-depth));
    let cross = excess.gradient.map(|slope| -slope);
    let mut hessian = Vec::new();
    for (row, cross) in given.hessian.chunks(size).zip(cross) {
        hessian.extend(row.iter().chain([&cross]));
    }
    hessian.extend(cross[..size].iter().chain([&(excess.value + ratio)]));
    Expansion {
        value: given.value + ratio + depth,
        gradient: [&given.gradient[..], &[1.0 - excess.value - ratio]].concat(),
        hessian,
    }
}

impl Problem for Tail<'_> {
    fn pairs(&self) -> Pairs {
        self.returns.pairs
    }

    fn fit(&self, weighting: &PairWeights, start: Start) -> Result<Fit, FitError> {
        let (returns, fitted) = (&self.returns, self.fitted);
        let (minimum, next, sensitivity) = if self.task.estimation == Loss::Qlike {
            returns.estimate(Qlike, weighting, start)?
        } else {
            let minimum = self.minimize_fz0(weighting, start, fitted)?;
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
        flags.not_converged |= !self.converged;
        Ok(Fit {
            parameters: [&returns.parameters(&minimum.point), &multiples[..]].concat(),
            forecast: multiples.map(|multiple| multiple * (returns.scale * next).sqrt()).to_vec(),
            sensitivity,
            next_value: next,
            unidentified: returns.ignores_news(&minimum.point),
            choices: Vec::new(),
            flags,
        })
    }
}
