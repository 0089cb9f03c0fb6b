//! Robinson's (1995) local Whittle estimate of long memory.

use std::f64::consts::TAU;

/// The range searched. The estimate is consistent for `d` between -0.5 and 1.
const RANGE: [f64; 2] = [-0.5, 1.5];

/// An estimate of the order of fractional integration.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Memory {
    /// The estimate, between -0.5 and 1.5.
    pub d: f64,
    /// Its asymptotic standard error `1 / (2 sqrt(frequencies))`, valid for `d` below 0.75.
    pub standard_error: f64,
}

/// Minimizes `ln mean(λ^2d I(λ)) - 2d mean(ln λ)` over the lowest Fourier `frequencies` `λ`, where
/// `I` is the periodogram.
///
/// `None` unless there are from 2 to half as many frequencies as values, and the series is finite
/// and not constant.
///
/// ```
/// let series: Vec<f64> = (0..100).map(|t| f64::from(t * t % 17)).collect();
/// assert_eq!(estimators::local_whittle::estimate(&series, 25).unwrap().standard_error, 0.1);
/// ```
pub fn estimate(series: &[f64], frequencies: usize) -> Option<Memory> {
    let size = series.len();
    if !(2..=size / 2).contains(&frequencies) {
        return None;
    }
    let turns: Vec<_> = (0..size).map(|k| libm::sincos(TAU * k as f64 / size as f64)).collect();
    let logs = (1..=frequencies).map(|j| libm::log(j as f64));
    let centre = logs.clone().sum::<f64>() / frequencies as f64;
    let ordinates: Vec<_> = (1..)
        .zip(logs)
        .map(|(j, log)| {
            let (mut re, mut im, mut turn) = (0.0, 0.0, 0);
            for value in series.iter().map(|value| value - series[0]) {
                (re, im) = (re + value * turns[turn].1, im + value * turns[turn].0);
                turn = if turn + j < size { turn + j } else { turn + j - size };
            }
            (log - centre, re * re + im * im)
        })
        .collect();
    if !ordinates.iter().map(|ordinate| ordinate.1).sum::<f64>().is_normal() {
        return None;
    }
    // The objective is convex, so the sign of its slope brackets the minimum.
    let [mut low, mut high] = RANGE;
    for _ in 0..50 {
        let d = (low + high) / 2.0;
        let terms = ordinates.iter().map(|(log, power)| log * power * libm::exp(2.0 * d * log));
        *(if terms.sum::<f64>() > 0.0 { &mut high } else { &mut low }) = d;
    }
    Some(Memory { d: (low + high) / 2.0, standard_error: 0.5 / (frequencies as f64).sqrt() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equals_scipy() {
        let fixture: serde_json::Value =
            serde_json::from_str(include_str!("../tests/fixtures/varying.json")).unwrap();
        let series: Vec<f64> = serde_json::from_value(fixture["series"].clone()).unwrap();
        let cases: Vec<(usize, f64)> = serde_json::from_value(fixture["whittle"].clone()).unwrap();
        assert_eq!(cases.len(), 2);
        for (frequencies, d) in cases {
            assert!((estimate(&series, frequencies).unwrap().d - d).abs() < 1e-6);
        }
        assert_eq!(estimate(&series, 92), None);
        assert_eq!(estimate(&[3.0; 50], 10), None);
    }
}
