//! Forecasts and chosen bandwidths by date.

use super::design::{Backtest, Fit};
use crate::scoring::Scored;
use harness::{Sheet, Totals, tidy};
use std::collections::{HashMap, HashSet};

/// The columns of the two sheets, which must serve every cell.
pub(super) struct Headers {
    forecasts: Vec<String>,
    bandwidths: Vec<String>,
    /// Whether a column must say which forecasts looked ahead, since no axis does.
    marks_timing: bool,
    /// Whether a column must say which cells forecast from stale predictors.
    marks_staleness: bool,
}

fn is_stale(backtest: &Backtest) -> bool {
    backtest.fits.iter().any(|fit| fit.method.staleness() > 0)
}

fn forecast_columns(backtest: &Backtest) -> Vec<String> {
    let suffixes = backtest.suffixes();
    let outcomes = backtest.outcome(backtest.timing.origins.start).len();
    let actual = suffixes[..outcomes]
        .iter()
        .map(|suffix| format!("actual{}", if outcomes > 1 { suffix } else { "" }));
    let made = backtest
        .scoring
        .names
        .iter()
        .flat_map(|name| suffixes.iter().map(move |suffix| format!("{name}{suffix}")));
    actual.chain(made).collect()
}

fn bandwidth_columns(backtest: &Backtest) -> Vec<String> {
    let of = |Fit { name, draws, .. }: &Fit| -> Vec<String> {
        match draws.bandwidths.len() {
            1 => vec![name.clone()],
            count => (1..=count).map(|number| format!("{name}:{number}")).collect(),
        }
    };
    backtest.fits.iter().flat_map(of).collect()
}

impl Headers {
    pub fn of(cells: &[Backtest], sweeps_timing: bool) -> Self {
        let union = |columns: fn(&Backtest) -> Vec<String>| {
            let mut seen = HashSet::new();
            cells.iter().flat_map(columns).filter(|name| seen.insert(name.clone())).collect()
        };
        Self {
            forecasts: union(forecast_columns),
            bandwidths: union(bandwidth_columns),
            marks_timing: !sweeps_timing && cells.iter().any(|cell| cell.timing.look_ahead),
            marks_staleness: cells.iter().any(is_stale),
        }
    }

    pub fn sheets(&self, backtest: &Backtest, totals: &Totals, scored: &Scored) -> Vec<Sheet> {
        let values =
            scored.outcomes.iter().chain(scored.forecasts.iter().flatten()).map(Vec::as_slice);
        let mut sheets = vec![by_date(
            "forecasts",
            &self.forecasts,
            backtest,
            forecast_columns(backtest).into_iter().zip(values),
        )];
        let slots = backtest.fits.iter().flat_map(|fit| fit.draws.bandwidths.clone());
        let chosen: Vec<_> = bandwidth_columns(backtest)
            .into_iter()
            .zip(slots.map(|slot| &totals.column(slot)[backtest.unscored..]))
            .collect();
        if !chosen.is_empty() {
            sheets.push(by_date("bandwidths", &self.bandwidths, backtest, chosen));
        }
        let marks = [
            (self.marks_timing, "look_ahead", backtest.timing.look_ahead),
            (self.marks_staleness, "stale_predictors", is_stale(backtest)),
        ];
        for (_, name, value) in marks.into_iter().filter(|mark| mark.0) {
            for sheet in &mut sheets {
                sheet.header.push(name.into());
                sheet.rows.iter_mut().for_each(|row| row.push(value.to_string()));
            }
        }
        sheets
    }
}

/// One row for each scored forecast. A column that the cell lacks, or a failed forecast, is empty.
fn by_date<'a>(
    name: &str,
    header: &[String],
    backtest: &Backtest,
    columns: impl IntoIterator<Item = (String, &'a [f64])>,
) -> Sheet {
    let columns: HashMap<String, &[f64]> = columns.into_iter().collect();
    let columns: Vec<Option<&&[f64]>> = header.iter().map(|name| columns.get(name)).collect();
    let when = if backtest.data.has_dates() { "date" } else { "row" };
    let mut sheet =
        Sheet::new(name, [when, "origin"].into_iter().chain(header.iter().map(String::as_str)));
    for (index, origin) in backtest.scored_origins().enumerate() {
        let dates = [origin + backtest.timing.horizon, origin].map(|row| backtest.data.label(row));
        let values = columns
            .iter()
            .map(|column| column.map(|values| values[index]).filter(|value| !value.is_nan()));
        sheet.rows.push(
            dates
                .into_iter()
                .chain(values.map(|value| value.map(tidy::number).unwrap_or_default()))
                .collect(),
        );
    }
    sheet
}
