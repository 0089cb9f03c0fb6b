//! The loss and its derivative.

use numerics::polynomial::{evaluate, inverse_factorials};
use numerics::{Lanes, simd};

/// (e^x - x - 1) / x^2, for |x| below [`NEAR_ZERO`].
const SERIES: [f64; 14] = inverse_factorials(2, 1, 1.0);
const NEAR_ZERO: f64 = 0.5;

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
    let exponent = c * error;
    if exponent.abs() < NEAR_ZERO {
        error * error * evaluate(&SERIES, Lanes([exponent])).0[0]
    } else if exponent == f64::INFINITY {
        exponent
    } else {
        (libm::expm1(exponent) - exponent) / c / c
    }
}

/// Replaces each error by its [`loss`], to the bit and faster.
pub fn to_losses(c: f64, errors: &mut [f64]) {
    let (groups, rest) = errors.as_chunks_mut::<32>();
    simd::dispatch(
        #[inline(always)]
        || {
            for group in groups {
                simd::across_lanes();
                let errors = Lanes(*group);
                let exponents = errors * c;
                *group = (errors * errors * evaluate(&SERIES, exponents)).0;
                let far = |exponent: &f64| !(exponent.abs() < NEAR_ZERO);
                if exponents.0.iter().fold(false, |any, own| any | far(own)) {
                    for lane in (0..group.len()).filter(|&lane| far(&exponents.0[lane])) {
                        group[lane] = loss(c, errors.0[lane]);
                    }
                }
            }
        },
    );
    rest.iter_mut().for_each(|error| *error = loss(c, *error));
}

/// The derivative of [`loss`] in the error, (exp(c e) - 1) / c.
pub fn score(c: f64, error: f64) -> f64 {
    let exponent = c * error;
    if exponent.abs() < f64::EPSILON { error } else { libm::expm1(exponent) / c }
}
