//! Recording the values that known differences stand for.

use super::report::{own_file, redraw, refuse_altered, restyle};
use super::runner::Runner;
use crate::error::{Error, Result};
use crate::experiment::Source;
use crate::folder::{Destination, Folder, Stored};
use crate::report::Report;
use crate::verdict::KNOWN_HEADER;
use std::path::{Path, PathBuf};

/// What [`Runner::record`] wrote.
#[derive(Debug)]
#[non_exhaustive]
pub struct Recording {
    /// The file of records; `None` if the experiment lists no difference as known.
    pub file: Option<PathBuf>,
    /// The values in it.
    pub values: usize,
    /// The known differences that had left their earlier records, whose reasons may no longer hold.
    pub moved: usize,
    /// What the user should know.
    pub warnings: Vec<String>,
}

impl Runner {
    /// Writes what a result has for each known difference to `known/NAME.csv`, beside the experiment
    /// file `NAME.toml`, and judges the result again. That file is `from`, or else the result's own.
    ///
    /// # Errors
    ///
    /// If there is no such file, the result is partial or has been edited, or nothing can be written.
    pub fn record(&self, result: &Path, from: Option<Source>) -> Result<Recording> {
        let stored = Stored::open(result, self.vocabulary())?;
        let source =
            from.map_or_else(|| own_file(&stored.manifest, result), |from| Ok(Some(from)))?;
        let source = source.filter(|source| source.result.is_none());
        let Some((path, mut source)) = source.and_then(|own| Some((own.known_file()?, own))) else {
            return Err(Error::in_file(
                result,
                "records are kept beside an experiment file, and this result has none; name one with --from",
            ));
        };
        if !stored.manifest.complete {
            return Err(Error::in_file(result, "the result is partial; finish or merge it first"));
        }
        refuse_altered(result, &stored.altered, true)?;
        let experiment = restyle(&stored.experiment, source.clone())?;
        let judgement = Report::new(&experiment, &stored.results, &stored.manifest)?.judgement;
        let (text, values) = judgement.known_values();
        let file = (values > 0 || source.known.is_some()).then_some(path);
        if let Some((folder, name)) =
            file.as_ref().and_then(|path| path.parent().zip(path.file_name()))
        {
            let is_ours = |_: &_, start: &[u8]| start.starts_with(KNOWN_HEADER.as_bytes());
            let files = vec![(name.to_string_lossy().into_owned(), text.clone().into())];
            Destination::recognizing(folder, is_ours)?.write(&files)?;
            source.known = Some(text);
        }
        let folder = Folder::open(result.into(), source.files(), &self.watch)?;
        let output = self.pool.install(|| {
            redraw(&folder, Stored::open(result, self.vocabulary())?, Some(source), false)
        })?;
        let mut warnings = output.warnings;
        warnings.retain(|warning| !output.results.warnings.contains(warning));
        warnings.extend(judgement.has_unrecordable().then(|| {
            "some known claims rest on curves.csv, which is not here; run the experiment again to record them".into()
        }));
        Ok(Recording { file, values, moved: judgement.moved(), warnings })
    }
}
