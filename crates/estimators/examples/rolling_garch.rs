//! Fits GARCH(1,1) on every window of 500 returns, read one a line from standard input.
//!
//! Prints `ω α β` for each window.

use estimators::{Garch, Known, Loss, Method, Model, Recipe};
use std::error::Error;
use std::io::{BufWriter, Write};

const WINDOW: usize = 500;

fn main() -> Result<(), Box<dyn Error>> {
    let text = std::io::read_to_string(std::io::stdin())?;
    let columns = [text.split_whitespace().map(str::parse).collect::<Result<Vec<f64>, _>>()?];
    let known = |origin| Known::at(&columns, origin).newest(WINDOW);

    let recipe = Recipe::new(Model::Variance(Garch::new(0, None)), vec![0], 1, Loss::Qlike);
    let plan = Method::new(recipe)?.plan(&known(WINDOW - 1))?;
    let mut forecaster = plan.forecaster();
    let mut out = BufWriter::new(std::io::stdout());
    for origin in WINDOW - 1..columns[0].len() {
        let estimate = forecaster.forecast(&known(origin))?.parameters;
        writeln!(out, "{} {} {}", estimate[0], estimate[1], estimate[2])?;
    }
    Ok(out.flush()?)
}
