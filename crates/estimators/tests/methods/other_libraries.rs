//! Each estimator against another implementation; see scripts/fixtures/methods.py.

use super::*;
use estimators::{Steps, Term};

fn numbers(name: &str, key: &str) -> Vec<f64> {
    serde_json::from_value(FIXTURE[name][key].clone()).unwrap()
}

#[track_caller]
fn assert_agrees(name: &str, recipe: &Recipe, tolerance: f64) {
    let ours = forecast(recipe, &Known::at(&SERIES, LAST));
    assert!(!ours.flags.not_converged, "{name}");
    assert_close(&ours.parameters, &numbers(name, "parameters"), tolerance);
    assert_close(&ours.values, &numbers(name, "forecast"), tolerance);
}

#[test]
fn least_squares_under_a_product_kernel_equals_statsmodels() {
    let mut regressors = Regressors::har(LEVEL);
    regressors.terms.push(Term::lagged(STATE, 0));
    let recipe = Recipe::new(Model::Linear(regressors), vec![LEVEL], 5, Loss::Squared);
    let recipe = weighted(weighted(recipe, ON_STATE, 0.8), Shape::Exponential, 0.99);
    assert_agrees("har_x_product", &recipe, 1e-11);
}

#[test]
fn the_corrected_iterated_forecast_equals_statsmodels() {
    let model = Model::Linear(Regressors::autoregression(LEVEL, 3));
    let recipe = Recipe::new(model, vec![LEVEL], 7, Loss::Linex { asymmetry: 1.5 });
    assert_agrees("ar_iterated_linex", &with(recipe, |r| r.steps = Some(Steps::Iterated)), 1e-11);
}

#[test]
fn linex_regression_equals_scipy() {
    assert_agrees("har_linex", &har(LEVEL, 3, Loss::Linex { asymmetry: 1.5 }), 1e-7);
}

#[test]
fn local_qlike_regression_equals_the_gamma_glm_of_statsmodels() {
    assert_agrees("har_qlike_state", &weighted(har(POSITIVE, 1, Loss::Qlike), ON_STATE, 1.0), 1e-7);
}

#[test]
fn the_multistage_predictor_equals_refits_in_statsmodels() {
    let recipe = weighted(har(LEVEL, 5, Loss::Squared), in_time(Kernel::Epanechnikov), 200.0);
    let recipe = with(recipe, |r| (r.steps, r.local_linear) = (Some(Steps::Multistage), true));
    assert_agrees("har_multistage", &recipe, 1e-10);
}

#[test]
fn polynomial_coefficients_equal_statsmodels() {
    let powers = Some(vec![vec![0, 2], vec![0, 1], vec![0], vec![0]]);
    let model = Model::Polynomial { regressors: Regressors::har(LEVEL), powers };
    let recipe = Recipe::new(model, vec![LEVEL], 3, Loss::Squared);
    assert_agrees("har_polynomial", &with(recipe, |r| r.steps = Some(Steps::Iterated)), 1e-10);
}

#[test]
fn the_yield_curve_equals_statsmodels() {
    assert_agrees("nelson_siegel", &weighted(yield_curve(5), Shape::Exponential, 0.99), 1e-10);
}

#[test]
fn garch_and_har_garch_equal_arch() {
    assert_agrees("garch", &garch(Model::Variance, 5, Loss::Qlike), 1e-6);
    let model = Model::LinearGarch(Regressors::har(LEVEL));
    let recipe = Recipe::new(model, vec![LEVEL], 5, Loss::Linex { asymmetry: 1.0 });
    assert_agrees("har_garch_linex", &recipe, 1e-6);
}

#[test]
fn other_garch_fits_equal_scipy() {
    let extended = |garch: Garch| Model::Variance(Garch::new(garch.returns, Some(EXTRA)));
    assert_agrees("garch_x_state", &weighted(garch(extended, 1, Loss::Qlike), ON_STATE, 1.5), 1e-6);
    let recipe = garch(Model::Deviation, 1, Loss::Squared);
    assert_agrees("garch_squared", &with(recipe, |r| r.estimation = Some(Loss::Squared)), 1e-6);
    let recipe = weighted(garch(Model::Variance, 1, Loss::Qlike), in_time(Kernel::Triangular), 1e3);
    assert_agrees("garch_local_linear", &with(recipe, |r| r.local_linear = true), 1e-5);
}

/// SciPy minimizes FZ0 with its kinks, which we round over a thousandth of a deviation.
#[test]
fn tail_risk_equals_scipy() {
    assert_agrees("garch_edf", &weighted(garch(Model::EmpiricalTail, 1, FZ0), ON_STATE, 1.5), 2e-3);
    assert_agrees("garch_fz", &weighted(garch(Model::FittedTail, 1, FZ0), ON_STATE, 1.5), 2e-3);
}

/// fracdiff approximates the exact likelihood, so it agrees only to within sampling error: the
/// standard errors here are near 0.1.
#[test]
fn arfima_equals_scipy_and_is_near_fracdiff() {
    let recipe = Recipe::new(Model::Arfima, vec![MEMORY], 3, Loss::Squared);
    assert_agrees("arfima", &recipe, 1e-6);
    let ours = forecast(&recipe, &Known::at(&SERIES, LAST)).parameters;
    assert_close(&ours, &numbers("fracdiff", "parameters"), 0.05);
}
