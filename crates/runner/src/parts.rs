//! The readers of what studies are made of: processes, methods and post-processing.

pub(crate) mod code;
pub(crate) mod losses;
pub(crate) mod methods;
pub(crate) mod models;
pub(crate) mod names;
pub(crate) mod postprocess;
pub(crate) mod processes;
pub(crate) mod rules;
pub(crate) mod timing;
pub(crate) mod weights;
