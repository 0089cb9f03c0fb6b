//! The bandwidth rules against plain loops over their definitions.

use super::*;
use estimators::{Plan, Rule};

fn plan(recipe: &Recipe, origin: usize) -> Plan {
    Method::new(recipe.clone()).unwrap().plan(&Known::at(&SERIES, origin)).unwrap()
}

fn first_order() -> Recipe {
    Recipe::new(Model::Linear(Regressors::autoregression(LEVEL, 1)), vec![LEVEL], 1, Loss::Squared)
}

#[test]
fn validation_scores_forecasts_of_the_second_half_and_refines_the_best() {
    let shape =
        Shape::State { column: LEVEL, lag: 1, kernel: Kernel::Gaussian, unit: StateUnit::Absolute };
    let model = har(LEVEL, 2, Loss::Squared);
    let recipe = with(model.clone(), |r| {
        let bandwidth = Bandwidth::Refined { coarse: vec![0.2, 0.6, 1.0, 1.4], step: 0.1 };
        (r.weights, r.rule) = (vec![Weight::new(shape, bandwidth)], Some(Rule::VALIDATION));
    });
    let plan = plan(&recipe, 199);
    assert!([8, 11].contains(&plan.search().len()), "{:?}", plan.search());
    for trial in plan.search() {
        let fixed = weighted(model.clone(), shape, trial.bandwidths[0]);
        let loss = |row: usize| {
            let values = forecast(&fixed, &Known::at(&SERIES, row - 2)).values;
            Loss::Squared.of(&[SERIES[LEVEL][row]], &values)
        };
        assert_close(&[trial.mean_loss], &[(100..200).map(loss).sum::<f64>() / 100.0], 1e-12);
    }
    let best = plan.search().iter().min_by(|a, b| a.mean_loss.total_cmp(&b.mean_loss));
    assert_eq!(plan.bandwidths(), best.unwrap().bandwidths);
}

#[test]
fn the_order_of_the_jobs_changes_no_bit() {
    let recipe =
        searched(garch(Model::Variance, 1, Loss::Qlike), ON_STATE, &[1.0, 2.0], Rule::VALIDATION);
    let backwards =
        Method::new(recipe.clone()).unwrap().plan_with(&Known::at(&SERIES, 150), &|count, job| {
            let mut results: Vec<_> = (0..count).rev().map(job).collect();
            results.reverse();
            results
        });
    assert_eq!(backwards.unwrap(), plan(&recipe, 150));
}

#[test]
fn leave_one_out_equals_refitting_without_each_pair() {
    let y = &SERIES[LEVEL][..80];
    let on_level =
        Shape::State { column: LEVEL, lag: 0, kernel: Kernel::Gaussian, unit: StateUnit::Absolute };
    for (shape, width) in [(in_time(Kernel::Gaussian), 15.0), (on_level, 0.7)] {
        let error = |out: usize| {
            let (mut total, mut sx, mut sy, mut sxx, mut sxy) = (0.0, 0.0, 0.0, 0.0, 0.0);
            for t in (0..79).filter(|&t| t != out) {
                let distance =
                    if shape == on_level { y[t] - y[out] } else { t as f64 - out as f64 };
                let w = Kernel::Gaussian.weight(distance / width);
                (total, sx, sy) = (total + w, sx + w * y[t], sy + w * y[t + 1]);
                (sxx, sxy) = (sxx + w * y[t] * y[t], sxy + w * y[t] * y[t + 1]);
            }
            let slope = (total * sxy - sx * sy) / (total * sxx - sx * sx);
            y[out + 1] - (sy - slope * sx) / total - slope * y[out]
        };
        let expected = (0..79).map(|out| error(out) * error(out)).sum::<f64>() / 79.0;
        let plan = plan(&searched(first_order(), shape, &[width], Rule::LeaveOneOut), 79);
        assert_close(&[plan.search()[0].mean_loss], &[expected], 1e-10);
    }
}

#[test]
fn cross_validation_on_fifty_rows_stays_in_its_bounds_and_reports_reaching_them() {
    let grid: Vec<f64> = (1..=20).map(|step| f64::from(step) * 0.05).collect();
    let shape = Shape::Time { kernel: Kernel::Epanechnikov, unit: TimeUnit::Share };
    let mut on_bound = 0;
    for rule in [Rule::LeaveOneOut, Rule::Validation { share: 0.5, stride: 1, non_local: false }] {
        for origin in (49..400).step_by(50) {
            let recipe = searched(first_order(), shape, &grid, rule);
            let Forecast { bandwidths, flags, .. } =
                forecast(&recipe, &Known::at(&SERIES, origin).newest(50));
            assert!(grid.contains(&bandwidths[0]));
            assert_eq!(flags.bandwidth_on_bound, [0.05, 1.0].contains(&bandwidths[0]));
            on_bound += usize::from(flags.bandwidth_on_bound);
        }
    }
    assert!((1..16).contains(&on_bound));
}

#[test]
fn regret_picks_the_forecast_nearest_the_local_linear_one() {
    let grid = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
    let shape = Shape::Time { kernel: Kernel::Triangular, unit: TimeUnit::Rate };
    for model in [
        har(LEVEL, 1, Loss::Squared),
        har(POSITIVE, 1, Loss::Qlike),
        har(LEVEL, 1, Loss::Linex { asymmetry: 1.0 }),
    ] {
        for origin in (300..400).step_by(9) {
            let known = Known::at(&SERIES, origin);
            let width = 1.06 * libm::pow(origin as f64 - 21.0, 0.8);
            let pilot = weighted(model.clone(), in_time(Kernel::Epanechnikov), width);
            let pilot = forecast(&with(pilot, |r| r.local_linear = true), &known).values[0];
            let gap = |c: f64| {
                (forecast(&weighted(model.clone(), shape, c), &known).values[0] - pilot).abs()
            };
            let nearest = grid.into_iter().min_by(|&a, &b| gap(a).total_cmp(&gap(b)));
            let chosen = forecast(&searched(model.clone(), shape, &grid, Rule::REGRET), &known);
            assert_eq!(Some(chosen.bandwidths[0]), nearest);
        }
    }
}

#[test]
fn each_factor_of_a_yield_curve_has_its_own_regret() {
    let grid = [40.0, 80.0, 160.0, 320.0];
    let recipe = searched(yield_curve(1), in_time(Kernel::Gaussian), &grid, Rule::REGRET);
    let chosen = |origin| forecast(&recipe, &Known::at(&SERIES, origin)).bandwidths;
    assert!((390..400).map(chosen).any(|three| three[0] != three[1] || three[1] != three[2]));
}

#[test]
fn a_profile_varies_one_weight_and_keeps_the_others() {
    let product = |bandwidth| {
        weighted(weighted(first_order(), ON_STATE, bandwidth), Shape::Exponential, 0.99)
    };
    let (plan, known) = (plan(&product(1.0), LAST), Known::at(&SERIES, LAST));
    let profile = plan.forecaster().forecast_over(&known, 0, &[0.5, 2.0]);
    assert_eq!(profile, [0.5, 2.0].map(|bandwidth| attempt(&product(bandwidth), &known)));
}

#[test]
fn automatic_calibration_finds_a_trend_in_the_mean() {
    let trending =
        [SERIES[RETURNS].iter().zip(0..).map(|(y, t)| y + f64::from(t) / 20.0).collect::<Vec<_>>()];
    let model = Model::Polynomial { regressors: Regressors::new(true, []), powers: None };
    let ahead =
        forecast(&Recipe::new(model, vec![0], 1, Loss::Squared), &Known::at(&trending, LAST));
    assert_close(&ahead.values, &[20.0], 0.03);
}
