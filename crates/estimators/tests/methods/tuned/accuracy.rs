//! Data on which careless running sums lose their digits.

use super::twins::{Case, Path, Seen, Timing, autoregressions};
use crate::*;
use estimators::{ChosenOrder, Criterion, Var};
use std::ops::Range;

/// An AR(2), a HAR, a VAR, chosen orders and a corrected forecast under each kind of running sums.
fn methods(weights: &[(Shape, f64)]) -> Vec<Method> {
    let (ar, var) = (|order| Regressors::autoregression(0, order), Var::new(vec![1, 0], 2, true));
    let recipes = [
        (Model::Linear(ar(2)), Loss::Squared),
        (Model::Linear(Regressors::har(0)), Loss::Squared),
        (Model::new(var.clone()), Loss::Squared),
        (Model::new(ChosenOrder::autoregression(Criterion::Aic, 0..=3, 0, ar(3))), Loss::Squared),
        (Model::new(ChosenOrder::var(Criterion::Bic, 0, var)), Loss::Squared),
        (Model::Linear(ar(1)), Loss::Linex { asymmetry: 1.0 }),
    ];
    let recipes = recipes.map(|(model, loss)| {
        with(Recipe::new(model, vec![0], 1, loss), |own| own.estimation = Some(Loss::Squared))
    });
    let each = |recipe: Recipe| {
        weights.iter().map(move |&(shape, own)| weighted(recipe.clone(), shape, own))
    };
    recipes.into_iter().flat_map(each).map(|own| Method::new(own).unwrap()).collect()
}

fn local() -> [(Shape, f64); 4] {
    [
        (Shape::Window, 60.0),
        (in_time(Kernel::Triangular), 60.0),
        (in_time(Kernel::Epanechnikov), 59.5),
        (Shape::Exponential, 0.7),
    ]
}

/// Requires that the sums, and not the plain fit behind them, gave a good share of the forecasts.
fn hold(methods: Vec<Method>, paths: &[Path], origins: Range<usize>, tolerance: f64) {
    for method in methods {
        let (mut seen, timing) = (Seen::default(), Timing::Expanding);
        let case =
            Case { method, paths: paths.to_vec(), origins: origins.clone(), timing, tolerance };
        case.hold(&mut seen);
        assert!(
            seen.failures == 0 && seen.other_bits * 4 > seen.in_lanes && seen.in_lanes > 0,
            "{seen:?}"
        );
    }
}

fn everyday() -> Vec<Method> {
    methods(&[&local()[..3], &[(Shape::Exponential, 0.95), (Shape::Exponential, 1.0)]].concat())
}

#[test]
fn a_mean_of_a_million_costs_no_digit() {
    let mut paths = autoregressions(1, 2, 500, 0.5);
    paths.iter_mut().flat_map(|path| &mut path[0]).for_each(|y| *y += 1e6);
    // That is 2e-8 of the series' deviation, and some hundred units in the last place of its values.
    hold(everyday(), &paths, 300..499, 2e-14);
}

#[test]
fn a_root_near_one_costs_no_digit() {
    hold(everyday(), &autoregressions(2, 2, 3200, 0.9999), 3000..3199, 1e-10);
}

#[test]
fn an_outlier_leaves_no_trace_once_it_has_left_the_window() {
    let mut paths = autoregressions(3, 2, 700, 0.5);
    (paths[0][0][215], paths[1][0][180]) = (1e8, -1e8);
    // The sums start at the first origin, with the outliers in the window or just before it.
    let windows = methods(&local()[..3]);
    for method in windows.clone() {
        let run = |paths: &[Path]| {
            super::twins::in_lanes(
                std::slice::from_ref(&method),
                paths,
                200..400,
                Timing::Expanding,
            )
        };
        let (spoilt, clean) = (run(&paths), run(&autoregressions(3, 2, 700, 0.5)));
        for lane in 0..2 {
            assert_eq!(
                format!("{:?}", &spoilt[0][lane][100..]),
                format!("{:?}", &clean[0][lane][100..])
            );
        }
    }
    hold(windows, &paths, 298..420, 1e-11);
    hold(methods(&local()[3..]), &paths, 450..690, 1e-9);
}

#[test]
fn a_series_that_begins_late_leaves_each_order_its_own_pairs() {
    for series in 0..2 {
        let path = &mut autoregressions(6, 1, 90, 0.3)[0];
        path[series][..7].fill(f64::NAN);
        for method in methods(&[(Shape::Exponential, 1.0)]) {
            for horizon in [1, 3] {
                let recipe = with(method.recipe().clone(), |own| own.horizon = horizon);
                let (method, paths) = (Method::new(recipe).unwrap(), vec![path.clone()]);
                let timing = Timing::Expanding;
                let case = Case { method, paths, origins: 50..80, timing, tolerance: 1e-10 };
                case.hold_on_series();
            }
        }
    }
}

#[test]
fn a_var_near_the_unit_circle_is_flagged_as_the_plain_fit_flags_it() {
    let mut seen = Seen::default();
    for (width, order) in [(2, 1), (2, 3), (4, 2), (6, 4)] {
        let walks = autoregressions(7, 3 * width, 260, 1.0);
        let paths = walks.chunks(width).map(|own| own.iter().map(|own| own[0].clone()).collect());
        let model = Model::new(Var::new((0..width).collect(), order, true));
        let recipe = weighted(Recipe::new(model, vec![0], 4, Loss::Squared), Shape::Window, 70.0);
        let (method, timing) = (Method::new(recipe).unwrap(), Timing::Expanding);
        Case { method, paths: paths.collect(), origins: 100..250, timing, tolerance: 1e-8 }
            .hold(&mut seen);
    }
    assert!((100..seen.in_lanes - 100).contains(&seen.explosive), "{seen:?}");
    assert!(seen.other_bits * 2 > seen.in_lanes, "{seen:?}");
}

#[test]
fn a_million_rows_cost_no_digit() {
    let paths = autoregressions(4, 1, 1_000_004, 0.9);
    let mut methods = methods(&[
        (Shape::Exponential, 1.0),
        (Shape::Exponential, 0.9999),
        (in_time(Kernel::Epanechnikov), 7e5),
    ]);
    methods.truncate(3);
    hold(methods, &paths, 1_000_000..1_000_003, 1e-11);
}

#[test]
fn a_million_origins_cost_no_digit() {
    let (path, origins) = (&autoregressions(5, 1, 1_000_101, 0.9)[0], 100..1_000_100);
    for method in
        methods(&[(Shape::Exponential, 1.0), (Shape::Exponential, 0.98), (Shape::Window, 60.0)])
            .iter()
            .take(3)
    {
        let plan = method.plan(&Known::at(path, 100)).unwrap();
        let (lanes, mut last) =
            (Vec::from_iter(path[0].iter().map(|&y| numerics::Batch::splat(y))), 0.0);
        let request = estimators::tuned::Request { index: 0, method, profile: (0, &[]) };
        let cutter: &estimators::tuned::Cutter = &|columns, origin| Known::at(columns, origin);
        let tuned = estimators::tuned::InLanes::new(
            &[request],
            origins.clone(),
            [1, lanes.len()],
            cutter,
            &mut Default::default(),
        );
        let mut take = |run: &estimators::tuned::Run| last = run.values[run.values.len() - 1].0[0];
        tuned.forecast((&[lanes], 1), cutter, &mut Default::default(), &mut take).unwrap();
        let plain = plan.forecaster().forecast(&Known::at(path, origins.end - 1)).unwrap();
        assert_close(&[last], &plain.values, 1e-11);
    }
}
