//! `study = "describe"`: summary statistics and autocorrelations of the series in `[data]`.

use super::{Inputs, Kind};
use crate::data::series::{DATA, Dataset, Library};
use crate::document::{Key, Node};
use crate::error::Result;
use crate::experiment::Experiment;
use harness::{Estimate, Layout, Row, Simulator, Study, StudyError, Summary, Totals};
use std::sync::Arc;

const MOST_LAGS: usize = 10_000;

const KEYS: &[Key] = &[
    Key::series("series", "What to describe; by default all of [data.series].").many(),
    Key::number("lags", "The lags of the correlogram; 20 by default."),
    Key::number("ljung_box_lags", "The lags of the Ljung-Box test; 1 by default."),
    Key::number("whittle", "A power e: adds the local Whittle estimate on n^e frequencies."),
    Key::flag("paths", "Whether to store and draw the series themselves."),
];
const DESCRIBE: Key = Key::table("describe", &[KEYS], "Summary statistics and autocorrelations.");

pub(super) const KIND: Kind = Kind {
    name: "describe",
    sections: &[DATA, DESCRIBE],
    values_version: 1,
    presentation: include_str!("describe/presentation.toml"),
    build,
};

struct DescribedSeries {
    data: Arc<Dataset>,
    series: Vec<usize>,
    /// The lags of the correlogram.
    lags: usize,
    /// The lags of the Ljung-Box test.
    test_lags: usize,
    /// The local Whittle estimate uses the number of values to this power as frequencies.
    whittle: Option<f64>,
    /// Whether to store the series themselves, for a figure.
    paths: bool,
}

impl DescribedSeries {
    fn read(cell: &Node, library: &mut Library) -> Result<Self> {
        let empty = crate::document::document("", "")?;
        let table = cell.get("describe").unwrap_or(&empty);
        table.allow_keys(&[KEYS])?;
        let names = table.each("series", Ok)?;
        let data = library.read(cell.need("data")?, &names)?;
        let mut series: Vec<usize> =
            (0..data.names().len()).filter(|own| !data.is_estimated(*own)).collect();
        if !names.is_empty() {
            let find = |name: &&Node| {
                let found = series.iter().find(|own| name.text() == Ok(&data.names()[**own]));
                found.copied().ok_or_else(|| {
                    name.error("this series exists only as an estimate made at a forecast origin")
                })
            };
            series = names.iter().map(find).collect::<Result<_>>()?;
        }
        let count = |key, usual: usize| {
            let most = data.rows().saturating_sub(1).clamp(1, MOST_LAGS);
            table
                .optional(key, |node| node.count(1..=most))
                .map(|lags| lags.unwrap_or(usual.min(most)))
        };
        let (lags, test_lags) = (count("lags", 20)?, count("ljung_box_lags", 1)?);
        let power =
            |node: &Node| node.number_that("a power between 0 and 1", |x| x > 0.0 && x < 1.0);
        Ok(Self {
            whittle: table.optional("whittle", power)?,
            lags,
            test_lags,
            paths: table.optional("paths", Node::flag)?.unwrap_or(false),
            series,
            data,
        })
    }

    fn describe(&self, series: usize, summary: &mut Summary) {
        let (name, column) = (&self.data.names()[series], &self.data.columns()[series]);
        let rows: Vec<usize> = (0..column.len()).filter(|row| column[*row].is_finite()).collect();
        let values: Vec<f64> = rows.iter().map(|row| column[*row]).collect();
        let estimate = |value| Estimate { reps: values.len() as u64, ..Estimate::exact(value) };
        summary.rows.push(Row::cell(name, "count", estimate(values.len() as f64)));
        if rows.windows(2).any(|pair| pair[1] > pair[0] + 1) {
            summary
                .warnings
                .push(format!("`{name}` has gaps, which its autocorrelations close up"));
        }
        let found = match evaluation::describe(&values, self.lags.max(self.test_lags)) {
            Ok(found) => found,
            Err(error) => {
                let why = match error {
                    evaluation::Error::NoVariance => "it is constant".to_owned(),
                    evaluation::Error::TooShort { needed, .. } => {
                        format!("its lags need {needed} values")
                    }
                    other => other.to_string(),
                };
                return summary.warnings.push(format!("`{name}` is not described: {why}"));
            }
        };
        let serial = found.ljung_box[self.test_lags - 1];
        let statistics = [
            ("minimum", found.minimum),
            ("median", found.median),
            ("maximum", found.maximum),
            ("mean", found.mean),
            ("sd", found.standard_deviation),
            ("skewness", found.skewness),
            ("kurtosis", found.kurtosis),
            ("acf1", found.autocorrelations[0]),
            ("ljung_box", serial.statistic),
            ("ljung_box_p", serial.p_value),
            ("jarque_bera", found.jarque_bera.statistic),
            ("jarque_bera_p", found.jarque_bera.p_value),
        ];
        summary.rows.extend(
            statistics.map(|(statistic, value)| Row::cell(name, statistic, estimate(value))),
        );
        if let Some(power) = self.whittle {
            let frequencies = libm::pow(values.len() as f64, power) as usize;
            match estimators::local_whittle::estimate(&values, frequencies) {
                Some(memory) => summary.rows.extend([
                    Row::cell(name, "whittle_d", estimate(memory.d)),
                    Row::cell(name, "whittle_se", estimate(memory.standard_error)),
                ]),
                None => summary.warnings.push(format!("`{name}` has no local Whittle estimate on {frequencies} frequencies; change `whittle`")),
            }
        }
        // Bartlett's 95% bounds for the autocorrelations of independent values.
        let bound = numerics::special::normal_quantile(0.975) / (values.len() as f64).sqrt();
        summary.rows.extend([
            Row::detail(name, "acf_upper", estimate(bound)),
            Row::detail(name, "acf_lower", estimate(-bound)),
        ]);
        for (lag, correlation) in (1..=self.lags).zip(found.autocorrelations) {
            summary.rows.push(Row::point(name, "acf", lag as f64, estimate(correlation)));
        }
        for &row in rows.iter().filter(|_| self.paths) {
            let at = self.data.position(row);
            summary.rows.push(Row::point(name, "path", at, Estimate::exact(column[row])));
        }
    }
}

struct Descriptions(Vec<DescribedSeries>);

fn build(experiment: &Arc<Experiment>, inputs: &mut Inputs) -> Result<Box<dyn Study>> {
    let mut library = Library::new(inputs);
    let read = |cell| experiment.read_cell(cell, |cell| DescribedSeries::read(cell, &mut library));
    Ok(Box::new(Descriptions((0..experiment.sweep.cells()).map(read).collect::<Result<_>>()?)))
}

impl Study for Descriptions {
    fn layout(&self, _cell: usize) -> Layout {
        Layout::closed_form()
    }

    fn prepare(&self, _cells: &[usize]) -> Result<Simulator<'_>, StudyError> {
        Ok(Box::new(|_, _| Ok(())))
    }

    fn summarize(&self, cell: usize, _totals: &Totals) -> Result<Summary, StudyError> {
        let design = &self.0[cell];
        let mut summary = Summary::default();
        summary.notes.push(design.data.account().into());
        summary.warnings.extend_from_slice(design.data.warnings());
        design.series.iter().for_each(|series| design.describe(*series, &mut summary));
        Ok(summary)
    }
}
