//! How a run of several experiments ends: each warning once, each one's verdicts, and the totals.

use super::console;
use crate::job::Job;
use crate::operations::Output;
use crate::verdict::Tally;
use crate::words::counted;
use harness::table::text::wrap;
use std::path::Path;

/// The width to which a sentence is wrapped, beside the names.
const WIDTH: usize = 80;

#[derive(Default)]
pub(super) struct Summary {
    /// Each experiment's name, and what came out.
    lines: Vec<(String, String)>,
    total: Tally,
    /// Each warning without its cells, as it was first given, and the experiments that gave it.
    warnings: Vec<(String, String, Vec<String>)>,
    hints: Vec<String>,
}

impl Summary {
    /// Takes the output's warnings, to give them at the end.
    pub fn add(&mut self, job: &Job, output: &mut Output) {
        let name = &output.name;
        let summary = output.summary.as_deref().unwrap_or("Nothing printed is compared with it.");
        self.lines.push((name.clone(), summary.into()));
        self.total = self.total.join(output.tally);
        self.hints.extend(hint(job, output));
        for warning in std::mem::take(&mut output.warnings) {
            let gist = without_cells(&warning);
            match self.warnings.iter_mut().find(|(own, ..)| own == gist) {
                Some((.., names)) => names.push(name.clone()),
                None => self.warnings.push((gist.into(), warning.clone(), vec![name.clone()])),
            }
        }
    }

    pub fn warn(&self) {
        for (gist, first, names) in &self.warnings {
            console::warn(match &names[..] {
                [name] if first.starts_with(name) => first.clone(),
                [name] => format!("{name}: {first}"),
                _ => format!("{gist} (in {})", names.join(", ")),
            });
        }
    }

    pub fn print(&self, index: Option<&Path>) {
        console::print(format!("\nSummary of {}", counted(self.lines.len(), "experiment")));
        let longest = self.lines.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
        for (name, summary) in &self.lines {
            let summary = wrap(summary, WIDTH).replace('\n', &format!("\n{:1$}", "", longest + 4));
            console::print(format!("  {name:longest$}  {summary}"));
        }
        let totals = self.total.sentences();
        if !totals.is_empty() {
            console::print("In all, with each printed value and each statement counted once:");
        }
        totals.iter().for_each(|line| console::print(format!("  {line}")));
        self.hints.iter().for_each(console::print);
        index.iter().for_each(|path| {
            console::print(format!("The tables and figures are in {}", path.display()))
        });
    }
}

/// That `--full` would settle what is inconclusive, if the experiment has larger counts to offer.
pub(super) fn hint(job: &Job, output: &Output) -> Option<String> {
    let open = output.tally.inconclusive();
    (open > 0 && output.complete && job.experiment.offers_more && !job.counted).then(|| {
        format!(
            "{}: {} may be settled by the paper's counts: {} --full",
            output.name,
            counted(open, "inconclusive verdict"),
            job.command
        )
    })
}

/// A warning without the closing `(cell ...)` or `(N cells, first ...)`.
fn without_cells(warning: &str) -> &str {
    let names_cells = |rest: &str| rest.starts_with("cell ") || rest.contains(" cells, first ");
    warning
        .rsplit_once(" (")
        .filter(|(_, rest)| names_cells(rest))
        .map_or(warning, |(gist, _)| gist)
}
