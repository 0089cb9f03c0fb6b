//! Holding stored results to the published values and the claims.

use super::runner::Runner;
use crate::error::Result;
use crate::folder::{self, Stored};
use crate::report::Report;
use crate::verdict::{Counts, Tally};
use harness::table::Table;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

/// The verdicts on one stored result.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Verification {
    /// The result's folder.
    pub result: PathBuf,
    /// What was compared and how it came out, in a sentence each.
    pub headlines: Vec<String>,
    /// The differences, the reasons for the other verdicts, and each claim's evidence.
    pub findings: Vec<String>,
    /// The experiment's tables with the published values below ours, if they were asked for.
    pub tables: Vec<Table>,
    /// The differences that are not listed as known, or are no longer as recorded.
    pub unexplained: usize,
    /// What is partial, changed, unmatched, inconclusive or unrecorded. `verify --strict` fails on these.
    pub reservations: Vec<String>,
    counts: [Counts; 2],
    tally: Tally,
    /// Every verdict, as a JSON object.
    verdicts: Value,
}

impl Runner {
    /// Judges a stored result by the published values and the claims in its manifest. Nothing is
    /// computed. With `printed`, its tables are laid out too.
    ///
    /// # Errors
    ///
    /// If the result cannot be read.
    pub fn verify(&self, result: &Path, printed: bool) -> Result<Verification> {
        let blank = Verification { result: result.into(), ..Verification::default() };
        if folder::unfinished(result) {
            let why = "it has no manifest.json: its run never ended, or the file is lost";
            let headlines = vec![format!("NOTHING is compared, since {why}.")];
            return Ok(Verification { headlines, reservations: vec![why.into()], ..blank });
        }
        let stored = Stored::open(result, self.vocabulary())?;
        let report = Report::new(&stored.experiment, &stored.results, &stored.manifest)?;
        let judgement = &report.judgement;
        let changed =
            stored.altered.iter().map(|file| format!("{file} has changed since it was written"));
        let lost = stored.missing().into_iter().filter(|file| file.ends_with(".csv"));
        let flaws: Vec<_> = changed.chain(lost.map(|file| format!("{file} is missing"))).collect();
        let headlines = flaws.iter().map(|flaw| format!("BEWARE: {flaw}; see `runner check`."));
        let mut findings: Vec<_> = judgement.details().iter().map(ToString::to_string).collect();
        findings.extend((!report.is_whole() && judgement.is_open()).then(|| {
            "curves.csv is not here, so what rests on it is inconclusive; running the experiment brings it back".into()
        }));
        Ok(Verification {
            headlines: headlines.chain(judgement.headlines()).collect(),
            findings,
            tables: if printed { report.tables(true) } else { Vec::new() },
            unexplained: judgement.unexplained(),
            reservations: [flaws, judgement.reservations()].concat(),
            counts: judgement.counts(),
            tally: judgement.tally(),
            verdicts: judgement.to_json(),
            ..blank
        })
    }
}

impl Verification {
    /// Whether the result has a printed value or a claim.
    pub fn has_verdicts(&self) -> bool {
        self.counts.iter().any(|counts| counts.total() > 0)
    }

    /// The counts over several results in sentences, with each printed value and statement once.
    pub fn totals(all: &[Self]) -> Vec<String> {
        Self::tally(all).sentences()
    }

    fn tally(all: &[Self]) -> Tally {
        all.iter().fold(Tally::default(), |sum, own| sum.join(own.tally))
    }

    /// Every verdict on several results, as `verify --json` prints them.
    pub fn to_json(all: &[Self]) -> Value {
        let counts = |kind: usize| {
            all.iter().fold(Counts::default(), |sum, own| sum.join(own.counts[kind])).to_json()
        };
        let document = |own: &Self| {
            let mut document = own.verdicts.clone();
            document["result"] = own.result.display().to_string().into();
            document["reservations"] = own.reservations.clone().into();
            document
        };
        let (judged, unfinished): (Vec<_>, Vec<_>) =
            all.iter().partition(|own| own.verdicts.is_object());
        json!({
            "unexplained": all.iter().map(|own| own.unexplained).sum::<usize>(),
            "value_counts": counts(0),
            "claim_counts": counts(1),
            "counts": Self::tally(all).to_json(),
            "results": judged.into_iter().map(document).collect::<Value>(),
            "unfinished": unfinished.iter().map(|own| own.result.display().to_string()).collect::<Value>(),
        })
    }
}
