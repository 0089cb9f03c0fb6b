//! Conditional superior predictive ability (Li, Liao & Quaedvlieg 2022).

use crate::scoring::findings::{Findings, Quantity::*, Run, Test};
use crate::scoring::sample::{Trial, less};
use evaluation::{Error, SuperiorityFit};

/// The most competitors in the joint test, whose cost is cubic in them, and those times the draws.
const MOST_COMPETITORS: usize = 100;
const MOST_DRAWS: usize = 5_000_000;

pub(super) const TEST: Test = Test::of_losses(
    "cspa",
    &[PValue("cspa"), PValue("cspa_reverse")],
    &["state", "lags", "draws", "terms"],
    both_ways,
);
pub(super) const JOINT: Test =
    Test { gives: &[PValue("cspa_joint")], run: Run::Joint(joint), ..TEST };

fn fit(trial: &Trial, competitors: &[&[f64]]) -> Result<SuperiorityFit, Error> {
    SuperiorityFit::new(competitors, &trial.position(), trial.settings.terms, trial.lags())
}

fn both_ways(trial: &Trial) -> Result<Findings, Error> {
    let (fit, draws) = (fit(trial, &[&trial.differences()])?, trial.settings.draws);
    let stream = &mut trial.stream(TEST.name);
    let forward = fit.test(draws, stream)?;
    Ok(Findings::of([forward.p_value, fit.reversed().test(draws, stream)?.p_value]))
}

/// Tests that no method beats the benchmark in any state.
fn joint(trial: &Trial) -> Result<Findings, Error> {
    let (rivals, base) = (trial.sample.rivals(trial.benchmark), trial.losses(trial.benchmark));
    if rivals.len() > MOST_COMPETITORS || rivals.len() * trial.settings.draws > MOST_DRAWS {
        return Err(Error::Setting(
            "it takes at most 100 competitors, and fewer with many `draws`",
        ));
    } else if rivals.len() < 2 {
        return Ok(Findings::default());
    }
    let differences: Vec<_> = rivals.iter().map(|&own| less(&trial.losses(own), &base)).collect();
    let competitors: Vec<&[f64]> = differences.iter().map(Vec::as_slice).collect();
    let test =
        fit(trial, &competitors)?.test(trial.settings.draws, &mut trial.stream(TEST.name))?;
    Ok(Findings::of([test.p_value]))
}
