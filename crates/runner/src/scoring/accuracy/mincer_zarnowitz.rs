//! The outcome on a constant and the forecast (Mincer & Zarnowitz 1969).

use crate::scoring::findings::{Findings, Quantity::*, Run, Test};

pub(super) const TEST: Test = Test {
    name: "mincer_zarnowitz",
    gives: &[
        Statistic("mincer_zarnowitz"),
        PValue("mincer_zarnowitz"),
        Statistic("mincer_zarnowitz_intercept"),
        Statistic("mincer_zarnowitz_slope"),
    ],
    reads: &["lags"],
    needs_forecasts: true,
    run: Run::Alone(|trial| {
        let forecasts = trial.forecasts(trial.method);
        let fit = evaluation::mincer_zarnowitz(&trial.outcomes(), &forecasts, trial.lags())?;
        Ok(Findings::of([fit.statistic, fit.p_value, fit.intercept, fit.slope]))
    }),
};
