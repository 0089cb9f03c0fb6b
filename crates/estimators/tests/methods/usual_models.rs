//! VARs, chosen orders and ridge against other libraries; see scripts/fixtures/usual_models.py.

use super::*;
use estimators::{ChosenOrder, Criterion, Rule, Steps, Term, Var};

fn numbers(name: &str, key: &str) -> Vec<f64> {
    let all: Value = serde_json::from_str(include_str!("../fixtures/usual_models.json")).unwrap();
    serde_json::from_value(all[name][key].clone()).unwrap()
}

#[track_caller]
fn assert_agrees(name: &str, recipe: &Recipe) {
    let ours = forecast(recipe, &Known::at(&SERIES, LAST));
    assert_close(&ours.parameters, &numbers(name, "parameters"), 1e-10);
    assert_close(&ours.values, &numbers(name, "forecast"), 1e-10);
}

fn var(series: &[usize], order: usize, horizon: usize) -> Recipe {
    let model = Model::new(Var::new(series.to_vec(), order, true));
    Recipe::new(model, vec![LEVEL], horizon, Loss::Squared)
}

#[test]
fn a_var_equals_statsmodels() {
    assert_agrees("var", &var(&[STATE, LEVEL, MEMORY], 2, 4));
}

#[test]
fn a_direct_var_is_the_regression_of_its_target_under_any_weights() {
    let terms = [0, 1].map(|lag| [STATE, LEVEL].map(|column| Term::lagged(column, lag))).concat();
    let system = with(var(&[STATE, LEVEL], 2, 3), |r| r.steps = Some(Steps::Direct));
    let single = with(system.clone(), |r| r.model = Model::Linear(Regressors::new(true, terms)));
    let variants = |model: Recipe| {
        [
            weighted(weighted(model.clone(), Shape::Exponential, 0.97), Shape::Penalty, 0.2),
            with(weighted(model.clone(), ON_STATE, 2.0), |r| r.local_linear = true),
            searched(model, in_time(Kernel::Triangular), &[40.0, 80.0, 160.0, 320.0], Rule::REGRET),
        ]
    };
    for (system, single) in variants(system).iter().zip(&variants(single)) {
        for known in [250, 300, LAST].map(|origin| Known::at(&SERIES, origin)) {
            assert_close(&forecast(system, &known).values, &forecast(single, &known).values, 1e-10);
        }
    }
}

#[test]
fn a_var_is_explosive_by_its_system_and_not_by_its_own_lags() {
    // Each series grows only through the other.
    let mut columns = vec![vec![1.0]; 4];
    for (t, noise) in SERIES[STATE][..40].iter().enumerate() {
        let next = [1.1 * columns[LEVEL][t] + noise, 1.1 * columns[STATE][t]];
        columns[STATE].push(next[0]);
        columns[LEVEL].push(next[1]);
    }
    let recipe = var(&[STATE, LEVEL], 1, 1);
    assert!(forecast(&recipe, &Known::at(&columns, 40)).flags.explosive);
    assert!(!forecast(&recipe, &Known::at(&SERIES, LAST)).flags.explosive);
}

#[test]
fn chosen_orders_and_their_forecasts_equal_statsmodels() {
    for (name, criterion) in [("aic", Criterion::Aic), ("bic", Criterion::Bic)] {
        let highest = Regressors::autoregression(MEMORY, 8);
        let models = [
            ("ar", ChosenOrder::autoregression(criterion, 0..=8, MEMORY, highest)),
            ("var", ChosenOrder::var(criterion, 0, Var::new(vec![MEMORY, LEVEL], 5, true))),
        ];
        for (kind, model) in models {
            let recipe = Recipe::new(Model::new(model), vec![MEMORY], 2, Loss::Squared);
            let recipe = with(recipe, |r| r.steps = Some(Steps::Iterated));
            let made = (39..400).step_by(15).map(|at| forecast(&recipe, &Known::at(&SERIES, at)));
            let (orders, values): (Vec<_>, Vec<_>) =
                made.map(|own| (own.choices[0], own.values[0])).unzip();
            assert_eq!(orders, numbers(&format!("{kind}_{name}"), "order"));
            assert_close(&values, &numbers(&format!("{kind}_{name}"), "forecast"), 1e-9);
        }
    }
}

#[test]
fn an_order_is_chosen_within_a_window_and_keeps_its_other_predictors() {
    let model = |order: usize| {
        let mut regressors = Regressors::autoregression(MEMORY, order);
        regressors.terms.push(Term::lagged(STATE, 0));
        regressors
    };
    let recipe = |model| Recipe::new(model, vec![MEMORY], 1, Loss::Squared);
    let chosen =
        recipe(Model::new(ChosenOrder::autoregression(Criterion::Aic, 0..=5, MEMORY, model(5))));
    let mut seen = Vec::new();
    for origin in (100..400).step_by(20) {
        let known = Known::at(&SERIES, origin);
        let fit = |recipe| forecast(&weighted(recipe, Shape::Window, 50.0), &known);
        let each: Vec<_> = (0..=5).map(|order| fit(recipe(Model::Linear(model(order))))).collect();
        let aic = |order: usize| {
            let columns = model(order).before(&SERIES, origin - 49..origin + 1);
            let fitted =
                |t: usize| columns.iter().zip(&each[order].parameters).map(move |(x, b)| x[t] * b);
            let error = |t: usize| SERIES[MEMORY][origin - 49 + t] - fitted(t).sum::<f64>();
            50.0 * libm::log((0..50).map(|t| error(t) * error(t)).sum()) + 2.0 * order as f64
        };
        let best = (0..=5).min_by(|&a, &b| aic(a).total_cmp(&aic(b))).unwrap();
        let (ours, mut padded) = (fit(chosen.clone()), each[best].parameters.clone());
        padded.splice(1 + best..1 + best, vec![0.0; 5 - best]);
        assert_eq!(ours.choices, [best as f64]);
        assert_close(&ours.parameters, &padded, 1e-10);
        seen.push(best);
    }
    assert!(seen.iter().any(|&order| order != seen[0]));
}

#[test]
fn ridge_equals_scikit_learn() {
    for (name, decay, intercept) in
        [("ridge", 1.0, true), ("ridge_weighted", 0.98, true), ("ridge_through_zero", 0.98, false)]
    {
        let terms = [LEVEL, STATE, EXTRA].map(|column| Term::lagged(column, 0));
        let model = Model::Linear(Regressors::new(intercept, terms));
        let recipe =
            weighted(Recipe::new(model, vec![LEVEL], 1, Loss::Squared), Shape::Penalty, 0.3);
        assert_agrees(name, &weighted(recipe, Shape::Exponential, decay));
    }
}

#[test]
fn an_average_is_the_mean_of_its_candidates_and_fails_with_any() {
    let (model, known) = (har(LEVEL, 2, Loss::Squared), Known::at(&SERIES, LAST));
    let each = |length| forecast(&weighted(model.clone(), Shape::Window, length), &known).values[0];
    let average = |grid: &[f64]| {
        attempt(&searched(model.clone(), Shape::Window, grid, Rule::Average), &known)
    };
    let mean = (each(30.0) + each(60.0) + each(900.0)) / 3.0;
    assert_close(&average(&[30.0, 60.0, 900.0]).unwrap().values, &[mean], 1e-12);
    assert_eq!(average(&[2.0, 60.0]), Err(estimators::Failure::Singular));
}

#[test]
fn weights_of_another_kind_are_those_of_the_age_and_a_negative_one_stops_the_run() {
    let mean = Recipe::new(Model::Linear(Regressors::new(true, [])), vec![0], 1, Loss::Squared);
    let made = |slope| {
        let weight = Weight::other(Power(slope), Bandwidth::Fixed(1.0));
        let method = Method::new(with(mean.clone(), |r| r.weights.push(weight))).unwrap();
        let known = [Known::at(&[[9.0, 7.0, 2.0, 4.0]], 3)];
        method.plan(&known[0]).unwrap().forecaster().forecast_each(&known)
    };
    let (middle, oldest) = (0.5 - 0.1, 1.0 / 3.0 - 0.2);
    let expected = (4.0 + 2.0 * middle + 7.0 * oldest) / (1.0 + middle + oldest);
    assert_close(&made(0.3).unwrap().remove(0).unwrap().values, &[expected], 1e-12);
    assert!(made(0.6).unwrap_err().message.contains("a negative weight"));
}

/// The inverse of one plus the distance in the first column.
#[derive(Debug, PartialEq)]
struct Near;

impl estimators::WeightKind for Near {
    fn state(&self) -> Option<(usize, usize)> {
        Some((0, 0))
    }

    fn multiply(
        &self,
        at: &estimators::Distances,
        weights: &mut [f64],
    ) -> Result<(), estimators::FitError> {
        at.update(weights, |weight, distance| weight / (1.0 + distance.abs() / at.width));
        Ok(())
    }
}

#[test]
fn another_kind_of_weight_can_depend_on_a_state() {
    let mut mean = Recipe::new(Model::Linear(Regressors::new(true, [])), vec![0], 1, Loss::Squared);
    mean.weights.push(Weight::other(Near, Bandwidth::Fixed(1.0)));
    let made = attempt(&mean, &Known::at(&[[9.0, 7.0, 2.0, 4.0]], 3)).unwrap();
    let expected = (7.0 / 6.0 + 2.0 / 4.0 + 4.0 / 3.0) / (1.0 / 6.0 + 1.0 / 4.0 + 1.0 / 3.0);
    assert_close(&made.values, &[expected], 1e-12);
}
