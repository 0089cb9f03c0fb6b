//! The parts of a method.

use crate::{Loss, Model, Rule, Steps, Weight};

/// The parts of a method, not yet checked against each other.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Recipe {
    /// The model.
    pub model: Model,
    /// The column to forecast; for a yield curve, one for each maturity.
    pub targets: Vec<usize>,
    /// The number of periods from the origin to the outcome.
    pub horizon: usize,
    /// The loss by which forecasts are judged.
    pub loss: Loss,
    /// The loss by which parameters are fitted. If `None`: the evaluation loss for direct forecasts
    /// and tail risk, QLIKE for GARCH, and otherwise squared loss unless the evaluation is by QLIKE.
    pub estimation: Option<Loss>,
    /// The factors of the weights. With none, all pairs weigh the same.
    pub weights: Vec<Weight>,
    /// How the weights with candidates get their bandwidths.
    pub rule: Option<Rule>,
    /// If a rule searches the first sample, it searches again every so many origins.
    pub retune: Option<usize>,
    /// Whether parameters are locally linear in time and state, instead of locally constant.
    pub local_linear: bool,
    /// If `None`: direct for regressions, and iterated for the rest.
    pub steps: Option<Steps>,
    /// Whether, under LinEx evaluation, a least-squares forecast is raised by `c σ² / 2`, with `σ²`
    /// the variance of its error (Hansen & Dumitrescu 2020, B.3).
    pub linex_correction: bool,
}

impl Recipe {
    /// The model with equal weights and every default.
    pub fn new(model: Model, targets: Vec<usize>, horizon: usize, loss: Loss) -> Self {
        Self {
            model,
            targets,
            horizon,
            loss,
            estimation: None,
            weights: Vec::new(),
            rule: None,
            retune: None,
            local_linear: false,
            steps: None,
            linex_correction: true,
        }
    }
}
