//! Newton's method for GARCH, in coordinates in which its losses are nearly quadratic.
//!
//! With `m = 1 - β`, the variance is `ω / m` plus `α / m` times a moving average of the squared
//! returns that remembers about `1 / m` of them. The search moves those two ratios and `-ln m`. In
//! `ω`, `α` and `β` it would creep along a valley that narrows as `β` nears one.

use super::bounds::{LEAST_CONSTANT, constraints};
use crate::newton::{Constraint, Expansion, Minimum, minimize};

/// The place of `β`.
const BETA: usize = 2;

/// The greatest `-ln m`. Beyond it the ratios diverge, and the search goes on in the parameters.
const LONGEST_MEMORY: f64 = 8.0;

/// The most that one step is meant to move `-ln m`.
const LONGEST_STEP: f64 = 1.0;

/// A challenger's search stops at this tolerance, and goes on only if it is then the lowest.
const ROUGH: f64 = 1e-5;

/// The local minimum that `start` leads to. Its first `count` entries are `ω`, `α`, `β` and perhaps
/// `γ`; any further ones are free.
pub(crate) fn descend(
    objective: &mut dyn FnMut(&[f64]) -> Expansion,
    start: Vec<f64>,
    count: usize,
    tolerance: f64,
) -> Minimum {
    let size = start.len();
    let is_long = |point: &[f64]| !(1.0 - point[BETA] > 1.001 * libm::exp(-LONGEST_MEMORY));
    let mut point = start;
    if !is_long(&point) {
        let mut bounds: Vec<_> = (0..count).map(|i| Constraint::at_least(size, i, 0.0)).collect();
        bounds.push(Constraint::sum_at_most(size, &[1], 1.0));
        bounds.push(Constraint::sum_at_most(size, &[BETA], LONGEST_MEMORY));
        let in_ratios = &mut |ratios: &[f64]| {
            let exact = carried(objective(&parameters(ratios, count)), ratios, count);
            convex(exact, ratios, count)
        };
        let mut found = minimize(in_ratios, ratios(&point, count), &bounds, tolerance);
        found.point = parameters(&found.point, count);
        if !is_long(&found.point) {
            return found;
        }
        point = found.point;
    }
    minimize(objective, point, &constraints(size, 0, count), tolerance)
}

/// The lower of `best` and the minimum that `start` leads to. The search is given up once it is
/// near `best` and still above it.
pub(crate) fn challenge(
    best: Minimum,
    objective: &mut dyn FnMut(&[f64]) -> Expansion,
    start: Vec<f64>,
    count: usize,
    tolerance: f64,
) -> Minimum {
    let until_near = &mut |point: &[f64]| {
        let mut here = objective(point);
        if here.value > best.value && !best.point.is_empty() && are_near(point, &best.point) {
            here.gradient.fill(0.0);
        }
        here
    };
    let rough = descend(until_near, start, count, tolerance.max(ROUGH));
    if rough.value < best.value && tolerance < ROUGH {
        return best.or_lower(descend(objective, rough.point, count, tolerance));
    }
    best.or_lower(rough)
}

/// Whether two points' `m` are within a factor of 1.5, and their `α / m` within 0.3.
fn are_near(a: &[f64], b: &[f64]) -> bool {
    let rests = [1.0 - a[BETA], 1.0 - b[BETA]];
    rests[0].max(rests[1]) < 1.5 * rests[0].min(rests[1])
        && (a[1] / rests[0] - b[1] / rests[1]).abs() < 0.3
}

fn ratios(parameters: &[f64], count: usize) -> Vec<f64> {
    let (mut ratios, rest) = (parameters.to_vec(), 1.0 - parameters[BETA]);
    ratios[0] -= LEAST_CONSTANT;
    ratios[..count].iter_mut().for_each(|x| *x /= rest);
    ratios[BETA] = -libm::log(rest);
    ratios
}

fn parameters(ratios: &[f64], count: usize) -> Vec<f64> {
    let (mut parameters, rest) = (ratios.to_vec(), libm::exp(-ratios[BETA]));
    parameters[..count].iter_mut().for_each(|x| *x *= rest);
    parameters[0] += LEAST_CONSTANT;
    parameters[BETA] = 1.0 - rest;
    parameters
}

/// An expansion in the parameters as one in the ratios, by the chain rule.
fn carried(mut expansion: Expansion, ratios: &[f64], count: usize) -> Expansion {
    let (size, rest) = (ratios.len(), libm::exp(-ratios[BETA]));
    let carry = |values: &mut [f64], stride: usize| {
        let mut by_memory = values[BETA * stride];
        for i in (0..count).filter(|&i| i != BETA) {
            by_memory -= ratios[i] * values[i * stride];
            values[i * stride] *= rest;
        }
        values[BETA * stride] = rest * by_memory;
    };
    let Expansion { gradient, hessian, .. } = &mut expansion;
    carry(gradient, 1);
    (0..size).for_each(|row| carry(&mut hessian[row * size..], 1));
    (0..size).for_each(|column| carry(&mut hessian[column..], size));
    // Every derivative of a parameter has the factor m, whose own derivative is -m.
    for i in 0..count {
        hessian[i * size + BETA] -= gradient[i];
        hessian[BETA * size + i] = hessian[i * size + BETA];
    }
    expansion
}

/// Makes the Hessian positive definite, and leaves it exact near a minimum.
///
/// A coordinate that presses on its bound is cut loose from the others. Then negative curvature is
/// turned over pivot by pivot, with the memory last, so that the other coordinates follow its step.
fn convex(mut expansion: Expansion, ratios: &[f64], count: usize) -> Expansion {
    let size = ratios.len();
    let Expansion { gradient, hessian, .. } = &mut expansion;
    for i in 0..count {
        let most = [f64::INFINITY, 1.0, LONGEST_MEMORY, f64::INFINITY][i];
        let room = if gradient[i] > 0.0 { ratios[i] } else { most - ratios[i] };
        if room < 1e-9 {
            for j in (0..size).filter(|&j| j != i) {
                (hessian[i * size + j], hessian[j * size + i]) = (0.0, 0.0);
            }
        }
    }
    let (mut left, mut slopes) = (hessian.clone(), gradient.clone());
    let order: Vec<usize> = (0..size).filter(|&i| i != BETA).chain([BETA]).collect();
    for (done, &i) in order.iter().enumerate() {
        let own = i * size + i;
        let least = if i == BETA { slopes[i].abs() / LONGEST_STEP } else { 0.0 };
        let pivot = left[own].abs().max(least).max(1e-7 * hessian[own].abs()).max(1e-12);
        hessian[own] += pivot - left[own];
        for &row in &order[done + 1..] {
            let factor = left[row * size + i] / pivot;
            slopes[row] -= factor * slopes[i];
            for &column in &order[done + 1..] {
                left[row * size + column] -= factor * left[i * size + column];
            }
        }
    }
    expansion
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::newton::tests::assert_derivatives;

    #[test]
    fn the_change_of_coordinates_keeps_derivatives_exact() {
        let slopes = [0.7, -1.1, 0.4, 1.3, -0.5];
        let exponential = |point: &[f64]| {
            let value = libm::exp(numerics::solve::dot(&slopes, point));
            let gradient = slopes.map(|slope| slope * value).to_vec();
            let hessian = gradient.iter().flat_map(|own| slopes.map(|slope| slope * own)).collect();
            Expansion { value, gradient, hessian }
        };
        let point = [0.1, 0.12, 0.8, 0.05, 0.3];
        for count in [3, 4] {
            let there = ratios(&point, count);
            let back = parameters(&there, count);
            assert!(point.iter().zip(back).all(|(a, b)| (a - b).abs() < 1e-15));
            assert_derivatives(&|x| carried(exponential(&parameters(x, count)), x, count), &there);
        }
    }
}
