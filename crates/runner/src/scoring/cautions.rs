//! Reasons for caution about forecasts that were nevertheless made, as every study reports them.

use harness::{Estimate, Moments, Row, Summary};

/// Two of the causes, in the words of [`estimators::Flags::raised`].
pub(crate) const EXPLOSIVE: &str = "explosive root";
pub(crate) const ON_BOUND: &str = "bandwidth on a bound";

/// Gives the `count` of the scored origins at which a method had this cause, and warns of any.
pub(crate) fn count(summary: &mut Summary, method: &str, cause: &str, count: Estimate) {
    summary.rows.push(Row::detail(method, format!("origins_{}", cause.replace(' ', "_")), count));
    if count.value > 0.0 {
        warn(summary, cause);
    }
}

pub(crate) fn warn(summary: &mut Summary, cause: &str) {
    let warning = format!("{cause} at some origins; details.csv counts them by method");
    add_new(&mut summary.warnings, [warning]);
}

/// Warns if the second of two losses, which divides the first, has a mean that is not positive.
pub(crate) fn check_ratio(summary: &mut Summary, both: &Moments) {
    let warning = "the benchmark's mean loss is not positive, so a loss ratio below 1 does not mean a gain; read `mean_loss` and `dm`";
    add_new(&mut summary.warnings, (both.average(1) <= 0.0).then(|| warning.into()));
}

pub(super) fn add_new(list: &mut Vec<String>, more: impl IntoIterator<Item = String>) {
    for text in more {
        if !list.contains(&text) {
            list.push(text);
        }
    }
}
