//! The mean of the candidates' forecasts, such as those of all windows.

use super::chooser::{Chooser, Schedule};
use crate::origin::{LocalModel, Origin};
use crate::refusal::{Checked, require};
use crate::{Bandwidth, FitError, Forecast, Weight};

pub(super) struct Average;

impl Chooser for Average {
    fn schedule(&self) -> Schedule {
        Schedule::Never
    }

    fn check(&self, model: &LocalModel) -> Checked {
        let refined = |weight: &Weight| matches!(weight.bandwidth, Bandwidth::Refined { .. });
        let problem = "an average has no finer search; use a smaller step";
        require(!model.weights.iter().any(refined), "weights", problem)
    }

    fn fits(&self, model: &LocalModel, _: f64) -> [f64; 2] {
        [0.0, model.candidates()]
    }

    fn forecast(&self, origin: &Origin) -> Option<Result<Forecast, FitError>> {
        Some(average(origin))
    }
}

/// It fails if any candidate does: the mean of the others would be another method's forecast.
fn average(origin: &Origin) -> Result<Forecast, FitError> {
    let all = origin.forecast_grid(&origin.model.grids())?;
    let all = all.into_iter().collect::<Result<Vec<_>, _>>()?;
    let mean = |part: fn(&Forecast) -> &Vec<f64>| {
        let total = |index| all.iter().filter_map(|own| part(own).get(index)).sum::<f64>();
        (0..part(&all[0]).len()).map(|index| total(index) / all.len() as f64).collect()
    };
    let mut forecast = Forecast {
        values: mean(|own| &own.values),
        parameters: mean(|own| &own.parameters),
        choices: mean(|own| &own.choices),
        ..Forecast::default()
    };
    all.iter().for_each(|own| forecast.flags |= own.flags);
    Ok(forecast)
}
