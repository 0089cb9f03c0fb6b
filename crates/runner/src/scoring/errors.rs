//! What a method's errors say of it without a benchmark.

use super::sample::less;
use harness::{Estimate, Row};

/// A value from `used` of `all` origins.
pub(crate) fn over_origins(value: f64, used: usize, all: usize) -> Estimate {
    Estimate { value, mcse: None, reps: used as u64, failed: (all - used) as u64 }
}

/// R², and the first autocorrelation of the errors if the forecast is of one number.
///
/// Both arguments have a column for each of an outcome's values. Origins without a forecast are left out.
pub(super) fn describe(method: &str, forecasts: &[Vec<f64>], outcomes: &[Vec<f64>]) -> Vec<Row> {
    let errors: Vec<_> = outcomes.iter().zip(forecasts).map(|(y, made)| less(y, made)).collect();
    let all = outcomes[0].len();
    let origins: Vec<usize> =
        (0..all).filter(|&origin| errors.iter().all(|own| own[origin].is_finite())).collect();
    let (mut squares, mut spread, mut kept) = (0.0, 0.0, Vec::new());
    for (errors, outcomes) in errors.iter().zip(outcomes) {
        kept = origins.iter().map(|&origin| errors[origin]).collect();
        squares += kept.iter().map(|error| error * error).sum::<f64>();
        // Measured from the first outcome, a constant has no spread at all.
        let shifted = origins.iter().map(|&origin| outcomes[origin] - outcomes[origins[0]]);
        let mean = shifted.clone().sum::<f64>() / origins.len() as f64;
        spread += shifted.map(|x| (x - mean) * (x - mean)).sum::<f64>();
    }
    let serial = if forecasts.len() == 1 { evaluation::describe(&kept, 1).ok() } else { None };
    let found = [
        ("r_squared", 1.0 - squares / spread),
        ("error_acf1", serial.map_or(f64::NAN, |found| found.autocorrelations[0])),
    ];
    let row = |(name, value)| Row::detail(method, name, over_origins(value, origins.len(), all));
    found.into_iter().filter(|(_, value)| value.is_finite()).map(row).collect()
}
