//! The tuned path, in lanes and on one series, against the plain fit.

mod accuracy;
mod twins;

use super::*;
use estimators::{ChosenOrder, Criterion, Rule, Steps, Term, Var};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use twins::{Case, Timing, autoregressions};

fn any<T: Clone>(rng: &mut ChaCha8Rng, list: &[T]) -> T {
    list[rng.random_range(0..list.len())].clone()
}

/// A weight, with candidates if it is `searched`.
fn any_weight(rng: &mut ChaCha8Rng, searched: bool) -> Weight {
    let kernel = any(rng, Kernel::NAMED).1;
    let (lag, unit) = (any(rng, &[0, 2]), any(rng, &[StateUnit::Deviations, StateUnit::Absolute]));
    let gaussian = Vec::from_iter((20..50).map(f64::from));
    let (shape, grid) = any(
        rng,
        &[
            (Shape::Window, &[2.0, 9.0, 16.0, 33.0, 500.0][..]),
            (Shape::Exponential, &[0.1, 0.8, 0.97, 1.0]),
            (in_time(kernel), &[7.5, 20.0, 64.0, 300.0]),
            (in_time(Kernel::Gaussian), &gaussian),
            (Shape::Time { kernel, unit: TimeUnit::Rate }, &[0.7, 1.5, 4.0]),
            (Shape::State { column: 1, lag, kernel, unit }, &[0.3, 1.0, 3.0]),
            (Shape::Penalty, &[0.0, 0.1, 5.0]),
            (Shape::Other, &[0.3, 1.0]),
        ],
    );
    let step = if shape == Shape::Window { 7.0 } else { (grid[grid.len() - 1] - grid[0]) / 13.0 };
    let bandwidth = match searched {
        true if rng.random_bool(0.2) => {
            Bandwidth::Refined { coarse: grid[..grid.len().min(4)].to_vec(), step }
        }
        true => Bandwidth::Grid(grid.to_vec()),
        false => Bandwidth::Fixed(any(rng, grid)),
    };
    match shape {
        Shape::Other => Weight::other(Power(0.0), bandwidth),
        _ => Weight::new(shape, bandwidth),
    }
}

fn any_recipe(rng: &mut ChaCha8Rng) -> Recipe {
    let mut stale = Term::lagged(1, 1);
    stale.stale = 2;
    let regressors = [
        Regressors::autoregression(0, 0),
        Regressors::autoregression(0, 1),
        Regressors::autoregression(0, 2),
        Regressors::autoregression(0, 6),
        Regressors::har(0),
        Regressors::new(false, [Term::lagged(0, 0), Term::lagged(1, 0)]),
        Regressors::new(true, [Term::mean(1, 3), stale, Term::lagged(0, 1), Term::mean(0, 4)]),
    ];
    let loss = any(rng, &[Loss::Squared, Loss::Squared, Loss::Absolute, Loss::Qlike]);
    let (model, horizon) = (Model::Linear(any(rng, &regressors)), any(rng, &[1, 1, 3]));
    let mut recipe = Recipe::new(model, vec![0], horizon, loss);
    let (stride, non_local) = (any(rng, &[1, 1, 3]), rng.random());
    let rules = [
        None,
        None,
        Some(Rule::Validation { share: 0.15, stride, non_local }),
        Some(Rule::ValidationOnLast { last: 9, stride, non_local }),
        Some(Rule::REGRET),
        Some(Rule::Average),
        Some(Rule::LeaveOneOut),
    ];
    (recipe.rule, recipe.estimation) = (any(rng, &rules), Some(Loss::Squared));
    recipe.weights.push(any_weight(rng, recipe.rule.is_some()));
    if rng.random_bool(0.25) {
        recipe.weights.push(any_weight(rng, false));
    }
    recipe.retune = any(rng, &[None, None, Some(1), Some(4)]);
    recipe.local_linear = rng.random_bool(0.15);
    recipe.steps = Some(any(rng, &[Steps::Direct, Steps::Iterated]));
    recipe
}

/// A VAR, a chosen order, or a forecast with the LinEx correction.
fn any_joint_recipe(rng: &mut ChaCha8Rng) -> Recipe {
    let mut recipe = any_recipe(rng);
    let (criterion, intercept) =
        (any(rng, &[Criterion::Aic, Criterion::Bic]), rng.random_bool(0.8));
    let (lowest, highest) = (rng.random_range(0..2), rng.random_range(1..5));
    let var = Var::new(
        any(rng, &[vec![0], vec![0, 1], vec![1, 0], vec![1, 2, 0]]),
        highest - 1,
        intercept,
    )
    .stale(any(rng, &[0, 0, 0, 2]));
    let others = any(
        rng,
        &[vec![], vec![], vec![Term::mean(0, 6)], vec![Term::mean(1, 2), Term::lagged(2, 1)]],
    );
    let all =
        Regressors::new(intercept, (0..highest).map(|lag| Term::lagged(0, lag)).chain(others));
    let kind = rng.random_range(0..5);
    recipe.model = match kind {
        0 => Model::new(var),
        1 => Model::new(ChosenOrder::var(criterion, lowest, var)),
        2 | 3 => Model::new(ChosenOrder::autoregression(criterion, lowest..=highest, 0, all)),
        _ => recipe.model,
    };
    if kind >= 3 {
        recipe.loss = Loss::Linex { asymmetry: 0.5 };
    }
    if rng.random_bool(0.3) {
        (recipe.weights, recipe.rule) = (Vec::new(), None);
    }
    if !matches!(recipe.rule, Some(Rule::Validation { .. } | Rule::ValidationOnLast { .. })) {
        recipe.retune = None;
    }
    recipe
}

#[test]
fn any_method_has_the_plain_fits_forecasts_choices_warnings_and_failures() {
    hold_any(1500, any_recipe, |_, _| ());
}

#[test]
fn so_has_a_var_a_chosen_order_and_a_corrected_forecast() {
    hold_any(1000, any_joint_recipe, |rng, path| {
        // A third series leads the first. The first value enters only the fits of the low orders.
        let third = path[1].iter().zip(&path[0][1..]).map(|(a, b)| a * libm::cos(*a) + 0.3 * b);
        path.push(third.chain([0.0]).collect());
        path.iter_mut().for_each(|own| own.iter_mut().for_each(|y| *y += 3.0));
        path[0][0] *= any(rng, &[1.0, 30.0]);
    });
}

fn hold_any(
    count: u64,
    recipe: fn(&mut ChaCha8Rng) -> Recipe,
    alter: fn(&mut ChaCha8Rng, &mut twins::Path),
) {
    let (mut rng, mut seen) = (ChaCha8Rng::seed_from_u64(1), twins::Seen::default());
    for seed in 0..count {
        let Ok(method) = Method::new(recipe(&mut rng)) else { continue };
        let timings = [Timing::Expanding, Timing::Rolling(70), Timing::Once(99), Timing::LookAhead];
        let mut paths = autoregressions(seed, 3, 125, any(&mut rng, &[0.5, 0.97]));
        paths.iter_mut().for_each(|path| alter(&mut rng, path));
        if method.loss() == Loss::Qlike {
            paths.iter_mut().flat_map(|path| &mut path[0]).for_each(|y| *y *= *y);
        }
        let timing = any(&mut rng, &timings);
        Case { method, paths, origins: 99..120, timing, tolerance: 1e-8 }.hold(&mut seen);
    }
    let twins::Seen { in_lanes, small_samples, explosive, failures, other_bits } = seen;
    let counts = [in_lanes, small_samples, explosive, failures, other_bits];
    assert!(counts.iter().all(|&count| count > 200), "{seen:?}");
}

#[test]
fn a_kernel_that_holds_every_pair_wins_its_tie_with_equal_weights() {
    let (kernel, unit) = (Kernel::Rectangular, StateUnit::Absolute);
    let weight = Weight::new(
        Shape::State { column: 1, lag: 0, kernel, unit },
        Bandwidth::Grid(vec![50.0, 60.0]),
    );
    let mut recipe = Recipe::new(Model::Linear(Regressors::har(0)), vec![0], 1, Loss::Squared);
    (recipe.weights, recipe.rule) =
        (vec![weight], Some(Rule::ValidationOnLast { last: 9, stride: 1, non_local: true }));
    let (methods, paths) = ([Method::new(recipe).unwrap()], autoregressions(1, 8, 125, 0.5));
    for lane in twins::in_lanes(&methods, &paths, 99..100, Timing::Expanding).remove(0) {
        assert_eq!(lane[0].forecast.as_ref().unwrap().1, [50.0]);
    }
}

#[test]
fn iterated_regret_and_a_ridge_without_an_intercept_come_from_the_sums() {
    let on = |intercept| {
        let model =
            Model::Linear(Regressors::new(intercept, [Term::lagged(0, 0), Term::mean(0, 5)]));
        with(Recipe::new(model, vec![0], 4, Loss::Squared), |own| own.steps = Some(Steps::Iterated))
    };
    let regret = with(on(true), |own| {
        let candidates = Bandwidth::Grid(vec![20.0, 35.0, 50.0, 90.0]);
        (own.weights, own.rule) =
            (vec![Weight::new(in_time(Kernel::Epanechnikov), candidates)], Some(Rule::REGRET));
    });
    let corrected = with(on(false), |own| {
        (own.loss, own.estimation) = (Loss::Linex { asymmetry: 1.0 }, Some(Loss::Squared));
    });
    for recipe in [regret, weighted(on(false), Shape::Penalty, 0.5), corrected] {
        let (method, paths) = (Method::new(recipe).unwrap(), autoregressions(8, 3, 200, 0.8));
        let (mut seen, timing) = (twins::Seen::default(), Timing::Expanding);
        Case { method, paths, origins: 99..190, timing, tolerance: 1e-10 }.hold(&mut seen);
        assert!(seen.in_lanes > 0 && seen.other_bits * 4 > seen.in_lanes, "{seen:?}");
    }
}

#[test]
fn a_lanes_bits_depend_on_no_other_lane_method_or_instruction_set() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let recipes = (0..250).map(|index| {
        if index < 150 {
            with(any_recipe(&mut rng), |own| own.loss = Loss::Squared)
        } else {
            any_joint_recipe(&mut rng)
        }
    });
    let methods = Vec::from_iter(recipes.filter_map(|own| Method::new(own).ok()));
    let mut paths = autoregressions(1, 8, 125, 0.9);
    paths.iter_mut().zip(autoregressions(2, 8, 125, 0.9)).for_each(|(own, more)| own.extend(more));
    let run =
        |methods: &[Method], paths| twins::in_lanes(methods, paths, 99..120, Timing::Expanding);
    let together = run(&methods, &paths);
    let text = |made: &dyn std::fmt::Debug| format!("{made:?}");
    assert_eq!(text(&together), text(&numerics::simd::without(|| run(&methods, &paths))));
    assert!(together.iter().filter(|own| !own[0].is_empty()).count() > 30);
    for (method, all) in methods.iter().zip(&together) {
        let alone = run(std::slice::from_ref(method), &paths[5..6]);
        assert_eq!(text(&alone[0][0]), text(&all[5]), "{:?}", method.recipe());
    }
}
