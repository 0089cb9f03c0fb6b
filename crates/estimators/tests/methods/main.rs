//! Methods as a user of the library meets them.

mod invariants;
mod other_libraries;
mod outside;
mod refusals;
mod retuning;
mod rules;
mod tuned;
mod usual_models;

use estimators::{
    Bandwidth, Forecast, Garch, Kernel, Known, Loss, Method, Model, Recipe, Regressors, Shape,
    StateUnit, TimeUnit, Weight,
};
use serde_json::Value;
use std::sync::LazyLock;

static FIXTURE: LazyLock<Value> =
    LazyLock::new(|| serde_json::from_str(include_str!("../fixtures/methods.json")).unwrap());

/// The fixture's 400 rows of the columns named below, and then four yields.
static SERIES: LazyLock<Vec<Vec<f64>>> =
    LazyLock::new(|| serde_json::from_value(FIXTURE["series"].clone()).unwrap());

const STATE: usize = 0;
const EXTRA: usize = 1;
const RETURNS: usize = 2;
const LEVEL: usize = 3;
const POSITIVE: usize = 4;
const MEMORY: usize = 5;
const LAST: usize = 399;

const FZ0: Loss = Loss::Fz0 { level: 0.1 };

fn har(column: usize, horizon: usize, loss: Loss) -> Recipe {
    Recipe::new(Model::Linear(Regressors::har(column)), vec![column], horizon, loss)
}

fn garch(model: fn(Garch) -> Model, horizon: usize, loss: Loss) -> Recipe {
    Recipe::new(model(Garch::new(RETURNS, None)), vec![RETURNS], horizon, loss)
}

fn yield_curve(horizon: usize) -> Recipe {
    let model = Model::NelsonSiegel { maturities: vec![3.0, 12.0, 36.0, 120.0], decay: 0.0609 };
    Recipe::new(model, vec![6, 7, 8, 9], horizon, Loss::Squared)
}

fn with(mut recipe: Recipe, change: impl FnOnce(&mut Recipe)) -> Recipe {
    change(&mut recipe);
    recipe
}

const ON_STATE: Shape =
    Shape::State { column: STATE, lag: 0, kernel: Kernel::Gaussian, unit: StateUnit::Deviations };

fn in_time(kernel: Kernel) -> Shape {
    Shape::Time { kernel, unit: TimeUnit::Periods }
}

fn weighted(recipe: Recipe, shape: Shape, bandwidth: f64) -> Recipe {
    with(recipe, |recipe| recipe.weights.push(Weight::fixed(shape, bandwidth)))
}

/// `(1 + age)^-bandwidth`, less a share of the age.
#[derive(Debug, PartialEq)]
struct Power(f64);

impl estimators::WeightKind for Power {
    fn multiply(
        &self,
        at: &estimators::Distances,
        weights: &mut [f64],
    ) -> Result<(), estimators::FitError> {
        if at.width.is_finite() {
            let less = |age: f64| self.0 * age / at.pairs as f64;
            let power = |age: f64| libm::pow(1.0 + age, -at.width) - less(age);
            at.update(weights, |weight, lag| weight * power(lag.abs()));
        }
        Ok(())
    }
}

fn searched(recipe: Recipe, shape: Shape, grid: &[f64], rule: estimators::Rule) -> Recipe {
    with(recipe, |recipe| {
        recipe.weights.push(Weight::new(shape, Bandwidth::Grid(grid.to_vec())));
        recipe.rule = Some(rule);
    })
}

fn attempt(recipe: &Recipe, known: &Known) -> Result<Forecast, estimators::Failure> {
    Method::new(recipe.clone()).unwrap().plan(known)?.forecaster().forecast(known)
}

fn forecast(recipe: &Recipe, known: &Known) -> Forecast {
    attempt(recipe, known).unwrap_or_else(|failure| panic!("{failure}: {recipe:?}"))
}

#[track_caller]
fn assert_close(ours: &[f64], theirs: &[f64], tolerance: f64) {
    let close = ours.iter().zip(theirs).all(|(a, b)| (a - b).abs() <= tolerance * (1.0 + b.abs()));
    assert!(close && ours.len() == theirs.len(), "{ours:?} against {theirs:?}");
}
