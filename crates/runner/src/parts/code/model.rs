//! A function as a forecast model.

use super::function::{self, Call, Function, Role};
use crate::document::{Key, Node};
use crate::error::Result;
use crate::parts::losses;
use estimators::{Capabilities, Family, Fit, FitError, Known, Loss, Model, Pairs, Problems, Task};

const PREDICTORS: Key =
    Key::series("predictors", "Columns of the data that the function needs, besides the target.")
        .many();
pub(crate) const KEYS: &[Key] = &[
    function::FILE,
    function::FUNCTION,
    function::WITH,
    function::IMPORTS,
    function::TIME_LIMIT,
    function::ON_ERROR,
    PREDICTORS,
];

#[derive(Debug, PartialEq)]
struct Code {
    function: Function,
    /// Whether it forecasts value at risk and expected shortfall.
    tail: bool,
}

/// Reads a model that is handed all the `series`, under the settings of the `forecast` table.
pub(crate) fn read(table: &Node, series: &[String], forecast: Option<&Node>) -> Result<Model> {
    let forecast = forecast.ok_or_else(|| table.error("this study cannot take a function"))?;
    if let Some(once) = forecast.get("estimate").filter(|own| own.text() == Ok("once")) {
        return Err(once.error(
            "a function fits and forecasts in one call, so it cannot be fitted just once; drop this key, and have the function fit on the first rows that it is handed",
        ));
    }
    let role = Role { name: "forecast", inputs: series, outputs: &[], optional: &[] };
    let tail =
        matches!(forecast.get("loss").map(losses::loss).transpose()?, Some(Loss::Fz0 { .. }));
    Ok(Model::new(Code { function: Function::read(table, &role)?, tail }))
}

impl Code {
    /// One for each origin, up to the first error.
    fn fits(&self, task: &Task, origins: &[Known]) -> Vec<Result<Fit, FitError>> {
        let calls: Vec<_> = origins.iter().map(call).collect();
        let present: Vec<_> = calls.iter().flatten().cloned().collect();
        let width = 1 + usize::from(self.tail);
        let mut made = self.function.call(&present, task.horizon, width).into_iter();
        let fit = |values| {
            let mut fit = Fit::default();
            fit.forecast = values;
            fit
        };
        let next = |call: Result<_, _>| match call {
            Ok(_) => Some(made.next()?.map(fit).map_err(FitError::fatal)),
            Err(error) => Some(Err(error)),
        };
        calls.into_iter().map_while(next).collect()
    }
}

fn call<'a>(known: &Known<'a>) -> Result<Call<'a>, FitError> {
    let ([seed, replication, origin], rows) = (known.random_key(), known.series(0)?.len());
    let column = |index| {
        let (to_origin, to_last_target) = (known.series(index)?, known.targets(index)?);
        Ok(if to_last_target.len() > rows { to_last_target } else { to_origin })
    };
    let mut series = (0..known.width()).map(column).collect::<Result<Vec<_>, FitError>>()?;
    let common = series.iter().map(|own| own.len()).min().unwrap_or(rows);
    series.iter_mut().for_each(|own| *own = &own[..common]);
    Ok(Call { key: [seed, replication, origin, 0], rows, series })
}

impl Family for Code {
    fn name(&self) -> &str {
        "code"
    }

    fn capabilities(&self) -> Capabilities {
        // Under LinEx, any correction is the function's own business.
        Capabilities { windows: true, correction: true, tail: self.tail, ..Capabilities::NONE }
    }

    fn pose<'a>(&'a self, task: &'a Task, known: &Known<'a>) -> Result<Problems<'a>, FitError> {
        let known = known.clone();
        Pairs::of_rows(&known).fitted_by(move |weights| {
            let fits = self.fits(task, &[known.clone().newest(weights.len())]);
            fits.into_iter().next().unwrap_or_else(|| Err(FitError::fatal("no call was made")))
        })
    }

    fn fit_together(&self, task: &Task, origins: &[Known]) -> Option<Vec<Result<Fit, FitError>>> {
        Some(self.fits(task, origins))
    }

    fn cost(&self, _task: &Task, _pairs: f64) -> f64 {
        function::COST
    }
}
