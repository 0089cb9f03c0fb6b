//! The kernel regression of the loss difference on the state.

use crate::scoring::findings::{Findings, Quantity::*, Test};
use crate::scoring::sample::Trial;
use evaluation::Error;
use numerics::special::normal_quantile;

/// The most values of the state at which it is computed.
const MOST_STATES: usize = 101;

pub(super) const TEST: Test = Test::of_losses(
    "smooth",
    &[Statistic("smoothing_bandwidth")],
    &["state", "lags", "bandwidth"],
    run,
);

fn run(trial: &Trial) -> Result<Findings, Error> {
    let curve = evaluation::smoothed_difference(
        &trial.differences(),
        &trial.position(),
        trial.settings.bandwidth,
        trial.lags(),
        trial.settings.points.min(MOST_STATES),
    )?;
    let reach = normal_quantile(1.0 - trial.settings.level / 2.0);
    let (mut findings, mut clear) = (Findings::of([curve.bandwidth]), 0.0);
    for point in &curve.points {
        let band =
            [0.0, -reach, reach].map(|reach| point.difference + reach * point.standard_error);
        let names = ["smoothed_difference", "smoothed_low", "smoothed_high"];
        findings.points.extend(names.into_iter().zip(band).map(|(name, y)| (name, point.state, y)));
        clear += f64::from(band[1] > 0.0 || band[2] < 0.0);
    }
    findings.rejected = Some(clear / curve.points.len() as f64);
    Ok(findings)
}
