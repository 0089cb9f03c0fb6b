//! Exact sample quantiles, with their standard errors.

use crate::Estimate;

/// The standard error is read from the order statistics that bound a 95% interval.
const NORMAL_QUANTILE: f64 = 1.959_963_984_540_054;

/// The finite values of one draw, in ascending order.
///
/// ```
/// let draws: Vec<f64> = (0..=1000).map(f64::from).collect();
/// assert_eq!(harness::Ordered::of(&draws).quantile(0.25).value, 250.0);
/// ```
#[derive(Clone, Debug)]
pub struct Ordered {
    values: Vec<f64>,
    failed: u64,
}

impl Ordered {
    /// Sorts draws. Those that are not finite count as failed.
    pub fn of(draws: &[f64]) -> Self {
        let mut values: Vec<f64> = draws.iter().copied().filter(|x| x.is_finite()).collect();
        values.sort_unstable_by(f64::total_cmp);
        Self { failed: (draws.len() - values.len()) as u64, values }
    }

    /// The quantile at a probability `p`, interpolated between order statistics as NumPy and R do
    /// by default.
    ///
    /// The share of `n` draws below the true quantile has the deviation `s = √(p (1 - p) / n)`.
    /// The standard error is `s` times the slope of the sample quantiles between `p ± 1.96 s`, which
    /// assumes no shape of the density. It is NaN if that range passes 0 or 1: there are then too
    /// few draws in the tail to tell.
    pub fn quantile(&self, probability: f64) -> Estimate {
        let count = self.values.len();
        let reach = NORMAL_QUANTILE * (probability * (1.0 - probability) / count as f64).sqrt();
        let width = self.at(probability + reach) - self.at(probability - reach);
        Estimate {
            value: self.at(probability),
            mcse: Some(width / (2.0 * NORMAL_QUANTILE)),
            reps: count as u64,
            failed: self.failed,
        }
    }

    fn at(&self, probability: f64) -> f64 {
        if self.values.is_empty() || !(0.0..=1.0).contains(&probability) {
            return f64::NAN;
        }
        let place = probability * (self.values.len() - 1) as f64;
        let (below, above) = (self.values[place as usize], self.values[place.ceil() as usize]);
        below + (place - place.floor()) * (above - below)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Moments, StreamKey};
    use rand::RngExt;

    #[test]
    fn quantiles_interpolate_and_leave_out_failures() {
        let ordered = Ordered::of(&[8.0, f64::NAN, 1.0, 4.0, f64::INFINITY, 2.0]);
        // From `numpy.quantile([1, 2, 4, 8], [0, 0.25, 0.5, 1])`.
        let values = [0.0, 0.25, 0.5, 1.0].map(|p| ordered.quantile(p).value);
        assert_eq!(values, [1.0, 1.75, 3.0, 8.0]);
        let tail = ordered.quantile(0.25);
        assert_eq!((tail.reps, tail.failed), (4, 2));
        assert!(tail.mcse.unwrap().is_nan());
        assert!(Ordered::of(&[f64::NAN]).quantile(0.5).value.is_nan());
    }

    #[test]
    fn standard_errors_match_the_spread_over_seeds_and_the_closed_form() {
        let exponential = |seed| {
            let stream = StreamKey::new(seed, "quantile", 0).stream(0);
            Ordered::of(&stream.sample_iter(rand_distr::Exp1).take(2000).collect::<Vec<f64>>())
        };
        let runs: Vec<_> = (0..600).map(exponential).collect();
        for p in [0.01, 0.5, 0.95] {
            let (values, errors): (Vec<_>, Vec<_>) =
                runs.iter().map(|run| run.quantile(p)).map(|q| (q.value, q.mcse.unwrap())).unzip();
            let across = Moments::of(&[&values, &errors]);
            // The density at the quantile is 1 - p.
            let limit = (p / (1.0 - p) / 2000.0).sqrt();
            assert!((across.covariance(0, 0).sqrt() / across.average(1) - 1.0).abs() < 0.1, "{p}");
            assert!((across.average(1) / limit - 1.0).abs() < 0.05, "{p}");
        }
    }
}
