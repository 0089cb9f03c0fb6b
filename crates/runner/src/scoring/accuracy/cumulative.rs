//! The running sum of the loss difference.

use crate::scoring::findings::{Findings, Test};

pub(super) const CURVE: Test = Test::of_losses("cumulative", &[], &[], |trial| {
    let (mut sums, at) = (trial.differences(), trial.position());
    (1..sums.len()).for_each(|origin| sums[origin] += sums[origin - 1]);
    let point = |origin: usize| ("cumulative_difference", at[origin], sums[origin]);
    Ok(Findings {
        points: trial.settings.thinned(sums.len()).map(point).collect(),
        ..Findings::default()
    })
});
