//! Adds an estimator through the catalog, and runs a sweep with it: the AR(1) slope by instrumental
//! variables, with the lag clipped at `bound` as the instrument.
//!
//!     cargo run --release --example own_model

use runner::estimators::{Capabilities, Family, Fit, FitError, Known, Pairs, Problems, Task};
use runner::harness::table::text;
use runner::{Catalog, Key, ModelKind, Overrides, Runner, Setting, Source};

#[derive(Debug, PartialEq)]
struct Clipped {
    bound: f64,
}

impl ModelKind for Clipped {
    const NAME: &str = "clipped";
    const KEYS: &[Key] = &[Key::number("bound", "The greatest absolute value of the instrument.")];

    fn read(table: Setting) -> runner::Result<Self> {
        Ok(Self { bound: table.need("bound")?.number_that("a positive number", |x| x > 0.0)? })
    }
}

impl Family for Clipped {
    fn name(&self) -> &str {
        Self::NAME
    }

    // With this, every kind of weights, and validation of their bandwidths, works for it too.
    fn capabilities(&self) -> Capabilities {
        Capabilities { weights: true, ..Capabilities::NONE }
    }

    fn pose<'a>(&'a self, task: &'a Task, known: &Known<'a>) -> Result<Problems<'a>, FitError> {
        let (y, h) = (known.targets(task.targets[0])?, task.horizon);
        let latest = known.series(task.targets[0])?.last().copied().unwrap_or(f64::NAN);
        Pairs::of_rows(known).ahead(h).fitted_by(move |weights| {
            let (mut above, mut below) = (0.0, 0.0);
            for (weight, pair) in weights.iter().rev().zip(y.windows(h + 1).rev()) {
                let instrument = weight * pair[0].clamp(-self.bound, self.bound);
                above += instrument * pair[h];
                below += instrument * pair[0];
            }
            Ok(Fit::new(above / below * latest, vec![above / below]))
        })
    }
}

const EXPERIMENT: &str = r#"
name = "clipped"
study = "forecast"
replications = 20000
sweep = { rho = [0.5, 0.9, 0.99], bound = [0.1, 2] }
dgp = { kind = "ar", size = 50, coefficients = ["$rho"] }
method = [
    { name = "ols", model = { kind = "ar", intercept = false } },
    { name = "clipped", model = { kind = "clipped", bound = "$bound" } },
]
forecast = { evaluation = "exact" }
"#;

fn main() -> runner::Result<()> {
    let runner = Runner::builder().catalog(Catalog::default().model::<Clipped>()).build()?;
    let job = runner.prepare(Source::text(EXPERIMENT, "clipped.toml")?, &Overrides::default())?;
    runner.compute(&job)?.tables.iter().for_each(|table| print!("{}", text::write(table)));
    Ok(())
}
