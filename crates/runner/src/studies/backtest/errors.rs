//! What a method's errors say of it without a benchmark.

use super::scores::counted;
use harness::Row;

/// R², and the first autocorrelation of the errors if the forecast is of one number.
///
/// `forecasts` has a column for each of an outcome's values. Origins without a forecast are left out.
pub(super) fn describe(method: &str, forecasts: &[&[f64]], outcomes: &[Vec<f64>]) -> Vec<Row> {
    let is_whole = |&origin: &usize| {
        forecasts.iter().zip(&outcomes[origin]).all(|(made, y)| (y - made[origin]).is_finite())
    };
    let origins: Vec<usize> = (0..outcomes.len()).filter(is_whole).collect();
    let (mut squares, mut spread, mut errors) = (0.0, 0.0, Vec::new());
    for (value, made) in forecasts.iter().enumerate() {
        errors = origins.iter().map(|&origin| outcomes[origin][value] - made[origin]).collect();
        squares += errors.iter().map(|error| error * error).sum::<f64>();
        // Measured from the first outcome, a constant has no spread at all.
        let shifted = origins.iter().map(|&at| outcomes[at][value] - outcomes[origins[0]][value]);
        let mean = shifted.clone().sum::<f64>() / origins.len() as f64;
        spread += shifted.map(|x| (x - mean) * (x - mean)).sum::<f64>();
    }
    let serial = if forecasts.len() == 1 { evaluation::describe(&errors, 1).ok() } else { None };
    let found = [
        ("r_squared", 1.0 - squares / spread),
        ("error_acf1", serial.map_or(f64::NAN, |found| found.autocorrelations[0])),
    ];
    let row =
        |(name, value)| Row::detail(method, name, counted(value, origins.len(), outcomes.len()));
    found.into_iter().filter(|(_, value)| value.is_finite()).map(row).collect()
}
