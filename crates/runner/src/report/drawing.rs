//! A result's tables, figures, verdicts and web page, as files.

use super::agreement;
use super::html::REPORT;
use super::page::Page;
use super::range;
use super::specs::Presentation;
use crate::document::Place;
use crate::error::{Error, Result};
use crate::experiment::{Experiment, PUBLISHED};
use crate::folder::{Files, Manifest, TABLES};
use crate::verdict::{Judgement, unknown_name};
use harness::figure::{Figure, PlotSpec};
use harness::table::{Beside, Line, Stars, Table, TableSpec, latex, markdown};
use harness::{Filter, Record, Results};
use rayon::prelude::*;

pub(crate) struct Report<'a> {
    pub experiment: &'a Experiment,
    pub results: &'a Results,
    presentation: Presentation,
    command: String,
    pub complete: bool,
    /// Whether every file of values is at hand, so that an empty table or figure is the user's slip.
    whole: bool,
    pub judgement: Judgement,
}

impl<'a> Report<'a> {
    pub fn new(
        experiment: &'a Experiment,
        results: &'a Results,
        manifest: &Manifest,
    ) -> Result<Self> {
        let presentation = Presentation::read(experiment)?;
        let whole = manifest.complete
            && results.curves.is_empty()
                != manifest.digests.contains_key(harness::Part::Curves.file());
        let recorded = if results.curves.is_empty() { &manifest.claims[..] } else { &[] };
        let judgement = presentation.standard.judge(results, recorded, manifest.complete);
        Ok(Self {
            experiment,
            results,
            presentation,
            command: manifest.command.clone(),
            complete: manifest.complete,
            whole,
            judgement,
        })
    }

    /// Whether everything that the experiment asks for could be drawn from the files at hand.
    pub fn is_whole(&self) -> bool {
        self.whole || !self.complete
    }

    /// The warning for a table or a figure that came out empty.
    fn nothing_at(&self, place: &Option<Place>) -> Option<String> {
        let place = place.as_ref().filter(|_| self.whole)?;
        Some(format!(
            "{place}: no result matches, so it is left out; check `where` against cells.csv"
        ))
    }

    fn lay_out(&self, spec: &TableSpec, printed: bool) -> Option<Table> {
        let beside = |record: &Record| -> Option<Beside> {
            self.judgement.beside(record).filter(|_| printed)
        };
        let mut table = spec.lay_out(self.results, &self.presentation.labels, &beside)?;
        let is_printed =
            |line: &Line| line.secondary && line.stub.iter().any(|name| !name.is_empty());
        if table.panels.iter().flat_map(|(_, lines)| lines).any(is_printed) {
            table.notes.push(self.judgement.key());
        }
        Some(self.noted(table))
    }

    fn noted(&self, mut table: Table) -> Table {
        let partial = "This result is partial: not every replication is done.";
        table.notes.extend((!self.complete).then(|| partial.into()));
        table
    }

    /// The tables, with the published values below ours if `printed`.
    pub fn tables(&self, printed: bool) -> Vec<Table> {
        self.presentation
            .tables
            .iter()
            .filter_map(|(spec, _)| self.lay_out(spec, printed))
            .collect()
    }

    /// The range of the leading statistic, in a sentence.
    pub fn range(&self) -> Option<String> {
        let Presentation { tables, labels, .. } = &self.presentation;
        range::sentence(&tables.first()?.0, self.results, labels)
    }

    /// Whether none of the tables came out empty.
    pub fn has_every_table(&self) -> bool {
        self.tables(false).len() == self.presentation.tables.len()
    }

    /// The files that are drawn from the values. Slips in the presentation are added to `warnings`.
    pub fn render(&self, warnings: &mut Vec<String>) -> Result<Files> {
        let Presentation { labels, forms, tables, figures, .. } = &self.presentation;
        let filters = tables.iter().map(|(spec, place)| (&spec.filter, place));
        let plots = figures
            .iter()
            .flat_map(|(spec, place)| spec.plots.iter().map(move |plot| (&plot.filter, place)));
        for (filter, place) in filters.chain(plots).filter(|_| self.whole) {
            if let Some((place, problem)) = place.as_ref().zip(unknown_name(filter, self.results)) {
                warnings.push(format!("{place}: {problem}"));
            }
        }
        let mut typeset = Vec::new();
        for (spec, place) in tables {
            match spec.lay_out_for_latex(self.results, labels, forms) {
                Some(table) => typeset.push((&spec.name, self.noted(table))),
                None => warnings.extend(self.nothing_at(place)),
            }
            if let Some((Stars::PValue(name), place)) =
                spec.stars.as_ref().zip(place.as_ref().filter(|_| self.whole))
            {
                let unknown =
                    unknown_name(&Filter::default().and("statistic", [name]), self.results);
                warnings.extend(
                    unknown.map(|problem| format!("{place}: no value gets stars: {problem}")),
                );
            }
        }
        let compared = self.tables(self.experiment.published.is_some());
        // Where the curves are gone, what is left of a figure of them would mislead.
        let has_values =
            |plot: &PlotSpec| self.is_whole() || unknown_name(&plot.filter, self.results).is_none();
        let figures = figures.iter().filter(|(spec, _)| spec.plots.iter().all(has_values)).map(
            |(spec, place)| {
                spec.compose(self.results, labels)
                    .map(|figure| (&spec.name, figure))
                    .ok_or_else(|| warnings.extend(self.nothing_at(place)))
            },
        );
        let mut figures: Vec<_> =
            figures.flatten().map(|(name, figure)| (name.as_str(), figure)).collect();
        let own = figures.len();
        if figures.iter().all(|(name, _)| !name.eq_ignore_ascii_case(agreement::NAME)) {
            figures.extend(
                agreement::figure(&self.judgement, labels).map(|figure| (agreement::NAME, figure)),
            );
        }
        let draw = |(name, figure): (&str, Figure)| {
            Ok((name.to_owned(), figure.to_svg()?, figure.to_png()?, figure.to_pdf()?))
        };
        let drawn: Result<Vec<_>, harness::figure::DrawError> =
            figures.into_par_iter().map(draw).collect();
        let drawn = drawn.map_err(|error| Error::Failed(error.to_string()))?;

        let long: Vec<_> = typeset.iter().map(|(_, table)| latex::write(table)).collect();
        let latex = format!("% Needs \\usepackage{{booktabs,longtable}}.\n{}", long.join("\n"));
        let mut svgs = drawn.iter().map(|(_, svg, ..)| svg.as_str());
        let page = Page {
            experiment: self.experiment,
            command: &self.command,
            results: self.results,
            labels,
            judgement: &self.judgement,
            tables: &compared,
            figures: svgs.by_ref().take(own).collect(),
            agreement: svgs.next(),
        }
        .write();
        let texts = [
            ("table.md", compared.iter().map(markdown::write).collect::<Vec<_>>().join("\n")),
            ("table.tex", latex),
            (REPORT, page),
        ];
        let mut files: Files =
            texts.into_iter().map(|(name, text)| (name.into(), text.into())).collect();
        if let Some(published) = &self.experiment.published {
            files.push((PUBLISHED.into(), published.clone().into()));
            files.push(("verdicts.csv".into(), self.judgement.to_csv(&self.results.axes)));
        }
        for (name, table) in &typeset {
            files.push((format!("{TABLES}{name}.tex"), latex::tabular(table).into()));
        }
        for (name, svg, png, pdf) in drawn {
            let formats = [("svg", svg.into()), ("png", png), ("pdf", pdf)];
            files.extend(formats.map(|(ending, bytes)| (format!("{name}.{ending}"), bytes)));
        }
        Ok(files)
    }
}
