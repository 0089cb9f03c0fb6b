//! The loss and its derivative.

use numerics::Lanes;
use numerics::polynomial::{evaluate, inverse_factorials};

/// The LinEx loss (exp(c e) - c e - 1) / c^2 of the error e, the outcome less the forecast.
///
/// A positive `c` makes forecasts that are too low the more costly. At `c` = 0 the loss is
/// e^2 / 2, and it keeps full precision on the way there.
///
/// ```
/// use estimators::linex::loss;
///
/// assert_eq!(loss(0.0, 3.0), 4.5);
/// assert!(loss(1.0, 1.0) > loss(1.0, -1.0));
/// ```
pub fn loss(c: f64, error: f64) -> f64 {
    const SERIES: [f64; 14] = inverse_factorials(2, 1, 1.0);
    let exponent = c * error;
    if exponent.abs() < 0.5 {
        error * error * evaluate(&SERIES, Lanes([exponent])).0[0]
    } else if exponent == f64::INFINITY {
        exponent
    } else {
        (libm::expm1(exponent) - exponent) / c / c
    }
}

/// The derivative of [`loss`] in the error, (exp(c e) - 1) / c.
pub fn score(c: f64, error: f64) -> f64 {
    let exponent = c * error;
    if exponent.abs() < f64::EPSILON { error } else { libm::expm1(exponent) / c }
}
