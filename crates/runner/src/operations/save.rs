//! Saving an outcome: the values, all that is drawn from them, and the manifest.

use super::output::{Fate, Output, Run};
use super::prepare::fixes_counts;
use crate::error::Result;
use crate::folder::{Files, Folder, Kinship, Manifest};
use crate::job::Job;
use crate::report::Report;
use harness::{Outcome, Part, Results};

/// The files of values.
fn values(results: &Results) -> Files {
    let parts =
        Part::ALL.into_iter().filter(|&part| part == Part::Cells || !results.part(part).is_empty());
    let sheets = results.sheets.iter().map(|sheet| (format!("{}.csv", sheet.name), sheet.to_csv()));
    parts.map(|part| (part.file().into(), results.to_csv(part))).chain(sheets).collect()
}

/// The manifest of a request that has had this outcome, and the files of its values and its code.
pub(super) fn fulfil(job: &Job, mut request: Manifest, outcome: &Outcome) -> (Manifest, Files) {
    let mut files = values(&outcome.results);
    files.extend(job.session.sources().copies());
    request.software.extend(job.session.software());
    let manifest = Manifest {
        complete: outcome.is_complete(),
        notes: outcome.results.notes.clone(),
        warnings: outcome.results.warnings.clone(),
        heavy_tails: outcome.results.heavy_tails.clone(),
        digests: files.iter().map(|(name, bytes)| (name.clone(), harness::digest(bytes))).collect(),
        probes: outcome.probes.clone(),
        ..request
    };
    (manifest, files)
}

/// Draws a report and writes it, with new `values` if there are any. Returns warnings.
pub(super) fn publish(
    folder: &Folder,
    values: Files,
    report: &Report,
    mut manifest: Manifest,
) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    let drawn = report.render(&mut warnings)?;
    manifest.claims = report.judgement.records();
    manifest.rendered.clear();
    manifest.drawn.clear();
    warnings.extend(folder.publish(values, drawn, manifest)?);
    Ok(warnings)
}

/// Saves an outcome, unless it is partial and would replace a complete result of its own design, or
/// of any design if the run was `stopped`.
pub(super) fn save(
    folder: &Folder,
    job: &Job,
    request: Manifest,
    outcome: Outcome,
    stopped: bool,
    printed: bool,
) -> Result<Run> {
    let (manifest, files) = fulfil(job, request, &outcome);
    let report = Report::new(&job.experiment, &outcome.results, &manifest)?;
    let (mut notes, mut warnings) = (Vec::new(), Vec::from_iter(manifest.mixture(job.name())));
    if outcome.damaged > 0 {
        warnings.push(format!(
            "{}: {} bytes of the chunk store were torn or corrupt; their chunks are computed again",
            job.name(),
            outcome.damaged
        ));
    }
    let earlier = Manifest::read(&folder.path).ok();
    let shielded = |earlier: &Manifest| {
        earlier.complete && !manifest.complete && (stopped || earlier.design == job.design)
    };
    let fate = if earlier.as_ref().is_some_and(shielded) { Fate::Withheld } else { Fate::Written };
    if fate == Fate::Written {
        if let Some(earlier) = &earlier {
            notes.extend(make_way(folder, job, earlier, manifest.complete)?);
        }
        // Only the chunks of the result that is replaced go, and not those of an unfinished run.
        let mut replaced = folder.designs_of_result();
        replaced.retain(|design| *design != job.design);
        warnings.extend(publish(folder, files, &report, manifest)?);
        replaced.iter().try_for_each(|design| folder.forget(design))?;
    }
    let output = Output::of(&report, printed, warnings);
    Ok(Run {
        fate,
        folder: folder.path.clone(),
        notes,
        asked: outcome.counts.iter().sum(),
        done: outcome.done(),
        computed: outcome.computed,
        of_origins: fixes_counts(job),
        interrupted: stopped,
        output: Output { results: outcome.results, ..output },
    })
}

/// Sets an earlier result aside if the user has not asked to lose it, and says what becomes of it.
fn make_way(
    folder: &Folder,
    job: &Job,
    earlier: &Manifest,
    complete: bool,
) -> Result<Option<String>> {
    let (name, path) = (job.name(), &folder.path);
    if earlier.is_superseded_by(path, job) {
        return Ok(Some(format!(
            "{name}: this built-in has been revised since the folder's result was made; that result is set aside whole in {}",
            folder.set_aside(earlier)?.display()
        )));
    }
    let Kinship::Equivalent { .. } = earlier.kinship(path, job) else { return Ok(None) };
    let mut note =
        format!("{name}: no earlier chunks were used: {}", earlier.differences(path, job));
    if earlier.complete && !complete {
        note += &format!(
            "; the earlier result is set aside in {}",
            folder.set_aside(earlier)?.display()
        );
    }
    Ok(Some(note))
}
