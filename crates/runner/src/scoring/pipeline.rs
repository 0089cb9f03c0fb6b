//! The stages that forecasts pass through.

use super::battery::{Found, Tests};
use super::sample::{Circumstances, Sample};
use crate::document::Node;
use crate::error::Result;
use crate::parts::methods::Methods;
use crate::parts::postprocess::{Outcomes, Postprocessing};
use estimators::Loss;

/// How one cell's forecasts are judged.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Scoring {
    /// The methods, and then what post-processing makes of them.
    pub names: Vec<String>,
    pub benchmark: usize,
    pub horizon: usize,
    pub loss: Loss,
    pub postprocessing: Postprocessing,
    pub tests: Tests,
}

/// Forecasts from successive origins, as they were made. A failed one is NaN.
#[derive(Debug, Default)]
pub(crate) struct Record {
    /// For each of an outcome's values, a column by origin.
    pub outcomes: Vec<Vec<f64>>,
    /// As [`Outcomes::vintages`].
    pub vintages: Vec<Vec<f64>>,
    /// For each method and each of a forecast's values, a column by origin.
    pub forecasts: Vec<Vec<Vec<f64>>>,
}

/// A [`Record`] at the origins that are scored, with the methods that post-processing adds.
#[derive(Debug)]
pub(crate) struct Scored {
    pub outcomes: Vec<Vec<f64>>,
    pub forecasts: Vec<Vec<Vec<f64>>>,
    pub losses: Vec<Vec<f64>>,
    /// Each method that VAFEM makes, and the number of origins at which its fit was explosive.
    pub explosive: Vec<(usize, usize)>,
}

impl Scoring {
    /// Reads `[tests]` for a cell with these methods, whose forecasts are scored on so many `values`.
    pub fn of_methods(cell: &Node, methods: &Methods, values: usize) -> Result<Self> {
        let names = methods.names();
        let tests = Tests::read(cell, &names, methods.benchmark)?;
        if values > 1 {
            tests.refuse_those_of_forecasts(cell)?;
        }
        let Methods { benchmark, horizon, loss, .. } = *methods;
        Ok(Self {
            names,
            benchmark,
            horizon,
            loss,
            postprocessing: methods.postprocess.clone(),
            tests,
        })
    }

    /// Post-processes a record, and finds the losses at the `scored` origins, which ascend.
    pub fn score(&self, mut record: Record, scored: &[usize]) -> Scored {
        let inputs: Vec<&[f64]> = record.forecasts.iter().map(|values| &values[0][..]).collect();
        let known = Outcomes { scored: &record.outcomes[0], vintages: &record.vintages };
        let mut explosive = Vec::new();
        for output in self.postprocessing.apply(&inputs, known, 0) {
            if let Some(flags) = output.explosive {
                let count = scored.iter().filter(|&&origin| flags[origin] > 0.0).count();
                explosive.push((record.forecasts.len(), count));
            }
            record.forecasts.push(vec![output.forecasts]);
        }
        let Record { mut outcomes, mut forecasts, .. } = record;
        for column in outcomes.iter_mut().chain(forecasts.iter_mut().flatten()) {
            (0..).zip(scored).for_each(|(index, &origin)| column[index] = column[origin]);
            column.truncate(scored.len());
        }
        Scored { explosive, ..self.with_losses(outcomes, forecasts) }
    }

    /// Finds the losses of forecasts that are all scored, and need no more post-processing.
    pub fn with_losses(&self, outcomes: Vec<Vec<f64>>, forecasts: Vec<Vec<Vec<f64>>>) -> Scored {
        let mut rows = [Vec::new(), Vec::new()];
        let mut loss = |values: &[Vec<f64>], origin: usize| {
            for (row, columns) in rows.iter_mut().zip([&outcomes[..], values]) {
                row.clear();
                row.extend(columns.iter().map(|column| column[origin]));
            }
            self.loss.of(&rows[0], &rows[1])
        };
        let losses = (forecasts.iter())
            .map(|values| (0..outcomes[0].len()).map(|origin| loss(values, origin)).collect())
            .collect();
        Scored { outcomes, forecasts, losses, explosive: Vec::new() }
    }

    pub fn test(&self, scored: &Scored, circumstances: Circumstances) -> Vec<Found> {
        self.tests.run(&Sample {
            names: &self.names,
            horizon: self.horizon,
            outcomes: &scored.outcomes[0],
            forecasts: &scored.forecasts.iter().map(|values| &values[0][..]).collect::<Vec<_>>(),
            losses: &scored.losses,
            circumstances,
        })
    }
}
