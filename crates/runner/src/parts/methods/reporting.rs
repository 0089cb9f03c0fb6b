//! What a study's outputs say of its methods.

use estimators::{Method, Schedule, Shape};
use harness::{Estimate, Row, Summary};

/// The statistic that holds a method's `index`th bandwidth.
pub(crate) fn bandwidth_name(method: &Method, index: usize) -> String {
    match method.recipe().weights.get(index) {
        Some(weight) if weight.shape == Shape::Penalty => "penalty".into(),
        _ if index == 0 => "bandwidth".into(),
        _ => format!("bandwidth_{}", index + 1),
    }
}

/// Says if forecasts start from stale predictors, and when rules chose among so many origins.
pub(crate) fn announce<'a>(
    methods: impl Iterator<Item = &'a Method> + Clone,
    origins: usize,
    summary: &mut Summary,
) {
    if let Some(periods @ 1..) = methods.clone().map(Method::staleness).max() {
        summary.rows.push(Row::cell("", "stale", Estimate::exact(periods as f64)));
        summary.notes.push(
            "Stale predictors: where cells.csv has the statistic `stale`, forecasts start from \
             predictors up to so many periods older than the latest known."
                .into(),
        );
    }
    let when = |method: &Method| match method.schedule() {
        Schedule::Search => Some("without `retune` chose once, at the first origin.".to_owned()),
        Schedule::Every(1) => Some("with `retune = 1` chose anew at every origin.".to_owned()),
        Schedule::Every(n) => Some(format!("with `retune = {n}` chose anew every {n} origins.")),
        Schedule::Never | Schedule::EachOrigin => None,
    };
    for when in methods.filter(|_| origins > 1).filter_map(when) {
        let note = format!("Validation and leave-one-out rules {when}");
        if !summary.notes.contains(&note) {
            summary.notes.push(note);
        }
    }
}
