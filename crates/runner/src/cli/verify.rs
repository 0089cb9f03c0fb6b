//! `runner verify`.

use crate::cli::console;
use crate::error::{Error, Result};
use crate::folder::{self, Stored};
use crate::report::Report;
use crate::verdict::{Counts, Tally};
use crate::words::counted;
use harness::table::text::{self, wrap};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Result folders, or folders of them [default: results]
    #[arg(value_name = "RESULT")]
    results: Vec<PathBuf>,
    /// Show the tables, with the published values below ours
    #[arg(long)]
    printed: bool,
    /// Print every verdict as JSON
    #[arg(long, conflicts_with = "printed")]
    json: bool,
}

pub(super) fn execute(args: &Args) -> Result<()> {
    let (mut totals, mut unexplained, mut documents) = ([Counts::default(); 2], 0, Vec::new());
    let mut tally = Tally::default();
    let folders = folder::find(&args.results)?;
    for path in &folders {
        let stored = Stored::open(path)?;
        for file in &stored.altered {
            console::warn(format!(
                "{} has changed since it was written; `runner check` names the values",
                path.join(file).display()
            ));
        }
        let report = Report::new(&stored.experiment, &stored.results, &stored.manifest)?;
        let judgement = &report.judgement;
        unexplained += judgement.unexplained();
        totals = std::array::from_fn(|kind| totals[kind].join(judgement.counts()[kind]));
        tally = tally.join(judgement.tally());
        if args.json {
            let mut document = judgement.to_json();
            document["result"] = path.display().to_string().into();
            documents.push(document);
            continue;
        }
        if args.printed {
            report.tables(true).iter().for_each(|table| console::print(text::write(table)));
        }
        let headlines = judgement.headlines();
        console::print(format!(
            "{}: {}",
            path.display(),
            if headlines.is_empty() {
                "nothing published to compare with.".into()
            } else {
                headlines.join(" ")
            }
        ));
        let lacking = (!report.is_whole()).then(|| "curves.csv is not here, so what rests on it is inconclusive; running the experiment brings it back".to_owned());
        for finding in
            judgement.findings().into_iter().chain(lacking.filter(|_| judgement.is_open()))
        {
            console::print(format!("  - {}", wrap(&finding, 110).replace('\n', "\n    ")));
        }
    }
    if args.json {
        let [values, claims] = totals.map(Counts::to_json);
        console::print(format!(
            "{:#}",
            serde_json::json!({ "unexplained": unexplained, "value_counts": values, "claim_counts": claims, "counts": tally.to_json(), "results": documents })
        ));
    } else if folders.len() > 1 {
        console::print("In all, with each printed value and each statement counted once:");
        tally.sentences().iter().for_each(|line| console::print(format!("  {line}")));
    }
    match unexplained {
        0 => Ok(()),
        count => {
            Err(Error::Failed(format!("{} not listed as known", counted(count, "difference"))))
        }
    }
}
