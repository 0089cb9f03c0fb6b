//! Data-generating processes: parameters and a random stream in, a path out.

pub mod iid;
mod process;
pub mod tvp_var;

pub use process::{InvalidParameter, Process, Stream, Streams};
