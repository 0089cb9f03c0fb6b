//! Handing a model the origins of many replications at once, where each handing has a price.

use super::design::Simulation;
use estimators::{Counted, Fatal, Forecast, Method};
use numerics::WIDTH;

/// With more origins than this, one replication's are enough to hand over together.
const MOST_ORIGINS: usize = 200;
/// About the most forecasts that are made together, and the most periods that are drawn for them.
const FORECASTS: usize = 200;
const PERIODS: usize = 200_000;

/// A method's place, and its forecasts from every origin of one replication after another.
pub(super) type Ready = (usize, std::vec::IntoIter<Counted<Forecast>>);

/// The methods whose forecasts it pays to make together, with their places.
pub(super) fn methods(simulation: &Simulation) -> impl Iterator<Item = (usize, &Method)> {
    let entries = simulation.entries.iter().enumerate();
    entries
        .filter(|(_, entry)| entry.profile.is_empty() && simulation.scored().end <= MOST_ORIGINS)
        .filter_map(|(index, entry)| Some((index, entry.method.as_ref()?)))
        .filter(|(_, method)| method.fits_together())
}

/// How many batches of replications to draw before a cell is scored.
pub(super) fn batches(simulation: &Simulation) -> usize {
    let replications = (FORECASTS / simulation.scored().end).min(PERIODS / simulation.size);
    methods(simulation).next().map_or(1, |_| (replications / WIDTH).max(1))
}

/// A method's forecasts of the replications, each of which comes with its series; none if it
/// cannot be planned.
pub(super) fn forecasts(
    simulation: &Simulation,
    method: &Method,
    seed: u64,
    replications: &[(u64, Vec<Vec<f64>>)],
) -> Result<Option<Vec<Counted<Forecast>>>, Fatal> {
    let known = Vec::from_iter(replications.iter().flat_map(|(replication, columns)| {
        (0..simulation.scored().end).map(|origin| {
            let known = simulation.timing.known(columns, simulation.row(origin));
            known.in_replication(seed, *replication)
        })
    }));
    let Ok(plan) = method.try_plan(&known[0], None)? else { return Ok(None) };
    plan.forecaster().forecast_each(&known).map(Some)
}
