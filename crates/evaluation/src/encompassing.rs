//! The test of forecast encompassing of Harvey, Leybourne & Newbold (1998).

use crate::diebold_mariano::{Correction, diebold_mariano};
use crate::error::{Error, check_aligned};
use crate::mean_test::MeanTest;

/// Tests that the `benchmark` encompasses a method, from the errors of both: that the best
/// combination of the two gives the method no weight.
///
/// It is the corrected [`diebold_mariano`] test on `e₀ (e₀ - e₁)`. A large value says that the
/// method adds something: take [`Greater`](crate::Alternative::Greater).
///
/// # Errors
///
/// If the series differ in length, and as [`diebold_mariano`].
pub fn encompassing(errors: &[f64], benchmark: &[f64], horizon: usize) -> Result<MeanTest, Error> {
    check_aligned(&[errors, benchmark], horizon.saturating_add(1))?;
    let products = errors.iter().zip(benchmark).map(|(own, base)| base * (base - own));
    diebold_mariano(&products.collect::<Vec<_>>(), horizon, Correction::HarveyLeybourneNewbold)
}
