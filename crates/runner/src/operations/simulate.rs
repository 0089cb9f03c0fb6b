//! The paths of an experiment's process.

use super::replay::find_cell;
use super::runner::Runner;
use crate::error::{Error, Result};
use crate::experiment::{Experiment, Overrides, Source};
use crate::folder::{self, Destination};
use crate::parts::processes::Simulated;
use crate::parts::timing::horizon_and_origins;
use crate::words::quote;
use harness::tidy;
use std::collections::BTreeSet;
use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

/// Paths that are checked and ready to be written as CSV, one period a row.
pub struct Paths {
    experiment: Experiment,
    cells: Vec<usize>,
    replications: Range<u64>,
    header: Vec<String>,
    /// For each of the cells, the periods to write after its sample.
    beyond: Vec<usize>,
    /// What the user should know of the process.
    pub warnings: Vec<String>,
}

impl Runner {
    /// The paths that an experiment's replications read, from the `first` on: as many as the
    /// overrides' `reps`, or one. They are those of the cell with the levels given, or of every cell.
    ///
    /// # Errors
    ///
    /// If the experiment is faulty or has no process, or its cells have different series.
    pub fn simulate(
        &self,
        source: Source,
        overrides: &Overrides,
        cell: &[String],
        first: u32,
    ) -> Result<Paths> {
        let mut experiment = Experiment::new(source, overrides, self.vocabulary())?;
        let stored = experiment.source.result.as_deref().map(folder::latest_request).transpose()?;
        let session = self.session(&mut experiment, stored.as_ref());
        let cells: Vec<_> = match cell {
            [] => (0..experiment.sweep.cells()).collect(),
            _ => vec![find_cell(&experiment.sweep, cell)?],
        };
        let series = process(&experiment, cells[0], 0)?.process.series();
        let mut warnings = BTreeSet::from_iter(experiment.source.warnings.clone());
        for &cell in &cells {
            let source = process(&experiment, cell, 0)?;
            if source.process.series() != series {
                return Err(Error::Input(format!(
                    "the cells have different series; name one, as in --cell {}",
                    quote(&experiment.sweep.describe(cell))
                )));
            }
            warnings.extend(source.warnings);
        }
        session.start()?;
        warnings.extend(session.sources().substitutions());
        let own: Vec<_> = ["rep".into(), "t".into()].into_iter().chain(series).collect();
        let axes = experiment.axes.iter().map(|axis| match own.contains(axis) {
            true => format!("sweep.{axis}"),
            false => axis.clone(),
        });
        let header = axes.chain(own.iter().cloned()).collect();
        let replications = first.into()..overrides.reps.unwrap_or(1).saturating_add(first.into());
        Ok(Paths {
            beyond: vec![0; cells.len()],
            experiment,
            cells,
            replications,
            header,
            warnings: Vec::from_iter(warnings),
        })
    }
}

fn process(experiment: &Experiment, cell: usize, beyond: usize) -> Result<Simulated> {
    experiment.read_cell(cell, |design| match design.get("dgp") {
        Some(table) => Simulated::read(table, beyond),
        None => Err(design.error("there is no [dgp] table, so there is nothing to simulate")),
    })
}

/// The periods after its sample that a cell scores.
fn scored_periods(experiment: &Experiment, cell: usize) -> Result<usize> {
    experiment.read_cell(cell, |design| {
        match design.get("forecast").filter(|_| experiment.kind.name == "forecast") {
            Some(table) => {
                horizon_and_origins(table).map(|(horizon, origins)| origins - 1 + horizon)
            }
            None => Err(design.error(
                "only a forecast study with a [forecast] table scores periods after its sample",
            )),
        }
    })
}

impl Paths {
    /// The same paths, run on to the last period whose forecast the study scores.
    ///
    /// # Errors
    ///
    /// Unless the study is one of forecasts and its process reaches that far.
    pub fn with_scored_periods(mut self) -> Result<Self> {
        for (&cell, beyond) in self.cells.iter().zip(&mut self.beyond) {
            *beyond = scored_periods(&self.experiment, cell)?;
            process(&self.experiment, cell, *beyond)?;
        }
        Ok(self)
    }

    /// Simulates, and writes to `out`, which messages call `name`.
    ///
    /// # Errors
    ///
    /// If the process or `out` fails.
    pub fn write(&self, out: &mut dyn Write, name: &Path) -> Result<()> {
        let (experiment, failed) =
            (&self.experiment, |error: io::Error| Error::writing(name, error));
        let mut writer = tidy::Writer::new(out);
        writer.row(&self.header).map_err(failed)?;
        for (&cell, &beyond) in self.cells.iter().zip(&self.beyond) {
            let source = process(experiment, cell, beyond)?;
            let drawn = match source.process.extends_shorter_paths() {
                true => beyond,
                false => scored_periods(experiment, cell).unwrap_or(beyond),
            };
            let levels: Vec<_> =
                experiment.sweep.levels(cell).iter().map(ToString::to_string).collect();
            for replication in self.replications.clone() {
                let path = source
                    .path(experiment.seed, replication, source.size + drawn)
                    .map_err(|error| experiment.in_cell(cell, error))?;
                for t in 0..source.size + beyond {
                    let place = [replication.to_string(), (t + 1).to_string()];
                    let values = path.iter().map(|series| tidy::number(series[t]));
                    writer
                        .row(levels.iter().cloned().chain(place).chain(values))
                        .map_err(failed)?;
                }
            }
        }
        writer.finish().map(drop).map_err(failed)
    }

    /// Simulates into a file, which must be new or the program's own.
    ///
    /// # Errors
    ///
    /// As [`Paths::write`], or if a file of the user's is there.
    pub fn save(&self, file: &Path) -> Result<()> {
        // A pipe or a device, such as /dev/stdout, holds nothing to lose.
        let open = |own: std::fs::Metadata| {
            !own.is_dir() && (!own.is_file() || own.len() == 0 && file.is_symlink())
        };
        if file.metadata().is_ok_and(open) {
            let out = std::fs::File::options().append(true).open(file);
            return self.write(&mut out.map_err(|error| Error::writing(file, error))?, file);
        }
        let Some((folder, name)) = file.parent().zip(file.file_name()).filter(|_| !file.is_dir())
        else {
            return Err(Error::in_file(
                file,
                "this is a folder; --out names the CSV file to write",
            ));
        };
        Destination::new(folder)?.stream(name, |out| self.write(out, file))
    }
}
