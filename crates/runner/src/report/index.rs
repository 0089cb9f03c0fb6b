//! The index over a folder of results, by paper.

use super::drawing::Report;
use super::html::{GENERATOR, REPORT, document, paragraph, section};
use crate::error::Result;
use crate::experiment::Vocabulary;
use crate::folder::{self, Destination, Stored};
use crate::verdict::Tally;
use harness::table::html::escape;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const INDEX: &str = "index.html";

/// One result.
struct Entry {
    name: String,
    title: String,
    tally: Tally,
    /// What came out, or why that cannot be said.
    summary: String,
    has_page: bool,
    /// The file of its first figure.
    figure: Option<String>,
}

impl Entry {
    fn read(path: &Path, vocabulary: &Vocabulary) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let mut entry = Self {
            title: name.clone(),
            name,
            tally: Tally::default(),
            summary: "This result cannot be read; `runner check` says why.".into(),
            has_page: path.join(REPORT).is_file(),
            figure: None,
        };
        let Ok(stored) = Stored::open(path, vocabulary) else { return entry };
        let Ok(report) = Report::new(&stored.experiment, &stored.results, &stored.manifest) else {
            return entry;
        };
        let is_figure = |file: &&String| file.ends_with(".svg") && path.join(file).is_file();
        entry.figure = stored.manifest.rendered.iter().find(is_figure).cloned();
        entry.title = stored.experiment.title().into();
        if let Some(file) = stored.altered.first() {
            entry.summary = format!("Its {file} has been edited, so it is not counted.");
            return entry;
        }
        entry.tally = report.judgement.tally();
        let sentences: Vec<_> =
            report.range().into_iter().chain(report.judgement.summary()).collect();
        entry.summary = sentences.join(" ");
        entry
    }

    /// Its name up to a year, which the results on one paper share, as in `bai-2025-table2`.
    fn paper(&self) -> Option<String> {
        let words: Vec<_> = self.name.split('-').collect();
        let is_year =
            |word: &&str| word.parse().is_ok_and(|year: u32| (1900..2100).contains(&year));
        words.iter().position(is_year).filter(|&year| year > 0).map(|year| words[..=year].join("-"))
    }

    fn card(&self) -> String {
        let folder = link(&self.name);
        let linked = |content: String| match self.has_page {
            true => format!("<a href=\"{folder}/{REPORT}\">{content}</a>"),
            false => content,
        };
        let figure = self.figure.as_ref().map(|file| {
            linked(format!(
                "<img src=\"{folder}/{}\" alt=\"The first figure\" loading=\"lazy\">",
                link(file)
            ))
        });
        format!(
            "<li><div class=\"figure\">{}</div><div><h3>{}</h3>\n{}<code>{}</code></div></li>\n",
            figure.unwrap_or_default(),
            linked(escape(&self.title)),
            paragraph(&self.summary),
            escape(&self.name)
        )
    }
}

/// A file's name as a part of an address.
fn link(name: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-.".contains(&byte);
    name.bytes()
        .map(|byte| if is_plain(byte) { char::from(byte).into() } else { format!("%{byte:02X}") })
        .collect()
}

fn total(entries: &[&Entry]) -> Tally {
    entries.iter().fold(Tally::default(), |sum, entry| sum.join(entry.tally))
}

/// A paper's results, under the shortest start of a title that ends in its year in brackets.
fn group(paper: Option<&str>, entries: &[&Entry], is_alone: bool) -> String {
    let cards = format!(
        "<ul class=\"results\">\n{}</ul>\n",
        entries.iter().map(|own| own.card()).collect::<String>()
    );
    let Some(paper) = paper else {
        return if is_alone { cards } else { section("Other results", cards) };
    };
    let year = format!("({})", paper.rsplit('-').next().unwrap_or_default());
    let citations =
        entries.iter().filter_map(|own| Some(&own.title[..own.title.find(&year)? + year.len()]));
    let summary = total(entries).summary().map(|summary| paragraph(&summary)).unwrap_or_default();
    section(citations.min_by_key(|own| own.len()).unwrap_or(paper), summary + &cards)
}

fn totals(tally: &Tally) -> String {
    let item = |(heading, words)| format!("<li><b>{heading}:</b> {words}.</li>\n");
    let items: String = tally.brief().into_iter().map(item).collect();
    let counted = "<p>Each printed value and each statement is counted once.</p>\n";
    if items.is_empty() { items } else { format!("{counted}<ul>\n{items}</ul>\n") }
}

/// Writes the index of the results in `out` and gives its path, unless a page of someone else's has its name.
pub(crate) fn write_index(out: &Path, vocabulary: &Vocabulary) -> Result<Option<PathBuf>> {
    let generated = |_: &_, start: &[u8]| String::from_utf8_lossy(start).contains(GENERATOR);
    let mut destination = Destination::recognizing(out, generated)?;
    if destination.admit(INDEX).is_err() {
        return Ok(None);
    }
    let entries: Vec<_> =
        folder::inside(out).iter().map(|path| Entry::read(path, vocabulary)).collect();
    let mut papers = BTreeMap::<_, Vec<_>>::new();
    for entry in &entries {
        papers.entry((entry.paper().is_none(), entry.paper())).or_default().push(entry);
    }
    let groups =
        papers.iter().map(|((_, paper), own)| group(paper.as_deref(), own, papers.len() == 1));
    let body = totals(&total(&entries.iter().collect::<Vec<_>>())) + &groups.collect::<String>();
    destination.write(&vec![(INDEX.into(), document("Results", &body).into())])?;
    Ok(Some(out.join(INDEX)))
}
