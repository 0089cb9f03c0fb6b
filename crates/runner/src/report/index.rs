//! The index over a folder of results.

use super::drawing::Report;
use super::html::{GENERATOR, REPORT, document};
use crate::error::Result;
use crate::folder::{self, Destination, Stored};
use crate::verdict::{Subject, Tally};
use harness::table::html::escape;
use std::path::Path;

const INDEX: &str = "index.html";

/// The index's columns of verdicts.
const COLUMNS: [(&str, &[Subject]); 4] = [
    ("Printed numbers", &[Subject::Number]),
    ("Stars, bounds, and shares of 0 or 100%", &Subject::COARSE),
    ("The paper's claims", &[Subject::Claim]),
    ("Our own claims", &[Subject::OwnClaim]),
];

fn cells(tally: &Tally) -> String {
    let cell = |subjects| format!("<td>{}</td>", tally.of(subjects).words().replace(", ", "<br>"));
    COLUMNS.map(|(_, subjects)| cell(subjects)).concat()
}

/// Writes the index of the results in `out`, unless a page of someone else's has its name.
pub(crate) fn write_index(out: &Path) -> Result<()> {
    let generated = |_: &_, start: &[u8]| String::from_utf8_lossy(start).contains(GENERATOR);
    let mut destination = Destination::recognizing(out, generated)?;
    if destination.admit(INDEX).is_err() {
        return Ok(());
    }
    let mut total = Tally::default();
    let mut row = |path: &Path| {
        let stored = Stored::open(path).ok()?;
        let report = Report::new(&stored.experiment, &stored.results, &stored.manifest).ok()?;
        let name = path.file_name()?.to_string_lossy();
        let link: String = name
            .bytes()
            .map(|byte| {
                if byte.is_ascii_alphanumeric() || byte == b'-' {
                    char::from(byte).into()
                } else {
                    format!("%{byte:02X}")
                }
            })
            .collect();
        let title = escape(stored.experiment.title());
        let title = if path.join(REPORT).is_file() {
            format!("<a href=\"{link}/{REPORT}\">{title}</a>")
        } else {
            title
        };
        let flaw = match () {
            _ if !stored.altered.is_empty() => "; <mark>edited since it was written</mark>",
            _ if !stored.manifest.complete => "; <mark>partial</mark>",
            _ => "",
        };
        let tally = report.judgement.tally();
        total = total.join(tally);
        Some(format!(
            "<tr><th>{title}<br><small>{}{flaw}</small></th>{}</tr>\n",
            escape(&name),
            cells(&tally)
        ))
    };
    let rows: String = folder::inside(out).iter().filter_map(|path| row(path)).collect();
    let headings: String = COLUMNS.map(|(heading, _)| format!("<th>{heading}</th>")).concat();
    let body = format!(
        "<div class=\"scroll\"><table class=\"index\">\n<thead><tr><th class=\"stub\">Result</th>{headings}</tr></thead>\n\
         <tbody>\n{rows}</tbody>\n<tfoot><tr><th>In all</th>{}</tr></tfoot>\n</table></div>\n",
        cells(&total)
    );
    destination.write(&vec![(INDEX.into(), document("Results", &body).into())]).map(drop)
}
