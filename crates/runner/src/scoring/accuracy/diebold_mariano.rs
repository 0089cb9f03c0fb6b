//! Diebold & Mariano (1995), with and without the correction of Harvey, Leybourne & Newbold (1997).

use crate::scoring::findings::{Findings, Quantity::*, Test};
use crate::scoring::sample::Trial;
use evaluation::Alternative::{self, Greater, Less, TwoSided};
use evaluation::Correction::{self, HarveyLeybourneNewbold};
use evaluation::{Error, MeanTest};

pub(super) const READS: &[&str] = &["negative_variance"];

pub(super) const CORRECTED: Test =
    Test::of_losses("dm", &[Statistic("dm"), PValue("dm")], READS, |trial| {
        run(trial, HarveyLeybourneNewbold, TwoSided)
    });
pub(super) const LESS: Test =
    Test::of_losses("dm_less", &[PValue("dm_less")], READS, |trial| one_sided(trial, Less));
pub(super) const GREATER: Test =
    Test::of_losses("dm_greater", &[PValue("dm_greater")], READS, |trial| {
        one_sided(trial, Greater)
    });
pub(super) const PLAIN: Test =
    Test::of_losses("dm_plain", &[Statistic("dm_plain"), PValue("dm_plain")], READS, |trial| {
        run(trial, Correction::None, TwoSided)
    });

fn run(trial: &Trial, correction: Correction, side: Alternative) -> Result<Findings, Error> {
    let test = evaluation::diebold_mariano(&trial.differences(), trial.horizon(), correction)?;
    Ok(judge(trial, "Diebold-Mariano", test, side))
}

fn one_sided(trial: &Trial, side: Alternative) -> Result<Findings, Error> {
    let mut findings = run(trial, HarveyLeybourneNewbold, side)?;
    findings.values.remove(0);
    Ok(findings)
}

/// The statistic and p-value of a test whose variance may have come out negative.
pub(super) fn judge(trial: &Trial, title: &str, test: MeanTest, side: Alternative) -> Findings {
    let (taken, outcome) = match trial.settings.falls_back {
        true => (test, "Bartlett weights were used, on the same lags"),
        false => (test.without_fallback(), "it was taken as zero, so the statistic is infinite"),
    };
    let name = &trial.sample.names[trial.method];
    let note =
        || format!("The {title} variance of {name} is not positive with equal weights; {outcome}.");
    Findings { notes: Vec::from_iter(test.fell_back.then(note)), ..Findings::of_mean(taken, side) }
}
