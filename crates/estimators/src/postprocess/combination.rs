//! Weighted averages of forecasts (Bai, Peng, Shi & Yao 2025, section S5).

use super::record::{Error, Record};
use numerics::{Number, simd};

#[derive(Clone, Debug, PartialEq)]
enum Weights {
    Equal,
    Fixed(Vec<f64>),
    DiscountedMse { discount: f64, look_ahead: bool },
}

/// A rule for averaging several methods' forecasts.
///
/// ```
/// use estimators::postprocess::{Combination, Record};
///
/// let record = Record::new(&[&[1.0, 10.0], &[2.0, 20.0]], &[0.0, 15.0], 1)?;
/// // The first errors are 1 and 2, so the weights become 4/5 and 1/5.
/// assert_eq!(Combination::discounted_mse(0.9)?.apply(record)?, [1.5, 12.0]);
/// # Ok::<(), estimators::postprocess::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Combination(Weights);

impl Combination {
    /// The mean.
    pub fn equal() -> Self {
        Self(Weights::Equal)
    }

    /// The same `weights` at every origin. A method with no weight may be missing.
    ///
    /// # Errors
    ///
    /// Unless the weights are at least 0 and add up to 1 within 1e-6.
    pub fn fixed(weights: Vec<f64>) -> Result<Self, Error> {
        if !(weights.iter().all(|&w| w >= 0.0) && (weights.iter().sum::<f64>() - 1.0).abs() < 1e-6)
        {
            return Err(Error("the weights must be at least 0 and add up to 1"));
        }
        Ok(Self(Weights::Fixed(weights)))
    }

    /// Weights inverse to `Σ discount^age error²` over the errors known at the origin.
    ///
    /// A row in which any method's error is missing counts for none. Before the first known error
    /// the weights are equal.
    ///
    /// # Errors
    ///
    /// Unless `discount` is above 0 and at most 1.
    pub fn discounted_mse(discount: f64) -> Result<Self, Error> {
        Self::discounted(discount, false)
    }

    /// As [`Combination::discounted_mse`], but over the errors of all earlier origins, as the paper
    /// writes the sum. Beyond a horizon of 1 the newest of them are not yet known at the origin.
    ///
    /// # Errors
    ///
    /// Unless `discount` is above 0 and at most 1.
    pub fn discounted_mse_with_look_ahead(discount: f64) -> Result<Self, Error> {
        Self::discounted(discount, true)
    }

    fn discounted(discount: f64, look_ahead: bool) -> Result<Self, Error> {
        if !(discount > 0.0 && discount <= 1.0) {
            return Err(Error("the discount must be above 0 and at most 1"));
        }
        Ok(Self(Weights::DiscountedMse { discount, look_ahead }))
    }

    /// The combined forecast at each origin: not finite where a weighted method's is missing.
    ///
    /// # Errors
    ///
    /// If fixed weights do not match the methods in number.
    pub fn apply(&self, record: Record) -> Result<Vec<f64>, Error> {
        self.apply_in_lanes(record)
    }

    /// As [`Combination::apply`] in each lane, to the bit.
    ///
    /// # Errors
    ///
    /// If fixed weights do not match the methods in number.
    pub fn apply_in_lanes<T: Number>(&self, record: Record<T>) -> Result<Vec<T>, Error> {
        let (methods, zero) = (record.forecasts.len(), T::default());
        let mut weights = match &self.0 {
            Weights::Fixed(weights) if weights.len() != methods => {
                return Err(Error("there must be one weight for each method"));
            }
            Weights::Fixed(weights) => weights.iter().map(|&own| own.into()).collect(),
            Weights::Equal | Weights::DiscountedMse { .. } => vec![T::from(1.0); methods],
        };
        let (mut losses, mut combined) = (vec![zero; methods], vec![zero; record.outcomes.len()]);
        simd::dispatch(
            #[inline(always)]
            || {
                for (origin, combined) in combined.iter_mut().enumerate() {
                    if let Weights::DiscountedMse { discount, look_ahead } = self.0
                        && let Some(row) =
                            origin.checked_sub(if look_ahead { 1 } else { record.horizon })
                    {
                        learn(&record, row, discount.into(), &mut losses, &mut weights);
                    }
                    let [mut sum, mut total] = [T::from(-0.0); 2];
                    for (&weight, column) in weights.iter().zip(record.forecasts) {
                        simd::across_lanes();
                        sum = zero.if_less(weight, sum + weight * column[origin], sum);
                        total += weight;
                    }
                    *combined = sum / total;
                }
            },
        );
        Ok(combined)
    }
}

/// Adds a row's squared errors to the discounted `losses`, and sets the `weights` by them.
#[inline(always)]
fn learn<T: Number>(
    record: &Record<T>,
    row: usize,
    discount: T,
    losses: &mut [T],
    weights: &mut [T],
) {
    let [zero, one, infinity] = [0.0, 1.0, f64::INFINITY].map(T::from);
    let (mut complete, mut least) = (one, infinity);
    for error in record.errors(row) {
        simd::across_lanes();
        complete = (error * error).if_less(infinity, complete, zero);
    }
    for (loss, error) in losses.iter_mut().zip(record.errors(row)) {
        simd::across_lanes();
        *loss = discount * *loss + zero.if_less(complete, error * error, zero);
        least = loss.if_less(least, *loss, least);
    }
    // Relative to the least loss, so that faultless methods share all the weight.
    for (weight, &loss) in weights.iter_mut().zip(&*losses) {
        simd::across_lanes();
        *weight = least.if_less(loss, least / loss, one);
    }
}
