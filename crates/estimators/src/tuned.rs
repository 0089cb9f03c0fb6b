//! The tuned path of linear least squares: an origin or a candidate costs one small solve.
//!
//! A `sweep` fits some candidates at some origins. It plans without the data where sums are to be
//! recorded (`running`, `tabulated`, `states`), `scan`s the pairs, and has the `fitter` turn the sums
//! into a `table` of forecasts. A VAR and a chosen order take a `joint` solve there. Rules read that
//! table (`validation`, `listing`, `choice`). [`InLanes`] does so for eight simulated paths at once, and
//! `series` for one series on behalf of a [`Forecaster`](crate::Forecaster).
//!
//! Whatever the sums cannot give to about ten digits is left in doubt, and the `plain` fit settles it.
//! So failures are the plain fit's own. That fit is also the twin in the tests.

mod candidate;
mod choice;
mod coverage;
mod equation;
mod fitter;
mod forward;
mod joint;
mod lanes;
mod listing;
pub mod local_least_squares;
mod member;
mod orders;
mod paths;
mod plain;
mod regret;
mod request;
mod roots;
mod rows;
mod run;
mod running;
mod scan;
mod series;
mod size;
mod solve;
mod states;
mod sums;
mod sweep;
mod table;
mod tabulated;
mod validation;
mod var_roots;

pub use lanes::{InLanes, Work};
pub use paths::{Cutter, lane_of};
pub(crate) use regret::regret;
pub use request::{Request, Stopped};
pub use run::Run;
pub(crate) use series::OnSeries;
pub use sweep::Plans;
