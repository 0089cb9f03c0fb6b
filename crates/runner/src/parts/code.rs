//! A user's own functions, in Python or R, as models, processes and estimators.
//!
//! Reading `kind = "code"` only reads files. Each thread that calls a function borrows a worker: an
//! interpreter that runs a script of ours, and takes whole batches of calls.

mod child;
mod estimator;
mod files;
mod function;
mod language;
pub(crate) mod model;
pub(crate) mod process;
mod session;
mod value;
mod worker;

pub(crate) use estimator::Estimator;
pub(crate) use files::Sources;
pub(crate) use function::COST;
pub(crate) use session::{Permit, Session};
