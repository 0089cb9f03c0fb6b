//! The model confidence set of Hansen, Lunde & Nason (2011).

use crate::scoring::findings::{Findings, Quantity::*, Run, Test};
use crate::scoring::sample::Trial;
use evaluation::Error;

/// The most resampled means that it may hold: 400 MB.
const MOST_MEANS: usize = 50_000_000;

pub(super) const TEST: Test = Test {
    name: "mcs",
    gives: &[Statistic("mcs_p"), Member { name: "in_mcs", size: "mcs_size" }],
    reads: &["draws", "block", "elimination"],
    needs_forecasts: false,
    run: Run::Set(run),
};

fn run(trial: &Trial) -> Result<Vec<Findings>, Error> {
    let (names, settings) = (trial.sample.names, trial.settings);
    if names.len() * settings.draws > MOST_MEANS {
        return Err(Error::Setting("methods times `draws` must be at most 50 million"));
    }
    let losses: Vec<_> = (0..names.len()).map(|method| trial.losses(method)).collect();
    let set = evaluation::confidence_set(
        &losses.iter().map(AsRef::as_ref).collect::<Vec<_>>(),
        settings.elimination,
        settings.block(trial.count(), trial.horizon()),
        settings.draws,
        &mut trial.stream(TEST.name),
    )?;
    let judge = |&p_value: &f64| {
        let dropped = f64::from(settings.rejects(p_value));
        Findings { rejected: Some(dropped), ..Findings::of([p_value, 1.0 - dropped]) }
    };
    let mut all: Vec<Findings> = set.p_values.iter().map(judge).collect();
    for (later, earlier) in set.ties {
        all[later].warnings.push(format!(
            "`{}` and `{}` have the same losses and tie in the confidence set",
            names[earlier], names[later]
        ));
    }
    Ok(all)
}
