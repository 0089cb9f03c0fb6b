//! The study on a simulated process: recovery, coverage, size and power.

use super::design::{self, SECONDS_OF_WORK, VaryingDesign};
use super::normals::SharedNormals;
use super::{Analysis, LOCAL, PARAMETRIC};
use crate::document::{Key, Node};
use crate::error::Result;
use crate::experiment::Experiment;
use crate::parts::processes::{DGP, Simulated, tvc_har};
use crate::studies::{Inputs, Kind};
use estimators::varying::Sample;
use harness::{
    Draw, Estimate, Layout, Row, Sheet, Simulator, Study, StudyError, Summary, Totals, tidy,
};
use std::sync::Arc;

pub(crate) const KIND: Kind = Kind {
    name: "varying",
    sections: &[DGP, Key::table("varying", &[design::KEYS], design::ABOUT)],
    values_version: 1,
    presentation: include_str!("simulated.toml"),
    build,
};

/// The nominal sizes of the test, with the names of the rejection rates.
const SIZES: [(&str, f64); 3] =
    [("rejected_at_1", 0.01), ("rejected_at_5", 0.05), ("rejected_at_10", 0.1)];

/// What is measured of a coefficient at a point.
#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Estimate,
    Error,
    SquaredError,
    Covered,
    Width,
}

impl Measure {
    fn statistic(self) -> &'static str {
        match self {
            Self::Estimate => "estimate",
            Self::Error => "bias",
            Self::SquaredError => "rmse",
            Self::Covered => "coverage",
            Self::Width => "band_width",
        }
    }

    /// The name of its draws.
    fn quantity(self) -> &'static str {
        if self == Self::SquaredError { "squared_error" } else { self.statistic() }
    }
}

/// One draw of a replication.
#[derive(Clone, Copy)]
enum Quantity {
    Bandwidth,
    /// Whether the rule chose the candidate with this name and index.
    OnBound(&'static str, usize),
    Rejected(&'static str, f64),
    /// A measure of a coefficient at one point, or its mean over the points.
    Of(usize, Measure, Option<usize>),
}

struct Cell {
    design: VaryingDesign,
    /// Each coefficient's true value at each point, where the process has such coefficients.
    truth: Option<Vec<Vec<f64>>>,
    /// It fixes the size of a chunk, on which the last digits of the results depend.
    work: f64,
    warnings: Vec<String>,
}

impl Cell {
    fn read(cell: &Node) -> Result<Self> {
        let (table, dgp) = (cell.need("varying")?, cell.need("dgp")?);
        let source = Simulated::read(dgp, 0)?;
        let design = VaryingDesign::read(table, &[], &source.process.series(), source.size, 20)?;
        let mut truth = None;
        if dgp.need("kind")?.text()? == "tvc-har" && design.names == dgp::tvc_har::COEFFICIENTS {
            let at_points =
                |path: &Vec<f64>| design.points.iter().map(|t| path[design.lead_in + t]).collect();
            truth = Some(
                tvc_har::read_process(dgp, source.size, 0)?
                    .coefficients()
                    .iter()
                    .map(at_points)
                    .collect(),
            );
        }
        Ok(Self { work: source.cost + design.work(), design, truth, warnings: source.warnings })
    }

    /// The draws, of which the first decides whether the replication has failed.
    fn quantities(&self) -> Vec<Quantity> {
        let design = &self.design;
        let mut quantities = vec![Quantity::Bandwidth];
        if design.by_rule {
            let last = design.bandwidths.len() - 1;
            quantities.extend([
                Quantity::OnBound("on_lower_bound", 0),
                Quantity::OnBound("on_upper_bound", last),
            ]);
        }
        if design.null.is_some() {
            quantities.extend(SIZES.map(|(name, size)| Quantity::Rejected(name, size)));
        }
        let (known, banded) = (self.truth.is_some(), design.level.is_some());
        let measures = [
            (Measure::Estimate, true),
            (Measure::Error, known),
            (Measure::SquaredError, known),
            (Measure::Covered, known && banded),
            (Measure::Width, banded),
        ];
        for coefficient in 0..design.names.len() {
            for (measure, _) in measures.into_iter().filter(|(_, available)| *available) {
                let points = [None].into_iter().chain((0..design.points.len()).map(Some));
                quantities.extend(points.map(|point| Quantity::Of(coefficient, measure, point)));
            }
        }
        quantities
    }

    fn value(&self, quantity: Quantity, found: &Analysis) -> f64 {
        let points = &self.design.points;
        match quantity {
            // An infinite bandwidth is no failure.
            Quantity::Bandwidth => self.design.bandwidths[found.choice].min(f64::MAX),
            Quantity::OnBound(_, index) => f64::from(found.choice == index),
            Quantity::Rejected(_, size) => {
                f64::from(found.null.as_ref().is_some_and(|null| null.1.p_value < size))
            }
            Quantity::Of(coefficient, measure, None) => {
                let at = |point| self.value(Quantity::Of(coefficient, measure, Some(point)), found);
                (0..points.len()).map(at).sum::<f64>() / points.len() as f64
            }
            Quantity::Of(coefficient, measure, Some(point)) => {
                let estimate = found.fit.coefficients()[coefficient][points[point]];
                let truth = self.truth.as_ref().map_or(f64::NAN, |truth| truth[coefficient][point]);
                let band = || found.bands[coefficient][point];
                let covers = |[low, high]: [f64; 2]| f64::from(low <= truth && truth <= high);
                match measure {
                    Measure::Estimate => estimate,
                    Measure::Error => estimate - truth,
                    Measure::SquaredError => (estimate - truth) * (estimate - truth),
                    Measure::Covered => covers(band().interval),
                    Measure::Width => band().interval[1] - band().interval[0],
                }
            }
        }
    }

    /// A point's place as the process's `u`, rounded so that it reads well.
    fn place(&self, point: usize) -> f64 {
        let VaryingDesign { lead_in, pairs, points, .. } = &self.design;
        (1e6 * (lead_in + points[point] + 1) as f64 / (lead_in + pairs) as f64).round() / 1e6
    }
}

struct Simulations {
    experiment: Arc<Experiment>,
    cells: Vec<Cell>,
}

fn build(experiment: &Arc<Experiment>, _: &mut Inputs) -> Result<Box<dyn Study>> {
    let cells = (0..experiment.sweep.cells()).map(|cell| experiment.read_cell(cell, Cell::read));
    Ok(Box::new(Simulations {
        experiment: experiment.clone(),
        cells: cells.collect::<Result<_>>()?,
    }))
}

impl Simulations {
    fn source(&self, cell: usize) -> Result<Simulated> {
        self.experiment.read_cell(cell, |design| Simulated::read(design.need("dgp")?, 0))
    }

    /// Hands one replication's target, and what is found in it or why nothing is, to `visit`.
    fn replicate<T>(
        &self,
        (cell, source): (usize, &Simulated),
        (replication, normals): (u64, &mut SharedNormals),
        visit: impl FnOnce(&[f64], Result<Analysis, estimators::varying::Error>) -> T,
    ) -> Result<T> {
        let (seed, design) = (self.experiment.seed, &self.cells[cell].design);
        let path = source
            .path(seed, replication, source.size)
            .map_err(|error| self.experiment.in_cell(cell, error))?;
        let (regressors, target) = design.columns(&path);
        let regressors: Vec<_> = regressors.iter().map(Vec::as_slice).collect();
        let found = Sample::new(&regressors, target)
            .and_then(|sample| design.analyse(&path, sample, normals));
        Ok(visit(target, found))
    }
}

impl Study for Simulations {
    fn layout(&self, cell: usize) -> Layout {
        let cell = &self.cells[cell];
        let draw = |quantity| match quantity {
            Quantity::Bandwidth => Draw::outcome(LOCAL, "bandwidth"),
            Quantity::OnBound(name, _) => Draw::aside(LOCAL, name),
            Quantity::Rejected(name, _) => Draw::aside(PARAMETRIC, name),
            Quantity::Of(coefficient, measure, point) => {
                let place =
                    point.map(|point| format!(" at {}", cell.place(point))).unwrap_or_default();
                Draw::aside(&cell.design.names[coefficient], measure.quantity().to_owned() + &place)
            }
        };
        let draws: Vec<_> = cell.quantities().into_iter().map(draw).collect();
        let tallies = (0..draws.len()).map(|draw| vec![draw]).collect();
        let group = format!("{} {}", cell.design.pairs, cell.design.draws);
        let chunk = (0.25 / cell.work).clamp(1.0, 50.0) as u64;
        Layout::sums(draws, tallies).divided(group, chunk, cell.work * SECONDS_OF_WORK)
    }

    fn prepare(&self, cells: &[usize]) -> Result<Simulator<'_>, StudyError> {
        let prepare = |&cell: &usize| Ok((cell, self.source(cell)?, self.cells[cell].quantities()));
        let cells = cells.iter().map(prepare).collect::<Result<Vec<_>>>()?;
        Ok(Box::new(move |replications, draws| {
            for replication in replications {
                let normals = &mut SharedNormals::new(self.experiment.seed, replication);
                for ((cell, source, quantities), draws) in cells.iter().zip(&mut *draws) {
                    self.replicate((*cell, source), (replication, normals), |_, found| {
                        let Ok(found) = found else { return };
                        for (draw, &quantity) in quantities.iter().enumerate() {
                            draws.set(replication, draw, self.cells[*cell].value(quantity, &found));
                        }
                    })?;
                }
            }
            Ok(())
        }))
    }

    fn summarize(&self, cell: usize, totals: &Totals) -> Result<Summary, StudyError> {
        let cell = &self.cells[cell];
        let mut summary = Summary::default();
        for (draw, quantity) in cell.quantities().into_iter().enumerate() {
            let tally = totals.tally(draw);
            let row = match quantity {
                Quantity::Bandwidth if !cell.design.by_rule => continue,
                Quantity::Bandwidth => Row::cell(LOCAL, "bandwidth", tally.mean(0)),
                Quantity::OnBound(name, _) => Row::detail(LOCAL, name, tally.mean(0)),
                Quantity::Rejected(name, _) => Row::cell(PARAMETRIC, name, tally.mean(0)),
                Quantity::Of(coefficient, measure, point) => {
                    let name = &cell.design.names[coefficient];
                    let estimate = if measure == Measure::SquaredError {
                        tally.root_mean(0)
                    } else {
                        tally.mean(0)
                    };
                    match point {
                        Some(point) => Row::point(
                            name,
                            format!("{}_at", measure.statistic()),
                            cell.place(point),
                            estimate,
                        ),
                        None => Row::cell(name, measure.statistic(), estimate),
                    }
                }
            };
            summary.rows.push(row);
        }
        for (name, path) in cell.design.names.iter().zip(cell.truth.iter().flatten()) {
            let point = |(point, &value)| {
                Row::point(name, "truth_at", cell.place(point), Estimate::exact(value))
            };
            summary.rows.extend(path.iter().enumerate().map(point));
        }
        summary.warnings.clone_from(&cell.warnings);
        Ok(summary)
    }

    fn replay(&self, cell: usize, replication: u64) -> Result<Vec<Sheet>, StudyError> {
        let design = &self.cells[cell].design;
        let drawn = (replication, &mut SharedNormals::new(self.experiment.seed, replication));
        let sheets = self.replicate((cell, &self.source(cell)?), drawn, |target, found| {
            let paths = found.as_ref().map_or(&[][..], |found| found.fit.coefficients());
            let names = design.names[..paths.len()].iter().map(String::as_str);
            let mut sheet = Sheet::new("coefficients", ["t", "target"].into_iter().chain(names));
            sheet.rows.extend(target.iter().enumerate().map(|(t, &y)| {
                let values =
                    [y].into_iter().chain(paths.iter().map(|path| path[t])).map(tidy::number);
                [(design.lead_in + t + 1).to_string()].into_iter().chain(values).collect()
            }));
            let failure = found.err().map(|why| Sheet {
                rows: vec![vec![why.to_string()]],
                ..Sheet::new("failure", ["reason"])
            });
            [sheet].into_iter().chain(failure).collect()
        });
        Ok(sheets?)
    }
}
