//! The loss ratio and the one-sided Diebold-Mariano test in every window.

use crate::scoring::findings::{Findings, Quantity::*, Test};
use crate::scoring::sample::Trial;
use crate::scoring::settings::Settings;
use evaluation::{Alternative, Error, MeanTest};
use numerics::special::normal_quantile;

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
    let better = windows.iter().filter(|window| window.difference < 0.0).count();
    let significant = count_rejections(windows.iter().filter_map(|own| own.test), trial.settings);
    let percent = |count: usize| 100.0 * count as f64 / windows.len() as f64;

    let mut findings = Findings::of([percent(better), percent(significant)]);
    findings.rejected = Some(percent(significant) / 100.0);
    for index in trial.settings.thinned(windows.len()) {
        let at = at[index + length - 1];
        findings.points.extend(windows[index].ratio.map(|ratio| ("rolling_ratio", at, ratio)));
        let p_value = windows[index].test.map(|test| test.p_value(Alternative::Less));
        findings.points.extend(p_value.map(|p_value| ("rolling_p", at, p_value)));
    }
    Ok(findings)
}

/// All windows have one reference law, so a p-value is needed only for a statistic that lies between
/// the greatest known to reject and the least known not to. Student's tail is above the normal's.
fn count_rejections(tests: impl Iterator<Item = MeanTest>, settings: &Settings) -> usize {
    let (mut rejecting, mut accepting) =
        (f64::NEG_INFINITY, normal_quantile(settings.level) + 0.01);
    let rejects = |test: &MeanTest| {
        if rejecting < test.statistic && test.statistic < accepting {
            match settings.rejects(test.p_value(Alternative::Less)) {
                true => rejecting = test.statistic,
                false => accepting = test.statistic,
            }
        }
        test.statistic <= rejecting
    };
    tests.filter(rejects).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rejections_are_counted_as_by_every_p_value() {
        let losses: Vec<f64> = (0..600).map(|t| libm::sin(f64::from(t * t)) + 1.8).collect();
        let mut settings = Settings::read(None).unwrap();
        for (level, length) in [(0.01, 30), (0.05, 6), (0.5, 6)] {
            settings.level = level;
            let windows = evaluation::rolling(&losses, &[2.0; 600], length, 2).unwrap();
            let tests = || windows.iter().filter_map(|window| window.test);
            let plain = tests().filter(|test| test.p_value(Alternative::Less) <= level).count();
            assert!(0 < plain && plain < windows.len());
            assert_eq!(count_rejections(tests(), &settings), plain);
        }
    }
}
