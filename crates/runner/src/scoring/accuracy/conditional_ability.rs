//! The conditional test of Giacomini & White (2006), on an earlier loss difference.

use crate::scoring::findings::{Findings, Quantity::*, Test};
use crate::scoring::sample::Trial;
use evaluation::Error;

pub(super) const TEST: Test = Test::of_losses(
    "cpa",
    &[Statistic("cpa"), PValue("cpa"), Share("cpa_share_better")],
    &["instrument_lag"],
    run,
);

fn run(trial: &Trial) -> Result<Findings, Error> {
    let (differences, horizon) = (trial.differences(), trial.horizon());
    let lag = trial.settings.instrument_lag.unwrap_or(horizon);
    let (needed, found) = (lag + horizon + 2, trial.count());
    if found < needed {
        return Err(Error::TooShort { needed, found });
    }
    let (later, earlier) = (&differences[lag..], &differences[..found - lag]);
    let test = evaluation::conditional_ability(later, &[earlier], horizon)?;
    let mut findings = Findings::of([test.statistic, test.p_value, 100.0 * test.share_better]);
    if lag < horizon {
        findings.notes.push("The conditional test's instrument is not yet known at the origin, so the test rejects too often.".into());
    }
    Ok(findings)
}
