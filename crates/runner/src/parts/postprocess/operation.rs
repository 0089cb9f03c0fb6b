//! One correction or combination, and the outcomes that it may learn from.

use estimators::postprocess::{Combination, Record, Vafem};
use numerics::Number;

const CHECKED: &str = "the operation was checked when it was read";

/// The outcomes of the forecasts from successive origins.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outcomes<'a, T = f64> {
    /// What each forecast is scored against.
    pub scored: &'a [T],
    /// Empty if those are known once their period has come. Otherwise, for each origin, the
    /// outcomes of the forecasts up to its own as its vintage has them, and NaN where it has none.
    pub vintages: &'a [Vec<T>],
}

/// One further method's forecasts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Output<T = f64> {
    /// One for each origin; NaN where there is none.
    pub forecasts: Vec<T>,
    /// For VAFEM, one at each origin where the fitted VAR of the errors is explosive, and else zero.
    pub explosive: Option<Vec<T>>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Operation {
    Correct(Vafem),
    Combine(Combination),
}

impl Operation {
    /// What it makes of the `inputs`, when their record begins at origin `start`.
    pub fn apply<T: Number>(
        &self,
        inputs: &[&[T]],
        outcomes: Outcomes<T>,
        horizon: usize,
        start: usize,
    ) -> Vec<Output<T>> {
        let origins = outcomes.scored.len();
        let corrects = matches!(self, Self::Correct(_));
        let explosive = corrects.then(|| vec![T::default(); origins]);
        let empty = Output { forecasts: vec![f64::NAN.into(); origins], explosive };
        let mut outputs = vec![empty; if corrects { inputs.len() } else { 1 }];
        // Fills in the origins from `first` to the last that has an entry in `known`.
        let mut fill = |known: &[T], first: usize| {
            let (span, from) = (start..known.len(), first - start);
            let inputs: Vec<_> = inputs.iter().map(|column| &column[span.clone()]).collect();
            match self {
                Self::Combine(rule) => {
                    let record = Record::in_lanes(&inputs, &known[span], horizon).expect(CHECKED);
                    let combined = rule.apply_in_lanes(record).expect(CHECKED);
                    outputs[0].forecasts[first..known.len()].copy_from_slice(&combined[from..]);
                }
                Self::Correct(vafem) => {
                    correct(vafem, (&inputs, &known[span], horizon), [start, first], &mut outputs);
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

/// Applies VAFEM in each lane to a record that begins at origin `start`, from the origin `first` on.
fn correct<T: Number>(
    vafem: &Vafem,
    (inputs, outcomes, horizon): (&[&[T]], &[T], usize),
    [start, first]: [usize; 2],
    outputs: &mut [Output<T>],
) {
    for lane in 0..T::LANES {
        let in_lane = |column: &[T]| Vec::from_iter(column.iter().map(|own| own.lanes()[lane]));
        let (inputs, outcomes) =
            (Vec::from_iter(inputs.iter().map(|own| in_lane(own))), in_lane(outcomes));
        let inputs = Vec::from_iter(inputs.iter().map(Vec::as_slice));
        let record = Record::new(&inputs, &outcomes, horizon).expect(CHECKED);
        let corrected = vafem.apply(record, first - start).expect(CHECKED);
        for (Output { forecasts, explosive }, column) in outputs.iter_mut().zip(corrected.forecasts)
        {
            for (own, &value) in forecasts[first..].iter_mut().zip(&column[first - start..]) {
                own.lanes_mut()[lane] = value;
            }
            for flags in explosive.iter_mut() {
                corrected.explosive.iter().for_each(|at| flags[start + at].lanes_mut()[lane] = 1.0);
            }
        }
    }
}
