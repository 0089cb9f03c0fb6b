//! The choices that a method makes once, before its first forecast.

mod leave_one_out;
mod validation;

use crate::fitting::{calibrate, inner};
use crate::{Failure, Flags, Forecaster, Known, Method, Rule, Shape, StateUnit};

/// One of several independent computations, given its index.
pub type Job<'a> = dyn Fn(usize) -> Vec<f64> + Sync + 'a;

/// Runs the jobs `0..count` in any order or in parallel, and returns their results by index.
pub type Executor<'a> = dyn Fn(usize, &Job) -> Vec<Vec<f64>> + 'a;

/// A candidate that a rule tried.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trial {
    /// The bandwidth of each weight.
    pub bandwidths: Vec<f64>,
    /// The mean loss of the forecasts that did not fail.
    pub mean_loss: f64,
    /// The number that failed. A candidate with fewer failures beats any with more.
    pub failed: usize,
}

/// A method with its one-time choices made. Any number of [`Forecaster`]s can share it.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub(crate) method: Method,
    /// For each weight, the standard deviation of its state if that is its unit.
    pub(crate) deviations: Vec<f64>,
    /// Empty under the regret rule.
    pub(crate) bandwidths: Vec<f64>,
    trials: Vec<Trial>,
    pub(crate) flags: Flags,
}

impl Method {
    /// Measures the states' deviations and applies a validation or leave-one-out rule, from what is
    /// known at the first origin.
    ///
    /// # Errors
    ///
    /// If a state does not vary, or no candidate gives any forecast.
    pub fn plan(&self, first: &Known) -> Result<Plan, Failure> {
        self.plan_with(first, &|count, job| (0..count).map(job).collect())
    }

    /// As [`Method::plan`] and with the same bits, with the search left to `executor` to spread.
    ///
    /// # Errors
    ///
    /// As [`Method::plan`].
    pub fn plan_with(&self, first: &Known, executor: &Executor) -> Result<Plan, Failure> {
        let (mut plan, weights) = (self.before_choosing(first)?, &self.recipe.weights);
        match self.recipe.rule {
            None => {
                plan.bandwidths =
                    weights.iter().map(|weight| weight.bandwidth.values()[0]).collect()
            }
            Some(Rule::Regret { .. }) => {}
            Some(Rule::Validation { share, stride, non_local }) => {
                let origins = validation::origins(self, first, share, stride);
                let trials = |plan: &Plan, grids: &[Vec<f64>]| {
                    validation::trials(plan, first, &origins, grids, executor)
                };
                plan.choose(&trials, non_local)?;
            }
            Some(Rule::LeaveOneOut) => {
                plan.choose(
                    &|plan, grids| leave_one_out::trials(plan, first, grids, executor),
                    false,
                )?;
            }
        }
        Ok(plan)
    }

    /// The plan that an earlier search ended in, from the `bandwidths` that it chose and their mean
    /// loss. Its forecasts are those of the plan that searched.
    ///
    /// # Errors
    ///
    /// If a state does not vary, the loss is not finite, or there is not one bandwidth for each weight.
    pub fn plan_as_chosen(
        &self,
        first: &Known,
        bandwidths: Vec<f64>,
        mean_loss: f64,
    ) -> Result<Plan, Failure> {
        if bandwidths.len() != self.recipe.weights.len() {
            return Err(Failure::MissingData);
        }
        let mut plan = self.before_choosing(first)?;
        plan.settle(vec![Trial { bandwidths, mean_loss, failed: 0 }])?;
        Ok(plan)
    }

    fn before_choosing(&self, first: &Known) -> Result<Plan, Failure> {
        let weights = &self.recipe.weights;
        let deviations = weights.iter().map(|weight| match weight.shape {
            Shape::State { column, unit: StateUnit::Deviations, .. } => {
                deviation(first.series(column)?)
            }
            _ => Ok(1.0),
        });
        let mut plan = Plan {
            method: self.clone(),
            deviations: deviations.collect::<Result<_, _>>()?,
            bandwidths: Vec::new(),
            trials: Vec::new(),
            flags: Flags::default(),
        };
        calibrate(&mut plan.method, first)?;
        Ok(plan)
    }
}

/// The standard deviation of a series from its first number on.
fn deviation(series: &[f64]) -> Result<f64, Failure> {
    let series = &series[series.iter().take_while(|x| x.is_nan()).count()..];
    Failure::unless_finite(series)?;
    let mean = series.iter().sum::<f64>() / series.len() as f64;
    let centred: Vec<f64> = series.iter().map(|x| x - mean).collect();
    let deviation = (inner(&centred, &centred) / (series.len() as f64 - 1.0)).sqrt();
    if deviation > 1e-12 * mean.abs() { Ok(deviation) } else { Err(Failure::ConstantState) }
}

/// Tries every combination of one bandwidth from each grid.
type Search<'a> = dyn Fn(&Plan, &[Vec<f64>]) -> Result<Vec<Trial>, Failure> + 'a;

impl Plan {
    /// The method, with any powers that were calibrated.
    pub fn method(&self) -> &Method {
        &self.method
    }

    /// The bandwidth of each weight; none under the regret rule, which chooses at each origin.
    pub fn bandwidths(&self) -> &[f64] {
        &self.bandwidths
    }

    /// Every candidate that the rule tried, in ascending order.
    pub fn search(&self) -> &[Trial] {
        &self.trials
    }

    /// The rule's reasons for caution, which every forecast repeats.
    pub fn flags(&self) -> Flags {
        self.flags
    }

    /// A forecaster for a sequence of origins, from a cold start.
    pub fn forecaster(&self) -> Forecaster<'_> {
        Forecaster::new(self)
    }

    fn choose(&mut self, search: &Search, non_local: bool) -> Result<(), Failure> {
        let weights = &self.method.recipe.weights;
        let mut trials = search(self, &self.method.grids())?;
        let coarse = best(&trials)?.bandwidths.iter().zip(weights);
        let fine: Vec<_> = coarse.map(|(&best, weight)| weight.bandwidth.around(best)).collect();
        if fine.iter().any(|grid| grid.len() > 1) {
            trials.extend(search(self, &fine)?);
        }
        if non_local {
            let flat = weights.iter().map(|weight| match weight.bandwidth.is_searched() {
                true => vec![weight.shape.flat()],
                false => weight.bandwidth.values().to_vec(),
            });
            trials.extend(search(self, &flat.collect::<Vec<_>>()).unwrap_or_default());
        }
        trials.sort_by(|a, b| {
            a.bandwidths.partial_cmp(&b.bandwidths).unwrap_or(std::cmp::Ordering::Equal)
        });
        trials.dedup_by(|later, earlier| later.bandwidths == earlier.bandwidths);
        self.settle(trials)
    }

    fn settle(&mut self, trials: Vec<Trial>) -> Result<(), Failure> {
        self.bandwidths = best(&trials)?.bandwidths.clone();
        self.flags.bandwidth_on_bound = self
            .method
            .recipe
            .weights
            .iter()
            .zip(&self.bandwidths)
            .any(|(weight, &value)| weight.bandwidth.is_bound(value));
        self.trials = trials;
        Ok(())
    }
}

fn best(trials: &[Trial]) -> Result<&Trial, Failure> {
    let scored = trials.iter().filter(|trial| trial.mean_loss.is_finite());
    let order =
        |a: &&Trial, b: &&Trial| a.failed.cmp(&b.failed).then(a.mean_loss.total_cmp(&b.mean_loss));
    scored.min_by(order).ok_or(Failure::Singular)
}

/// Scores each candidate on `cases`, where `losses` gives every candidate's loss in one case, or NaN.
/// Cases are summed in blocks fixed by index, so the executor cannot affect the result.
fn tally(
    candidates: Vec<Vec<f64>>,
    cases: usize,
    losses: &(dyn Fn(usize) -> Vec<f64> + Sync),
    executor: &Executor,
) -> Vec<Trial> {
    const BLOCK: usize = 8;
    let count = candidates.len();
    let blocks = executor(cases.div_ceil(BLOCK), &|block| {
        let mut sums = vec![0.0; 2 * count];
        for case in block * BLOCK..cases.min((block + 1) * BLOCK) {
            for (sums, loss) in sums.as_chunks_mut::<2>().0.iter_mut().zip(losses(case)) {
                if loss.is_finite() {
                    *sums = [sums[0] + loss, sums[1] + 1.0];
                }
            }
        }
        sums
    });
    let total = |index: usize| blocks.iter().filter_map(|sums| sums.get(index)).sum::<f64>();
    let trial = |(index, bandwidths)| {
        let scored = total(2 * index + 1);
        Trial { bandwidths, mean_loss: total(2 * index) / scored, failed: cases - scored as usize }
    };
    candidates.into_iter().enumerate().map(trial).collect()
}
