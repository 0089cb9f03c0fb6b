//! A reproducible Monte Carlo engine: sweeps, streams, chunks, statistics, tables and figures.
//!
//! It runs anything that implements [`Study`]. Replication `r` reads its own random stream,
//! replications fall into chunks fixed by index, and chunks are merged in an order fixed by index,
//! so the results are the same bytes however the work is split, interrupted or extended.
//!
//! ```
//! use harness::{Draw, Draws, Engine, Layout, Row, Simulator, StreamKey, Study, StudyError};
//! use harness::{Summary, Totals};
//! use rand::RngExt;
//!
//! struct Uniform;
//!
//! impl Study for Uniform {
//!     fn layout(&self, _cell: usize) -> Layout {
//!         Layout::sums(vec![Draw::outcome("", "u")], vec![vec![0]])
//!     }
//!
//!     fn prepare(&self, _cells: &[usize]) -> Result<Simulator<'_>, StudyError> {
//!         let key = StreamKey::new(1, "uniform", 1);
//!         Ok(Box::new(move |replications, cells: &mut [Draws]| {
//!             for replication in replications {
//!                 cells[0].set(replication, 0, key.stream(replication).random());
//!             }
//!             Ok(())
//!         }))
//!     }
//!
//!     fn summarize(&self, _cell: usize, totals: &Totals) -> Result<Summary, StudyError> {
//!         Ok(Summary::of(vec![Row::cell("", "mean", totals.tally(0).mean(0))]))
//!     }
//! }
//!
//! let sweep = harness::Sweep::default();
//! let results = Engine::new(&Uniform, &sweep, "uniform").run(&[10_000])?.results;
//! let mean = results.cells[0].estimate;
//! assert!((mean.value - 0.5).abs() < 4.0 * mean.mcse.unwrap());
//! # Ok::<(), harness::RunError>(())
//! ```

mod chunk;
mod digest;
mod engine;
pub mod figure;
mod fold;
mod layout;
mod moments;
mod quantile;
mod results;
mod schedule;
mod select;
mod store;
mod stream;
mod study;
mod summary;
mod sweep;
pub mod table;
mod tails;
pub mod tidy;

pub use chunk::Totals;
pub use digest::digest;
pub use engine::{Engine, Outcome, Probe, Progress, RunError};
pub use layout::{Draw, Draws, Layout};
pub use moments::{Estimate, Moments};
pub use quantile::Ordered;
pub use results::{Record, Results};
pub use schedule::Shard;
pub use select::{Filter, Labels};
pub use store::Store;
pub use stream::StreamKey;
pub use study::{Simulator, Study, StudyError};
pub use summary::{Part, Row, Sheet, Summary};
pub use sweep::{Axis, Level, Sweep};
