//! The model confidence set of Hansen, Lunde & Nason (2011).

mod bootstrap;
mod elimination;

use crate::error::{Error, check_aligned, require};
use crate::long_run::mean;
use rand::Rng;

pub use elimination::Elimination;

/// The outcome of [`confidence_set`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ConfidenceSet {
    /// Each method's p-value, in the order given. The set with confidence `1 - a` holds the
    /// methods whose p-value exceeds `a`.
    pub p_values: Vec<f64>,
    /// The pairs (later, earlier) of methods with the same losses. They count as one method and
    /// share its p-value.
    pub ties: Vec<(usize, usize)>,
}

/// Finds which methods could have the least expected loss, from one series of losses each.
///
/// The worst method is dropped until one is left. Each step is judged on the same `draws`
/// resamples by the stationary bootstrap, whose blocks have the mean length `block`. Memory grows
/// as the number of methods times the sum of forecasts and draws.
///
/// ```
/// use evaluation::{Elimination, confidence_set};
/// use rand::SeedableRng;
///
/// let good: Vec<f64> = (0..200).map(|t| f64::from(t * 7 % 11)).collect();
/// let poor: Vec<f64> = (0..200).map(|t| f64::from(t * 5 % 13 + 2)).collect();
/// let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
/// let set = confidence_set(&[&good, &poor], Elimination::Range, 10.0, 1000, &mut rng)?;
/// assert!(set.p_values[0] == 1.0 && set.p_values[1] < 0.05);
/// # Ok::<(), evaluation::Error>(())
/// ```
///
/// # Errors
///
/// If there is no method or no draw, if the block length is below 1, or if the series differ in
/// length, hold a value out of range or are shorter than two blocks.
pub fn confidence_set(
    losses: &[&[f64]],
    elimination: Elimination,
    block: f64,
    draws: usize,
    rng: &mut dyn Rng,
) -> Result<ConfidenceSet, Error> {
    require(!losses.is_empty(), "it needs at least one method")?;
    require(draws > 0, "the number of draws must be at least 1")?;
    require(block >= 1.0, "the mean block length must be at least 1")?;
    check_aligned(losses, (2.0 * block).ceil() as usize)?;

    // `distinct` lists the first of each group of equal methods, and `groups` points into it.
    let (mut distinct, mut groups, mut ties) = (Vec::<usize>::new(), Vec::new(), Vec::new());
    for (method, own) in losses.iter().enumerate() {
        let group = distinct.iter().position(|earlier| crate::is_tie(own, losses[*earlier]));
        groups.push(group.unwrap_or(distinct.len()));
        match group {
            Some(group) => ties.push((method, distinct[group])),
            None => distinct.push(method),
        }
    }
    let series: Vec<&[f64]> = distinct.iter().map(|method| losses[*method]).collect();
    let means: Vec<f64> = series.iter().map(|values| mean(values)).collect();
    let errors = bootstrap::errors_of_means(&series, block, draws, rng);
    let p_values = elimination::p_values(&means, &errors, elimination);
    Ok(ConfidenceSet { p_values: groups.iter().map(|group| p_values[*group]).collect(), ties })
}
