//! `draws.csv`: each replication's values.

use crate::error::{Error, Result};
use crate::folder::{DRAW_COLUMNS, DRAWS, Folder};
use crate::job::Job;
use harness::{Engine, RunError, tidy};
use std::io::Write;

/// Simulates again, this time writing each value: draws are too many to keep in the chunk store.
pub(super) fn keep_draws(
    engine: &Engine,
    job: &Job,
    counts: &[u64],
    folder: &Folder,
) -> Result<()> {
    let write = |out: &mut dyn Write| {
        let mut out = tidy::Writer::new(out);
        out.row(job.experiment.keys(&DRAW_COLUMNS))?;
        engine.visit_draws(counts, |cell, draws| {
            let levels: Vec<_> =
                job.experiment.sweep.levels(cell).iter().map(ToString::to_string).collect();
            for (row, replication) in draws.replications().enumerate() {
                for (index, draw) in engine.layouts()[cell].draws.iter().enumerate() {
                    let own = [
                        &replication.to_string(),
                        &draw.method,
                        &draw.quantity,
                        &tidy::number(draws.column(index)[row]),
                    ];
                    out.row(levels.iter().chain(own))?;
                }
            }
            Ok(())
        })?;
        Ok::<_, RunError>(out.finish().map(drop)?)
    };
    let mut destination = folder.destination()?;
    destination.admit(DRAWS)?;
    let failed = |error| Error::writing(&folder.path.join(DRAWS), error);
    destination.stream(DRAWS.as_ref(), |out| write(out).map_err(failed))
}
