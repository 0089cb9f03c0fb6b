//! The Diebold-Mariano test with fixed smoothing (Coroneo & Iacone 2020).

use crate::scoring::findings::{Findings, Quantity::*, Test};
use crate::scoring::sample::Trial;
use evaluation::{Alternative, Error, Smoothing};

pub(super) const FIXED_B: Test = Test::of_losses(
    "dm_fixed_b",
    &[Statistic("dm_fixed_b"), PValue("dm_fixed_b")],
    &["fixed_b_bandwidth"],
    |trial| run(trial, Smoothing::Bartlett(trial.settings.fixed_b_bandwidth)),
);
pub(super) const FIXED_M: Test = Test::of_losses(
    "dm_fixed_m",
    &[Statistic("dm_fixed_m"), PValue("dm_fixed_m")],
    &["fixed_m_ordinates"],
    |trial| run(trial, Smoothing::Daniell(trial.settings.fixed_m_ordinates)),
);

fn run(trial: &Trial, smoothing: Smoothing) -> Result<Findings, Error> {
    let test = evaluation::fixed_smoothing(&trial.differences(), smoothing)?;
    Ok(Findings::of_mean(test, Alternative::TwoSided))
}
