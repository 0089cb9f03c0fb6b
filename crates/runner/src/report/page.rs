//! The self-contained web page of a result.

use super::html::{document, list, section};
use crate::experiment::Experiment;
use crate::verdict::Judgement;
use harness::Results;
use harness::table::Table;
use harness::table::html::{self, escape};

pub(super) fn write<'a>(
    experiment: &Experiment,
    command: &str,
    results: &Results,
    judgement: &Judgement,
    tables: &[Table],
    figures: impl Iterator<Item = &'a str>,
) -> String {
    let headlines = judgement
        .headlines()
        .into_iter()
        .map(|line| format!("<p><strong>{}</strong></p>\n", escape(&line)));
    let file = escape_block(&format!("{:#}", experiment.root().to_json()));
    let again = format!(
        "<pre>{}</pre>\n<p>Seed {}, runner {}.</p>\n<details><summary>The experiment</summary><pre>{file}</pre></details>\n",
        escape(command),
        experiment.seed,
        env!("CARGO_PKG_VERSION"),
    );
    let body = [
        section("Verdict", headlines.collect::<String>() + &list(judgement.findings())),
        section("Warnings", list(results.warnings.iter().cloned())),
        section("Tables", tables.iter().map(html::write).collect()),
        section("Figures", figures.map(|svg| format!("<figure>\n{svg}</figure>\n")).collect()),
        section("To make this again", again),
    ];
    document(experiment.title(), &body.concat())
}

fn escape_block(text: &str) -> String {
    text.lines().map(escape).collect::<Vec<_>>().join("\n")
}
