//! The study on data: one fit, with its bands, calibration and tests.

use super::design::{self, VaryingDesign};
use super::normals::SharedNormals;
use super::{Analysis, LOCAL, PARAMETRIC};
use crate::data::series::{DATA, Dataset, Library};
use crate::document::{Key, Node, Place};
use crate::error::Result;
use crate::experiment::Experiment;
use crate::studies::{Inputs, Kind};
use estimators::varying::{Calibration, Sample, SpecificationTest, Subsamples};
use harness::{
    Estimate, Layout, Moments, Row, Sheet, Simulator, Study, StudyError, Summary, Totals, tidy,
};
use numerics::special::normal_density;
use std::sync::Arc;

const KEYS: &[Key] = &[
    Key::plain("breaks", "The dates on which later subsamples begin.").many(),
    Key::number(
        "correlation_window",
        "The window of each regressor's correlation with the target.",
    ),
];

pub(crate) const KIND: Kind = Kind {
    name: "varying",
    sections: &[DATA, Key::table("varying", &[design::KEYS, KEYS], design::ABOUT)],
    values_version: 1,
    presentation: include_str!("observed.toml"),
    build,
};

struct Cell {
    design: VaryingDesign,
    data: Arc<Dataset>,
    /// The observations with which the later subsamples begin.
    breaks: Vec<usize>,
    /// The window of the moving correlations between the target and each regressor.
    window: Option<usize>,
    place: Place,
}

impl Cell {
    fn read(cell: &Node, library: &mut Library) -> Result<Self> {
        let table = cell.need("varying")?;
        table.need("target")?;
        let named = table.series_mentioned(&[design::KEYS]);
        let data = library.read(cell.need("data")?, &named)?;
        for name in named {
            let series = data.names().iter().position(|own| Ok(own.as_str()) == name.text());
            if series
                .is_some_and(|series| data.columns()[series].iter().any(|value| value.is_nan()))
            {
                return Err(name.error("this study needs a value of the series in every row, not estimated at an origin"));
            }
        }
        let design = VaryingDesign::read(table, KEYS, data.names(), data.rows(), 200)?;
        let (mut breaks, least) = (Vec::new(), 2 * design.names.len());
        for date in table.get("breaks").map(Node::items).unwrap_or_default() {
            let first = data.rows_in(date)?.start.saturating_sub(design.lead_in);
            if first < breaks.last().unwrap_or(&0) + least || first + least > design.pairs {
                return Err(date.error(format!("the breaks must ascend, and leave at least {least} observations in each subsample")));
            }
            breaks.push(first);
        }
        let window = table.optional("correlation_window", |node| node.count(3..=design.pairs))?;
        Ok(Self { design, data, breaks, window, place: table.place.clone() })
    }

    fn summarize(&self, seed: u64) -> Result<Summary, estimators::varying::Error> {
        let (columns, target) = self.design.columns(self.data.columns());
        let regressors: Vec<_> = columns.iter().map(Vec::as_slice).collect();
        let sample = Sample::new(&regressors, target)?;
        let found =
            self.design.analyse(self.data.columns(), sample, &mut SharedNormals::new(seed, 0))?;
        let mut report = Report { cell: self, summary: Summary::default() };
        report.summary.notes.push(self.data.account().into());
        report.summary.warnings.extend_from_slice(self.data.warnings());
        if self.design.test_is_oversized() {
            let warning = "with lags of the target as regressors, the fixed bootstrap rejects too often; compare `bootstrap = \"recursive\"`";
            report.summary.warnings.push(warning.into());
        }
        report.local(&found);
        report.residuals(&found.fit.residuals());
        if let Some((null, test)) = &found.null {
            report.parametric(&found, null, test);
        }
        if !self.breaks.is_empty() {
            let whole = Calibration::with_terms(sample, &vec![vec![0]; regressors.len()])?;
            report.subsamples(&whole, &Subsamples::new(sample, &self.breaks)?);
        }
        if let Some(window) = self.window {
            report.correlations(&regressors, target, window);
        }
        report.paths(&found);
        Ok(report.summary)
    }

    /// An observation's date as a decimal year, or its row if there are no dates.
    fn time(&self, observation: usize) -> f64 {
        let row = self.design.lead_in + observation;
        self.data.position(row)
    }
}

struct Report<'a> {
    cell: &'a Cell,
    summary: Summary,
}

impl Report<'_> {
    fn estimate(&self, value: f64) -> Estimate {
        Estimate { reps: self.cell.design.pairs as u64, ..Estimate::exact(value) }
    }

    fn add(&mut self, method: &str, statistic: &str, value: f64) {
        self.summary.rows.push(Row::cell(method, statistic, self.estimate(value)));
    }

    fn plot(&mut self, method: &str, statistic: &str, at: f64, value: f64) {
        self.summary.rows.push(Row::point(method, statistic, at, self.estimate(value)));
    }

    fn local(&mut self, found: &Analysis) {
        let (cell, design) = (self.cell, &self.cell.design);
        self.add(LOCAL, "bandwidth", design.bandwidths[found.choice]);
        self.add(LOCAL, "mse", found.fit.mean_squared_error());
        for (&share, &criterion) in
            design.bandwidths.iter().zip(&found.criteria).filter(|(_, c)| c.is_finite())
        {
            self.plot(LOCAL, "leave_one_out", share, criterion);
        }
        let usable =
            |index: usize| found.criteria.get(index).is_some_and(|criterion| criterion.is_finite());
        if design.by_rule && !(usable(found.choice.wrapping_sub(1)) && usable(found.choice + 1)) {
            self.summary
                .warnings
                .push("leave-one-out chose a bandwidth on a bound of its usable candidates".into());
        }
        for (index, name) in design.names.iter().enumerate() {
            for (point, &t) in design.points.iter().enumerate() {
                self.plot(name, "estimate_at", cell.time(t), found.fit.coefficients()[index][t]);
                if let Some(bands) = found.bands.get(index) {
                    self.plot(name, "lower_at", cell.time(t), bands[point].interval[0]);
                    self.plot(name, "upper_at", cell.time(t), bands[point].interval[1]);
                }
            }
        }
    }

    /// The shape of the standardized residuals, with a Gaussian kernel estimate of their density.
    fn residuals(&mut self, residuals: &[f64]) {
        let count = residuals.len() as f64;
        let mean = residuals.iter().sum::<f64>() / count;
        let moment = |power: usize| {
            residuals.iter().map(|e| (0..power).map(|_| e - mean).product::<f64>()).sum::<f64>()
                / count
        };
        let variance = moment(2);
        self.add(LOCAL, "skewness", moment(3) / (variance * variance.sqrt()));
        self.add(LOCAL, "kurtosis", moment(4) / (variance * variance));
        let width = 1.06 * libm::pow(count, -0.2);
        for z in (-40..=40).map(|step| f64::from(step) / 10.0) {
            let bumps = residuals
                .iter()
                .map(|e| normal_density((z - (e - mean) / variance.sqrt()) / width));
            self.plot(LOCAL, "residual_density", z, bumps.sum::<f64>() / (count * width));
            self.plot(LOCAL, "normal_density", z, normal_density(z));
        }
    }

    fn parametric(&mut self, found: &Analysis, null: &Calibration, test: &SpecificationTest) {
        let (cell, design) = (self.cell, &self.cell.design);
        self.add(PARAMETRIC, "mse", null.mean_squared_error());
        self.add(PARAMETRIC, "distance", null.distance(&found.fit));
        self.add(PARAMETRIC, "test_statistic", test.statistic);
        let mcse = (test.p_value * (1.0 - test.p_value) / design.draws as f64).sqrt();
        let p_value = Estimate {
            mcse: Some(mcse),
            reps: design.draws as u64,
            ..Estimate::exact(test.p_value)
        };
        self.summary.rows.push(Row::cell(PARAMETRIC, "test_p", p_value));
        for term in null.terms() {
            let name = match (&design.names[term.regressor], term.power) {
                (name, 0) => name.clone(),
                (name, power) => format!("{name}*tau^{power}"),
            };
            self.add(&name, "term", term.estimate);
            self.add(&name, "term_se", term.standard_error);
            self.add(&name, "term_p", term.p_value);
        }
        for (index, name) in design.names.iter().enumerate() {
            let mut inside = 0.0;
            for (point, &t) in design.points.iter().enumerate() {
                let value = null.coefficients_at((t + 1) as f64 / design.pairs as f64)[index];
                self.plot(name, "parametric_at", cell.time(t), value);
                let band = found.bands.get(index).map(|bands| bands[point].interval);
                inside += f64::from(band.is_some_and(|[low, high]| low <= value && value <= high));
            }
            if design.level.is_some() {
                self.add(name, "inside_band", inside / design.points.len() as f64);
            }
        }
    }

    fn subsamples(&mut self, whole: &Calibration, parts: &Subsamples) {
        let names = (1..).map(|number| format!("subsample_{number}"));
        for (method, fit) in
            [("full_sample".into(), whole)].into_iter().chain(names.zip(&parts.fits))
        {
            self.add(&method, "observations", fit.fitted().len() as f64);
            for (name, term) in self.cell.design.names.iter().zip(fit.terms()) {
                self.add(&method, &format!("ols_{name}"), term.estimate);
                self.add(&method, &format!("se_{name}"), term.standard_error);
            }
        }
        for (method, wald) in [("pooled", parts.pooled), ("robust", parts.robust)] {
            self.add(method, "wald", wald.statistic);
            self.add(method, "wald_p", wald.p_value);
        }
    }

    fn correlations(&mut self, regressors: &[&[f64]], target: &[f64], window: usize) {
        let cell = self.cell;
        for (name, column) in cell.design.names.iter().zip(regressors) {
            for &t in cell.design.points.iter().filter(|&&t| t + 1 >= window) {
                let moments =
                    Moments::of(&[&column[t + 1 - window..=t], &target[t + 1 - window..=t]]);
                let scale = (moments.covariance(0, 0) * moments.covariance(1, 1)).sqrt();
                if scale > 0.0 {
                    self.plot(
                        name,
                        "correlation_at",
                        cell.time(t),
                        moments.covariance(0, 1) / scale,
                    );
                }
            }
        }
    }

    /// The estimates at every observation.
    fn paths(&mut self, found: &Analysis) {
        let Cell { design, data, .. } = self.cell;
        let mut sheet = Sheet::new("coefficients", ["date", "coefficient", "estimate"]);
        for (name, path) in design.names.iter().zip(found.fit.coefficients()) {
            let row = |(t, &value)| {
                vec![data.label(design.lead_in + t), name.clone(), tidy::number(value)]
            };
            sheet.rows.extend(path.iter().enumerate().map(row));
        }
        self.summary.sheets.push(sheet);
    }
}

struct Fits {
    experiment: Arc<Experiment>,
    cells: Vec<Cell>,
}

fn build(experiment: &Arc<Experiment>, inputs: &mut Inputs) -> Result<Box<dyn Study>> {
    let mut library = Library::new(inputs);
    let read = |cell| experiment.read_cell(cell, |design| Cell::read(design, &mut library));
    let cells = (0..experiment.sweep.cells()).map(read).collect::<Result<_>>()?;
    Ok(Box::new(Fits { experiment: experiment.clone(), cells }))
}

impl Study for Fits {
    fn layout(&self, _: usize) -> Layout {
        Layout::closed_form()
    }

    fn prepare(&self, _: &[usize]) -> Result<Simulator<'_>, StudyError> {
        Ok(Box::new(|_, _| Ok(())))
    }

    fn summarize(&self, index: usize, _: &Totals) -> Result<Summary, StudyError> {
        let cell = &self.cells[index];
        let summary = cell.summarize(self.experiment.seed);
        Ok(summary.map_err(|problem| self.experiment.in_cell(index, cell.place.error(problem)))?)
    }
}
