//! Clark & West (2007), for a method that nests its benchmark.

use crate::scoring::findings::{Findings, Quantity::*, Run, Test};
use evaluation::Alternative;

pub(super) const TEST: Test = Test {
    name: "cw",
    gives: &[Statistic("cw"), PValue("cw")],
    reads: &[],
    needs_forecasts: true,
    run: Run::Pair(|trial| {
        let (own, benchmark) = (trial.errors(trial.method), trial.errors(trial.benchmark));
        let test = evaluation::clark_west(&own, &benchmark, trial.horizon())?;
        Ok(Findings::of_mean(test, Alternative::Greater))
    }),
};
