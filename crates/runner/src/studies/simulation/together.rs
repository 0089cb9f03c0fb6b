//! Handing a model the origins of several replications at once, where each handing has a price.

use super::design::Simulation;
use estimators::{Counted, Fatal, Forecast};

/// With more origins than this, one replication's are enough to hand over together.
const MOST_ORIGINS: usize = 200;

/// A method's forecasts from every origin of one replication after another, if it pays to make
/// them together. Each replication comes with its series.
pub(super) fn forecasts(
    simulation: &Simulation,
    method: usize,
    seed: u64,
    replications: &[(u64, Vec<Vec<f64>>)],
) -> Result<Option<Vec<Counted<Forecast>>>, Fatal> {
    let (entry, origins) = (&simulation.entries[method], simulation.scored().end);
    let suits = origins <= MOST_ORIGINS && entry.profile.is_empty();
    let Some(method) = entry.method.as_ref().filter(|own| suits && own.fits_together()) else {
        return Ok(None);
    };
    let known = Vec::from_iter(replications.iter().flat_map(|(replication, columns)| {
        (0..origins).map(|origin| {
            let known = simulation.timing.known(columns, simulation.row(origin));
            known.in_replication(seed, *replication)
        })
    }));
    let Ok(plan) = method.try_plan(&known[0], None)? else { return Ok(None) };
    plan.forecaster().forecast_each(&known).map(Some)
}
