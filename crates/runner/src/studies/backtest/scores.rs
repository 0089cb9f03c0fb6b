//! From a cell's forecasts to its results.

use super::design::{Design, Fit};
use super::origins::{bandwidth_name, read_status};
use super::sheets::Headers;
use crate::parts::postprocess::{Operation, Outcomes};
use crate::scoring::{Losses, decimal_year};
use estimators::{Loss, Rule};
use harness::{Estimate, Moments, Row, StudyError, Summary, Totals};
use std::collections::BTreeMap;

/// The most points on a curve of bandwidths by date.
const MOST_POINTS: usize = 400;
/// The normal quantile of a two-sided 95% band.
const BAND: f64 = 1.959_963_984_540_054;

/// For each method, each of a forecast's values, by origin.
pub(super) type Forecasts = Vec<Vec<Vec<f64>>>;

pub(super) fn summarize(
    design: &Design,
    totals: &Totals,
    headers: &Headers,
    seed: u64,
) -> Result<Summary, StudyError> {
    let (data, timing, skip) = (&design.data, &design.timing, design.unscored);
    let outcomes: Vec<Vec<f64>> =
        timing.origins.clone().map(|origin| design.outcome(origin)).collect();
    let mut extra = Summary::default();
    let forecasts = forecasts(design, totals, &outcomes, &mut extra);
    let losses_of = |values: &Vec<Vec<f64>>| -> Vec<f64> {
        let loss = |index: usize| {
            let forecast: Vec<f64> = values.iter().map(|column| column[index]).collect();
            design.methods.loss.of(&outcomes[index], &forecast)
        };
        (skip..outcomes.len()).map(loss).collect()
    };
    let losses: Vec<Vec<f64>> = forecasts.iter().map(losses_of).collect();
    let targets = design.scored_origins().map(|origin| origin + timing.horizon);
    let at: Vec<f64> =
        targets.clone().map(|row| data.date(row).map_or(row as f64 + 1.0, decimal_year)).collect();
    let state = design.state.map(|series| data.as_known(series, 0));
    let mut summary = design.tests.summarize(&Losses {
        methods: &design.names,
        losses: &losses.iter().map(Vec::as_slice).collect::<Vec<_>>(),
        benchmark: design.methods.benchmark,
        horizon: timing.horizon,
        at: &at,
        state: state.as_ref().map(|state| &state[design.scored_origins()]),
        seed,
    });
    summary.rows.append(&mut extra.rows);
    summary.warnings.append(&mut extra.warnings);
    if design.methods.loss == Loss::Squared {
        for (name, values) in design.names.iter().zip(&forecasts) {
            let values: Vec<&[f64]> = values.iter().map(|column| &column[skip..]).collect();
            summary.rows.extend(super::errors::describe(name, &values, &outcomes[skip..]));
        }
    }
    for fit in &design.fits {
        diagnose(design, fit, totals, &mut summary);
        bandwidths(design, fit, totals, &at, &mut summary.rows);
        profile(design, fit, totals, &losses[design.methods.benchmark], &mut summary.rows);
    }
    for (index, _) in targets.enumerate().filter(|(_, row)| design.plotted.contains(row)) {
        let point = |method: &str, statistic, value| {
            Row::point(method, statistic, at[index], counted(value, 1, 1))
        };
        let actual = outcomes[skip + index][0];
        summary.rows.push(point("actual", "forecast", actual));
        for (name, values) in design.names.iter().zip(&forecasts) {
            let forecast = values[0][skip + index];
            summary.rows.extend([
                point(name, "forecast", forecast),
                point(name, "error", actual - forecast),
            ]);
        }
    }
    let date = |origin: usize| data.label(origin + timing.horizon);
    let (first, last) = (date(design.scored_origins().start), date(timing.origins.end - 1));
    summary.notes.splice(
        0..0,
        [data.account().to_owned(), format!("Forecasts are scored from {first} to {last}.")],
    );
    summary.warnings.extend_from_slice(data.warnings());
    let late: Vec<usize> =
        timing.origins.clone().filter(|&origin| data.has_late_vintage(origin)).collect();
    if let Some(&first) = late.first() {
        summary.warnings.push(format!(
            "no vintage ends at {} of the origins, first {}; the next one was used there, which was published later",
            late.len(),
            data.label(first)
        ));
    }
    if design.by_date {
        summary.sheets.extend(headers.sheets(design, totals, &outcomes, &forecasts));
    }
    Ok(summary)
}

/// Each method's forecasts, pooled over its models, and then those of post-processing.
fn forecasts(
    design: &Design,
    totals: &Totals,
    outcomes: &[Vec<f64>],
    extra: &mut Summary,
) -> Forecasts {
    let (timing, horizon) = (&design.timing, design.timing.horizon);
    let single: Vec<f64> = outcomes.iter().map(|outcome| outcome[0]).collect();
    let value = if design.methods.targets.len() > 1 { design.scored.start } else { 0 };
    let vintages = design.data.outcomes_by_vintage(
        design.methods.targets[value],
        timing.origins.start + horizon..timing.origins.end + horizon,
        (horizon, timing.lead()),
        |columns, row| design.methods.outcome(columns, row)[value],
    );
    let known = Outcomes { scored: &single, vintages: &vintages };
    let mut all = Forecasts::new();
    for fits in design.fits.chunk_by(|a, b| a.entry == b.entry) {
        let columns = fits.iter().flat_map(|fit| fit.draws.forecasts.clone());
        let columns: Vec<&[f64]> = columns.map(|slot| totals.column(slot)).collect();
        all.push(match design.combination.as_ref().filter(|_| fits.len() > 1) {
            Some(combination) => {
                let pooled =
                    Operation::Combine(combination.clone()).apply(&columns, known, horizon, 0);
                pooled.into_iter().map(|output| output.forecasts).collect()
            }
            None => columns.into_iter().map(<[f64]>::to_vec).collect(),
        });
    }
    let methods: Vec<&[f64]> = all.iter().map(|values| &values[0][..]).collect();
    let outputs = design.methods.postprocess.apply(&methods, known, 0);
    for (name, output) in design.methods.postprocess.names().iter().zip(outputs) {
        if let Some(origins) = output.explosive {
            let count = origins.iter().filter(|&&origin| origin >= design.unscored).count();
            let scored = design.scored_origins().len();
            extra.rows.push(Row::detail(
                name,
                "origins_explosive_root",
                counted(count as f64, scored, scored),
            ));
            if count > 0 {
                extra.warnings.push(
                    "explosive root at some origins; details.csv counts them by method".into(),
                );
            }
        }
        all.push(vec![output.forecasts]);
    }
    all
}

/// A value from `used` of `all` origins.
pub(super) fn counted(value: f64, used: usize, all: usize) -> Estimate {
    Estimate { value, mcse: None, reps: used as u64, failed: (all - used) as u64 }
}

/// Counts the scored origins at which a fit failed or raised a flag, by cause.
fn diagnose(design: &Design, fit: &Fit, totals: &Totals, summary: &mut Summary) {
    let statuses = &totals.column(fit.draws.status)[design.unscored..];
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
            let statistic = format!("origins_{}", cause.replace(' ', "_"));
            let estimate = counted(count as f64, statuses.len(), statuses.len());
            summary.rows.push(Row::detail(&fit.name, statistic, estimate));
            summary
                .warnings
                .push(format!("{cause} at some origins; details.csv counts them by method"));
        }
    }
}

/// The bandwidths that a rule chose: their mean, and their path if it chose at each origin.
fn bandwidths(design: &Design, fit: &Fit, totals: &Totals, at: &[f64], rows: &mut Vec<Row>) {
    let moves = matches!(fit.method.recipe().rule, Some(Rule::Regret { .. }));
    let named =
        fit.draws.bandwidths.clone().enumerate().map(|(index, slot)| (bandwidth_name(index), slot));
    for (name, slot) in
        named.chain(fit.draws.validation_loss.map(|slot| ("validation_loss".into(), slot)))
    {
        let values = &totals.column(slot)[design.unscored..];
        let known: Vec<f64> = values.iter().copied().filter(|value| !value.is_nan()).collect();
        let Some(&first) = known.first() else { continue };
        let mean = if moves { known.iter().sum::<f64>() / known.len() as f64 } else { first };
        rows.push(Row::detail(&fit.name, &name, counted(mean, known.len(), values.len())));
        if moves && design.combination.is_none() {
            let points = at.iter().zip(values).step_by(at.len().div_ceil(MOST_POINTS));
            let point = |(&at, &value)| {
                Row::point(&fit.name, format!("chosen_{name}"), at, counted(value, 1, 1))
            };
            rows.extend(points.map(point));
        }
    }
}

/// The mean loss at each fixed bandwidth less the benchmark's, with a Newey-West band.
fn profile(design: &Design, fit: &Fit, totals: &Totals, benchmark: &[f64], rows: &mut Vec<Row>) {
    for (slot, &bandwidth) in fit.draws.profile.clone().zip(&fit.profile.1) {
        let losses = &totals.column(slot)[design.unscored..];
        let differences = losses.iter().zip(benchmark).map(|(own, base)| own - base);
        let differences: Vec<f64> =
            differences.filter(|difference| difference.is_finite()).collect();
        let both = Moments::of(&[losses, benchmark]);
        let mean = both.average(0) - both.average(1);
        let lags = evaluation::newey_west_lags(differences.len(), design.timing.horizon);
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
                counted(value, differences.len(), losses.len()),
            ));
        }
    }
}
