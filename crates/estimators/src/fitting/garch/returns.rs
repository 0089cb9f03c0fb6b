//! Returns and the recursion of their variance, under constant parameters.

use super::descent::{challenge, descend};
use super::segments::Segments;
use super::starts;
use crate::columns::inner;
use crate::fitting::pointwise::Pointwise;
use crate::fitting::search::{Start, TOLERANCE};
use crate::known::absent;
use crate::newton::{Expansion, Minimum};
use crate::{Failure, Known, PairWeights, Pairs};
use numerics::Lanes;

/// The fewest returns that GARCH is fitted on.
pub(crate) const LEAST_RETURNS: usize = 5;

/// The variance `σ²[t+1] = ω + α y[t]² + β σ²[t] + γ x[t]` of returns `y` with mean zero.
///
/// The parameters are `ω > 0`, `α ≥ 0`, `β ≥ 0` with `α + β ≤ 1`, and `γ ≥ 0` if there is an `x`.
/// Before the sample, `y²` and `σ²` are the mean of the first 75 squares under weights `0.94^t`,
/// and `x` is its sample mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Garch {
    /// The column of `y`.
    pub returns: usize,
    /// The column of `x`, which may not be negative.
    pub extra: Option<usize>,
}

impl Garch {
    /// GARCH(1,1), or GARCH-X if there is an `extra` column.
    pub fn new(returns: usize, extra: Option<usize>) -> Self {
        Self { returns, extra }
    }

    pub(crate) fn names(self) -> Vec<String> {
        let names = ["omega", "alpha", "beta"].into_iter().chain(self.extra.map(|_| "gamma"));
        names.map(String::from).collect()
    }
}

/// The value of squared returns and of their variance before the sample.
pub(crate) fn backcast(squares: &[f64]) -> f64 {
    let weights = std::iter::successors(Some(1.0), |weight| Some(0.94 * weight)).take(75);
    let add = |(sum, total), (square, weight): (&f64, f64)| (sum + weight * square, total + weight);
    let (sum, total) = squares.iter().zip(weights).fold((0.0, 0.0), add);
    sum / total
}

/// The variances one to `horizon` periods ahead, from the first of them.
pub(crate) fn variances_ahead(point: &[f64], next: f64, horizon: usize) -> Vec<f64> {
    let onward = |variance: &f64| Some(point[0] + (point[1] + point[2]) * variance);
    std::iter::successors(Some(next), onward).take(horizon).collect()
}

/// Returns, and what drives their variance. Entry `t` of a driver is known before return `t`.
pub(crate) struct Returns {
    /// The returns that parameters are fitted on.
    pub values: Vec<f64>,
    /// The backcast, and then every squared return up to the origin.
    pub(super) squares: Vec<f64>,
    /// Likewise `x`, with mean one; empty if there is none.
    pub(super) extra: Vec<f64>,
    /// The mean squared return in the data's units.
    pub scale: f64,
    extra_scale: f64,
    pub pairs: Pairs,
    pub segments: Segments,
}

impl Returns {
    pub fn new(garch: Garch, known: &Known) -> Result<Self, Failure> {
        let absent = absent(known.series(garch.returns)?);
        let known = known.clone().since(known.first() + absent);
        let returns = known.series(garch.returns)?;
        let pairs @ Pairs { count, .. } = Pairs::of_rows(&known);
        if count < LEAST_RETURNS {
            return Err(Failure::TooShort);
        }
        Failure::unless_finite(returns)?;
        let scale = inner(&returns[..count], returns) / count as f64;
        if !scale.is_normal() {
            return Err(Failure::Singular);
        }
        let unit = 1.0 / scale.sqrt();
        let mut values: Vec<f64> = returns.iter().map(|y| y * unit).collect();
        let mut squares = vec![0.0];
        squares.extend(values.iter().map(|y| y * y));
        squares[0] = backcast(&squares[1..=count]);
        values.truncate(count);
        let (mut extra, mut extra_scale) = (Vec::new(), 1.0);
        if let Some(column) = garch.extra {
            let series = known.series(column)?;
            Failure::unless_finite(series)?;
            if series.iter().any(|&x| x < 0.0) {
                return Err(Failure::NegativeVariance);
            }
            extra_scale = series[..count].iter().sum::<f64>() / count as f64;
            if !extra_scale.is_normal() {
                return Err(Failure::Singular);
            }
            extra.push(1.0);
            extra.extend(series.iter().map(|x| x / extra_scale));
        }
        let segments = Segments::new(&squares, &extra, count);
        Ok(Self { values, squares, extra, scale, extra_scale, pairs, segments })
    }

    pub fn size(&self) -> usize {
        3 + usize::from(!self.extra.is_empty())
    }

    pub(super) fn units(&self) -> [f64; 4] {
        [self.scale, 1.0, 1.0, self.scale / self.extra_scale]
    }

    /// The parameters in the data's units.
    pub fn parameters(&self, point: &[f64]) -> Vec<f64> {
        point[..self.size()].iter().zip(self.units()).map(|(x, unit)| x * unit).collect()
    }

    /// The inverse of [`Self::parameters`].
    pub fn point(&self, parameters: &[f64]) -> Vec<f64> {
        parameters[..self.size()].iter().zip(self.units()).map(|(x, unit)| x / unit).collect()
    }

    /// Whether `α` and any `γ` are zero, at both ends if the parameters drift. The variance then
    /// settles at `ω / (1 - β)`, and `β` is not identified.
    pub fn ignores_news(&self, point: &[f64]) -> bool {
        point.chunks(self.size()).flat_map(|end| end.iter().skip(1).step_by(2)).all(|&x| x < 1e-9)
    }

    /// The variance of each return from entry `from` on, and then of the one after the origin.
    pub fn variances(&self, point: &[f64], from: usize) -> impl Iterator<Item = f64> {
        (from..self.squares.len()).scan(self.squares[0], move |variance, t| {
            let extra = self.extra.get(t).map_or(0.0, |x| point[3] * x);
            *variance = point[0] + point[1] * self.squares[t] + extra + point[2] * *variance;
            Some(*variance)
        })
    }

    /// The variance of the return after the origin, from as far back as `β` remembers.
    pub fn next_variance(&self, point: &[f64]) -> f64 {
        let memory = if point[2] < 1.0 { -60.0 / libm::log(point[2]) } else { f64::INFINITY };
        let from = self.squares.len().saturating_sub((memory as usize).saturating_add(2));
        self.variances(point, from).last().unwrap_or(f64::NAN)
    }

    /// The weighted mean of the squared returns.
    pub fn level(&self, weighting: &PairWeights) -> f64 {
        let squares = &self.squares[1 + self.values.len() - weighting.weights.len()..];
        inner(&weighting.weights, squares).max(1e-4)
    }

    /// The point with this `α` and `β` whose variance has the mean `level`.
    pub fn point_at_level(&self, level: f64, [alpha, beta]: [f64; 2]) -> Vec<f64> {
        let share = level * (1.0 - alpha - beta) / (self.size() - 2) as f64;
        [share, alpha, beta, share][..self.size()].to_vec()
    }

    /// The least loss of the squared returns under constant parameters.
    pub fn minimize(
        &self,
        loss: impl Pointwise,
        weighting: &PairWeights,
        start: Start,
    ) -> Result<Minimum, Failure> {
        let weights = self.segments.arrange(&weighting.weights, 0.0);
        let objective =
            &mut |point: &[f64]| -> Expansion { self.segments.expand(loss, None, &weights, point) };
        let warm = (start.parameters())
            .map(|parameters| descend(objective, self.point(parameters), self.size(), TOLERANCE));
        let level = self.level(weighting);
        let constant = loss.at(Lanes([level]), Lanes([level]))[0].0[0];
        let squares = self.squares[..=self.values.len()].iter().rev();
        let (share, after_outlier) = starts::OUTLIER;
        let outlier = (weighting.weights.iter().rev().zip(squares))
            .any(|(weight, square)| weight * square > share * level);
        let needed = if warm.is_none() { starts::LEADING } else { 0 };
        let mut best = warm.unwrap_or(Minimum::NONE);
        let all = starts::FOR_VARIANCE.into_iter().chain(outlier.then_some((after_outlier, 0.0)));
        for (index, (start, clear)) in all.enumerate() {
            let evidence = weighting.effective * (constant - best.value);
            if !outlier && index >= needed && best.converged && evidence > clear {
                break;
            }
            let start = self.point_at_level(level, start);
            best = challenge(best, objective, start, self.size(), TOLERANCE);
        }
        Failure::unless_finite(&[best.value]).map(|()| best)
    }
}
