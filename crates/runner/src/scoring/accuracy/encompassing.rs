//! Whether the benchmark encompasses a method (Harvey, Leybourne & Newbold 1998).

use super::diebold_mariano::{READS, judge};
use crate::scoring::findings::{Quantity::*, Run, Test};
use evaluation::Alternative;

pub(super) const TEST: Test = Test {
    name: "encompassing",
    gives: &[Statistic("encompassing"), PValue("encompassing")],
    reads: READS,
    needs_forecasts: true,
    run: Run::Pair(|trial| {
        let (own, benchmark) = (trial.errors(trial.method), trial.errors(trial.benchmark));
        let test = evaluation::encompassing(&own, &benchmark, trial.horizon())?;
        Ok(judge(trial, "encompassing", test, Alternative::Greater))
    }),
};
