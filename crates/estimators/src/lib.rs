//! Forecasting models, losses, weights and bandwidth rules.
//!
//! A [`Recipe`] names a [`Model`], a [`Loss`], [`Weight`]s and a [`Rule`]. [`Method::new`] checks that
//! they go together, [`Method::plan`] makes the choices that are made once, and the plan's
//! [`Forecaster`] turns what is [`Known`] at each origin into a [`Forecast`].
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

pub mod factors;
mod fitting;
mod forecast;
mod forecaster;
mod kernel;
mod known;
pub mod linex;
pub mod local_least_squares;
pub mod local_whittle;
mod loss;
mod method;
mod model;
mod newton;
mod plan;
pub mod postprocess;
pub mod varying;
mod weighting;
mod weights;

pub use forecast::{Failure, Flags, Forecast};
pub use forecaster::Forecaster;
pub use kernel::Kernel;
pub use known::Known;
pub use loss::Loss;
pub use method::{Method, Quantity, Recipe, Refusal, Steps};
pub use model::{Garch, Model, Regressors, Term};
pub use plan::{Executor, Job, Plan, Trial};
pub use weights::{Bandwidth, Rule, Shape, StateUnit, TimeUnit, Weight};
