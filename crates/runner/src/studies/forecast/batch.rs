//! Simulating cells eight replications at a time, one to a vector lane.
//!
//! The cells share their random draws, cells with one process share a path, and a cell's methods
//! with one model share its products.

use super::design::Design;
use super::scores::RULE_DRAWS;
use crate::error::Result;
use crate::experiment::Experiment;
use crate::methods::{Regression, Weights};
use crate::processes::{OVERFLOW, Simulated};
use dgp::Streams;
use estimators::local_least_squares::{Fits, LocalLeastSquares, Sample};
use harness::{Draws, Sheet, tidy};
use numerics::{Batch, WIDTH};
use std::ops::Range;
use std::sync::Arc;

/// A cell whose origins hold more pairs than this in all makes its plans as it goes.
const MOST_PLANNED_PAIRS: usize = 1 << 16;
const MOST_PREDICTORS: usize = 50;

pub(super) struct Batches<'a> {
    experiment: &'a Experiment,
    paths: Vec<Path<'a>>,
}

/// A process, and the cells that forecast it.
struct Path<'a> {
    source: Simulated,
    length: usize,
    cells: Vec<Cell<'a>>,
}

struct Cell<'a> {
    /// Its index in the sweep, and among the cells being simulated.
    index: usize,
    slot: usize,
    design: &'a Design,
    offsets: Vec<usize>,
    families: Vec<Family<'a>>,
    /// The slot of an earlier cell that makes the very same forecasts.
    twin: Option<usize>,
}

/// A cell's methods that have one model.
struct Family<'a> {
    model: &'a Regression,
    methods: Vec<usize>,
    weights: Vec<&'a Weights>,
    /// One for each origin, or none.
    plans: Vec<Arc<LocalLeastSquares>>,
}

impl Family<'_> {
    fn over(&self, pairs: usize) -> Vec<estimators::local_least_squares::TimeWeights> {
        self.weights.iter().map(|weights| weights.over(pairs)).collect()
    }
}

type Plans<'a> = Vec<(usize, Vec<&'a Weights>, Arc<LocalLeastSquares>)>;

impl<'a> Cell<'a> {
    fn new(index: usize, slot: usize, design: &'a Design, known: &mut Plans<'a>) -> Self {
        let mut families: Vec<Family> = Vec::new();
        for (index, method) in design.methods.iter().enumerate() {
            let family = families
                .iter()
                .position(|family| *family.model == method.model)
                .unwrap_or_else(|| {
                    families.push(Family {
                        model: &method.model,
                        methods: Vec::new(),
                        weights: Vec::new(),
                        plans: Vec::new(),
                    });
                    families.len() - 1
                });
            families[family].methods.push(index);
            families[family].weights.push(&method.weights);
        }
        let planned = if design.origins * design.pairs(design.origins) <= MOST_PLANNED_PAIRS {
            design.origins
        } else {
            0
        };
        for family in &mut families {
            for pairs in (0..planned).map(|origin| design.pairs(origin)) {
                let found = known
                    .iter()
                    .position(|(own, weights, _)| *own == pairs && *weights == family.weights);
                let found = found.unwrap_or_else(|| {
                    known.push((
                        pairs,
                        family.weights.clone(),
                        LocalLeastSquares::for_many_samples(pairs, &family.over(pairs)).into(),
                    ));
                    known.len() - 1
                });
                family.plans.push(known[found].2.clone());
            }
        }
        Self { index, slot, design, offsets: design.offsets(), families, twin: None }
    }

    /// Forecasts from every origin, and shows `visit` the origin, the method, its place in the fits
    /// and the outcome.
    fn forecast(
        &self,
        path: &[Vec<Batch>],
        fits: &mut Fits<WIDTH>,
        mut visit: impl FnMut(usize, usize, usize, &Fits<WIDTH>, Batch),
    ) {
        let design = self.design;
        for origin in 0..design.origins {
            let (now, pairs) = (design.size - 1 + origin, design.pairs(origin));
            let targets = &path[design.target][design.horizon..][..pairs];
            for family in &self.families {
                let (mut predictors, mut latest) =
                    ([&[][..]; MOST_PREDICTORS], [Batch::ZERO; MOST_PREDICTORS]);
                let count = family.model.predictors.len();
                for (place, &series) in family.model.predictors.iter().enumerate() {
                    (predictors[place], latest[place]) =
                        (&path[series][..pairs], path[series][now]);
                }
                let sample = Sample {
                    predictors: &predictors[..count],
                    targets,
                    now: &latest[..count],
                    intercept: family.model.intercept,
                };
                match family.plans.get(origin) {
                    Some(plan) => plan.forecast_batch(&sample, fits),
                    None => LocalLeastSquares::new(pairs, &family.over(pairs))
                        .forecast_batch(&sample, fits),
                }
                for (place, &method) in family.methods.iter().enumerate() {
                    visit(origin, method, place, fits, path[design.target][now + design.horizon]);
                }
            }
        }
    }

    /// Sets `totals` to each draw's sum over the origins.
    fn score(&self, path: &[Vec<Batch>], fits: &mut Fits<WIDTH>, totals: &mut Vec<Batch>) {
        totals.clear();
        totals.resize(self.offsets[self.design.methods.len()], Batch::ZERO);
        self.forecast(path, fits, |_, method, place, fits, actual| {
            let totals = &mut totals[self.offsets[method]..self.offsets[method + 1]];
            let loss = |forecast: Batch| (actual - forecast) * (actual - forecast);
            totals[0] += loss(fits.forecast(place));
            let grid = self.design.methods[method].weights.grid();
            let Some((rule, profile)) = totals[1..].split_at_mut_checked(RULE_DRAWS.len()) else {
                return;
            };
            let of_choice = |value: &dyn Fn(usize) -> f64| {
                fits.choice(place)
                    .map(|index| if index.is_nan() { index } else { value(index as usize) })
            };
            rule[0] += of_choice(&|index| grid[index]);
            rule[1] += of_choice(&|index| f64::from(index == 0));
            rule[2] += of_choice(&|index| f64::from(index + 1 == grid.len()));
            for (candidate, (totals, &forecast)) in
                profile.chunks_exact_mut(2).zip(fits.candidates(place)).enumerate()
            {
                totals[0] += loss(forecast);
                totals[1] += of_choice(&|index| f64::from(index <= candidate));
            }
        });
    }

    /// Look-ahead changes nothing at a horizon of one.
    fn forecasts_as(&self, other: &Self) -> bool {
        let (a, b) = (self.design, other.design);
        let outline = |design: &Design| {
            (design.target, design.horizon, design.origins, design.pairs(0), design.profile)
        };
        let methods = |design: &'a Design| {
            design.methods.iter().map(|method| (&method.model, &method.weights))
        };
        outline(a) == outline(b) && methods(a).eq(methods(b))
    }
}

impl<'a> Batches<'a> {
    pub fn new(experiment: &'a Experiment, cells: Vec<(usize, &'a Design)>) -> Result<Self> {
        let mut plans = Plans::new();
        let mut processes: Vec<(String, _, Vec<Cell>)> = Vec::new();
        for (slot, (index, design)) in cells.into_iter().enumerate() {
            let table = experiment.read_cell(index, |cell| cell.need("dgp").cloned())?;
            let signature = table.signature();
            let process =
                processes.iter().position(|(own, ..)| *own == signature).unwrap_or_else(|| {
                    processes.push((signature, table, Vec::new()));
                    processes.len() - 1
                });
            let (cell, others) =
                (Cell::new(index, slot, design, &mut plans), &mut processes[process].2);
            let twin = others.iter().find(|other| cell.forecasts_as(other)).map(|other| other.slot);
            others.push(Cell { twin, ..cell });
        }
        let path = |(_, table, cells): (_, _, Vec<Cell<'a>>)| {
            let beyond = cells.iter().map(|cell| cell.design.beyond()).max().unwrap_or(0);
            let source = Simulated::read(&table, beyond)?;
            Ok(Path { length: source.size + beyond, source, cells })
        };
        Ok(Self { experiment, paths: processes.into_iter().map(path).collect::<Result<_>>()? })
    }

    /// Simulates a path for each of a batch of replications, whose streams are ready.
    fn draw(
        &self,
        path: &Path,
        replications: &Range<u64>,
        streams: &mut Streams,
        series: &mut [Vec<Batch>],
    ) -> Result<()> {
        series.iter_mut().for_each(|series| series.resize(path.length, Batch::ZERO));
        path.source.process.simulate_batch(streams, series);
        for (index, values) in series.iter().enumerate() {
            let size = numerics::simd::dispatch(
                #[inline(always)]
                || values.iter().fold(Batch::ZERO, |sum, value| sum + value.abs()),
            );
            if let Some((replication, _)) =
                replications.clone().zip(size.0).find(|(_, size)| !(*size < OVERFLOW))
            {
                return Err(self
                    .experiment
                    .in_cell(path.cells[0].index, path.source.overflow(index, replication)));
            }
        }
        Ok(())
    }

    pub fn simulate(&self, replications: Range<u64>, draws: &mut [Draws]) -> Result<()> {
        let key = self.paths[0].source.key(self.experiment.seed);
        let widths: Vec<_> =
            self.paths.iter().map(|path| path.source.process.series().len()).collect();
        let mut series = vec![Vec::new(); widths.iter().copied().max().unwrap_or(0)];
        let (mut streams, mut fits, mut totals) = (Streams::default(), Fits::default(), Vec::new());
        for first in replications.clone().step_by(WIDTH) {
            let batch = first..replications.end.min(first + WIDTH as u64);
            let rows =
                (first - replications.start) as usize..(batch.end - replications.start) as usize;
            streams.reset(batch.clone().map(|replication| key.stream(replication)));
            for (path, &width) in self.paths.iter().zip(&widths) {
                self.draw(path, &batch, &mut streams, &mut series[..width])?;
                for cell in path.cells.iter().filter(|cell| cell.twin.is_none()) {
                    cell.score(&series, &mut fits, &mut totals);
                    for (draw, &total) in totals.iter().enumerate() {
                        let means = total / cell.design.origins as f64;
                        draws[cell.slot].column_mut(draw)[rows.clone()]
                            .copy_from_slice(&means.0[..rows.len()]);
                    }
                }
            }
        }
        for cell in self.paths.iter().flat_map(|path| &path.cells) {
            if let Some(twin) = cell.twin {
                draws[cell.slot] = draws[twin].clone();
            }
        }
        Ok(())
    }

    /// The path and the forecasts of one replication of the only cell.
    pub fn replay(&self, replication: u64) -> Result<Vec<Sheet>> {
        let (path, mut streams) = (&self.paths[0], Streams::default());
        let (cell, names) = (&path.cells[0], path.source.process.series());
        let mut series = vec![Vec::new(); names.len()];
        streams.reset([path.source.key(self.experiment.seed).stream(replication)]);
        self.draw(path, &(replication..replication + 1), &mut streams, &mut series)?;
        let mut data = Sheet::new("data", std::iter::once("t".into()).chain(names));
        let row = |t: usize| {
            std::iter::once((t + 1).to_string())
                .chain(series.iter().map(|values| tidy::number(values[t].0[0])))
                .collect()
        };
        data.rows = (0..path.length).map(row).collect();
        let mut forecasts = Sheet::new(
            "forecasts",
            ["origin", "method", "bandwidth", "forecast", "actual", "loss", "failure"],
        );
        cell.forecast(&series, &mut Fits::default(), |origin, method, place, fits, actual| {
            let method = &cell.design.methods[method];
            let (forecast, actual) = (fits.forecast(place).0[0], actual.0[0]);
            let bandwidth = method
                .weights
                .grid()
                .get(fits.choice(place).0[0] as usize)
                .filter(|_| forecast.is_finite());
            let mut row = vec![
                (cell.design.size + origin).to_string(),
                method.name.clone(),
                bandwidth.map(f64::to_string).unwrap_or_default(),
            ];
            row.extend(
                [forecast, actual, (actual - forecast) * (actual - forecast)].map(tidy::number),
            );
            row.push(if forecast.is_finite() { "" } else { "the fit is singular" }.into());
            forecasts.rows.push(row);
        });
        Ok(vec![data, forecasts])
    }
}
