use super::*;
use crate::Kernel;
use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use serde_json::Value;

/// The output of `scripts/fixtures/varying.py`.
struct Fixture {
    values: Value,
    regressors: Vec<Vec<f64>>,
    target: Vec<f64>,
}

fn numbers(value: &Value) -> Vec<f64> {
    serde_json::from_value(value.clone()).unwrap()
}

impl Fixture {
    fn read() -> Self {
        let values: Value =
            serde_json::from_str(include_str!("../../tests/fixtures/varying.json")).unwrap();
        let y = numbers(&values["series"]);
        let mean = |days: usize| {
            (22..y.len()).map(|t| y[t - days..t].iter().sum::<f64>() / days as f64).collect()
        };
        let regressors = vec![vec![1.0; y.len() - 22], mean(1), mean(5), mean(22)];
        Self { regressors, target: y[22..].to_vec(), values }
    }

    fn columns(&self) -> Vec<&[f64]> {
        self.regressors.iter().map(Vec::as_slice).collect()
    }
}

#[track_caller]
fn assert_close(ours: &[f64], theirs: &[f64], tolerance: f64) {
    assert_eq!(ours.len(), theirs.len());
    for (a, b) in ours.iter().zip(theirs) {
        assert!((a - b).abs() <= tolerance * (1.0 + b.abs()), "{a} against {b}");
    }
}

/// Equation 7 as written, at observation `t`.
fn plain_fit(
    sample: Sample,
    (kernel, degree, bandwidth): (Kernel, Degree, f64),
    t: usize,
) -> Vec<f64> {
    let (size, count) = (sample.len(), sample.regressors.len());
    let root = |s: usize| kernel.weight((s as f64 - t as f64) / bandwidth).sqrt();
    let width = if degree == Degree::Linear { 2 * count } else { count };
    let design = DMatrix::from_fn(size, width, |s, j| {
        let distance = if j < count { 1.0 } else { (s as f64 - t as f64) / size as f64 };
        root(s) * sample.regressors[j % count][s] * distance
    });
    let target = DVector::from_fn(size, |s, _| root(s) * sample.target[s]);
    let (q, r) = design.qr().unpack();
    r.solve_upper_triangular(&q.tr_mul(&target)).unwrap().as_slice()[..count].to_vec()
}

fn at(fit: &Fit, t: usize) -> Vec<f64> {
    fit.coefficients().iter().map(|path| path[t]).collect()
}

#[test]
fn fits_and_leave_one_out_equal_statsmodels_refitted_each_time() {
    let fixture = Fixture::read();
    let columns = fixture.columns();
    let sample = Sample::new(&columns, &fixture.target).unwrap();
    for case in fixture.values["local"].as_array().unwrap() {
        let kernel = Kernel::NAMED.iter().find(|named| case["kernel"] == named.0).unwrap().1;
        let degree = if case["linear"] == true { Degree::Linear } else { Degree::Constant };
        let smoother = Smoother::new(kernel, degree, case["bandwidth"].as_f64().unwrap()).unwrap();
        let fit = smoother.fit(sample).unwrap();
        let ours = [0, 70, sample.len() - 1].map(|t| at(&fit, t)).concat();
        assert_close(&ours, &numbers(&case["coefficients"]), 1e-8);
        let errors = [fit.mean_squared_error(), smoother.leave_one_out(sample).unwrap()];
        assert_close(&errors, &numbers(&case["errors"]), 1e-10);
    }
}

#[test]
fn running_sums_equal_the_formula_at_any_size_and_bandwidth() {
    let mut stream = ChaCha8Rng::seed_from_u64(1);
    for round in 0..60 {
        let size = stream.random_range(12..70);
        let mut draw = || (0..size).map(|_| stream.sample(StandardNormal)).collect::<Vec<f64>>();
        let (ones, x, y) = (vec![1.0; size], draw(), draw());
        let columns = [ones.as_slice(), &x];
        let sample = Sample::new(&columns, &y).unwrap();
        let bandwidth = [9.0, stream.random_range(8.0..100.0), f64::INFINITY][round % 3];
        let degree = [Degree::Constant, Degree::Linear][round / 12 % 2];
        let kernel = Kernel::NAMED[round % Kernel::NAMED.len()].1;
        let smoother = Smoother::new(kernel, degree, bandwidth).unwrap();
        let fit = smoother.fit(sample).unwrap();
        for t in 0..size {
            assert_close(&at(&fit, t), &plain_fit(sample, (kernel, degree, bandwidth), t), 1e-9);
        }
        let scalar = numerics::simd::without(|| smoother.fit(sample).unwrap());
        assert_eq!(scalar.coefficients(), fit.coefficients());
    }
}

#[test]
fn an_infinite_bandwidth_gives_least_squares() {
    let fixture = Fixture::read();
    let columns = fixture.columns();
    let sample = Sample::new(&columns, &fixture.target).unwrap();
    let smoother = Smoother::new(Kernel::Epanechnikov, Degree::Constant, f64::INFINITY).unwrap();
    let expected = numbers(&fixture.values["given"][0]["estimates"]);
    assert_close(&at(&smoother.fit(sample).unwrap(), 33), &expected, 1e-9);
}

#[test]
fn an_outlier_does_not_reach_beyond_the_bandwidth() {
    let ones = [1.0; 60];
    let mut y: Vec<f64> = (0..60).map(|t| libm::sin(f64::from(t))).collect();
    let columns = [ones.as_slice()];
    let smoother = Smoother::new(Kernel::Epanechnikov, Degree::Linear, 7.0).unwrap();
    let clean = smoother.fit(Sample::new(&columns, &y).unwrap()).unwrap().fitted().to_vec();
    y[20] = 1e30;
    assert_eq!(
        smoother.fit(Sample::new(&columns, &y).unwrap()).unwrap().fitted()[27..],
        clean[27..]
    );
}

#[test]
fn calibrations_equal_statsmodels() {
    let fixture = Fixture::read();
    let columns = fixture.columns();
    let sample = Sample::new(&columns, &fixture.target).unwrap();
    let fit =
        Smoother::new(Kernel::Epanechnikov, Degree::Linear, 60.5).unwrap().fit(sample).unwrap();
    let check = |ours: Calibration, theirs: &Value| {
        let field = |get: fn(&Term) -> f64| ours.terms().iter().map(get).collect::<Vec<_>>();
        let powers: Vec<Vec<f64>> = serde_json::from_value(theirs["powers"].clone()).unwrap();
        assert_eq!(field(|term| f64::from(term.power)), powers.concat());
        assert_close(&field(|term| term.estimate), &numbers(&theirs["estimates"]), 1e-6);
        assert_close(&field(|term| term.standard_error), &numbers(&theirs["errors"]), 1e-6);
        assert_close(&field(|term| term.p_value), &numbers(&theirs["p_values"]), 1e-6);
        assert_close(&[ours.distance(&fit)], &[theirs["distance"].as_f64().unwrap()], 1e-9);
    };
    for case in fixture.values["given"].as_array().unwrap() {
        let powers: Vec<Vec<u32>> = serde_json::from_value(case["powers"].clone()).unwrap();
        check(Calibration::with_terms(sample, &powers).unwrap(), case);
    }
    check(Calibration::automatic(&fit, 5, 0.1).unwrap(), &fixture.values["automatic"]);
}

#[test]
fn the_bootstrap_equals_refitting_each_draw() {
    let fixture = Fixture::read();
    let columns = fixture.columns();
    let sample = Sample::new(&columns, &fixture.target).unwrap();
    let powers = [vec![0, 1, 2, 3], vec![0, 1, 2], vec![0, 1, 2], vec![0, 1, 2]];
    let null = Calibration::with_terms(sample, &powers).unwrap();
    let stream = || ChaCha8Rng::seed_from_u64(2);
    for degree in [Degree::Constant, Degree::Linear] {
        let smoother = Smoother::new(Kernel::Triangular, degree, 50.0).unwrap();
        let fit = smoother.fit(sample).unwrap();
        let residuals = fit.residuals();
        let centre = residuals.iter().sum::<f64>() / residuals.len() as f64;
        let resample = |means: &[f64]| {
            let mut normals = stream().sample_iter::<f64, _>(StandardNormal);
            [(); 39].map(|()| {
                let parts = means.iter().zip(&residuals).zip(&mut normals);
                parts.map(|((mean, e), eta)| mean + (e - centre) * eta).collect::<Vec<_>>()
            })
        };

        let mut slopes = resample(fit.fitted()).map(|y| {
            smoother.fit(Sample::new(&columns, &y).unwrap()).unwrap().coefficients()[1][90]
        });
        slopes.sort_by(f64::total_cmp);
        let band = fit.bands(&[3, 90], 0.9, 39, &mut stream()).unwrap()[1][1];
        let twice = 2.0 * fit.coefficients()[1][90];
        assert_close(&band.interval, &[twice - slopes[37], slopes[37]], 1e-9);
        let variance = DVector::from_row_slice(&slopes).variance() * 39.0 / 38.0;
        assert_close(&[band.standard_error], &[variance.sqrt()], 1e-9);

        let statistic = |y: &[f64]| {
            let sample = Sample::new(&columns, y).unwrap();
            let local = smoother.fit(sample).unwrap().mean_squared_error();
            (Calibration::with_terms(sample, &powers).unwrap().mean_squared_error() - local) / local
        };
        let observed = statistic(sample.target);
        let larger = resample(null.fitted()).iter().filter(|y| statistic(y) >= observed).count();
        let test = fit.test(&null, 39, &mut stream()).unwrap();
        assert!(0 < larger && larger < 39, "the case must tell counts apart: {larger}");
        assert_close(&[test.statistic, test.p_value], &[observed, larger as f64 / 39.0], 1e-12);
    }
}

#[test]
fn refits_and_the_hat_matrix_equal_a_new_fit_at_any_size_and_bandwidth() {
    let mut stream = ChaCha8Rng::seed_from_u64(3);
    for round in 0..72 {
        let size = stream.random_range(20..90);
        let mut draw = || (0..size).map(|_| stream.sample(StandardNormal)).collect::<Vec<f64>>();
        let (regressors, y, other) = ([vec![1.0; size], draw(), draw(), draw()], draw(), draw());
        let columns: Vec<_> = regressors[..1 + round / 3 % 4].iter().map(Vec::as_slice).collect();
        let bandwidth = [14.0, stream.random_range(14.0..100.0), f64::INFINITY][round % 3];
        let degree = [Degree::Constant, Degree::Linear][round / 12 % 2];
        let kernel = Kernel::NAMED[stream.random_range(0..Kernel::NAMED.len())].1;
        let smoother = Smoother::new(kernel, degree, bandwidth).unwrap();
        let [fit, new] = [&y, &other].map(|y| smoother.fit(Sample::new(&columns, y).unwrap()));
        let (fit, new) = (fit.unwrap(), new.unwrap());
        let targets: Vec<_> = other.iter().map(|&y| numerics::Batch::splat(y)).collect();

        let mut refit = refit::Refit::new(&fit, [size - 1, 0, 7, 0]);
        refit.run(&targets);
        for t in [0, 7, size - 1] {
            let ours: Vec<_> = refit.at(t).iter().map(|batch| batch.0[5]).collect();
            assert_close(&ours, &at(&new, t), 1e-9);
        }
        let squares = [new.mean_squared_error() * size as f64];
        let refitted = refit::Refit::new(&fit, 0..size).residual_squares(&targets);
        assert_close(&refitted.0[..1], &squares, 1e-10);
        let quick = || hat::Hat::new(&fit).map(|mut hat| hat.residual_squares(&targets));
        assert_eq!(quick().is_none(), kernel == Kernel::Gaussian);
        assert_close(&quick().unwrap_or(refitted).0[..1], &squares, 1e-10);
        assert_eq!(quick(), numerics::simd::without(quick));
    }
}

#[test]
fn kept_multipliers_give_what_their_stream_gives() {
    let fixture = Fixture::read();
    let columns = fixture.columns();
    let sample = Sample::new(&columns, &fixture.target).unwrap();
    let null = Calibration::with_terms(sample, &vec![vec![0, 1, 2]; 4]).unwrap();
    let stream = || ChaCha8Rng::seed_from_u64(4);
    let kept = Multipliers::new(sample.len(), 21, &mut stream());
    let short = Multipliers::new(sample.len() - 1, 21, &mut stream());
    for kernel in [Kernel::Epanechnikov, Kernel::Gaussian] {
        let fit = Smoother::new(kernel, Degree::Linear, 50.0).unwrap().fit(sample).unwrap();
        let bands = fit.bands(&[3, 90, 3], 0.8, 21, &mut stream()).unwrap();
        assert_eq!(fit.bands_from(&[3, 90, 3], 0.8, Normals::Kept(&kept)).unwrap(), bands);
        let test = fit.test(&null, 21, &mut stream()).unwrap();
        assert_eq!(fit.test_from(&null, Normals::Kept(&kept)), Ok(test));
        assert!(fit.test_from(&null, Normals::Kept(&short)).is_err());
        assert!(fit.bands_from(&[3], 0.8, Normals::Kept(&short)).is_err());
    }
}

#[test]
fn the_wald_tests_equal_statsmodels_on_dummies() {
    let fixture = Fixture::read();
    let columns = fixture.columns();
    let sample = Sample::new(&columns, &fixture.target).unwrap();
    let Subsamples { pooled, robust, .. } = Subsamples::new(sample, &[50, 110]).unwrap();
    let ours = [pooled.statistic, pooled.p_value, robust.statistic, robust.p_value];
    assert_close(&ours, &numbers(&fixture.values["wald"]), 1e-9);
    for breaks in [&[][..], &[50, 50], &[3], &[160]] {
        assert!(Subsamples::new(sample, breaks).is_err());
    }
}

#[test]
fn bad_input_is_refused() {
    let (ones, y) = ([1.0; 6], [1.0, 3.0, 2.0, 5.0, 4.0, 0.0]);
    assert!(Sample::new(&[&ones[1..]], &y).is_err());
    assert!(Sample::new(&[&[f64::NAN; 6]], &y).is_err());
    assert!(Smoother::new(Kernel::Gaussian, Degree::Linear, f64::NAN).is_err());
    let columns = [ones.as_slice()];
    let sample = Sample::new(&columns, &y).unwrap();
    for &(_, kernel) in Kernel::NAMED {
        let narrow = Smoother::new(kernel, Degree::Constant, 0.01).unwrap();
        assert_eq!(narrow.leave_one_out(sample), Err(Error::Singular { index: 0 }));
        assert!(Smoother::new(kernel, Degree::Linear, 0.01).unwrap().fit(sample).is_err());
    }
    assert_eq!(Calibration::with_terms(sample, &[vec![1, 1]]).unwrap_err(), Error::Collinear);
    assert!(Calibration::with_terms(sample, &[vec![u32::MAX]]).is_err());
}
