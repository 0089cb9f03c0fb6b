//! `runner report`.

use crate::error::{Error, Result};
use crate::experiment::{Experiment, Overrides, PRESENTATION, Source};
use crate::folder::{self, Folder, Stored};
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
        let own_file =
            manifest.file.as_deref().filter(|file| file.is_file()).map(Source::open).transpose()?;
        let same_name = |source: &Source| {
            source.root.get("name").is_some_and(|name| name.text() == Ok(&experiment.name))
        };
        if let Some(source) =
            args.from.as_deref().map(Source::open).transpose()?.or(own_file.filter(same_name))
        {
            experiment = restyle(&experiment, source)?;
            manifest.experiment = experiment.root().to_json();
        }
        let report = Report::new(&experiment, &results, &manifest)?;
        if report.is_whole() {
            folder.publish(Vec::new(), &report, manifest.clone())?;
        } else {
            // Figures whose curves are not here cannot be drawn again, and must not be removed.
            folder::replace(&path, &report.render()?)?;
        }
        report.print(args.printed);
        let whole = path.canonicalize().map_err(|error| Error::in_file(&path, error))?;
        parents.extend(whole.parent().map(Path::to_owned));
    }
    parents.iter().try_for_each(|out| write_index(out))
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
