//! The keys of `[forecast]` and `[[method]]`.

use crate::document::{GRID, Key, Takes};
use crate::parts::losses::LOSSES;
use crate::parts::{models, weights};
use estimators::Steps;

pub(super) const STEPS: [(&str, Steps); 3] =
    [("direct", Steps::Direct), ("iterated", Steps::Iterated), ("multistage", Steps::Multistage)];
pub(super) const DEGREES: [(&str, bool); 2] = [("constant", false), ("linear", true)];

pub(crate) const ESTIMATION: Key =
    Key::new("estimation", Takes::KindOrWord(&LOSSES), "The loss by which the model is fitted.");
pub(crate) const LOSS: Key =
    Key::new("loss", Takes::KindOrWord(&LOSSES), "The loss of a forecast; squared by default.");
pub(crate) const LOCAL: Key = Key::word(
    "local",
    &DEGREES,
    "Whether parameters are locally constant (the default) or linear.",
);
pub(crate) const NAME: Key = Key::text("name", "The method's name in the results.");
const STEPPING: Key = Key::word("steps", &STEPS, "How the horizon is reached.");
const CORRECTION: Key =
    Key::flag("correction", "Whether least squares is corrected for LinEx loss; true by default.");

/// The keys of `[forecast]` that are read here. A study allows its own beside them.
pub(crate) const FORECAST: &[Key] = &[
    Key::series("target", "The series to forecast; in a simulation, by default the first.").many(),
    Key::number("horizon", "Periods from the origin to the outcome; 1 by default."),
    LOSS,
    models::MODEL.many(),
    Key::map("also", &models::MODEL.takes, "Further models, each under a suffix to the names."),
    ESTIMATION,
    STEPPING,
    CORRECTION,
];
/// The keys of `[forecast]` that are read here if the study scores forecasts.
pub(crate) const SCORED: &[Key] = &[
    Key::text("benchmark", "The method that others are compared with; by default the first."),
    Key::flag(
        "look_ahead",
        "Also fits on targets after the origin, which no forecaster could know.",
    ),
    Key::number("stale", "Forecasts from predictors so many periods older than the origin."),
];
const PROFILE: Takes = Takes::Either(&[Takes::Number, Takes::Table(&[GRID])]);
/// The keys of a method that the oracle has no use for.
pub(super) const FITTING: &[Key] = &[
    weights::WEIGHTS,
    LOCAL,
    ESTIMATION,
    STEPPING,
    CORRECTION,
    Key::new("profile", PROFILE, "Bandwidths at which to score the method too.").many(),
];
pub(super) const METHOD_KEYS: &[&[Key]] = &[&[NAME, models::MODEL], FITTING];
pub(crate) const METHOD: Key =
    Key::table("method", METHOD_KEYS, "A method; [forecast] gives what it leaves out.").many();
