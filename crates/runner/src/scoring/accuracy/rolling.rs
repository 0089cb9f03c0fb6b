//! The loss ratio and the one-sided Diebold-Mariano test in every window.

use crate::scoring::findings::{Findings, Quantity::*, Test};
use crate::scoring::sample::Trial;
use evaluation::{Alternative, Error};

/// The most products that one pair's windows may take: some seconds' work.
const MOST_PRODUCTS: f64 = 2e10;

pub(super) const TEST: Test = Test::of_losses(
    "rolling",
    &[Share("share_below_one"), Share("share_significant")],
    &["window"],
    run,
);

fn run(trial: &Trial) -> Result<Findings, Error> {
    let (length, horizon, at) = (trial.window(), trial.horizon(), trial.position());
    let positions = (trial.count() + 1).saturating_sub(length);
    if positions as f64 * length as f64 * horizon as f64 > MOST_PRODUCTS {
        return Err(Error::Setting(
            "windows times their length and the horizon pass the limit of 2e10; shorten `window`",
        ));
    }
    let (own, benchmark) = (trial.losses(trial.method), trial.losses(trial.benchmark));
    let windows = evaluation::rolling(&own, &benchmark, length, horizon)?;
    let p_values: Vec<Option<f64>> =
        windows.iter().map(|window| Some(window.test?.p_value(Alternative::Less))).collect();
    let better = windows.iter().filter(|window| window.difference < 0.0).count();
    let significant = p_values.iter().flatten().filter(|p| trial.settings.rejects(**p)).count();
    let percent = |count: usize| 100.0 * count as f64 / windows.len() as f64;

    let mut findings = Findings::of([percent(better), percent(significant)]);
    findings.rejected = Some(percent(significant) / 100.0);
    for index in trial.settings.thinned(windows.len()) {
        let at = at[index + length - 1];
        findings.points.extend(windows[index].ratio.map(|ratio| ("rolling_ratio", at, ratio)));
        findings.points.extend(p_values[index].map(|p_value| ("rolling_p", at, p_value)));
    }
    Ok(findings)
}
