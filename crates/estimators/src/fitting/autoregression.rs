//! Running an autoregression forward. `lags[0]` is the coefficient of the newest value.

/// The next value after `history`, which is oldest first.
pub(crate) fn next_value(intercept: f64, lags: &[f64], history: &[f64]) -> f64 {
    intercept + lags.iter().zip(history.iter().rev()).map(|(a, y)| a * y).sum::<f64>()
}

/// The mean `horizon` periods after the end of `history`.
pub(crate) fn iterate(intercept: f64, lags: &[f64], history: &[f64], horizon: usize) -> f64 {
    let mut path = history[history.len().saturating_sub(lags.len())..].to_vec();
    for _ in 0..horizon {
        path.push(next_value(intercept, lags, &path));
    }
    path[path.len() - 1]
}

/// The variance of the error of an iterated forecast, given that of each innovation on the way
/// (Hansen & Dumitrescu 2020, equation B.1).
pub(crate) fn error_variance(lags: &[f64], innovations: &[f64]) -> f64 {
    let mut responses = vec![1.0];
    for _ in 1..innovations.len() {
        responses.push(next_value(0.0, lags, &responses));
    }
    responses.iter().zip(innovations.iter().rev()).map(|(psi, variance)| psi * psi * variance).sum()
}

/// Whether a root lies on or inside the unit circle: then, and only then, running the
/// Durbin-Levinson recursion backwards meets a partial autocorrelation of size one or more.
pub(crate) fn is_explosive(lags: &[f64]) -> bool {
    let (mut lags, mut shorter) = (lags.to_vec(), Vec::new());
    while let Some(partial) = lags.pop() {
        if !(partial.abs() < 1.0) {
            return true;
        }
        let factor = 1.0 / (1.0 - partial * partial);
        shorter.clear();
        shorter.extend(lags.iter().zip(lags.iter().rev()).map(|(a, b)| (a + partial * b) * factor));
        std::mem::swap(&mut lags, &mut shorter);
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn second_order_stationarity_is_the_textbook_triangle() {
        for first in (-25..25).map(|i| f64::from(i) * 0.1 + 0.013) {
            for second in (-15..15).map(|i| f64::from(i) * 0.1 + 0.007) {
                let inside = second > -1.0 && second + first.abs() < 1.0;
                assert_eq!(is_explosive(&[first, second]), !inside, "{first} {second}");
            }
        }
    }
}
