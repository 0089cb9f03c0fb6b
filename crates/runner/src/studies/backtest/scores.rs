//! From a cell's forecasts to its results.

use super::design::{Backtest, Fit};
use super::origins::read_status;
use super::sheets::Headers;
use crate::parts::postprocess::{Operation, Outcomes};
use crate::scoring::{Circumstances, Record, cautions, over_origins};
use harness::{Moments, Row, Summary, Totals};
use std::collections::BTreeMap;

/// The most points on a curve of bandwidths by date.
const MOST_POINTS: usize = 400;
/// The normal quantile of a two-sided 95% band.
const BAND: f64 = 1.959_963_984_540_054;

pub(super) fn summarize(backtest: &Backtest, totals: &Totals, headers: &Headers) -> Summary {
    let Backtest { data, timing, scoring, .. } = backtest;
    let origins = Vec::from_iter(backtest.unscored..timing.origins.len());
    let scored = scoring.score(record(backtest, totals), &origins);
    let targets = backtest.scored_origins().map(|origin| origin + timing.horizon);
    let at: Vec<f64> = targets.clone().map(|row| data.position(row)).collect();
    let state = backtest.state.map(|series| data.as_known(series, 0));
    let state = state.as_ref().map(|state| &state[backtest.scored_origins()]);
    let mut summary = scoring
        .summarize(&scored, Circumstances { at: &at, state, seed: backtest.seed, replication: 0 });
    for fit in &backtest.fits {
        diagnose(backtest, fit, totals, &mut summary);
        bandwidths(backtest, fit, totals, &at, &mut summary.rows);
        profile(backtest, fit, totals, &scored.losses[scoring.benchmark], &mut summary.rows);
    }
    for (index, _) in targets.enumerate().filter(|(_, row)| backtest.plotted.contains(row)) {
        let point = |method: &str, statistic, value| {
            Row::point(method, statistic, at[index], over_origins(value, 1, 1))
        };
        let actual = scored.outcomes[0][index];
        summary.rows.push(point("actual", "forecast", actual));
        for (name, values) in scoring.names.iter().zip(&scored.forecasts) {
            let forecast = values[0][index];
            summary.rows.extend([
                point(name, "forecast", forecast),
                point(name, "error", actual - forecast),
            ]);
        }
    }
    let date = |origin: usize| data.label(origin + timing.horizon);
    let (first, last) = (date(backtest.scored_origins().start), date(timing.origins.end - 1));
    summary.notes.splice(
        0..0,
        [data.account().to_owned(), format!("Forecasts are scored from {first} to {last}.")],
    );
    summary.warnings.extend_from_slice(data.warnings());
    summary.warnings.extend(timing.warnings(&backtest.methods.list));
    let late: Vec<usize> =
        timing.origins.clone().filter(|&origin| data.has_late_vintage(origin)).collect();
    if let Some(&first) = late.first() {
        summary.warnings.push(format!(
            "no vintage ends at {} of the origins, first {}; the next one was used there, which was published later",
            late.len(),
            data.label(first)
        ));
    }
    if backtest.by_date {
        summary.sheets.extend(headers.sheets(backtest, totals, &scored));
    }
    summary
}

/// Each method's forecasts, pooled over its models, with their outcomes.
fn record(backtest: &Backtest, totals: &Totals) -> Record {
    let Backtest { data, timing, methods, .. } = backtest;
    let rows: Vec<Vec<f64>> =
        timing.origins.clone().map(|origin| backtest.outcome(origin)).collect();
    let by_origin = |value: usize| rows.iter().map(|row| row[value]).collect();
    let outcomes: Vec<Vec<f64>> = (0..rows[0].len()).map(by_origin).collect();
    let (value, horizon) = (backtest.scored.start, timing.horizon);
    let vintages = data.outcomes_by_vintage(
        methods.targets[value],
        timing.origins.start + horizon..timing.origins.end + horizon,
        (horizon, timing.lead()),
        |columns, row| methods.outcome(columns, row)[value],
    );
    let pooled = |fits: &[Fit]| {
        let slots = fits.iter().flat_map(|fit| fit.draws.forecasts.clone());
        let columns: Vec<&[f64]> = slots.map(|slot| totals.column(slot)).collect();
        let Some(rule) = backtest.combination.clone().filter(|_| fits.len() > 1) else {
            return columns.into_iter().map(<[f64]>::to_vec).collect();
        };
        let known = Outcomes { scored: &outcomes[0], vintages: &vintages };
        let outputs = Operation::Combine(rule).apply(&columns, known, horizon, 0);
        outputs.into_iter().map(|output| output.forecasts).collect()
    };
    let forecasts = backtest.fits.chunk_by(|a, b| a.entry == b.entry).map(pooled).collect();
    Record { outcomes, vintages, forecasts }
}

/// Counts the scored origins at which a fit failed or raised a flag, by cause.
fn diagnose(backtest: &Backtest, fit: &Fit, totals: &Totals, summary: &mut Summary) {
    let statuses = &totals.column(fit.draws.status)[backtest.unscored..];
    let mut causes: BTreeMap<(bool, String), usize> = BTreeMap::new();
    for &status in statuses {
        match read_status(status) {
            Ok(flags) => flags
                .raised()
                .for_each(|flag| *causes.entry((false, flag.into())).or_default() += 1),
            Err(failure) => *causes.entry((true, failure.to_string())).or_default() += 1,
        }
    }
    for ((failed, cause), count) in causes {
        if failed {
            summary.warnings.push(format!("`{}` failed at some origins: {cause}", fit.name));
        } else {
            let count = over_origins(count as f64, statuses.len(), statuses.len());
            cautions::count(summary, &fit.name, &cause, count);
        }
    }
}

/// What a rule or the model chose: its mean, and its path unless it was chosen once.
fn bandwidths(backtest: &Backtest, fit: &Fit, totals: &Totals, at: &[f64], rows: &mut Vec<Row>) {
    let settled = fit.draws.validation_loss.map_or(0, |_| fit.method.chosen_bandwidths());
    let chosen = fit.chosen().zip(fit.draws.bandwidths.clone()).zip(0..);
    let chosen = chosen.map(|((name, slot), index)| (name, slot, index >= settled));
    let loss = fit.draws.validation_loss.map(|slot| ("validation_loss".into(), slot, false));
    for (name, slot, moves) in chosen.chain(loss) {
        let values = &totals.column(slot)[backtest.unscored..];
        let known: Vec<f64> = values.iter().copied().filter(|value| !value.is_nan()).collect();
        let Some(&first) = known.first() else { continue };
        let mean = if moves { known.iter().sum::<f64>() / known.len() as f64 } else { first };
        rows.push(Row::detail(&fit.name, &name, over_origins(mean, known.len(), values.len())));
        if moves && backtest.combination.is_none() {
            let points = at.iter().zip(values).step_by(at.len().div_ceil(MOST_POINTS));
            let point = |(&at, &value)| {
                Row::point(&fit.name, format!("chosen_{name}"), at, over_origins(value, 1, 1))
            };
            rows.extend(points.map(point));
        }
    }
}

/// The mean loss at each fixed bandwidth less the benchmark's, with a Newey-West band.
fn profile(
    backtest: &Backtest,
    fit: &Fit,
    totals: &Totals,
    benchmark: &[f64],
    rows: &mut Vec<Row>,
) {
    for (slot, &bandwidth) in fit.draws.profile.clone().zip(&fit.profile.1) {
        let losses = &totals.column(slot)[backtest.unscored..];
        let differences = losses.iter().zip(benchmark).map(|(own, base)| own - base);
        let differences: Vec<f64> =
            differences.filter(|difference| difference.is_finite()).collect();
        let both = Moments::of(&[losses, benchmark]);
        let mean = both.average(0) - both.average(1);
        let lags = evaluation::newey_west_lags(differences.len(), backtest.timing.horizon);
        // A bandwidth that gives the benchmark's own forecasts has no band.
        let margin = evaluation::giacomini_white(&differences, lags)
            .map_or(0.0, |test| BAND * test.standard_error);
        for (statistic, value) in [
            ("fixed_mean_loss", both.average(0)),
            ("fixed_difference", mean),
            ("fixed_low", mean - margin),
            ("fixed_high", mean + margin),
        ] {
            rows.push(Row::point(
                &fit.name,
                statistic,
                bandwidth,
                over_origins(value, differences.len(), losses.len()),
            ));
        }
    }
}
