//! GARCH(1,1) and GARCH-X, in units where the mean squared return is one.

mod bounds;
mod descent;
pub(crate) mod drifting;
mod returns;
mod segments;
pub(crate) mod starts;

pub(crate) use bounds::constraints;
pub(crate) use descent::{challenge, descend};
pub use returns::Garch;
pub(crate) use returns::{LEAST_RETURNS, Returns, backcast, variances_ahead};
pub(crate) use segments::Part;
