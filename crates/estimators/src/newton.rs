//! Newton's method under linear inequality constraints, for a handful of parameters.

use numerics::solve::{Ldl, dot};

const MOST_ITERATIONS: usize = 200;

/// A constraint counts as binding when its slack is below this. Parameters are of order one.
const BINDING: f64 = 1e-10;

/// A function's value, gradient and Hessian (row by row) at a point.
#[derive(Clone, Debug)]
pub(crate) struct Expansion {
    pub value: f64,
    pub gradient: Vec<f64>,
    pub hessian: Vec<f64>,
}

impl Expansion {
    pub fn zero(size: usize) -> Self {
        Self { value: 0.0, gradient: vec![0.0; size], hessian: vec![0.0; size * size] }
    }

    fn is_finite(&self) -> bool {
        (self.value + self.gradient.iter().chain(&self.hessian).sum::<f64>()).is_finite()
    }
}

/// `normal · point ≥ floor`.
#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    normal: Vec<f64>,
    floor: f64,
}

impl Constraint {
    pub fn at_least(size: usize, index: usize, floor: f64) -> Self {
        Self { normal: (0..size).map(|i| f64::from(i == index)).collect(), floor }
    }

    pub fn sum_at_most(size: usize, indices: &[usize], ceiling: f64) -> Self {
        let normal = (0..size).map(|i| -f64::from(indices.contains(&i))).collect();
        Self { normal, floor: -ceiling }
    }

    fn slack(&self, point: &[f64]) -> f64 {
        dot(&self.normal, point) - self.floor
    }

    /// Moves a point that rounding has left outside back onto the constraint.
    fn enforce(&self, point: &mut [f64]) {
        let slack = self.slack(point);
        if slack < 0.0 {
            add_multiple(point, -slack / dot(&self.normal, &self.normal), &self.normal);
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Minimum {
    pub point: Vec<f64>,
    /// Infinite if the function is not finite at the start.
    pub value: f64,
    pub converged: bool,
    pub on_bound: bool,
}

impl Minimum {
    /// What any minimum is lower than.
    pub const NONE: Self =
        Self { point: Vec::new(), value: f64::INFINITY, converged: false, on_bound: false };

    /// The lower of two minima. The first stands unless the second is lower beyond rounding.
    pub fn or_lower(self, other: Self) -> Self {
        if other.value < self.value - 1e-11 { other } else { self }
    }
}

/// Descends from `point` until a step promises to gain less than `tolerance`, and takes that step.
pub(crate) fn minimize(
    objective: &mut dyn FnMut(&[f64]) -> Expansion,
    mut point: Vec<f64>,
    constraints: &[Constraint],
    tolerance: f64,
) -> Minimum {
    let moved = |point: &[f64], length: f64, step: &[f64]| {
        let mut point = point.to_vec();
        add_multiple(&mut point, length, step);
        constraints.iter().for_each(|constraint| constraint.enforce(&mut point));
        point
    };
    constraints.iter().for_each(|constraint| constraint.enforce(&mut point));
    let mut here = objective(&point);
    if !here.is_finite() {
        return Minimum { point, value: f64::INFINITY, converged: false, on_bound: false };
    }
    let mut converged = false;
    'descent: for _ in 0..MOST_ITERATIONS {
        let slacks: Vec<f64> = constraints.iter().map(|c| c.slack(&point).max(0.0)).collect();
        let Some((factors, exact)) = convexified(&here.hessian, constraints, &slacks) else {
            break;
        };
        let step = constrained_step(&factors, &here.gradient, constraints, &slacks);
        let slope = dot(&here.gradient, &step);
        if -slope <= tolerance {
            if exact {
                point = moved(&point, 1.0, &step);
                here.value += slope / 2.0;
            }
            converged = true;
            break;
        }
        let mut length = 1.0;
        loop {
            let trial = moved(&point, length, &step);
            let there = objective(&trial);
            if there.is_finite() && there.value <= here.value + 1e-4 * length * slope {
                (point, here) = (trial, there);
                break;
            }
            // The minimum of the parabola through both values, kept from shrinking too fast.
            let parabola = -slope * length / (2.0 * (there.value - here.value - slope * length));
            length *= if parabola > 0.1 { parabola.min(0.5) } else { 0.1 };
            if length < 1e-12 {
                break 'descent;
            }
        }
    }
    let on_bound = constraints.iter().any(|constraint| constraint.slack(&point) < BINDING);
    Minimum { point, value: here.value, converged, on_bound }
}

fn add_multiple(sum: &mut [f64], factor: f64, term: &[f64]) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += factor * term);
}

/// The factors of the Hessian, made positive definite if need be, and whether its curvature along
/// the binding constraints is still the true one.
fn convexified(hessian: &[f64], constraints: &[Constraint], slacks: &[f64]) -> Option<(Ldl, bool)> {
    let size = hessian.len().isqrt();
    if let Some(factors) = Ldl::new(hessian, size) {
        return Some((factors, true));
    }
    let diagonal: Vec<f64> = (0..size).map(|i| hessian[i * size + i].abs()).collect();
    let largest = diagonal.iter().fold(f64::MIN_POSITIVE, |most, &x| most.max(x));
    // Stiffness across a binding constraint does not alter a step along it.
    let mut stiffened = hessian.to_vec();
    for (Constraint { normal, .. }, _) in constraints.iter().zip(slacks).filter(|c| *c.1 < BINDING)
    {
        let own: f64 = normal.iter().zip(&diagonal).map(|(n, d)| n.abs() * d).sum();
        for (row, &entry) in stiffened.chunks_exact_mut(size).zip(normal) {
            add_multiple(row, 10.0 * own * entry, normal);
        }
    }
    let damped = |damping: f64| {
        let mut matrix = stiffened.clone();
        for (i, own) in diagonal.iter().enumerate() {
            matrix[i * size + i] += damping * own.max(1e-24 * largest);
        }
        Ldl::new(&matrix, size)
    };
    if let Some(factors) = damped(0.0) {
        return Some((factors, true));
    }
    let dampings = std::iter::successors(Some(1e-6), |damping| Some(3.0 * damping));
    let least = dampings.take(80).find(|&damping| damped(damping).is_some())?;
    Some((damped(1.5 * least)?, false))
}

/// The minimum of the quadratic model within the constraints, by the primal active-set method.
fn constrained_step(
    factors: &Ldl,
    gradient: &[f64],
    constraints: &[Constraint],
    slacks: &[f64],
) -> Vec<f64> {
    let free: Vec<f64> = factors.solve(gradient).iter().map(|x| -x).collect();
    let mut step = vec![0.0; free.len()];
    let mut active: Vec<usize> = Vec::new();
    for _ in 0..4 * constraints.len() + 1 {
        let normal = |&index: &usize| &constraints[index].normal;
        let pulls: Vec<Vec<f64>> = active.iter().map(|i| factors.solve(normal(i))).collect();
        let coupling = pulls.iter().flat_map(|pull| active.iter().map(|i| dot(normal(i), pull)));
        let Some(coupling) = Ldl::new(&coupling.collect::<Vec<_>>(), active.len()) else { break };
        let gaps: Vec<f64> = active.iter().map(|i| -slacks[*i] - dot(normal(i), &free)).collect();
        let multipliers = coupling.solve(&gaps);
        let mut onward: Vec<f64> = free.iter().zip(&step).map(|(free, step)| free - step).collect();
        for (pull, &multiplier) in pulls.iter().zip(&multipliers) {
            add_multiple(&mut onward, multiplier, pull);
        }
        let (mut length, mut blocking) = (1.0, None);
        for index in (0..constraints.len()).filter(|index| !active.contains(index)) {
            let room = (slacks[index] + dot(normal(&index), &step)).max(0.0);
            let approach = -dot(normal(&index), &onward);
            if approach * length > room {
                (length, blocking) = (room / approach, Some(index));
            }
        }
        add_multiple(&mut step, length, &onward);
        match (blocking, multipliers.iter().position(|&multiplier| multiplier < 0.0)) {
            (Some(index), _) => active.push(index),
            (None, Some(position)) => drop(active.remove(position)),
            (None, None) => break,
        }
    }
    step
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    /// Checks a function's gradient and Hessian against central differences.
    pub fn assert_derivatives(function: &dyn Fn(&[f64]) -> Expansion, point: &[f64]) {
        let (here, size) = (function(point), point.len());
        let close = |a: f64, b: f64| (a - b).abs() < 1e-5 * (1.0 + a.abs());
        for i in 0..size {
            let [up, down] = [1e-6, -1e-6].map(|shift| {
                let mut point = point.to_vec();
                point[i] += shift;
                function(&point)
            });
            assert!(close(here.gradient[i], (up.value - down.value) / 2e-6), "gradient {i}");
            for j in 0..size {
                let difference = (up.gradient[j] - down.gradient[j]) / 2e-6;
                assert!(close(here.hessian[i * size + j], difference), "Hessian {i} {j}");
            }
        }
    }

    fn rosenbrock(point: &[f64]) -> Expansion {
        let (x, y) = (point[0], point[1]);
        Expansion {
            value: (1.0 - x) * (1.0 - x) + 100.0 * (y - x * x) * (y - x * x),
            gradient: vec![2.0 * (x - 1.0) - 400.0 * x * (y - x * x), 200.0 * (y - x * x)],
            hessian: vec![2.0 - 400.0 * (y - 3.0 * x * x), -400.0 * x, -400.0 * x, 200.0],
        }
    }

    #[test]
    fn follows_a_curved_valley_from_where_the_hessian_is_indefinite() {
        let found = minimize(&mut rosenbrock, vec![-0.5, 2.0], &[], 1e-14);
        assert!(found.converged && !found.on_bound);
        assert!(found.point.iter().all(|x| (x - 1.0).abs() < 1e-9));
    }

    #[test]
    fn leaves_one_constraint_and_stops_on_another() {
        let constraints = [Constraint::at_least(2, 1, 0.0), Constraint::sum_at_most(2, &[0], 0.5)];
        let found = minimize(&mut rosenbrock, vec![0.0, 0.0], &constraints, 1e-14);
        assert!(found.converged && found.on_bound);
        assert!((found.point[0] - 0.5).abs() < 1e-12 && (found.point[1] - 0.25).abs() < 1e-9);
    }
}
