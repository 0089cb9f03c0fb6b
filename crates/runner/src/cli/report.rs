//! `runner report`.

use crate::cli::console;
use crate::error::{Error, Result};
use crate::experiment::{Experiment, Overrides, PRESENTATION, Source};
use crate::folder::{self, Folder, Manifest, Stored};
use crate::report::{Report, write_index};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Result folders, or folders of them [default: results]
    #[arg(value_name = "RESULT")]
    results: Vec<PathBuf>,
    /// Take tables, figures, labels and published values from this experiment [default: the result's
    /// own experiment file, if it is still there]
    #[arg(long, value_name = "NAME|FILE")]
    from: Option<PathBuf>,
    /// Show the published values below ours
    #[arg(long)]
    printed: bool,
}

pub(super) fn execute(args: &Args) -> Result<()> {
    let mut parents = BTreeSet::new();
    for path in folder::find(&args.results)? {
        let folder = Folder::open(path.clone())?;
        let Stored { mut manifest, mut experiment, results, .. } = Stored::open(&path)?;
        let other = match &args.from {
            Some(name) => Some(Source::open(name)?),
            None => own_file(&manifest, &experiment.name)?,
        };
        if let Some(source) = other {
            experiment = restyle(&experiment, source)?;
            manifest.experiment = experiment.root().to_json();
        }
        let report = Report::new(&experiment, &results, &manifest)?;
        if report.is_whole() {
            folder.publish(Vec::new(), &report, manifest.clone())?;
        } else {
            // What rests on curves that are not here cannot be drawn again, and must not be lost.
            let mut files = report.render()?;
            files.retain(|(name, _)| !path.join(name).exists());
            folder::replace(&path, &files)?;
            console::warn(format!(
                "{}: curves.csv is not here, so only the files that were absent are written",
                path.display()
            ));
        }
        report.print(args.printed);
        let whole = path.canonicalize().map_err(|error| Error::in_file(&path, error))?;
        parents.extend(whole.parent().map(Path::to_owned));
    }
    parents.iter().try_for_each(|out| write_index(out))
}

/// The experiment file that a result was run from, as it is now and with the run's `--set`s of its presentation.
fn own_file(manifest: &Manifest, name: &str) -> Result<Option<Source>> {
    // A comparison names its data file in that place.
    let is_data = |file: &Path| {
        manifest.inputs.keys().any(|input| Path::new(input).file_name() == file.file_name())
    };
    let Some(file) = manifest.file.as_deref().filter(|file| file.is_file() && !is_data(file))
    else {
        return Ok(None);
    };
    let mut source = Source::open(file)?;
    if !source.root.get("name").is_some_and(|own| own.text() == Ok(name)) {
        return Ok(None);
    }
    manifest.restyled.iter().try_for_each(|assignment| source.root.set(assignment))?;
    Ok(Some(source))
}

/// The stored experiment with the presentation of another.
fn restyle(stored: &Experiment, mut other: Source) -> Result<Experiment> {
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
    )
}
