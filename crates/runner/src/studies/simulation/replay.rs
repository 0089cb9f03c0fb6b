//! One replication's forecasts and tests as sheets.

use super::cell::{Cell, Work};
use crate::error::Result;
use crate::scoring::Found;
use dgp::Streams;
use estimators::{Failure, Flags};
use harness::{Sheet, tidy};
use numerics::Batch;

/// What became of the replication in the first lane of the path.
pub(super) fn sheets(
    cell: &Cell,
    path: &[Vec<Batch>],
    streams: &mut Streams,
    replication: u64,
) -> Result<Vec<Sheet>> {
    let (simulation, scoring) = (cell.simulation, &cell.simulation.scoring);
    let first = |batches: &[Batch]| Vec::from_iter(batches.iter().map(|batch| batch.0[0]));
    let (mut work, mut all) = (Work::default(), Vec::new());
    cell.score(path, streams, replication..replication + 1, &mut work, |made| {
        let count = made.origins.len();
        for (place, values) in made.values.chunks(made.width()).map(first).enumerate() {
            let status = made.status(place).unwrap_or(match values[0].is_finite() {
                true => Ok(Flags::default()),
                false => Err(Failure::NotFinite),
            });
            let there =
                |all: &[Batch]| Vec::from_iter(all.chunks(count).map(|own| own[place].0[0]));
            let made_there =
                status.map(|flags| (values, there(made.bandwidths), there(made.choices), flags));
            all.push((made.origins.start + place, made.method, made_there));
        }
    })?;
    all.sort_by_key(|&(origin, method, _)| (origin, method));
    let header =
        ["origin", "method", "bandwidth", "forecast", "actual", "loss", "failure", "warnings"];
    let chooses = all.iter().any(|(.., made)| made.as_ref().is_ok_and(|own| !own.2.is_empty()));
    let mut sheet = Sheet::new("forecasts", header.into_iter().chain(chooses.then_some("chosen")));
    let list =
        |values: &[f64]| values.iter().map(|&x| tidy::number(x)).collect::<Vec<_>>().join(" ");
    for (origin, method, made) in all {
        let (outcome, failure) = (first(work.outcomes.at(origin)), made.as_ref().err().copied());
        let (values, bandwidths, choices, flags) = made.unwrap_or_default();
        let in_lanes = Vec::from_iter(values.iter().map(|&value| Batch::splat(value)));
        let loss = work.outcomes.loss(scoring.loss, origin, &in_lanes, &(0..1)).0[0];
        let mut row = vec![
            (simulation.target_row(origin) as i64 + 1 - scoring.horizon as i64).to_string(),
            scoring.names[method].clone(),
            bandwidths.iter().map(f64::to_string).collect::<Vec<_>>().join(" "),
            list(if values.is_empty() { &[f64::NAN] } else { &values }),
            list(&outcome),
            tidy::number(if failure.is_some() { f64::NAN } else { loss }),
            failure.map(|own| own.to_string()).unwrap_or_default(),
            flags.raised().collect::<Vec<_>>().join("; "),
        ];
        row.extend(chooses.then(|| list(&choices)));
        sheet.rows.push(row);
    }
    let tests = simulation.tested.then(|| Found::sheet(&work.found, &scoring.names));
    Ok([sheet].into_iter().chain(tests).collect())
}
