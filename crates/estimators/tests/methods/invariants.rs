//! What must hold for every model, weighting and rule.

use super::*;
use estimators::{ChosenOrder, Criterion, Failure, Rule, Steps, Term, Var};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

const LINEX: Loss = Loss::Linex { asymmetry: 1.0 };

fn models() -> Vec<Recipe> {
    let other = Regressors::new(false, [Term::lagged(LEVEL, 0), Term::lagged(STATE, 1)]);
    let polynomial = Model::Polynomial { regressors: other.clone(), powers: None };
    let extended = |garch: Garch| Model::Variance(Garch::new(garch.returns, Some(EXTRA)));
    vec![
        Recipe::new(Model::Linear(other), vec![LEVEL], 3, Loss::Squared),
        Recipe::new(Model::Linear(Regressors::new(true, [])), vec![LEVEL], 2, Loss::Squared),
        Recipe::new(polynomial, vec![LEVEL], 2, Loss::Squared),
        har(POSITIVE, 2, Loss::Qlike),
        har(LEVEL, 4, LINEX),
        with(har(LEVEL, 4, LINEX), |r| r.steps = Some(Steps::Iterated)),
        with(har(LEVEL, 3, Loss::Squared), |r| r.steps = Some(Steps::Multistage)),
        Recipe::new(Model::LinearGarch(Regressors::har(LEVEL)), vec![LEVEL], 2, LINEX),
        garch(Model::Variance, 3, Loss::Qlike),
        garch(Model::Deviation, 1, Loss::Squared),
        garch(extended, 1, Loss::Qlike),
        garch(Model::EmpiricalTail, 1, FZ0),
        garch(Model::FittedTail, 1, FZ0),
        Recipe::new(Model::Arfima, vec![MEMORY], 2, Loss::Squared),
        yield_curve(2),
        Recipe::new(
            Model::new(Var::new(vec![STATE, LEVEL], 2, true)),
            vec![LEVEL],
            3,
            Loss::Absolute,
        ),
    ]
}

/// Every model under every weighting and rule that it accepts.
fn methods() -> Vec<Recipe> {
    let validation = Rule::Validation { share: 0.3, stride: 25, non_local: true };
    let last = Rule::ValidationOnLast { last: 2, stride: 1, non_local: false };
    let (time, widths) = (in_time(Kernel::Epanechnikov), [150.0, 300.0]);
    let variants = |model: Recipe| {
        let state = || searched(model.clone(), ON_STATE, &[1.0, 2.0], validation);
        [
            model.clone(),
            weighted(model.clone(), Shape::Window, 120.0),
            with(weighted(model.clone(), time, 300.0), |r| r.local_linear = true),
            with(weighted(model.clone(), ON_STATE, 3.0), |r| r.local_linear = true),
            state(),
            searched(state(), Shape::Exponential, &[0.99, 0.999], validation),
            searched(model.clone(), time, &widths, Rule::REGRET),
            searched(model.clone(), Shape::Exponential, &[0.99, 0.999], Rule::REGRET),
            searched(model.clone(), time, &widths, Rule::LeaveOneOut),
            searched(model.clone(), ON_STATE, &[2.0], Rule::LeaveOneOut),
            searched(model.clone(), Shape::Window, &[100.0, 150.0], Rule::Average),
            with(searched(model.clone(), time, &widths, last), |r| r.retune = Some(1)),
            with(model.clone(), |r| {
                r.weights.push(Weight::other(Power(0.0), Bandwidth::Fixed(0.3)))
            }),
            searched(weighted(model.clone(), time, 300.0), Shape::Penalty, &[0.1, 1.0], validation),
            searched(model.clone(), Shape::Penalty, &[0.1, 1.0], Rule::LeaveOneOut),
        ]
    };
    let ordered = [
        ChosenOrder::autoregression(
            Criterion::Aic,
            0..=4,
            LEVEL,
            Regressors::autoregression(LEVEL, 4),
        ),
        ChosenOrder::var(Criterion::Bic, 0, Var::new(vec![STATE, LEVEL], 3, true)),
    ];
    let ordered = ordered.map(|own| Recipe::new(Model::new(own), vec![LEVEL], 2, Loss::Squared));
    let all = models().into_iter().chain(ordered).flat_map(variants);
    all.filter(|recipe| Method::new(recipe.clone()).is_ok()).collect()
}

proptest! {
    #![proptest_config(Config { cases: 3, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn altering_data_after_an_origin_moves_no_forecast(origin in 200..260usize, shift in 0.5..9.0) {
        let mut altered = SERIES.clone();
        for column in &mut altered {
            column[origin + 1..].iter_mut().for_each(|value| *value += shift);
        }
        let methods = methods();
        prop_assert!(methods.len() > 160);
        for recipe in methods {
            // The plan is made earlier, so that a rule can choose again at the origin.
            let method = Method::new(recipe).unwrap();
            let [before, after] = [&*SERIES, &altered].map(|columns| {
                let plan = method.plan(&Known::at(columns, origin - 1)).unwrap();
                plan.forecaster().forecast(&Known::at(columns, origin)).unwrap()
            });
            prop_assert_eq!(before, after);
        }
    }
}

#[test]
fn look_ahead_admits_the_targets_before_the_outcome_and_no_more() {
    let recipe = har(LEVEL, 5, Loss::Squared);
    let altering = |row: usize| {
        let mut altered = SERIES.clone();
        altered[LEVEL][row] += 1.0;
        forecast(&recipe, &Known::look_ahead(&altered, 300, 5))
    };
    assert_ne!(altering(304), altering(LAST));
    assert_eq!(altering(305), altering(LAST));
}

#[test]
fn vector_instructions_change_no_bit() {
    for recipe in methods() {
        let run = || forecast(&recipe, &Known::at(&SERIES, 222));
        assert_eq!(run(), numerics::simd::without(run));
    }
}

#[test]
fn an_infinite_bandwidth_gives_the_non_local_estimate() {
    let known = Known::at(&SERIES, LAST);
    let kernels = Kernel::NAMED.iter().map(|named| in_time(named.1));
    let shapes = kernels.chain([ON_STATE, Shape::Window]).map(|shape| (shape, f64::INFINITY));
    for (shape, flat) in shapes.chain([(Shape::Exponential, 1.0)]) {
        for model in models() {
            let local = weighted(model.clone(), shape, flat);
            if Method::new(local.clone()).is_ok() {
                assert_eq!(forecast(&local, &known).values, forecast(&model, &known).values);
            }
        }
    }
}

#[test]
fn a_vast_finite_bandwidth_is_close_to_the_non_local_estimate() {
    let known = Known::at(&SERIES, LAST);
    for model in
        models().into_iter().filter(|recipe| !matches!(recipe.model, Model::Polynomial { .. }))
    {
        let local = weighted(model.clone(), in_time(Kernel::Gaussian), 1e9);
        assert_close(&forecast(&local, &known).values, &forecast(&model, &known).values, 1e-8);
    }
}

#[test]
fn the_unit_of_the_data_does_not_matter() {
    for factor in [1e-6, 0.01, 1e4] {
        let scale = |column: &Vec<f64>| column.iter().map(|x| x * factor).collect::<Vec<_>>();
        let scaled: Vec<_> = SERIES.iter().map(scale).collect();
        for mut recipe in models() {
            let usual = forecast(&recipe, &Known::at(&SERIES, LAST));
            if let Loss::Linex { asymmetry } = &mut recipe.loss {
                *asymmetry /= factor;
            }
            let other = forecast(&recipe, &Known::at(&scaled, LAST));
            let variance = matches!(recipe.model, Model::Variance(_));
            let unit = if variance { factor * factor } else { factor };
            let restored: Vec<f64> = other.values.iter().map(|value| value / unit).collect();
            assert_close(&restored, &usual.values, 1e-8);
            if variance {
                assert_close(&other.parameters[1..3], &usual.parameters[1..3], 1e-8);
            }
        }
    }
}

#[test]
fn warm_starts_and_grids_reach_the_cold_estimates() {
    for model in models() {
        let recipe = searched(model.clone(), Shape::Window, &[399.0, 1e3], Rule::VALIDATION);
        let recipe = with(recipe, |r| {
            r.rule = Some(Rule::Validation { share: 0.01, stride: 9, non_local: false })
        });
        let plan = Method::new(recipe).unwrap().plan(&Known::at(&SERIES, 300)).unwrap();
        let mut forecaster = plan.forecaster();
        for origin in 300..304 {
            let known = Known::at(&SERIES, origin);
            let cold = forecast(&model, &known).values;
            assert_close(&forecaster.forecast(&known).unwrap().values, &cold, 1e-4);
            for candidate in forecaster.forecast_grid(&known) {
                assert_close(&candidate.unwrap().values, &cold, 1e-4);
            }
        }
    }
}

#[test]
fn a_window_of_garch_is_a_rolling_sample() {
    let (recipe, known) = (garch(Model::Variance, 1, Loss::Qlike), Known::at(&SERIES, LAST));
    let windowed = forecast(&weighted(recipe.clone(), Shape::Window, 250.0), &known);
    assert_close(&windowed.values, &forecast(&recipe, &known.newest(250)).values, 1e-12);
}

#[test]
fn parameters_estimated_once_stay_while_forecasts_move() {
    for recipe in models().iter().filter(|r| !matches!(r.model, Model::Polynomial { .. })) {
        let then = forecast(recipe, &Known::at(&SERIES, 300));
        let now = forecast(recipe, &Known::at(&SERIES, LAST).estimated_to(300));
        assert_close(&now.parameters, &then.parameters, 1e-7);
        assert!(now.values != then.values || now.parameters.len() == 1);
    }
}

#[test]
fn a_series_may_begin_late() {
    let mut late = SERIES.clone();
    late.iter_mut().for_each(|column| column[..30].fill(f64::NAN));
    // A bare intercept needs no earlier row, so it gains the pairs that end on the first numbers.
    let mean = Model::Linear(Regressors::new(true, []));
    for recipe in models().into_iter().filter(|recipe| recipe.model != mean) {
        let cut = forecast(&recipe, &Known::at(&SERIES, LAST).newest(370));
        assert_close(&forecast(&recipe, &Known::at(&late, LAST)).values, &cut.values, 1e-12);
    }
}

#[test]
fn degenerate_data_fail_or_are_flagged_but_never_panic() {
    let methods = methods();
    let mut holed = SERIES.clone();
    holed.iter_mut().for_each(|column| column[95] = f64::NAN);
    let flat =
        [0.0, 1.0, f64::INFINITY, f64::NAN].map(|value| vec![vec![value; 101]; SERIES.len()]);
    for recipe in &methods {
        assert!(attempt(recipe, &Known::at(&holed, 100)).is_err(), "{recipe:?}");
        assert_eq!(attempt(recipe, &Known::at(&SERIES, 400)), Err(Failure::MissingData));
        let short = [0, 1, 2, 5, 6, 23, 28, 33].map(|origin| Known::at(&SERIES, origin));
        for known in flat.iter().map(|columns| Known::at(columns, 100)).chain(short) {
            let values = attempt(recipe, &known).map(|forecast| forecast.values);
            assert!(values.unwrap_or_default().iter().all(|value| value.is_finite()));
        }
    }
}

#[test]
fn a_garch_loss_that_overflows_from_every_start_is_a_failure() {
    let recipe = garch(Model::Variance, 1, Loss::Qlike);
    let recipe = with(recipe, |r| r.estimation = Some(Loss::Linex { asymmetry: 1e6 }));
    assert_eq!(attempt(&recipe, &Known::at(&SERIES, LAST)), Err(Failure::NotFinite));
}

#[test]
fn flags_name_what_is_doubtful() {
    let model = Model::Linear(Regressors::autoregression(0, 1));
    let doubling = [(0..9).map(|power| f64::from(1 << power)).collect::<Vec<_>>()];
    let flags =
        forecast(&Recipe::new(model, vec![0], 1, Loss::Squared), &Known::at(&doubling, 8)).flags;
    assert_eq!(flags.raised().collect::<Vec<_>>(), ["small effective sample", "explosive root"]);
    assert_eq!(
        forecast(&har(LEVEL, 1, Loss::Squared), &Known::at(&SERIES, LAST)).flags.raised().count(),
        0
    );
}

#[test]
fn qlike_keeps_its_differences_where_the_outcome_is_zero() {
    let difference = |y: f64| Loss::Qlike.of(&[y], &[2.0]) - Loss::Qlike.of(&[y], &[0.5]);
    assert_close(&[difference(0.0)], &[difference(1e-12)], 1e-10);
    assert!(Loss::Qlike.of(&[1.0], &[0.0]).is_nan() && FZ0.of(&[1.0], &[-1.0, 0.0]).is_nan());
}

#[test]
fn running_sums_give_the_forecasts_of_a_fresh_fit() {
    let repeated = |column: &Vec<f64>| column.iter().cycle().take(10_400).copied().collect();
    let mut columns: Vec<Vec<f64>> = SERIES.iter().map(repeated).collect();
    columns[LEVEL][..3].fill(f64::NAN);
    columns[LEVEL][10_380] = f64::NAN;
    let through_zero = with(har(LEVEL, 2, Loss::Squared), |recipe| {
        let Model::Linear(regressors) = &mut recipe.model else { unreachable!() };
        regressors.intercept = false;
        regressors.terms.push(estimators::Term::lagged(EXTRA, 3));
    });
    for recipe in [har(LEVEL, 1, Loss::Squared), har(LEVEL, 5, Loss::Squared), through_zero] {
        for timing in ["expanding", "look-ahead", "once", "rolling"] {
            let known = |origin| match timing {
                "look-ahead" => Known::look_ahead(&columns, origin, recipe.horizon),
                "once" => Known::at(&columns, origin).estimated_to(10_100),
                "rolling" => Known::at(&columns, origin).newest(10_200),
                _ => Known::at(&columns, origin),
            };
            let plan = Method::new(recipe.clone()).unwrap().plan(&known(10_100)).unwrap();
            let (mut running, mut other_bits) = (plan.forecaster().on_unrevised_data(), false);
            for origin in (10_100..10_395).step_by(7).chain([10_150]) {
                match (running.forecast(&known(origin)), attempt(&recipe, &known(origin))) {
                    (Ok(ours), Ok(fresh)) => {
                        assert_close(&ours.values, &fresh.values, 1e-11);
                        assert_close(&ours.parameters, &fresh.parameters, 1e-10);
                        assert_eq!(ours.flags, fresh.flags);
                        other_bits |= ours.parameters != fresh.parameters;
                    }
                    (ours, fresh) => assert_eq!(ours.err(), fresh.err(), "{timing} {origin}"),
                }
            }
            assert!(other_bits, "the sums were not used: {timing}");
        }
    }
}
