//! What lay behind the forecasts of one origin.

use super::design::Backtest;
use super::origins::{chunk, forecaster, plan, stopped};
use crate::data::series::Components;
use crate::error::Result;
use crate::parts::methods::bandwidth_name;
use harness::{Sheet, tidy};

/// The data as they were known, each method's estimates, and the candidates that its rule tried.
pub(super) fn sheets(backtest: &Backtest, index: u64) -> Result<Vec<Sheet>> {
    let (data, timing) = (&backtest.data, &backtest.timing);
    let origin = timing.origins.start + index as usize;
    // Warm starts go back to the start of the chunk.
    let origins = origin - (index % chunk(backtest)) as usize..=origin;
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
    let outcome = backtest.outcome(origin);
    add("", "origin", data.label(origin));
    add("", "date", data.label(origin + timing.horizon));
    outcome.iter().for_each(|&value| add("", "actual", tidy::number(value)));
    for fit in &backtest.fits {
        let plan = plan(backtest, fit, &[])?;
        let origins: Vec<_> =
            views.iter().map(|(at, columns)| backtest.known(columns, *at)).collect();
        let results = forecaster(backtest, fit, &plan, views[0].0)?
            .forecast_each(&origins)
            .map_err(|fatal| stopped(backtest, fit, fatal))?;
        match &results[results.len() - 1] {
            Err(failure) => add(&fit.name, "failure", failure.to_string()),
            Ok(forecast) => {
                let loss =
                    backtest.methods.loss.of(&outcome, &forecast.values[backtest.scored.clone()]);
                add(&fit.name, "loss", tidy::number(loss));
                for (index, &value) in forecast.bandwidths.iter().enumerate() {
                    add(&fit.name, &bandwidth_name(&fit.method, index), tidy::number(value));
                }
                for (name, &value) in
                    fit.method.family().choice_names().iter().zip(&forecast.choices)
                {
                    add(&fit.name, name, tidy::number(value));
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
