//! Forecasting models, losses, weights and bandwidth rules.
//!
//! A [`Recipe`] names a [`Model`], a [`Loss`], [`Weight`]s and a [`Rule`]. [`Method::new`] checks that
//! they go together, [`Method::plan`] makes the choices that are made once, and the plan's
//! [`Forecaster`] turns what is [`Known`] at each origin into a [`Forecast`].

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
