//! Drawing tables, figures and pages again from stored values.

use super::output::Output;
use super::runner::Runner;
use super::save::publish;
use crate::error::{Error, Result};
use crate::experiment::{Experiment, Overrides, PRESENTATION, PUBLISHED, Source};
use crate::folder::{Folder, Manifest, Stored};
use crate::report::Report;
use crate::words::quote_path;
use std::path::{Path, PathBuf};

impl Runner {
    /// Draws a result's tables, figures and page again, without computing. They are taken `from`
    /// another experiment, or else from the result's own file if it is still there. With `printed`,
    /// the output's tables have the published values below ours.
    ///
    /// # Errors
    ///
    /// If the result cannot be read, its values have been edited, or a file cannot be written.
    pub fn report(&self, result: &Path, from: Option<Source>, printed: bool) -> Result<Output> {
        self.pool.install(|| {
            let manifest = Manifest::read(result)?;
            let from = from.map_or_else(|| own_file(&manifest, result), |from| Ok(Some(from)))?;
            let inputs = from.iter().flat_map(Source::files).collect();
            let folder = Folder::open(result.into(), inputs, &self.watch)?;
            redraw(&folder, Stored::open(result, self.vocabulary())?, from, printed)
        })
    }

    /// Writes `index.html` over the results in `out` and gives its path, unless a page of the user's has that name.
    ///
    /// # Errors
    ///
    /// If it cannot be written.
    pub fn index(&self, out: &Path) -> Result<Option<PathBuf>> {
        crate::report::write_index(out, self.vocabulary())
    }
}

/// Draws stored values, with the presentation of another experiment if one is given.
pub(super) fn redraw(
    folder: &Folder,
    Stored { mut manifest, mut experiment, results, altered, .. }: Stored,
    other: Option<Source>,
    printed: bool,
) -> Result<Output> {
    let path = &folder.path;
    let renews_published = other.as_ref().is_some_and(|other| other.result.is_none());
    refuse_altered(path, &altered, renews_published)?;
    let before = (manifest.experiment.clone(), experiment.published.clone());
    let known_before = manifest.known.clone();
    if let Some(source) = other {
        experiment = restyle(&experiment, source)?;
        manifest.experiment = experiment.root().to_json();
        manifest.known = experiment.source.known.clone();
    }
    let report = Report::new(&experiment, &results, &manifest)?;
    let mut warnings = experiment.source.warnings.clone();
    if report.is_whole() {
        warnings.extend(publish(folder, Vec::new(), &report, manifest)?);
    } else {
        // What rests on curves that are not here cannot be drawn again, and must not be lost.
        let restyled = before != (manifest.experiment.clone(), experiment.published.clone())
            || known_before != manifest.known
            || altered.iter().any(|file| file == PUBLISHED);
        let tables = report.has_every_table();
        let renewed = |name: &str| {
            restyled
                && (name.ends_with(".csv")
                    || (name.starts_with("table.") || name.starts_with(crate::folder::TABLES))
                        && tables)
        };
        let mut files = report.render(&mut warnings)?;
        files.retain(|(name, _)| renewed(name) || !path.join(name).exists());
        if restyled {
            manifest.claims = report.judgement.records();
            warnings.extend(folder.publish(Vec::new(), files, manifest)?);
        } else {
            folder.destination()?.write(&files)?;
        }
        warnings.push(format!(
            "{}: curves.csv is not here, so what was drawn from it stays as it is",
            path.display()
        ));
    }
    let output = Output::of(&report, printed, warnings);
    Ok(Output { results, ..output })
}

/// Refuses a result with edited files, but for published values that are about to be replaced.
pub(super) fn refuse_altered(
    path: &Path,
    altered: &[String],
    renews_published: bool,
) -> Result<()> {
    if let Some(file) = altered.iter().find(|file| *file != PUBLISHED || !renews_published) {
        let mend = if file == PUBLISHED {
            "`runner report --from` takes the published values from an experiment".into()
        } else {
            let out = path.parent().filter(|out| *out != Path::new("")).unwrap_or(Path::new("."));
            format!("`runner run {} --out {}` makes it again", quote_path(path), quote_path(out))
        };
        let problem = format!(
            "the file has changed since it was written, so nothing is drawn from it; {mend}"
        );
        return Err(Error::in_file(&path.join(file), problem));
    }
    Ok(())
}

/// The experiment file that a result was run from, as it is now and with the run's `--set`s of its presentation.
pub(super) fn own_file(manifest: &Manifest, result: &Path) -> Result<Option<Source>> {
    // A comparison names its data file in that place.
    let is_data = |file: &Path| {
        manifest.inputs.keys().any(|input| Path::new(input).file_name() == file.file_name())
    };
    let Some(file) = manifest.file.as_deref().filter(|file| file.is_file() && !is_data(file))
    else {
        return Ok(None);
    };
    let (mut source, stored) = (Source::file(file)?, manifest.source(result)?);
    let name = |source: &Source| source.root.get("name").map(|name| name.to_json());
    if name(&source) != name(&stored) {
        return Ok(None);
    }
    manifest.restyled.iter().try_for_each(|assignment| source.root.set(assignment))?;
    Ok(Some(source))
}

/// The stored experiment with the presentation of another.
pub(super) fn restyle(stored: &Experiment, mut other: Source) -> Result<Experiment> {
    let mut root = stored.root().clone();
    for key in PRESENTATION {
        match other.root.remove(key) {
            Some(node) => root.insert(key, node),
            None => drop(root.remove(key)),
        }
    }
    Experiment::new(
        Source { root, command: stored.source.command.clone(), ..other },
        &Overrides::default(),
        &stored.vocabulary,
    )
}
