//! One replication's forecasts as a sheet.

use super::{Cell, bare, lane_of};
use estimators::local_least_squares::Fits;
use estimators::{Failure, Forecast};
use harness::{Sheet, tidy};
use numerics::Batch;

impl Cell<'_> {
    /// Every forecast of the first path.
    pub fn replay(&self, path: &[Vec<Batch>]) -> Sheet {
        let (design, columns) = (self.design, lane_of(path, 0));
        let mut made: Vec<(usize, usize, Result<Forecast, Failure>)> = Vec::new();
        let mut fits = Fits::default();
        for (origin, family) in (0..design.scored().end)
            .flat_map(|origin| self.families.iter().map(move |own| (origin, own)))
        {
            family.forecast(design, origin, path, &mut fits);
            for (place, &method) in family.methods.iter().enumerate() {
                let (value, choice) = (fits.forecast(place).0[0], fits.choice(place).0[0] as usize);
                let chosen = |mut forecast: Forecast| {
                    forecast.bandwidths.extend(
                        design.methods.list[method].searched().map(|(_, grid)| grid[choice]),
                    );
                    forecast
                };
                made.push((origin, method, bare(value, Failure::Singular).map(chosen)));
            }
        }
        for method in (0..design.shortcuts.len()).filter(|&own| design.shortcuts[own].is_none()) {
            self.follow(method, &columns, |origin, forecast, _| {
                made.push((origin, method, forecast))
            });
        }
        made.sort_by_key(|&(origin, method, _)| (method, origin));
        let value = |own: &(_, _, Result<Forecast, _>)| {
            own.2.as_ref().map_or(f64::NAN, |own| own.values[0])
        };
        let forecasts: Vec<Vec<f64>> =
            made.chunks(design.scored().end).map(|own| own.iter().map(value).collect()).collect();
        for (method, output) in (forecasts.len()..).zip(self.outputs(&forecasts, &columns)) {
            made.extend(design.scored().map(|origin| {
                (origin, method, bare(output.forecasts[origin], Failure::NotFinite))
            }));
        }
        let names = design.methods.names();
        made.sort_by_key(|&(origin, method, _)| (origin, method));
        let header =
            ["origin", "method", "bandwidth", "forecast", "actual", "loss", "failure", "warnings"];
        let mut sheet = Sheet::new("forecasts", header);
        let list =
            |values: &[f64]| values.iter().map(|&x| tidy::number(x)).collect::<Vec<_>>().join(" ");
        for (origin, method, forecast) in made {
            let (outcome, failure) =
                (self.outcome(&columns, origin), forecast.as_ref().err().map(Failure::to_string));
            let Forecast { values, bandwidths, flags, .. } = forecast.unwrap_or_default();
            sheet.rows.push(vec![
                (design.row(origin) + 1).to_string(),
                names[method].clone(),
                bandwidths.iter().map(f64::to_string).collect::<Vec<_>>().join(" "),
                list(if values.is_empty() { &[f64::NAN] } else { &values }),
                list(&outcome),
                tidy::number(design.methods.loss.of(&outcome, &values)),
                failure.unwrap_or_default(),
                flags.raised().collect::<Vec<_>>().join("; "),
            ]);
        }
        sheet
    }
}
