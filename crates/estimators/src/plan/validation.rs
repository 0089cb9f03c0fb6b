//! Bandwidths scored by their forecasts of a validation sample.

use super::{Executor, Plan, Trial, tally};
use crate::fitting::nelson_siegel::Curve;
use crate::forecaster::Origin;
use crate::method::combinations;
use crate::{Failure, Known, Method};

/// The origins whose outcomes fall in the last `share` of the rows, newest first.
pub(super) fn origins(method: &Method, known: &Known, share: f64, stride: usize) -> Vec<usize> {
    let (first, last) = (known.first(), known.last_estimated());
    let rows = (last + 1).saturating_sub(first);
    let outcomes =
        (first..=last).rev().take((share * rows as f64).round() as usize).step_by(stride);
    let origins = outcomes.filter_map(|row| row.checked_sub(method.recipe.horizon));
    origins.filter(|&origin| origin >= first).collect()
}

/// A yield curve is scored by the errors of its factors (Oh & Patton 2024, note 21).
pub(super) fn trials(
    plan: &Plan,
    known: &Known,
    origins: &[usize],
    grids: &[Vec<f64>],
    executor: &Executor,
) -> Result<Vec<Trial>, Failure> {
    let method = &plan.method;
    let newest = *origins.first().ok_or(Failure::TooShort)?;
    // What is wrong with the data is reported as such, and not as every candidate's failure.
    Origin::new(plan, &known.earlier(newest), None)?;
    let (columns, curve) = (known.whole(&method.recipe.targets)?, Curve::of(&method.recipe.model));
    let losses = |case: usize| {
        let row = origins[case] + method.recipe.horizon;
        let outcome: Vec<f64> = columns.iter().map(|column| method.observed(column[row])).collect();
        let outcome =
            curve.as_ref().map_or_else(|| outcome.clone(), |curve| curve.factors(&outcome));
        let earlier = known.earlier(origins[case]);
        let Ok(origin) = Origin::new(plan, &earlier, None) else { return Vec::new() };
        let loss = |fits: Result<Vec<crate::fitting::Fit>, _>| {
            let values: Vec<f64> =
                fits.into_iter().flatten().flat_map(|fit| fit.forecast).collect();
            method.loss().of(&outcome, &values)
        };
        origin.fit_grid(grids).into_iter().map(loss).collect()
    };
    Ok(tally(combinations(grids), origins.len(), &losses, executor))
}
