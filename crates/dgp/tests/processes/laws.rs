//! Simulated values against the laws that they should follow.

use super::*;
use numerics::special::{normal_cdf, student_cdf};

/// Holds a mean of independent values to within four standard errors.
#[track_caller]
fn assert_mean(what: &str, values: impl Iterator<Item = f64>, expected: f64) {
    let gaps: Vec<_> = values.map(|value| value - expected).collect();
    let z = gaps.iter().sum::<f64>() / numerics::solve::dot(&gaps, &gaps).sqrt();
    assert!(z.abs() < 4.0, "{what}: z = {z}");
}

/// The Kolmogorov-Smirnov test at 0.1%.
#[track_caller]
fn assert_uniform(what: &str, values: impl Iterator<Item = f64>) {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    let count = values.len() as f64;
    let near =
        |(rank, u): (usize, &f64)| (u - (rank as f64 + 0.5) / count).abs() < 1.95 / count.sqrt();
    assert!(values.iter().enumerate().all(near), "{what}");
}

fn paths(process: &dyn Process, count: u64, length: usize) -> Vec<Vec<Vec<f64>>> {
    (0..count).map(|seed| path(process, seed, length)).collect()
}

#[test]
fn innovations_are_standardized_and_have_their_shape() {
    let draws = |law| path(&Var::univariate(0.0, &[], 1.0, law).unwrap(), 1, 50_000).remove(0);
    assert_uniform("normal", draws(Innovation::NORMAL).into_iter().map(normal_cdf));
    let student = draws(Innovation::student(4.0).unwrap());
    assert_uniform("t", student.iter().map(|x| student_cdf(x * 2f64.sqrt(), 4.0)));
    let nig = draws(Innovation::nig(0.5, -0.25).unwrap());
    let skewness = 3.0 * -0.25 / 0.75f64.sqrt();
    for (power, expected) in [(1, 0.0), (2, 1.0), (3, skewness)] {
        assert_mean("nig", nig.iter().map(|x| x.powi(power)), expected);
    }
}

#[test]
fn oracles_give_the_conditional_mean_and_variance() {
    for (name, process) in examples() {
        let paths = paths(process.as_ref(), 6000, 36);
        for (series, horizon) in [(0, 1), (0, 6), (1, 3)] {
            let Some(oracle) = process.oracle(series, horizon) else {
                assert!(name == "arfima" || (series == 1 && name != "var"));
                continue;
            };
            let scores = paths.iter().map(|path| {
                let moments = oracle(&path.iter().map(|series| &series[..30]).collect::<Vec<_>>());
                let error = path[series][29 + horizon] - moments.mean;
                (error / moments.variance.sqrt(), path[0][29])
            });
            let scores: Vec<_> = scores.collect();
            assert_mean(name, scores.iter().map(|(z, _)| *z), 0.0);
            assert_mean(name, scores.iter().map(|(z, known)| z * known), 0.0);
            assert_mean(name, scores.iter().map(|(z, _)| z * z), 1.0);
            assert_mean(name, scores.iter().map(|(z, known)| (z * z - 1.0) * known.abs()), 0.0);
            assert!(oracle(&[&[], &[]]).mean.is_nan());
        }
    }
}

#[test]
fn the_clayton_chain_has_normal_margins_and_its_copula() {
    for kappa in [0.01, 5.0, 1000.0] {
        let paths = paths(&Clayton::new(kappa).unwrap(), 20_000, 10);
        for t in [0, 9] {
            assert_uniform("margin", paths.iter().map(|path| normal_cdf(path[0][t])));
        }
        // The derivative of the copula in its first argument, written so as not to overflow.
        let conditional = paths.iter().map(|path| {
            let (u, v) = (normal_cdf(path[0][8]), normal_cdf(path[0][9]));
            libm::pow(1.0 + libm::pow(u / v, kappa) - libm::pow(u, kappa), -1.0 - 1.0 / kappa)
        });
        assert_uniform("transition", conditional);
    }
}

#[test]
fn the_clayton_mean_equals_an_integral_of_the_conditional_distribution() {
    for kappa in [0.5, 5.0, 40.0] {
        let oracle = Clayton::new(kappa).unwrap().oracle(0, 1).unwrap();
        for y in [-4.1, -1.01, 0.0, 0.77, 3.3] {
            let u = normal_cdf(y);
            let above = (0..40_000).map(|k| {
                let v = normal_cdf(-10.0 + (f64::from(k) + 0.5) / 2000.0);
                1.0 - libm::pow(
                    1.0 + libm::pow(u / v, kappa) - libm::pow(u, kappa),
                    -1.0 - 1.0 / kappa,
                )
            });
            let expected = -10.0 + above.sum::<f64>() / 2000.0;
            assert!((oracle(&[&[y]]).mean - expected).abs() < 1e-6, "{kappa} {y}");
        }
    }
}

#[test]
fn stationary_processes_start_as_they_go_on() {
    let skewed = Innovation::nig(0.7, 0.6).unwrap();
    let constant = |value| ramp(value, value);
    let har = TvcHar::new([0.1, 0.3, 0.4, 0.2].map(constant), constant(1.0), Innovation::NORMAL);
    let garch = Garch::new(constant(0.1), constant(0.2), constant(0.7), Innovation::NORMAL);
    let processes: [(&str, Box<dyn Process>); 4] = [
        ("skewed ar", Box::new(Var::univariate(0.2, &[0.8], 1.0, skewed).unwrap())),
        ("var", examples().remove(3).1),
        ("har", Box::new(har.unwrap())),
        ("garch", Box::new(garch.unwrap())),
    ];
    for (name, process) in processes {
        let paths = paths(process.as_ref(), 10_000, PERIODS);
        // The last series is GARCH's variance, whose start is furthest from its stationary law.
        for threshold in [-2.0, 0.0, 0.7, 1.0, 3.0] {
            let below =
                |path: &[Vec<f64>], t: usize| f64::from(path[path.len() - 1][t] < threshold);
            let changes: Vec<_> =
                paths.iter().map(|p| below(p, 0) - below(p, PERIODS - 1)).collect();
            if changes.iter().any(|&change| change != 0.0) {
                assert_mean(name, changes.into_iter(), 0.0);
            }
        }
    }
}

#[test]
fn arfima_has_its_autocovariances_from_the_first_period() {
    for (d, ar, ma) in [(0.45, 0.0, 0.0), (-0.3, 0.0, 0.0), (0.3, 0.6, -0.4)] {
        let noise = |lag: i32| {
            let gamma = libm::tgamma;
            let k = f64::from(lag.abs());
            4.0 * gamma(1.0 - 2.0 * d) * gamma(k + d)
                / (gamma(d) * gamma(1.0 - d) * gamma(k + 1.0 - d))
        };
        let psi = |j: i32| if j == 0 { 1.0 } else { (ar + ma) * f64::powi(ar, j - 1) };
        let paths = paths(&arfima(d, &[ar], &[ma], Innovation::NORMAL), 10_000, 50);
        assert_mean("mean", paths.iter().map(|path| path[0][0]), 1.0);
        for (t, lag) in [(0, 0), (0, 1), (0, 49), (45, 0), (38, 5)] {
            let terms = (0..1600).map(|k| psi(k / 40) * psi(k % 40) * noise(lag + k / 40 - k % 40));
            let products = paths.iter().map(|p| (p[0][t] - 1.0) * (p[0][t + lag as usize] - 1.0));
            assert_mean("autocovariance", products, terms.sum());
        }
    }
}

#[test]
fn har_follows_its_equation() {
    let process = calibrated(Calibration::Manual);
    let scores = paths(&process, 500, PERIODS).into_iter().flat_map(|path| {
        let (y, [intercept, daily, weekly, monthly]) = (&path[0], process.coefficients());
        let mean = |t: usize, days: usize| y[t - days..t].iter().sum::<f64>() / days as f64;
        let fitted = |t: usize| {
            intercept[t] + daily[t] * y[t - 1] + weekly[t] * mean(t, 5) + monthly[t] * mean(t, 22)
        };
        let sd = ramp(0.5, 0.7);
        (22..PERIODS).map(|t| normal_cdf((y[t] - fitted(t)) / sd[t])).collect::<Vec<_>>()
    });
    assert_uniform("shocks", scores);
}

#[test]
fn the_calibrations_are_stationary_inside_their_range() {
    for calibration in [Calibration::Automatic, Calibration::Manual] {
        let persistence = |u: f64| calibration.at(u)[1..].iter().sum::<f64>();
        assert!((0..=95).all(|k| (0.3..1.0).contains(&persistence(f64::from(k) / 100.0))));
        assert_eq!(calibration.at(1.5), calibration.at(1.0));
    }
}
