//! Conditional superior predictive ability (Li, Liao & Quaedvlieg 2022).

use crate::scoring::findings::{Findings, Quantity::*, Run, Test};
use crate::scoring::sample::{Trial, less};
use evaluation::Error;
use rand::Rng;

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

fn p_value(trial: &Trial, competitors: &[&[f64]], stream: &mut dyn Rng) -> Result<f64, Error> {
    let (state, terms, draws) = (trial.position(), trial.settings.terms, trial.settings.draws);
    evaluation::conditional_superiority(competitors, &state, terms, trial.lags(), draws, stream)
        .map(|test| test.p_value)
}

fn both_ways(trial: &Trial) -> Result<Findings, Error> {
    let (differences, stream) = (trial.differences(), &mut trial.stream(TEST.name));
    let reversed: Vec<f64> = differences.iter().map(|difference| -difference).collect();
    Ok(Findings::of([
        p_value(trial, &[&differences], stream)?,
        p_value(trial, &[&reversed], stream)?,
    ]))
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
    Ok(Findings::of([p_value(trial, &competitors, &mut trial.stream(TEST.name))?]))
}
