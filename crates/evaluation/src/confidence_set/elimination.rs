//! The sequence of tests that drops the worst method until one is left.
//!
//! `errors[i][b]` is method `i`'s mean loss in resample `b` less its mean loss in the sample.

use crate::long_run::product_sum;

/// The statistic that tests a set of methods for equal loss and names the one to drop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Elimination {
    /// `T_R`: the largest t-ratio of one method's mean loss against another's.
    Range,
    /// `T_max`: the largest t-ratio of one method's mean loss against the set's average.
    Max,
}

/// A method dropped, and the p-value of the test of the set that it was dropped from.
type Step = (usize, f64);

/// Each method's p-value: the largest among the steps up to its own.
pub(super) fn p_values(means: &[f64], errors: &[Vec<f64>], rule: Elimination) -> Vec<f64> {
    let steps = match rule {
        Elimination::Range => range_steps(means, errors),
        Elimination::Max => max_steps(means, errors),
    };
    let (mut p_values, mut largest) = (vec![1.0; means.len()], 0.0);
    for (method, p_value) in steps {
        largest = p_value.max(largest);
        p_values[method] = largest;
    }
    p_values
}

/// The resampled errors of a difference between two means.
struct Contrast {
    errors: Vec<f64>,
    standard_error: f64,
}

impl Contrast {
    fn new(a: &[f64], b: &[f64]) -> Self {
        let errors: Vec<f64> = a.iter().zip(b).map(|(a, b)| a - b).collect();
        let standard_error = (product_sum(&errors, &errors) / errors.len() as f64).sqrt();
        Self { errors, standard_error }
    }

    /// The t-ratio of `difference`. One known without error is infinite, unless it is zero.
    fn ratio(&self, difference: f64) -> f64 {
        if difference == 0.0 { 0.0 } else { difference / self.standard_error }
    }

    /// Raises each of `largest` to `fold` of its resample's t-ratio, where that is larger.
    fn raise(&self, largest: &mut [f64], fold: impl Fn(f64) -> f64) {
        let scale = if self.standard_error > 0.0 { 1.0 / self.standard_error } else { 0.0 };
        for (largest, error) in largest.iter_mut().zip(&self.errors) {
            let ratio = fold(error * scale);
            *largest = if ratio > *largest { ratio } else { *largest };
        }
    }
}

fn share_reaching(resampled: &[f64], statistic: f64) -> f64 {
    resampled.iter().filter(|value| **value >= statistic).count() as f64 / resampled.len() as f64
}

/// The first of the items with the largest value.
fn first_largest(items: impl Iterator<Item = (usize, f64)>) -> Option<(usize, f64)> {
    items.reduce(|best, item| if item.1 > best.1 { item } else { best })
}

/// A pair's t-ratio does not depend on the set, so the order of elimination is found first. The
/// sets are then rebuilt from the smallest up, and each pair is visited once for all steps.
fn range_steps(means: &[f64], errors: &[Vec<f64>]) -> Vec<Step> {
    // Among the living, the method that beats `method` by the largest t-ratio.
    let rival_of = |method: usize, living: &[usize]| {
        let better =
            living.iter().filter(|&&other| other != method && means[other] <= means[method]);
        first_largest(better.map(|&other| {
            let contrast = Contrast::new(&errors[method], &errors[other]);
            (other, contrast.ratio(means[method] - means[other]))
        }))
    };
    let mut living: Vec<usize> = (0..means.len()).collect();
    let mut rivals: Vec<_> = living.iter().map(|method| rival_of(*method, &living)).collect();
    let mut dropped = Vec::new();
    while let Some((worst, statistic)) =
        first_largest(living.iter().filter_map(|&method| Some((method, rivals[method]?.1))))
    {
        dropped.push((worst, statistic));
        living.retain(|method| *method != worst);
        for &method in &living {
            if rivals[method].is_some_and(|(rival, _)| rival == worst) {
                rivals[method] = rival_of(method, &living);
            }
        }
    }

    let mut largest = vec![0.0; errors[0].len()];
    let mut steps = Vec::new();
    for (method, statistic) in dropped.into_iter().rev() {
        for &other in &living {
            Contrast::new(&errors[method], &errors[other]).raise(&mut largest, f64::abs);
        }
        living.push(method);
        steps.push((method, share_reaching(&largest, statistic)));
    }
    steps.reverse();
    steps
}

fn max_steps(means: &[f64], errors: &[Vec<f64>]) -> Vec<Step> {
    let draws = errors[0].len();
    let mut living: Vec<usize> = (0..means.len()).collect();
    let mut steps = Vec::new();
    while living.len() > 1 {
        let share = 1.0 / living.len() as f64;
        let average = living.iter().map(|method| means[*method]).sum::<f64>() * share;
        let mut average_errors = vec![0.0; draws];
        for &method in &living {
            average_errors.iter_mut().zip(&errors[method]).for_each(|(sum, e)| *sum += e * share);
        }
        let mut largest = vec![f64::NEG_INFINITY; draws];
        let ratios = living.iter().map(|&method| {
            let contrast = Contrast::new(&errors[method], &average_errors);
            contrast.raise(&mut largest, |ratio| ratio);
            (method, contrast.ratio(means[method] - average))
        });
        let Some((worst, statistic)) = first_largest(ratios) else { break };
        steps.push((worst, share_reaching(&largest, statistic)));
        living.retain(|method| *method != worst);
    }
    steps
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::{Value, from_value};

    #[test]
    fn equals_arch_on_its_resamples() {
        let text = include_str!("../../tests/fixtures/confidence_set.json");
        let fixture: Value = serde_json::from_str(text).unwrap();
        let means: Vec<f64> = from_value(fixture["means"].clone()).unwrap();
        let errors: Vec<Vec<f64>> = from_value(fixture["resampled_errors"].clone()).unwrap();
        for (name, rule) in [("r", Elimination::Range), ("max", Elimination::Max)] {
            let expected: Vec<f64> = from_value(fixture["on_resamples"][name].clone()).unwrap();
            assert_eq!(p_values(&means, &errors, rule), expected, "{name}");
        }
    }
}
