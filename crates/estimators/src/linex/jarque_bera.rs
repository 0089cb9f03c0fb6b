//! The large-sample theory of the Jarque-Bera test.

use numerics::special::chi_squared_tail;

/// The test rejects at the 5% level above this: the chi-squared quantile -2 ln 0.05.
pub const JARQUE_BERA_CRITICAL: f64 = 2.0 * (std::f64::consts::LN_10 + std::f64::consts::LN_2);

/// The asymptotic power at the 5% level, where the statistic is a chi-squared variable with 2
/// degrees of freedom and this `noncentrality`, n (S^2 + (K - 3)^2 / 4) / 6 at the law's own
/// skewness and kurtosis.
///
/// ```
/// use estimators::linex::jarque_bera_power;
///
/// assert!((jarque_bera_power(0.0) - 0.05).abs() < 1e-12);
/// // scipy.stats.ncx2.sf(5.991464547107982, 2, 12)
/// assert!((jarque_bera_power(12.0) - 0.8831631202).abs() < 1e-9);
/// ```
pub fn jarque_bera_power(noncentrality: f64) -> f64 {
    // Beyond this the chance of accepting is under 1e-20.
    if noncentrality > 150.0 {
        return 1.0;
    }
    // A Poisson mixture of central chi-squared variables.
    let rate = noncentrality / 2.0;
    let (mut weight, mut accepting) = (libm::exp(-rate), 0.0);
    for term in (1..60).map(f64::from) {
        accepting += weight * (1.0 - chi_squared_tail(JARQUE_BERA_CRITICAL, 2.0 * term));
        weight *= rate / term;
    }
    1.0 - accepting
}
