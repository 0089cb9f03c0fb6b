//! One operation on series.
//!
//! NaN is a missing value, and drops its row. Infinity is an undefined one, such as the log of zero,
//! and is an error if it reaches a row of the sample.

use super::vintages::Vintages;
use crate::document::formula::{Function, Operator};

const UNDEFINED: f64 = f64::INFINITY;

/// One operation. Its inputs are the positions of earlier steps.
#[derive(Debug)]
pub(super) enum Step {
    Constant(f64),
    Column {
        file: usize,
        column: usize,
    },
    Call {
        name: &'static str,
        function: Function,
        inputs: Vec<usize>,
    },
    Binary(Operator, [usize; 2]),
    Lag {
        input: usize,
        rows: usize,
    },
    Window {
        input: usize,
        rows: usize,
        mean: bool,
    },
    Component {
        file: usize,
        number: usize,
        outliers: Option<f64>,
    },
    /// The target, then the predictors.
    Fitted {
        inputs: Vec<usize>,
        horizon: usize,
    },
    Vintages {
        file: usize,
        vintages: Vintages,
    },
}

impl Step {
    pub fn inputs(&self) -> &[usize] {
        match self {
            Self::Call { inputs, .. } | Self::Fitted { inputs, .. } => inputs,
            Self::Binary(_, inputs) => inputs,
            Self::Lag { input, .. } | Self::Window { input, .. } => std::slice::from_ref(input),
            _ => &[],
        }
    }

    /// The steps and places that the value at `place` is made of.
    pub fn sources<'a>(
        &self,
        place: usize,
        of: &impl Fn(usize) -> &'a [f64],
    ) -> Vec<(usize, usize)> {
        match *self {
            Self::Lag { input, rows } => {
                Vec::from_iter(place.checked_sub(rows).map(|at| (input, at)))
            }
            Self::Window { input, rows, .. } => {
                (place.saturating_sub(rows - 1)..=place).map(|at| (input, at)).collect()
            }
            Self::Call { name: "if", ref inputs, .. } => {
                let branch = if of(inputs[0])[place] != 0.0 { 1 } else { 2 };
                vec![(inputs[0], place), (inputs[branch], place)]
            }
            _ => self.inputs().iter().map(|&input| (input, place)).collect(),
        }
    }

    /// The value at `place` of a step that is arithmetic on others; NaN for any other step.
    pub fn value<'a>(&self, place: usize, of: &impl Fn(usize) -> &'a [f64]) -> f64 {
        let checked = |arguments: &[f64], result: f64| match arguments.iter().all(|x| x.is_finite())
        {
            true if result.is_finite() => result,
            _ if arguments.iter().any(|x| x.is_nan()) => f64::NAN,
            _ => UNDEFINED,
        };
        match *self {
            Self::Constant(number) => number,
            Self::Lag { input, rows } => {
                place.checked_sub(rows).map_or(f64::NAN, |at| of(input)[at])
            }
            Self::Window { input, rows, mean } if rows <= place + 1 => {
                let window = &of(input)[place + 1 - rows..=place];
                checked(window, window.iter().sum::<f64>() / if mean { rows as f64 } else { 1.0 })
            }
            Self::Binary(operator, inputs) => {
                let [a, b] = inputs.map(|input| of(input)[place]);
                checked(&[a, b], operator.apply(a, b))
            }
            Self::Call { name, function, ref inputs } => {
                let arguments =
                    std::array::from_fn(|i| inputs.get(i).map_or(0.0, |&input| of(input)[place]));
                let result = function(arguments);
                // The branch that is not taken may be anything.
                if name == "if" {
                    checked(&[arguments[0], result], result)
                } else {
                    checked(&arguments, result)
                }
            }
            _ => f64::NAN,
        }
    }
}
