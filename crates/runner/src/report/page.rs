//! The self-contained web page of a result, and the index over a folder of results.

use super::Report;
use crate::error::Result;
use crate::folder::{self, Destination, Stored};
use crate::verdict::{Subject, Tally};
use harness::table::Table;
use harness::table::html::{self, escape};
use std::path::Path;

pub(super) const REPORT: &str = "report.html";
const INDEX: &str = "index.html";
const GENERATOR: &str = "<meta name=\"generator\" content=\"runner\">";

fn document(title: &str, body: &str) -> String {
    let (title, style) = (escape(title), include_str!("page.css"));
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n{GENERATOR}\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>{title}</title>\n\
         <style>\n{style}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n"
    )
}

fn section(heading: &str, content: String) -> String {
    if content.is_empty() { content } else { format!("<h2>{heading}</h2>\n{content}") }
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    let items: String =
        items.into_iter().map(|item| format!("<li>{}</li>\n", escape(&item))).collect();
    if items.is_empty() { items } else { format!("<ul>\n{items}</ul>\n") }
}

impl Report<'_> {
    pub(super) fn page<'a>(
        &self,
        tables: &[Table],
        figures: impl Iterator<Item = &'a str>,
    ) -> String {
        let headlines = self
            .judgement
            .headlines()
            .into_iter()
            .map(|line| format!("<p><strong>{}</strong></p>\n", escape(&line)));
        let experiment = escape_block(&format!("{:#}", self.experiment.root().to_json()));
        let again = format!(
            "<pre>{}</pre>\n<p>Seed {}, runner {}.</p>\n<details><summary>The experiment</summary><pre>{experiment}</pre></details>\n",
            escape(&self.command),
            self.experiment.seed,
            env!("CARGO_PKG_VERSION"),
        );
        let body = [
            section("Verdict", headlines.collect::<String>() + &list(self.judgement.findings())),
            section("Warnings", list(self.results.warnings.iter().cloned())),
            section("Tables", tables.iter().map(html::write).collect()),
            section("Figures", figures.map(|svg| format!("<figure>\n{svg}</figure>\n")).collect()),
            section("To make this again", again),
        ];
        document(self.experiment.title(), &body.concat())
    }
}

fn escape_block(text: &str) -> String {
    text.lines().map(escape).collect::<Vec<_>>().join("\n")
}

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
        let tally = report.judgement.tally();
        total = total.join(tally);
        Some(format!(
            "<tr><th>{title}<br><small>{}</small></th>{}</tr>\n",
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
