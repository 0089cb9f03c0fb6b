//! The loss difference on a constant and the state.

use crate::scoring::findings::Quantity::{self, *};
use crate::scoring::findings::{Findings, Test};
use evaluation::{Alternative, MeanTest};

const GIVES: &[Quantity] = &[
    Statistic("intercept"),
    Statistic("intercept_se"),
    Statistic("intercept_t"),
    Statistic("slope"),
    Statistic("slope_se"),
    Statistic("slope_t"),
    PValue("slope"),
];

pub(super) const TEST: Test = Test::of_losses("regression", GIVES, &["state", "lags"], |trial| {
    let fit = evaluation::state_regression(&trial.differences(), &trial.position(), trial.lags())?;
    let three = |own: MeanTest| [own.estimate, own.standard_error, own.statistic];
    let p_value = fit.slope.p_value(Alternative::TwoSided);
    Ok(Findings::of([&three(fit.intercept)[..], &three(fit.slope), &[p_value]].concat()))
});
