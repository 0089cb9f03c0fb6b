//! `study = "estimation"`: the bias, spread and quantiles of estimators, and the coverage of their
//! intervals. Each replication fits every method once to its whole sample.
//!
//! An estimator is anything that implements [`estimator::Estimator`]. `design` reads them, and
//! `statistics` knows nothing of how they compute.

mod coded;
mod design;
mod estimator;
mod fitted;
mod statistics;

use super::{Inputs, Kind, limits};
use crate::error::Result;
use crate::experiment::Experiment;
use crate::parts::processes::{DGP, Simulated, pieces};
use design::EstimationDesign;
use dgp::Streams;
use estimator::Sample;
use harness::tidy;
use harness::{Draws, Layout, Sheet, Simulator, Study, StudyError, Summary, Totals};
use numerics::{Batch, WIDTH};
use std::ops::Range;
use std::sync::Arc;

pub(super) const KIND: Kind = Kind {
    name: "estimation",
    sections: &[DGP, design::ESTIMATION, design::METHOD],
    values_version: 1,
    presentation: include_str!("estimation/presentation.toml"),
    build,
};

/// Keeps only what is small of each cell; its process is read again when it is simulated.
struct Estimation {
    experiment: Arc<Experiment>,
    cells: Vec<(Layout, EstimationDesign, Vec<String>)>,
}

fn build(experiment: &Arc<Experiment>, _: &mut Inputs) -> Result<Box<dyn Study>> {
    let (mut cells, mut kept) = (Vec::new(), 0);
    for (cell, &replications) in experiment.replications.iter().enumerate() {
        cells.push(experiment.read_cell(cell, |node| {
            let (design, source) = EstimationDesign::read(node)?;
            let cost: f64 = design.methods.iter().map(|own| own.estimator.cost(source.size)).sum();
            // Long samples get short chunks, so that little is lost to a kill.
            let chunk = (2_000_000 / source.size / WIDTH).clamp(1, 25) * WIDTH;
            let layout =
                statistics::layout(&design).divided(source.group(), chunk as u64, source.cost + cost);
            limits::check(experiment, &layout)?;
            kept += replications * layout.kept.len() as u64;
            if kept > Layout::MOST_KEPT {
                return Err(node.need("estimation")?.need("quantiles")?.error(format!(
                    "exact quantiles keep two values for each parameter, method, replication and cell, \
                     which here passes the limit of {}; lower `replications`, run fewer \
                     cells at once, or drop `quantiles`",
                    Layout::MOST_KEPT
                )));
            }
            Ok((layout, design, source.warnings))
        })?);
    }
    Ok(Box::new(Estimation { experiment: experiment.clone(), cells }))
}

impl Estimation {
    fn source(&self, cell: usize) -> Result<Simulated> {
        self.experiment.read_cell(cell, |node| Simulated::read(node.need("dgp")?, 0))
    }

    /// The samples of a batch of replications, whose streams are ready.
    fn samples(
        &self,
        source: &Simulated,
        batch: Range<u64>,
        streams: &mut Streams,
    ) -> Result<Vec<Sample>> {
        let seed = self.experiment.seed;
        let mut paths = vec![vec![Batch::ZERO; source.size]; source.process.series().len()];
        source.batch(seed, &batch, streams, &mut paths)?;
        let sample = |(lane, replication): (usize, u64)| {
            let lane = |path: &Vec<Batch>| path.iter().map(|period| period.0[lane]).collect();
            Sample { series: paths.iter().map(lane).collect(), replication, seed }
        };
        Ok(batch.enumerate().map(sample).collect())
    }

    fn record(&self, cell: usize, samples: &[Sample], draws: &mut Draws) -> Result<()> {
        let (design, mut first) = (&self.cells[cell].1, 0);
        for method in &design.methods {
            for (sample, attempt) in samples.iter().zip(method.estimator.estimate(samples)?) {
                if let Ok(fit) = attempt {
                    statistics::record((design, method), &fit, (sample.replication, first), draws);
                }
            }
            first += statistics::width(method);
        }
        Ok(())
    }
}

impl Study for Estimation {
    fn layout(&self, cell: usize) -> Layout {
        self.cells[cell].0.clone()
    }

    fn prepare(&self, cells: &[usize]) -> Result<Simulator<'_>, StudyError> {
        let sources = cells.iter().map(|&cell| Ok((cell, self.source(cell)?)));
        let sources = sources.collect::<Result<Vec<_>>>()?;
        let key = sources[0].1.key(self.experiment.seed);
        let mut methods = cells.iter().flat_map(|&cell| &self.cells[cell].1.methods);
        let chunk = self.cells[cells[0]].0.chunk as usize;
        let at_once = if methods.any(|own| own.estimator.wants_many()) { chunk } else { WIDTH };
        Ok(Box::new(move |replications, draws| {
            let mut streams = Vec::from_iter((0..at_once / WIDTH).map(|_| Streams::default()));
            for span in pieces(replications, at_once) {
                let batches = pieces(span, WIDTH);
                for (batch, streams) in batches.clone().zip(&mut streams) {
                    streams.reset(batch.map(|replication| key.stream(replication)));
                }
                for ((cell, source), draws) in sources.iter().zip(&mut *draws) {
                    let mut samples = Vec::new();
                    (batches.clone().zip(&mut streams))
                        .try_for_each(|(batch, streams)| {
                            self.samples(source, batch, streams).map(|own| samples.extend(own))
                        })
                        .and_then(|()| self.record(*cell, &samples, draws))
                        .map_err(|error| self.experiment.in_cell(*cell, error))?;
                }
            }
            Ok(())
        }))
    }

    fn summarize(&self, cell: usize, totals: &Totals) -> Result<Summary, StudyError> {
        let (_, design, warnings) = &self.cells[cell];
        let mut summary = statistics::summarize(design, totals);
        summary.warnings.extend_from_slice(warnings);
        Ok(summary)
    }

    fn replay(&self, cell: usize, replication: u64) -> Result<Vec<Sheet>, StudyError> {
        let (source, mut streams) = (self.source(cell)?, Streams::default());
        streams.reset([source.key(self.experiment.seed).stream(replication)]);
        let samples = self.samples(&source, replication..replication + 1, &mut streams)?;
        let mut data = Sheet::new("data", ["t".into()].into_iter().chain(source.process.series()));
        let row = |t: usize| {
            let values = samples[0].series.iter().map(|series| tidy::number(series[t]));
            [(t + 1).to_string()].into_iter().chain(values).collect()
        };
        data.rows = (0..source.size).map(row).collect();
        let header = ["method", "parameter", "truth", "estimate", "se", "failure"];
        let mut estimates = Sheet::new("estimates", header);
        for method in &self.cells[cell].1.methods {
            let attempt = method.estimator.estimate(&samples)?.swap_remove(0);
            for (index, (name, truth)) in method.truth.iter().enumerate() {
                let own = attempt.as_ref().ok().map(|fit| fit.parameters[index]);
                let numbers =
                    [Some(*truth), own.map(|p| p.estimate), own.map(|p| p.standard_error)];
                let text = |x: Option<f64>| x.filter(|x| !x.is_nan()).map(tidy::number);
                let mut row = vec![method.name.clone(), name.clone()];
                row.extend(numbers.map(|number| text(number).unwrap_or_default()));
                row.push(attempt.as_ref().err().cloned().unwrap_or_default());
                estimates.rows.push(row);
            }
        }
        Ok(vec![data, estimates])
    }
}
