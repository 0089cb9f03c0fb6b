//! What a rule must say about itself.

use super::search::{Judged, Search, Trial};
use crate::origin::{LocalModel, Origin};
use crate::refusal::Checked;
use crate::{FitError, Forecast, Known};

/// When a method's bandwidths are chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Schedule {
    /// Never: it has no rule that picks one.
    Never,
    /// By a search of the first sample, in which each candidate gets a mean loss.
    Search,
    /// By such a search at the first origin, and again every so many origins.
    Every(usize),
    /// Anew at each origin, and for each of the model's parts.
    EachOrigin,
}

/// A rule either searches the first sample, or makes the forecast at each origin itself.
pub(crate) trait Chooser {
    fn schedule(&self) -> Schedule;

    /// Refuses settings that are out of range, and models that it cannot serve.
    fn check(&self, model: &LocalModel) -> Checked;

    /// Roughly how many fits on so many pairs its search is worth, and how many each origin.
    fn fits(&self, model: &LocalModel, pairs: f64) -> [f64; 2];

    /// How many fits each origin adds if the search is repeated every so many.
    fn fits_to_retune(&self, model: &LocalModel, pairs: f64, every: usize) -> f64 {
        self.fits(model, pairs)[0] / every as f64
    }

    /// If it searches by past forecasts, those that it judges when so much is known.
    fn judged(&self, _known: &Known, _horizon: usize) -> Option<Judged> {
        None
    }

    /// The candidates that it tried, of which the best is then used.
    fn search(&self, _search: &Search) -> Result<Vec<Trial>, FitError> {
        Ok(Vec::new())
    }

    /// The forecast, unless it is that of the bandwidths which are settled.
    fn forecast(&self, _origin: &Origin) -> Option<Result<Forecast, FitError>> {
        None
    }
}

/// The lack of a rule.
pub(crate) struct Fixed;

impl Chooser for Fixed {
    fn schedule(&self) -> Schedule {
        Schedule::Never
    }

    fn check(&self, _: &LocalModel) -> Checked {
        Ok(())
    }

    fn fits(&self, _: &LocalModel, _: f64) -> [f64; 2] {
        [0.0, 1.0]
    }
}
