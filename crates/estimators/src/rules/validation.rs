//! Bandwidths scored by their forecasts of a validation sample (Oh & Patton 2024, section 3).

use super::chooser::{Chooser, Schedule};
use super::search::{Judged, Search, Trial};
use crate::origin::LocalModel;
use crate::refusal::{Checked, require};
use crate::weights::combinations;
use crate::{Counted, Failure, Fatal, Fit, FitError, Known};
use std::sync::Mutex;

/// The rows at the end of the sample that are forecast.
#[derive(Clone, Copy)]
pub(super) enum Span {
    Share(f64),
    Last(usize),
}

impl Span {
    fn of(self, rows: f64) -> f64 {
        match self {
            Self::Share(share) => (share * rows).round(),
            Self::Last(count) => rows.min(count as f64),
        }
    }
}

pub(super) struct Validation {
    pub span: Span,
    pub stride: usize,
    pub non_local: bool,
}

impl Validation {
    fn sample(&self, known: &Known, horizon: usize) -> Judged {
        let (first, end) = (known.first(), known.last_estimated() + 1);
        let rows = self.span.of(end.saturating_sub(first) as f64) as usize;
        let origin = |outcome: usize| outcome.saturating_sub(horizon).max(first);
        let origins = origin(end - rows)..origin(end);
        Judged { origins, stride: self.stride, non_local: self.non_local }
    }
}

impl Chooser for Validation {
    fn schedule(&self) -> Schedule {
        Schedule::Search
    }

    fn check(&self, _: &LocalModel) -> Checked {
        let (valid, problem) = match self.span {
            Span::Share(share) => (
                share > 0.0 && share < 1.0,
                format!("the validation share must lie between 0 and 1, not {share}"),
            ),
            Span::Last(count) => (count > 0, "validation needs at least 1 row".into()),
        };
        require(valid, "weights", problem)?;
        require(self.stride > 0, "weights", "the validation stride must be at least 1")
    }

    /// Each fit starts from its neighbour's estimate, on a sample that is not yet whole.
    fn fits(&self, model: &LocalModel, pairs: f64) -> [f64; 2] {
        [0.5 * model.candidates() * self.span.of(pairs) / self.stride as f64, 1.0]
    }

    /// On a sample that only grows, each origin is validated once.
    fn fits_to_retune(&self, model: &LocalModel, _: f64, _: usize) -> f64 {
        model.candidates()
    }

    fn judged(&self, known: &Known, horizon: usize) -> Option<Judged> {
        Some(self.sample(known, horizon))
    }

    fn search(&self, search: &Search) -> Result<Vec<Trial>, FitError> {
        let (model, known) = (search.model, search.known);
        let judged = self.sample(known, model.task.horizon);
        let origins = Vec::from_iter(judged.origins.clone().rev().step_by(self.stride));
        // What is wrong with the data is reported as such, and not as every candidate's failure.
        model.at(&known.earlier(*origins.first().ok_or(Failure::TooShort)?), &[])?;
        let targets = known.whole(&model.task.targets)?;
        let trials = |grids: &[Vec<f64>]| {
            if let Some(tuned) = search.tuned {
                return Ok(tuned(&judged, grids)?);
            }
            let anew = |origin| losses(model, &known.earlier(origin), &targets, grids);
            let Some(memory) = &search.memory else {
                return search
                    .tally(combinations(grids), origins.len(), &|case| anew(origins[case]));
            };
            let mut memory = memory.borrow_mut();
            let (stored, fresh) = (memory.of(grids), Mutex::new(Vec::new()));
            let trials = search.tally(combinations(grids), origins.len(), &|case| {
                let origin = origins[case];
                let keep = |losses: &Vec<f64>| {
                    fresh.lock().into_iter().for_each(|mut all| all.push((origin, losses.clone())));
                };
                stored.get(&origin).cloned().map_or_else(|| anew(origin).inspect(keep), Ok)
            });
            stored.extend(fresh.into_inner().into_iter().flatten());
            trials
        };
        search.refined(&trials, self.non_local)
    }
}

/// The loss of each candidate's forecast from an `earlier` origin. A yield curve is scored by the
/// errors of its factors (Oh & Patton 2024, note 21).
fn losses(
    model: LocalModel,
    earlier: &Known,
    targets: &[&[f64]],
    grids: &[Vec<f64>],
) -> Result<Vec<f64>, Fatal> {
    let (row, quantity) =
        (earlier.origin() + model.task.horizon, model.family.quantity(model.task));
    let outcome = model.family.split(targets.iter().map(|own| quantity.of(own[row])).collect());
    let Ok(origin) = FitError::sift(model.at(earlier, &[]), earlier.origin())? else {
        return Ok(Vec::new());
    };
    let loss = |fits: Counted<Vec<Fit>>| {
        let values: Vec<f64> = fits.into_iter().flatten().flat_map(|fit| fit.forecast).collect();
        model.task.loss.of(&outcome, &values)
    };
    Ok(origin.fit_grid(grids)?.into_iter().map(loss).collect())
}
