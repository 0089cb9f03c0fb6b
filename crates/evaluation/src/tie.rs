//! Methods whose losses differ by rounding alone.

/// Two ways to one forecast by least squares agree to about ten digits at worst.
const ROUNDING: f64 = 1e-10;

/// Whether two series of losses differ by rounding at most, at the origins where both are finite.
///
/// A small loss is what is left when a forecast and its outcome cancel, and has few right digits. So
/// each gap is set against the median loss, if that is greater than its own.
///
/// ```
/// use evaluation::is_tie;
///
/// assert!(is_tie(&[1.0, 1e-12, 2.0], &[1.0, 1.001e-12, 2.0]));
/// assert!(!is_tie(&[1.0, 1e20, 2.0], &[1.0, 1e20, 2.001]));
/// assert!(is_tie(&[1.0, f64::NAN], &[1.0, 5.0]) && !is_tie(&[f64::NAN], &[5.0]));
/// ```
pub fn is_tie(own: &[f64], other: &[f64]) -> bool {
    let pairs = own.iter().zip(other).filter(|(a, b)| a.is_finite() && b.is_finite());
    let within =
        |floor: f64| pairs.clone().all(|(a, b)| (a - b).abs() <= ROUNDING * a.abs().max(floor));
    let median = || {
        let mut sizes = Vec::from_iter(pairs.clone().map(|(a, _)| a.abs()));
        let middle = sizes.len().checked_sub(1)? / 2;
        Some(*sizes.select_nth_unstable_by(middle, f64::total_cmp).1)
    };
    // Nearly all pairs of methods fail the first test, which is quick.
    within(own.iter().map(|own| own.abs()).fold(0.0, f64::max)) && median().is_some_and(within)
}
