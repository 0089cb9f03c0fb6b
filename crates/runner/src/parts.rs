//! The readers of what studies are made of: processes, methods and post-processing.

pub(crate) mod methods;
pub(crate) mod postprocess;
pub(crate) mod processes;
pub(crate) mod timing;
