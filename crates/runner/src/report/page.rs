//! The self-contained web page of a result.

use super::html::{document, list, paragraph, section, sentence};
use crate::experiment::Experiment;
use crate::verdict::{Detail, Judgement};
use harness::table::Table;
use harness::table::html::{self, escape};
use harness::{Labels, Results};
use std::collections::BTreeSet;

/// What a page shows.
pub(super) struct Page<'a> {
    pub experiment: &'a Experiment,
    /// The command that makes the result again.
    pub command: &'a str,
    pub results: &'a Results,
    pub labels: &'a Labels,
    pub judgement: &'a Judgement,
    pub tables: &'a [Table],
    /// The experiment's figures, as SVG.
    pub figures: Vec<&'a str>,
    /// The plot of our values against the printed ones.
    pub agreement: Option<&'a str>,
}

fn figure(svg: &str) -> String {
    format!("<figure>\n{svg}</figure>\n")
}

impl Page<'_> {
    /// The first table and the first figure, the others, and then the verdicts.
    pub fn write(&self) -> String {
        let Self { experiment, judgement, .. } = self;
        let mut tables = self.tables.iter().cloned().map(|mut table| {
            if table.title == experiment.title() {
                table.title.clear();
            }
            html::write(&table)
        });
        let mut figures = self.figures.iter().map(|svg| figure(svg));
        let first: String = tables.next().into_iter().chain(figures.next()).collect();
        let lead = judgement.summary().map(|summary| {
            format!(
                "<p class=\"lead\">{} <a href=\"#verdicts\">Details</a></p>\n",
                escape(&summary)
            )
        });
        let file = format!("{:#}", experiment.root().to_json());
        let again = format!(
            "<pre>{}</pre>\n<p>Seed {}, runner {}.</p>\n<details><summary>The experiment</summary><pre>{}</pre></details>\n",
            escape(self.command),
            experiment.seed,
            env!("CARGO_PKG_VERSION"),
            file.lines().map(escape).collect::<Vec<_>>().join("\n"),
        );
        let readable = self.readable();
        let warnings = self.results.warnings.iter().map(|own| sentence(&readable(own)));
        let body = [
            lead.unwrap_or_default(),
            first,
            tables.chain(figures).collect(),
            section("Verdicts", self.verdicts(&readable)),
            section("Warnings", list(warnings)),
            section("To make this again", again),
        ];
        document(experiment.title(), &body.concat())
    }

    fn verdicts(&self, readable: &dyn Fn(&str) -> String) -> String {
        let item = |Detail { label, verdict, claim, evidence, reason }: &Detail| {
            let class = verdict.map_or("remark".into(), |own| own.name().replace(' ', "-"));
            let claim = claim.as_ref().map(|words| format!(" <q>{}</q><br>", escape(words)));
            let rest = [sentence(&readable(evidence)), sentence(reason)].join(" ");
            format!(
                "<li class=\"{class}\"><b>{}</b>{} {}</li>\n",
                escape(&sentence(label)),
                claim.unwrap_or_default(),
                escape(rest.trim())
            )
        };
        let details = self.judgement.details();
        let part = |heading: &str, claims: bool| {
            let items: String =
                details.iter().filter(|own| own.claim.is_some() == claims).map(item).collect();
            let part = format!("<h3>{heading}</h3>\n<ul class=\"details\">\n{items}</ul>\n");
            if items.is_empty() { items } else { part }
        };
        let headlines: String =
            self.judgement.headlines().iter().map(|line| paragraph(line)).collect();
        let agreement = self.agreement.map(figure).unwrap_or_default();
        [headlines, agreement, part("Printed values", false), part("Claims", true)].concat()
    }

    /// Turns each `key=value,key=value` in a text into the labels that the tables use.
    fn readable(&self) -> impl Fn(&str) -> String {
        let keys = self.experiment.keys(&["method", "statistic"]);
        let fields = |record| keys.iter().map(move |&key| (key, self.results.field(record, key)));
        // Collecting them would first list every field of every record.
        let mut pairs = BTreeSet::new();
        pairs.extend(self.results.records().flat_map(fields));
        let name = |(key, value): (&str, std::borrow::Cow<str>)| {
            (format!("{key}={value}"), self.labels.full(key, &value))
        };
        let mut names: Vec<_> = pairs.into_iter().map(name).collect();
        names.push(("at=".into(), "the point ".into()));
        names.sort_by_key(|(pair, _)| std::cmp::Reverse(pair.len()));
        move |mut rest: &str| {
            let mut text = String::new();
            while let Some(next) = rest.chars().next() {
                let begins_word = text.chars().last().is_none_or(|last| " ,(".contains(last));
                match names.iter().find(|(pair, _)| begins_word && rest.starts_with(pair)) {
                    Some((pair, label)) => {
                        text += if text.ends_with(',') { " " } else { "" };
                        text += label;
                        rest = &rest[pair.len()..];
                    }
                    None => {
                        text.push(next);
                        rest = &rest[next.len_utf8()..];
                    }
                }
            }
            text
        }
    }
}
