//! The regressions, recursions and searches that families of models have in common.

pub(crate) mod autoregression;
pub(crate) mod design_matrix;
pub(crate) mod garch;
pub(crate) mod pointwise;
mod regression;
pub(crate) mod search;
