//! What lay behind the forecasts of one origin.

use super::design::Design;
use super::origins::{bandwidth_name, chunk, forecaster, plan};
use crate::data::series::Components;
use crate::error::Result;
use harness::{Sheet, tidy};

/// The data as they were known, each method's estimates, and the candidates that its rule tried.
pub(super) fn sheets(design: &Design, index: u64) -> Result<Vec<Sheet>> {
    let (data, timing) = (&design.data, &design.timing);
    let origin = timing.origins.start + index as usize;
    // Warm starts go back to the start of the chunk.
    let origins = origin - (index % chunk(design)) as usize..=origin;
    let views: Vec<_> =
        origins.map(|at| (at, data.at(at, timing.lead(), &mut Components::default()))).collect();

    let columns = &views[views.len() - 1].1;
    let mut known = Sheet::new(
        "data",
        ["date", "known"].into_iter().chain(data.names().iter().map(String::as_str)),
    );
    for row in origin + 1 - timing.rows_at(origin)..columns[0].len() {
        let place = [data.label(row), if row <= origin { "yes" } else { "look-ahead" }.to_owned()];
        known.rows.push(
            place
                .into_iter()
                .chain(columns.iter().map(|column| tidy::number(column[row])))
                .collect(),
        );
    }

    let mut fits = Sheet::new("fits", ["method", "quantity", "value"]);
    let mut search = Sheet::new("search", ["method", "bandwidths", "mean_loss", "failed"]);
    let mut add = |method: &str, quantity: &str, value: String| {
        fits.rows.push(vec![method.into(), quantity.into(), value])
    };
    let outcome = design.outcome(origin);
    add("", "origin", data.label(origin));
    add("", "date", data.label(origin + timing.horizon));
    outcome.iter().for_each(|&value| add("", "actual", tidy::number(value)));
    for fit in &design.fits {
        let plan = plan(design, fit, &[])?;
        let mut forecaster = forecaster(design, &plan);
        let results: Vec<_> = views
            .iter()
            .map(|(at, columns)| forecaster.forecast(&timing.known(columns, *at)))
            .collect();
        match &results[results.len() - 1] {
            Err(failure) => add(&fit.name, "failure", failure.to_string()),
            Ok(forecast) => {
                let loss =
                    design.methods.loss.of(&outcome, &forecast.values[design.scored.clone()]);
                add(&fit.name, "loss", tidy::number(loss));
                for (index, &value) in forecast.bandwidths.iter().enumerate() {
                    add(&fit.name, &bandwidth_name(index), tidy::number(value));
                }
                for (number, &value) in (1..).zip(&forecast.parameters) {
                    add(&fit.name, &format!("parameter_{number}"), tidy::number(value));
                }
                forecast.flags.raised().for_each(|flag| add(&fit.name, "caution", flag.into()));
            }
        }
        for trial in plan.search() {
            let bandwidths: Vec<String> =
                trial.bandwidths.iter().map(|&value| tidy::number(value)).collect();
            search.rows.push(vec![
                fit.name.clone(),
                bandwidths.join(" "),
                tidy::number(trial.mean_loss),
                trial.failed.to_string(),
            ]);
        }
    }
    Ok([known, fits, search].into_iter().filter(|sheet| !sheet.rows.is_empty()).collect())
}
