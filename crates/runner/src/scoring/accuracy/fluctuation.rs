//! Whether two methods differ at any time (Giacomini & Rossi 2010).

use crate::scoring::findings::{Findings, Quantity::*, Test};
use crate::scoring::sample::Trial;
use evaluation::{Error, FluctuationLaw};
use harness::StreamKey;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// The most forecasts, at which the null law takes some seconds to simulate.
const MOST_FORECASTS: usize = 100_000;
const MOST_LAWS_KEPT: usize = 32;

pub(super) const TEST: Test = Test::of_losses(
    "fluctuation",
    &[Statistic("fluctuation"), PValue("fluctuation")],
    &["window", "lags"],
    run,
);

fn run(trial: &Trial) -> Result<Findings, Error> {
    let (count, window, at) = (trial.count(), trial.window(), trial.position());
    if count > MOST_FORECASTS {
        return Err(Error::Setting("its null law is simulated for at most 100,000 forecasts"));
    }
    let test = evaluation::fluctuation(&trial.differences(), window, trial.lags())?;
    let law = null_law([count, window, trial.lags()])?;
    let mut findings = Findings::of([test.statistic, law.p_value(test.statistic)]);
    let critical = law.critical_value(trial.settings.level);
    for index in trial.settings.thinned(test.path.len()) {
        let at = at[index + window - 1];
        findings.points.extend([
            ("fluctuation_path", at, test.path[index]),
            ("fluctuation_low", at, -critical),
            ("fluctuation_high", at, critical),
        ]);
    }
    Ok(findings)
}

/// The law for a count, a window and lags. Like a printed table it depends on nothing else, not
/// even the seed, so it is remembered from one replication and one cell to the next.
fn null_law(shape: [usize; 3]) -> Result<Arc<FluctuationLaw>, Error> {
    type Entry = Arc<OnceLock<Result<Arc<FluctuationLaw>, Error>>>;
    static KNOWN: Mutex<BTreeMap<[usize; 3], Entry>> = Mutex::new(BTreeMap::new());
    let entry = {
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        if known.len() == MOST_LAWS_KEPT && !known.contains_key(&shape) {
            known.pop_first();
        }
        known.entry(shape).or_default().clone()
    };
    let simulate = || {
        let [count, window, lags] = shape;
        let samples = (20_000_000 / count).clamp(10_000, 100_000);
        let stream = &mut StreamKey::new(0, TEST.name, count as u64).stream(0);
        FluctuationLaw::simulate(count, window, lags, samples, stream).map(Arc::new)
    };
    entry.get_or_init(simulate).clone()
}
