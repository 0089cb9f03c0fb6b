//! Data-generating processes: parameters and a random stream in, a path out.

pub mod arfima;
pub mod copula_ar;
pub mod garch;
pub mod iid;
mod innovation;
mod process;
mod stationary;
pub mod tvc_har;
pub mod tvp_var;
pub mod var;

pub use innovation::Innovation;
pub use process::{InvalidParameter, Moments, Oracle, Process, Stream, Streams};
