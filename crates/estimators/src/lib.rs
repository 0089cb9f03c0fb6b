//! Forecasting models, losses, weights and bandwidth rules.
//!
//! A [`Recipe`] names a [`Model`], a [`Loss`], [`Weight`]s and a [`Rule`]. [`Method::new`] checks that
//! they go together, [`Method::plan`] makes the choices that are made once, and the plan's
//! [`Forecaster`] turns what is [`Known`] at each origin into a [`Forecast`]. A model of your own is a
//! [`Family`].
//!
//! ```
//! use estimators::{Known, Loss, Method, Model, Recipe, Regressors, Shape, Weight};
//!
//! let model = Model::Linear(Regressors::autoregression(0, 1));
//! let mut recipe = Recipe::new(model, vec![0], 1, Loss::Squared);
//! recipe.weights = vec![Weight::fixed(Shape::Window, 3.0)];
//!
//! let columns = [[9.0, 9.0, 1.0, 2.0, 4.0, 8.0]];
//! let known = Known::at(&columns, 5);
//! let plan = Method::new(recipe)?.plan(&known)?;
//! let forecast = plan.forecaster().forecast(&known)?;
//! assert!((forecast.values[0] - 16.0).abs() < 1e-12);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod columns;
mod estimates;
pub mod factors;
mod family;
mod fitting;
mod forecast;
mod forecaster;
mod kernel;
mod known;
pub mod linex;
pub mod local_whittle;
mod loss;
mod method;
mod models;
mod newton;
mod origin;
mod plan;
pub mod postprocess;
mod problem;
mod recipe;
mod refusal;
mod regressors;
mod rules;
mod shared;
mod task;
pub mod tuned;
pub mod varying;
mod weights;

pub use estimates::{Estimates, Sampling};
pub use family::{Capabilities, Family};
pub use fitting::design_matrix::DesignMatrix;
pub use fitting::garch::Garch;
pub use fitting::search::Start;
pub use forecast::{Counted, Failure, Fatal, FitError, Flags, Forecast};
pub use forecaster::Forecaster;
pub use kernel::{Kernel, KernelIntegrals};
pub use known::Known;
pub use loss::Loss;
pub use method::{Cost, Method};
pub use models::{ChosenOrder, Criterion, Model, Var};
pub use plan::Plan;
pub use problem::{Fit, Problem, Problems};
pub use recipe::Recipe;
pub use refusal::Refusal;
pub use regressors::{Regressors, Term};
pub use rules::regret::pilot_width;
pub use rules::{Executor, Job, Rule, Schedule, Trial};
pub use shared::{Shareable, Shared};
pub use task::{Quantity, Steps, Task};
pub use tuned::local_least_squares;
pub use weights::{
    Bandwidth, Distances, PairWeights, Pairs, Shape, StateUnit, TimeUnit, Weight, WeightKind,
};
