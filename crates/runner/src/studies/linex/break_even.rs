//! The degree of misspecification at which the innate estimator overtakes another.

use crate::error::Result;
use crate::experiment::Experiment;
use harness::{Estimate, Level, Results, Row};
use std::collections::HashMap;

/// The place of the axis that `break_even` names.
pub(super) fn read(experiment: &Experiment) -> Result<Option<usize>> {
    let name = |design: &crate::document::Node| design.get("linex")?.get("break_even").cloned();
    let Some(name) = name(&experiment.cell(0)?) else { return Ok(None) };
    let axes = experiment.sweep.axes();
    let places: Vec<_> = axes.iter().map(|axis| axis.name.as_str()).zip(0..).collect();
    let axis: usize = name.choice(&places)?;
    let levels = &axes[axis].levels;
    if levels.len() < 2 || !levels.iter().all(|level| matches!(level, Level::Number(_))) {
        return Err(name.error("the axis must have two or more levels, all of them numbers"));
    }
    Ok(Some(axis))
}

/// Adds `break_even` for each line of cells along `axis` on which the RQE rises through 1.
pub(super) fn conclude(results: &mut Results, axis: usize) {
    let (mut lines, mut places) = (Vec::new(), HashMap::new());
    for record in results.cells.iter().filter(|record| record.statistic == "rqe") {
        let mut levels = record.levels.to_vec();
        let Ok(level) = std::mem::take(&mut levels[axis]).parse::<f64>() else { continue };
        let line = (levels, record.method.clone());
        let place = *places.entry(line.clone()).or_insert(lines.len());
        if place == lines.len() {
            lines.push((line, Vec::new()));
        }
        lines[place].1.push((level, record.estimate));
    }
    let mut missed = 0;
    for ((levels, method), mut points) in lines {
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        match points.windows(2).find_map(|pair| crossing(pair[0], pair[1])) {
            Some(estimate) => {
                results.push(levels.into(), Row::detail(method, "break_even", estimate))
            }
            None => missed += 1,
        }
    }
    if missed > 0 {
        let axis = &results.axes[axis];
        results.warnings.push(format!(
            "on {missed} of the lines along `{axis}` the RQE does not rise through 1, so they have \
             no `break_even`"
        ));
    }
}

/// Where the RQE is 1 between two levels. The squared bias, and so the RQE, is nearly linear in
/// the cube of d. The two share their draws, so their errors are taken to move together.
fn crossing((from, low): (f64, Estimate), (to, high): (f64, Estimate)) -> Option<Estimate> {
    if !(low.value < 1.0 && high.value >= 1.0) {
        return None;
    }
    let (rise, span) = (high.value - low.value, to.powi(3) - from.powi(3));
    let share = (1.0 - low.value) / rise;
    let value = libm::cbrt(from.powi(3) + share * span);
    let slope = 3.0 * value * value * rise / span;
    let mcse = low.mcse.zip(high.mcse).map(|(low, high)| (low + share * (high - low)) / slope);
    Some(Estimate {
        value,
        mcse,
        reps: low.reps.min(high.reps),
        failed: low.failed.max(high.failed),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ratio_that_is_linear_in_the_cube_is_solved_exactly() {
        let point = |d: f64| {
            let value = 0.5 + d * d * d / 16.0;
            (d, Estimate { value, mcse: Some(0.03), reps: 10, failed: 0 })
        };
        let found = crossing(point(1.0), point(3.0)).unwrap();
        assert!((found.value - 2.0).abs() < 1e-12 && (found.mcse.unwrap() - 0.04).abs() < 1e-12);
        assert_eq!(crossing(point(0.0), point(1.0)), None);
    }
}
