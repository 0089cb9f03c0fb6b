//! Data-generating processes: parameters and a random stream in, a path out.
//!
//! ```
//! use dgp::var::Var;
//! use dgp::{Innovation, Process, Stream};
//! use rand::SeedableRng;
//!
//! // y[t] = 1 + 0.5 y[t - 1] + e[t], whose mean is 2.
//! let process = Var::univariate(1.0, &[0.5], 1.0, Innovation::NORMAL)?;
//! let mut path = [vec![0.0; 10_000]];
//! process.simulate(&mut Stream::seed_from_u64(1), &mut path);
//! assert!((path[0].iter().sum::<f64>() / 10_000.0 - 2.0).abs() < 0.1);
//! # Ok::<(), dgp::InvalidParameter>(())
//! ```

pub mod arfima;
pub mod copula_ar;
pub mod equations;
pub mod garch;
pub mod iid;
mod innovation;
mod outlook;
mod process;
mod stationary;
mod streams;
pub mod tvc_har;
pub mod tvp_var;
pub mod var;

pub use innovation::Innovation;
pub use outlook::{Continuations, Moments, Oracle, Outlook, Question, Spread};
pub use process::{InvalidParameter, Overflow, Process};
pub use streams::{Stream, Streams};
