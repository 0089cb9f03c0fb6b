//! A model under its weights, fitted at one origin.

use crate::weights::{Centre, Factor, combinations};
use crate::{Counted, Fatal, Problems, Start, Task, Weight};
use crate::{Failure, Family, Fit, FitError, Forecast, Known, Loss, PairWeights, Pairs};

/// A method without its rule: all is settled but the bandwidths.
#[derive(Clone, Copy)]
pub(crate) struct LocalModel<'a> {
    pub family: &'a dyn Family,
    pub task: &'a Task,
    pub weights: &'a [Weight],
    pub local_linear: bool,
    /// For each weight, the unit that was measured on the first sample. None before that.
    pub units: &'a [f64],
}

impl<'a> LocalModel<'a> {
    /// Each weight's candidates.
    pub fn grids(&self) -> Vec<Vec<f64>> {
        self.weights.iter().map(|weight| weight.bandwidth.values().to_vec()).collect()
    }

    /// The number of combinations of candidates.
    pub fn candidates(&self) -> f64 {
        self.weights.iter().map(|weight| weight.bandwidth.values().len() as f64).product()
    }

    pub fn has_state(&self) -> bool {
        self.weights.iter().any(|weight| weight.state().is_some())
    }

    pub fn has_penalty(&self) -> bool {
        self.weights.iter().any(|weight| weight.kind().is_penalty())
    }

    /// Whether parameters can be fitted as linear functions of time.
    pub fn can_drift(&self) -> bool {
        self.family.capabilities().linear_in_time && self.task.estimation.is_smooth()
    }

    pub fn is_least_squares(&self) -> bool {
        self.family.capabilities().regressions && self.task.estimation == Loss::Squared
    }

    pub fn factors(&self, bandwidths: &[f64], pairs: Pairs) -> Vec<Factor<'a>> {
        let weights = self.weights.iter().zip(bandwidths).zip(self.units);
        weights.map(|((weight, &value), &unit)| weight.factor(value, unit, pairs.count)).collect()
    }

    /// The fit, unless the loss of its forecast is not defined.
    pub fn checked(&self, fit: Fit) -> Result<Fit, FitError> {
        let (given, wanted) =
            (fit.forecast.len(), 1 + usize::from(self.family.capabilities().tail));
        if given != wanted {
            let name = self.family.name();
            return Err(FitError::fatal(format!("{name} forecast {given} values, not {wanted}")));
        }
        Failure::unless_finite(&fit.forecast)?;
        let defined = self.task.loss != Loss::Qlike || fit.forecast[0] > 0.0;
        if defined { Ok(fit) } else { Err(Failure::WrongSign.into()) }
    }

    /// The forecast that the fits of the parts make together.
    pub fn assemble(&self, fits: Vec<Fit>, bandwidths: Vec<f64>) -> Result<Forecast, FitError> {
        let mut forecast = Forecast { bandwidths, ..Forecast::default() };
        for fit in fits {
            forecast.values.extend(fit.forecast);
            forecast.parameters.extend(fit.parameters);
            forecast.choices.extend(fit.choices);
            forecast.flags |= fit.flags;
        }
        forecast.values = self.family.join(forecast.values);
        Failure::unless_finite(&forecast.values)?;
        Ok(forecast)
    }

    /// What is known, cut by any window among the `settled` bandwidths, so that recursions start
    /// where the window does.
    pub fn sample<'k>(&self, known: &Known<'k>, settled: &[f64]) -> Known<'k> {
        let mut sample = known.clone();
        for (weight, &length) in self.weights.iter().zip(settled) {
            if weight.kind().cuts_sample() {
                let rows = (length as usize).saturating_add(self.family.lead_in(self.task));
                sample = sample.since((known.last_estimated() + 1).saturating_sub(rows));
            }
        }
        sample
    }

    /// The model set on that sample.
    pub fn at(self, known: &'a Known, settled: &[f64]) -> Result<Origin<'a>, FitError> {
        let problems = self.family.pose(self.task, &self.sample(known, settled))?;
        let (posed, parts) = (problems.len(), self.family.capabilities().parts);
        if posed != parts.max(1) {
            let name = self.family.name();
            return Err(FitError::fatal(format!("{name} posed {posed} problems, not {parts}")));
        }
        Ok(Origin { model: self, known, problems })
    }
}

/// A model set on what is known at one origin.
pub(crate) struct Origin<'a> {
    pub model: LocalModel<'a>,
    pub known: &'a Known<'a>,
    pub problems: Problems<'a>,
}

impl Origin<'_> {
    pub fn pairs(&self) -> Pairs {
        self.problems[0].pairs()
    }

    pub fn weighting(&self, bandwidths: &[f64]) -> Result<PairWeights, FitError> {
        let (pairs, local_linear) = (self.pairs(), self.model.local_linear);
        let mut factors = self.model.factors(bandwidths, pairs);
        // A flat weight is no weight, even on a pair whose state is not known.
        factors.retain(|factor| local_linear || factor.width != factor.kind.flat());
        PairWeights::new(&factors, local_linear, self.known, pairs, Centre::Origin)
    }

    pub fn fit<'s>(
        &self,
        bandwidths: &[f64],
        start: &dyn Fn(usize) -> Start<'s>,
    ) -> Result<Vec<Fit>, FitError> {
        let weighting = self.weighting(bandwidths)?;
        let parts = self.problems.iter().enumerate();
        parts
            .map(|(part, problem)| self.model.checked(problem.fit(&weighting, start(part))?))
            .collect()
    }

    /// The fits at each combination of bandwidths. They are made from the widest down, each starting
    /// from the next wider one.
    pub fn fit_grid(&self, grids: &[Vec<f64>]) -> Result<Vec<Counted<Vec<Fit>>>, Fatal> {
        let row = grids.last().map_or(1, Vec::len);
        let mut done: Vec<Counted<Vec<Fit>>> = Vec::new();
        for bandwidths in combinations(grids).iter().rev() {
            let back = if done.len().is_multiple_of(row) { row } else { 1 };
            let wider = done.len().checked_sub(back).and_then(|index| done[index].as_ref().ok());
            let start = |part: usize| {
                wider.map_or(Start::Cold, |fits| Start::Neighbour(&fits[part].parameters))
            };
            done.push(self.sift(self.fit(bandwidths, &start))?);
        }
        done.reverse();
        Ok(done)
    }

    /// The forecast at each combination of bandwidths.
    pub fn forecast_grid(&self, grids: &[Vec<f64>]) -> Result<Vec<Counted<Forecast>>, Fatal> {
        let forecast = |(fits, bandwidths): (Counted<_>, _)| self.model.assemble(fits?, bandwidths);
        let fits = self.fit_grid(grids)?.into_iter().zip(combinations(grids));
        fits.map(|fits| self.sift(forecast(fits))).collect()
    }

    pub fn sift<T>(&self, result: Result<T, FitError>) -> Result<Counted<T>, Fatal> {
        FitError::sift(result, self.known.origin())
    }
}
