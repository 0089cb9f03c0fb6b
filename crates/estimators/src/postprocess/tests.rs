use super::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, from_value};

/// The output of `scripts/fixtures/postprocess.py`.
fn fixture() -> Value {
    serde_json::from_str(include_str!("../../tests/fixtures/postprocess.json")).unwrap()
}

fn slices(columns: &[Vec<f64>]) -> Vec<&[f64]> {
    columns.iter().map(Vec::as_slice).collect()
}

fn random_columns(count: usize, rows: usize) -> Vec<Vec<f64>> {
    let mut stream = ChaCha8Rng::seed_from_u64(1);
    (0..count).map(|_| (0..rows).map(|_| stream.random_range(-1.0..1.0)).collect()).collect()
}

fn bits(values: &[f64]) -> Vec<u64> {
    values.iter().map(|value| value.to_bits()).collect()
}

#[test]
fn vafem_equals_statsmodels_refitted_at_each_origin() {
    let fixture = fixture();
    let forecasts: Vec<Vec<f64>> = from_value(fixture["forecasts"].clone()).unwrap();
    let outcomes: Vec<f64> = from_value(fixture["outcomes"].clone()).unwrap();
    let columns = slices(&forecasts);
    let mut explosive_seen = 0;
    for case in fixture["vafem"].as_array().unwrap() {
        let whole = |key: &str| case[key].as_u64().map(|value| value as usize);
        let record = Record::new(&columns, &outcomes, whole("horizon").unwrap()).unwrap();
        let vafem = Vafem::new(whole("lags").unwrap(), whole("window")).unwrap();
        let ours = vafem.apply(record, 0).unwrap();
        let theirs: Vec<Vec<f64>> = from_value(case["corrected"].clone()).unwrap();
        let first = outcomes.len() - theirs[0].len();
        for (ours, theirs) in ours.forecasts.iter().zip(theirs) {
            assert!(ours[first - 1].is_nan());
            assert!(ours[first..].iter().zip(theirs).all(|(a, b)| (a - b).abs() < 1e-8));
        }
        assert_eq!(ours.explosive, from_value::<Vec<usize>>(case["explosive"].clone()).unwrap());
        explosive_seen += ours.explosive.len();
        for from in [first + 3, outcomes.len() - 1] {
            let late = vafem.apply(record, from).unwrap();
            assert_eq!(late.forecasts[1][from..], ours.forecasts[1][from..]);
        }
    }
    assert!(explosive_seen > 0);
}

#[test]
fn a_wide_var_gives_the_same_from_checkpoints_as_from_its_window_alone() {
    let columns = random_columns(11, 520);
    let last = |skip: usize| {
        let late: Vec<_> = columns.iter().map(|column| &column[skip..]).collect();
        let record = Record::new(&late[1..], late[0], 1).unwrap();
        Vafem::new(8, Some(300)).unwrap().apply(record, 510 - skip).unwrap().forecasts[0]
            [519 - skip]
    };
    assert!((last(0) - last(211)).abs() < 1e-10);
}

#[test]
fn the_approximation_equals_statsmodels() {
    let case = &fixture()["approximation"];
    let vector = |key: &str| from_value::<Vec<f64>>(case[key].clone()).unwrap();
    let lags: Vec<Vec<f64>> = from_value(case["lags"].clone()).unwrap();
    let errors = ErrorVar::new(&vector("intercept"), &lags, &vector("covariance")).unwrap();
    let weights = vector("weights");
    for (step, (known, approximate)) in vector("known").iter().zip(vector("at_50")).enumerate() {
        let mse = errors.mse_matrices(step + 1);
        assert!((mse.known(&weights) / known - 1.0).abs() < 1e-12);
        assert!((mse.approximate(&weights, 50.0) / approximate - 1.0).abs() < 1e-10);
        assert!((mse.uncorrected(&weights) / vector("uncorrected")[0] - 1.0).abs() < 1e-10);
    }
    assert!(ErrorVar::new(&[0.0], &[vec![1.0]], &[1.0]).is_err());
    assert!(ErrorVar::new(&[0.0], &[vec![0.5]], &[0.0]).is_err());
}

#[test]
fn outcomes_that_are_not_yet_known_move_no_forecast() {
    let columns = random_columns(3, 60);
    let forecasts = slices(&columns[1..]);
    for (horizon, origin) in [(1, 30), (2, 41), (5, 59)] {
        let mut altered = columns[0].clone();
        altered[origin + 1 - horizon..].fill(1e6);
        let [before, after] = [&columns[0], &altered].map(|outcomes| {
            let record = Record::new(&forecasts, outcomes, horizon).unwrap();
            let vafem = |window| Vafem::new(2, window).unwrap().apply(record, 0).unwrap().forecasts;
            let [honest, ahead] =
                [Combination::discounted_mse, Combination::discounted_mse_with_look_ahead]
                    .map(|rule| rule(0.9).unwrap().apply(record).unwrap());
            [vafem(Some(12)).remove(0), vafem(None).remove(1), honest, ahead]
                .map(|forecasts| bits(&forecasts[..=origin]))
        });
        assert_eq!(before[..3], after[..3]);
        assert_eq!(before[3] == after[3], horizon == 1);
    }
}

#[test]
fn discounted_mse_follows_its_formula() {
    let columns = random_columns(4, 30);
    let forecasts = slices(&columns[1..]);
    let record = Record::new(&forecasts, &columns[0], 4).unwrap();
    for (rule, delay) in [
        (Combination::discounted_mse(0.8), 4),
        (Combination::discounted_mse_with_look_ahead(0.8), 1),
    ] {
        let combined = rule.unwrap().apply(record).unwrap();
        assert_eq!(combined[0], Combination::equal().apply(record).unwrap()[0]);
        for t in delay..30 {
            let inverse = |f: &[f64]| {
                let term = |s: usize| 0.8f64.powi((t - s) as i32) * (columns[0][s] - f[s]).powi(2);
                1.0 / (0..=t - delay).map(term).sum::<f64>()
            };
            let total: f64 = forecasts.iter().map(|f| inverse(f)).sum();
            let plain: f64 = forecasts.iter().map(|f| inverse(f) / total * f[t]).sum();
            assert!((combined[t] - plain).abs() < 1e-14);
        }
    }
}

#[test]
fn a_missing_forecast_spoils_only_the_origins_that_need_it() {
    let mut columns = random_columns(3, 50);
    columns[1][30] = f64::NAN;
    let forecasts = slices(&columns[1..]);
    let record = Record::new(&forecasts, &columns[0], 1).unwrap();
    let missing = |values: &[f64]| (25..50).filter(|&t| values[t].is_nan()).collect::<Vec<_>>();
    let corrected = Vafem::new(2, Some(20)).unwrap().apply(record, 0).unwrap().forecasts;
    assert_eq!((missing(&corrected[0]), missing(&corrected[1])), (vec![30, 31, 32], vec![31, 32]));
    assert_eq!(missing(&Combination::discounted_mse(1.0).unwrap().apply(record).unwrap()), [30]);
    assert_eq!(Combination::fixed(vec![0.0, 1.0]).unwrap().apply(record).unwrap(), columns[2]);
}

#[test]
fn degenerate_input_is_refused_or_handled() {
    let columns = random_columns(2, 30);
    let twins = [columns[1].as_slice(), &columns[1]];
    let record = Record::new(&twins, &columns[0], 1).unwrap();
    assert!(Vafem::new(1, Some(20)).unwrap().apply(record, 0).unwrap().forecasts[0][29].is_nan());
    assert!(Vafem::new(1, Some(3)).unwrap().apply(record, 0).is_err());
    assert!(Vafem::new(usize::MAX, None).unwrap().apply(record, 0).is_err());
    assert!(
        Vafem::new(1, Some(usize::MAX)).unwrap().apply(record, 0).unwrap().forecasts[0][29]
            .is_nan()
    );
    assert!(Combination::fixed(vec![1.0]).unwrap().apply(record).is_err());
    assert!(
        Combination::fixed(vec![0.5, 0.6]).is_err() && Combination::discounted_mse(0.0).is_err()
    );

    let mean_error = (columns[0][27] - columns[1][27] + columns[0][28] - columns[1][28]) / 2.0;
    let debiased = Vafem::new(0, Some(2)).unwrap().apply(record, 0).unwrap();
    assert!((debiased.forecasts[0][29] - columns[1][29] - mean_error).abs() < 1e-15);
    assert!(debiased.explosive.is_empty());

    let one_faultless = slices(&columns);
    let record = Record::new(&one_faultless, &columns[0], 1).unwrap();
    assert_eq!(
        Combination::discounted_mse(0.9).unwrap().apply(record).unwrap()[1..],
        columns[0][1..]
    );
}
