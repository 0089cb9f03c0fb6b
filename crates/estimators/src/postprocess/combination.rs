//! Weighted averages of forecasts (Bai, Peng, Shi & Yao 2025, section S5).

use super::record::{Error, Record};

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
        let methods = record.forecasts.len();
        let mut weights = match &self.0 {
            Weights::Fixed(weights) if weights.len() != methods => {
                return Err(Error("there must be one weight for each method"));
            }
            Weights::Fixed(weights) => weights.clone(),
            Weights::Equal | Weights::DiscountedMse { .. } => vec![1.0; methods],
        };
        let mut losses = vec![0.0; methods];
        let combined = (0..record.outcomes.len()).map(|origin| {
            if let Weights::DiscountedMse { discount, look_ahead } = self.0
                && let Some(row) = origin.checked_sub(if look_ahead { 1 } else { record.horizon })
            {
                let complete = record.errors(row).all(|error| (error * error).is_finite());
                for (loss, error) in losses.iter_mut().zip(record.errors(row)) {
                    *loss = discount * *loss + if complete { error * error } else { 0.0 };
                }
                // Relative to the least loss, so that faultless methods share all the weight.
                let least = losses.iter().copied().fold(f64::INFINITY, f64::min);
                for (weight, &loss) in weights.iter_mut().zip(&losses) {
                    *weight = if loss == least { 1.0 } else { least / loss };
                }
            }
            let weighted = weights.iter().zip(record.forecasts).filter(|(w, _)| **w > 0.0);
            weighted.map(|(w, column)| w * column[origin]).sum::<f64>()
                / weights.iter().sum::<f64>()
        });
        Ok(combined.collect())
    }
}
