//! Fits GARCH(1,1) on every window of 500 returns, read one a line from standard input.
//!
//! Prints `ω α β` for each window, and then the seconds that the fits took.

use estimators::{Garch, Known, Loss, Method, Model, Recipe};
use std::error::Error;
use std::time::Instant;

const WINDOW: usize = 500;

fn main() -> Result<(), Box<dyn Error>> {
    let text = std::io::read_to_string(std::io::stdin())?;
    let columns = [text.split_whitespace().map(str::parse).collect::<Result<Vec<f64>, _>>()?];
    let known = |origin| Known::at(&columns, origin).newest(WINDOW);

    let started = Instant::now();
    let recipe = Recipe::new(Model::Variance(Garch::new(0, None)), vec![0], 1, Loss::Qlike);
    let plan = Method::new(recipe)?.plan(&known(WINDOW - 1))?;
    let mut forecaster = plan.forecaster();
    let forecasts =
        (WINDOW - 1..columns[0].len()).map(|origin| forecaster.forecast(&known(origin)));
    let forecasts = forecasts.collect::<Result<Vec<_>, _>>()?;
    let seconds = started.elapsed().as_secs_f64();

    for forecast in forecasts {
        let parameters: Vec<String> = forecast.parameters.iter().map(f64::to_string).collect();
        println!("{}", parameters.join(" "));
    }
    println!("{seconds}");
    Ok(())
}
