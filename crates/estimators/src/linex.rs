//! Estimation under the asymmetric LinEx loss (Hansen & Dumitrescu 2020, section 3).

mod estimator;
mod exponentials;
mod function;
mod jarque_bera;
mod summary;
#[cfg(test)]
mod tests;

pub use estimator::{Estimates, Estimator, innate};
pub use function::{loss, score, to_losses};
pub use jarque_bera::{JARQUE_BERA_CRITICAL, jarque_bera_power};
pub use summary::Summary;
