//! One replication of a stored result, in full.

use super::runner::Runner;
use crate::error::{Error, Result, suggest};
use crate::folder::{self, Destination, Files, Kinship, Manifest};
use harness::{Level, Sheet, Sweep, tidy};
use std::path::{Path, PathBuf};

/// What lies behind one replication.
#[non_exhaustive]
pub struct Replay {
    /// Its data, choices and forecasts, and last the `values` that entered the result.
    pub sheets: Vec<Sheet>,
    /// What every output of the result must say.
    pub notes: Vec<String>,
    inputs: Vec<PathBuf>,
}

impl Runner {
    /// Computes one replication, or on data one origin, of the cell with the levels given, as in
    /// `T=200,h=5`. An axis with one level can be left out.
    ///
    /// # Errors
    ///
    /// If there is no such cell or replication, or the program would now give other values.
    pub fn replay(&self, result: &Path, cell: &[String], replication: u64) -> Result<Replay> {
        self.pool.install(|| {
            let manifest = match folder::stopped_request(result, replication) {
                // Whoever looks into an error edits the code, so no copy stands in for that.
                Some(request) => Manifest { code: Default::default(), ..request },
                None => Manifest::read(result).or_else(|_| folder::latest_request(result))?,
            };
            let job = self.job_of(&manifest, result)?;
            let mut notes =
                [manifest.notes.clone(), job.session.sources().substitutions()].concat();
            let is_stopped = manifest.stopped == Some(replication);
            let otherwise = || {
                format!(
                    "it was made under other conditions: {}",
                    manifest.differences(result, &job)
                )
            };
            match manifest.kinship(result, &job) {
                _ if is_stopped => notes.push(
                    "This replication stopped the folder's last run. Any code is run as it is now."
                        .into(),
                ),
                Kinship::Same | Kinship::Equivalent { rounded: false } => {}
                Kinship::Equivalent { rounded: true } => {
                    notes.push(format!(
                        "The last digits may differ from the result's, as {}.",
                        otherwise()
                    ));
                }
                Kinship::Corrected | Kinship::Other => {
                    return Err(Error::in_file(result, otherwise()));
                }
            }
            let cell = find_cell(&job.experiment.sweep, cell)?;
            let (engine, count) = (job.engine(), job.replications[cell]);
            if count == 0 {
                return Err(Error::in_file(
                    result,
                    "this cell has no replications or origins to replay",
                ));
            }
            if replication >= count && !is_stopped {
                return Err(Error::Input(format!(
                    "--rep {replication}: the cell has {count} replications, numbered from 0"
                )));
            }
            job.session.start()?;
            let layout = &engine.layouts()[cell];
            let offset = replication % layout.chunk;
            let draws = engine.draws(cell, replication - offset..replication + 1)?;
            let mut values = Sheet::new("values", ["method", "quantity", "value"]);
            for (index, draw) in layout.draws.iter().enumerate() {
                let value = tidy::number(draws.column(index)[offset as usize]);
                values.rows.push(vec![draw.method.clone(), draw.quantity.clone(), value]);
            }
            let mut sheets = job.study.replay(cell, replication)?;
            sheets.push(values);
            Ok(Replay { sheets, notes, inputs: job.files() })
        })
    }
}

impl Replay {
    /// Writes each sheet to a CSV file in `out`.
    ///
    /// # Errors
    ///
    /// If `out` is a result, or a file there that the program did not write would be replaced.
    pub fn save(&self, out: &Path) -> Result<()> {
        if Manifest::read(out).is_ok() {
            return Err(Error::in_file(
                out,
                "this is a result, whose files could be overwritten; choose another --out",
            ));
        }
        let files: Files = self
            .sheets
            .iter()
            .map(|sheet| (format!("{}.csv", sheet.name), sheet.to_csv()))
            .collect();
        Destination::new(out)?.sparing(&self.inputs).write(&files).map(drop)
    }
}

/// The one cell that has the levels given.
pub(super) fn find_cell(sweep: &Sweep, settings: &[String]) -> Result<usize> {
    let fault = |problem: String| Error::Input(format!("--cell: {problem}"));
    // A comma starts a new setting only if one follows, since a level may hold commas itself.
    let mut pairs: Vec<(String, String)> = Vec::new();
    for part in settings.iter().flat_map(|setting| setting.split(',')) {
        match (part.split_once('='), pairs.last_mut()) {
            (Some((axis, level)), _) => pairs.push((axis.trim().into(), level.into())),
            (None, Some((_, level))) => *level += &format!(",{part}"),
            (None, None) => {
                return Err(fault(format!("write AXIS=LEVEL, as in {}", sweep.describe(0))));
            }
        }
    }
    let mut cells: Vec<_> = (0..sweep.cells()).collect();
    for (name, level) in &pairs {
        let names = || sweep.axes().iter().map(|axis| axis.name.as_str());
        let axis = names().position(|own| own == name).ok_or_else(|| {
            fault(format!("there is no axis `{name}`; {}", suggest(name, names())))
        })?;
        let levels: Vec<_> = sweep.axes()[axis].levels.iter().map(ToString::to_string).collect();
        let wanted = Level::canonical(level.trim());
        cells.retain(|&cell| Level::canonical(&sweep.levels(cell)[axis].to_string()) == wanted);
        if cells.is_empty() {
            return Err(fault(format!(
                "no cell has {name}={level}; {}",
                suggest(level, levels.iter().map(String::as_str))
            )));
        }
    }
    match cells[..] {
        [cell] => Ok(cell),
        _ => Err(fault(format!(
            "{} cells match; name one, as in --cell {}",
            cells.len(),
            crate::words::quote(&sweep.describe(cells[0]))
        ))),
    }
}
