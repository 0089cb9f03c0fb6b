//! `kind = "tvc-har"`.

use super::reading::{Generator, INNOVATION, Read, innovation, invalid, parameter_path};
use crate::document::{Key, Kind, Node};
use crate::error::Result;
use dgp::tvc_har::{COEFFICIENTS, Calibration, TvcHar};

const CALIBRATIONS: &[(&str, Calibration)] =
    &[("automatic", Calibration::Automatic), ("manual", Calibration::Manual)];

const KEYS: &[Key] = &[
    Key::word("calibration", &CALIBRATIONS, "Which of Chen et al.'s fitted paths to follow."),
    Key::number("intercept", "The intercept; a formula of t, u = t / size and calibrated."),
    Key::number("daily", "The daily coefficient; a formula like the intercept."),
    Key::number("weekly", "The weekly coefficient; a formula like the intercept."),
    Key::number("monthly", "The monthly coefficient; a formula like the intercept."),
    Key::number(
        "sd",
        "The shocks' deviation; a formula like the intercept, or else calibrated or 1.",
    ),
    INNOVATION,
];
pub(super) const KIND: Kind<Read> = Kind::new("tvc-har", KEYS, read);

fn read(table: &Node, size: usize, beyond: usize) -> Result<Generator> {
    let process = read_process(table, size, beyond)?;
    let [_, daily, weekly, monthly] = process.coefficients();
    let explosive = (0..daily.len()).any(|t| daily[t] + weekly[t] + monthly[t] > 1.0);
    let warning =
        "the process is locally explosive: daily + weekly + monthly exceeds 1 in some periods";
    Ok(Generator {
        process: Box::new(process),
        cost: 2e-8 * (size + beyond) as f64,
        warnings: explosive.then(|| warning.into()).into_iter().collect(),
        mend: "keep `daily` + `weekly` + `monthly` between -1 and 1, or shorten the path",
    })
}

/// The process itself, for a study that needs its true coefficients.
pub(crate) fn read_process(table: &Node, size: usize, beyond: usize) -> Result<TvcHar> {
    let calibration = table.optional("calibration", |name| name.choice(CALIBRATIONS))?;
    let periods = 1..=size + beyond;
    let path = |key, calibrated: Option<Vec<f64>>| match (table.get(key), calibrated) {
        (None, Some(calibrated)) => Ok(calibrated),
        (_, calibrated) => parameter_path(table.need(key)?, size, beyond, calibrated.as_deref()),
    };
    let [intercept, daily, weekly, monthly] = [0, 1, 2, 3].map(|index| {
        let calibrated = calibration.map(|calibration| {
            periods.clone().map(|t| calibration.at(t as f64 / size as f64)[index]).collect()
        });
        path(COEFFICIENTS[index], calibrated)
    });
    let sd = match calibration {
        None if table.get("sd").is_none() => vec![1.0; size + beyond],
        _ => path("sd", calibration.map(|_| vec![Calibration::VARIANCE.sqrt(); size + beyond]))?,
    };
    TvcHar::new([intercept?, daily?, weekly?, monthly?], sd, innovation(table)?)
        .map_err(|problem| invalid(table, problem))
}
