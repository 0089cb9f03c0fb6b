//! One correction or combination, and the outcomes that it may learn from.

use estimators::postprocess::{Combination, Record, Vafem};

/// The outcomes of the forecasts from successive origins.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outcomes<'a> {
    /// What each forecast is scored against.
    pub scored: &'a [f64],
    /// Empty if those are known once their period has come. Otherwise, for each origin, the
    /// outcomes of the forecasts up to its own as its vintage has them, and NaN where it has none.
    pub vintages: &'a [Vec<f64>],
}

/// One further method's forecasts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Output {
    /// One for each origin; NaN where there is none.
    pub forecasts: Vec<f64>,
    /// For VAFEM, the origins at which the fitted VAR of the errors is explosive.
    pub explosive: Option<Vec<usize>>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Operation {
    Correct(Vafem),
    Combine(Combination),
}

impl Operation {
    /// What it makes of the `inputs`, when their record begins at origin `start`.
    pub fn apply(
        &self,
        inputs: &[&[f64]],
        outcomes: Outcomes,
        horizon: usize,
        start: usize,
    ) -> Vec<Output> {
        const CHECKED: &str = "the operation was checked when it was read";
        let origins = outcomes.scored.len();
        let corrects = matches!(self, Self::Correct(_));
        let empty =
            Output { forecasts: vec![f64::NAN; origins], explosive: corrects.then(Vec::new) };
        let mut outputs = vec![empty; if corrects { inputs.len() } else { 1 }];
        // Fills in the origins from `first` to the last that has an entry in `known`.
        let mut fill = |known: &[f64], first: usize| {
            let (span, from) = (start..known.len(), first - start);
            let inputs: Vec<_> = inputs.iter().map(|column| &column[span.clone()]).collect();
            let record = Record::new(&inputs, &known[span], horizon).expect(CHECKED);
            let (columns, explosive) = match self {
                Self::Combine(rule) => (vec![rule.apply(record).expect(CHECKED)], Vec::new()),
                Self::Correct(vafem) => {
                    let corrected = vafem.apply(record, from).expect(CHECKED);
                    (corrected.forecasts, corrected.explosive)
                }
            };
            for (output, column) in outputs.iter_mut().zip(columns) {
                output.forecasts[first..known.len()].copy_from_slice(&column[from..]);
                if let Some(origins) = &mut output.explosive {
                    origins.extend(explosive.iter().map(|origin| start + origin));
                }
            }
        };
        if outcomes.vintages.is_empty() && start < origins {
            fill(outcomes.scored, start);
        }
        for (origin, vintage) in outcomes.vintages.iter().enumerate().skip(start) {
            fill(vintage, origin);
        }
        outputs
    }
}
