//! Independent draws from the normal and the normal inverse Gaussian (NIG) distributions.
//!
//! ```
//! use dgp::iid::{Law, Sampler};
//! use rand::SeedableRng;
//!
//! let law = Law::nig_local(2.0, 200.0)?;
//! assert!((law.theta_star(1.0)? - 0.422).abs() < 5e-4);
//!
//! let mut sampler = Sampler::new(&[law]);
//! sampler.start(&dgp::Stream::seed_from_u64(1));
//! let mut squares = 0.0;
//! sampler.draw(100_000, &mut |_, block| squares += block.iter().map(|x| x * x).sum::<f64>());
//! assert!((squares / 100_000.0 - 1.0).abs() < 0.03);
//! # Ok::<(), dgp::InvalidParameter>(())
//! ```

mod base;
mod density;
mod law;
mod mixture;
mod sampler;
#[cfg(test)]
mod tests;

pub use law::Law;
pub use sampler::Sampler;
