//! What each process makes of its stream, and what it refuses.

use super::*;

#[test]
fn values_are_pinned() {
    let pinned = [
        -1.2758528229614068,
        0.581367045946837,
        1.7381183074151032,
        3.8645081867137727,
        -2.2756136227411807,
        -2.4864753599101523,
        -4.689431400301448,
        4.182383054576564,
    ];
    let ours: Vec<_> =
        examples().iter().map(|(_, p)| path(p.as_ref(), 1, PERIODS)[0][49]).collect();
    let close = ours.iter().zip(pinned).all(|(ours, pinned)| (ours - pinned).abs() < 1e-12);
    assert!(close && ours.len() == pinned.len(), "{ours:?}");
}

#[test]
fn streamed_samples_are_pinned() {
    let laws = [dgp::iid::Law::normal(1.0, 2.0), dgp::iid::Law::nig_standardized(0.5, -0.25)];
    assert_eq!(
        laws.map(|law| path(&law.unwrap(), 1, 2000)[0][1999]),
        [0.6180463609044795, 0.6051778021470022]
    );
}

#[test]
fn a_longer_path_begins_with_the_shorter_one() {
    for (name, process) in examples() {
        for (seed, length) in [0, 1, 23, 40, 41].into_iter().enumerate() {
            let long = path(process.as_ref(), seed as u64, PERIODS);
            for (short, long) in path(process.as_ref(), seed as u64, length).iter().zip(long) {
                assert_eq!(short[..], long[..length], "{name}");
            }
        }
    }
}

#[test]
fn an_explosion_shows_in_the_path() {
    let mut beta = vec![1e30; PERIODS];
    beta[0] = 0.5;
    let garch = Garch::new(ramp(1.0, 1.0), ramp(0.1, 0.1), beta.clone(), Innovation::NORMAL);
    let zero = || ramp(0.0, 0.0);
    let har = TvcHar::new([zero(), beta, zero(), zero()], ramp(1.0, 1.0), Innovation::NORMAL);
    assert!(!path(&garch.unwrap(), 1, PERIODS)[0][PERIODS - 1].is_finite());
    assert!(!path(&har.unwrap(), 1, PERIODS)[0][PERIODS - 1].is_finite());
}

#[test]
fn bad_parameters_are_named() {
    let normal = Innovation::NORMAL;
    let garch = |omega, alpha, beta| Garch::new(vec![omega], vec![alpha], vec![beta], normal);
    let var = |a: &[f64], c: &[f64]| Var::new(vec![0.0; 2], &[a.to_vec()], c, normal);
    let har = |daily| TvcHar::new([0.0, daily, 0.3, 0.3].map(|x| vec![x]), vec![1.0], normal);
    let fractional = |d, ar| {
        Arfima::new(Parameters { mean: 0.0, d, ar: vec![ar], ma: vec![], sd: 1.0 }, normal, 9, 9)
    };
    let refusals = [
        ("kappa", Clayton::new(0.0).err()),
        ("kappa", Clayton::new(f64::NAN).err()),
        ("rho", copula_ar::gaussian(1.0).err()),
        ("degrees", Innovation::student(2.0).err()),
        ("omega", garch(0.0, 0.1, 0.8).err()),
        ("alpha", garch(1.0, -0.1, 0.8).err()),
        ("beta", garch(1.0, 0.3, 0.7).err()),
        ("omega", Garch::new(vec![], vec![], vec![], normal).err()),
        ("coefficients", Var::univariate(0.0, &[0.7, 0.3], 1.0, normal).err()),
        ("coefficients", var(&[0.0, -1.0, 1.0, 0.0], &[1.0, 0.0, 0.0, 1.0]).err()),
        ("coefficients", var(&[0.0; 3], &[1.0, 0.0, 0.0, 1.0]).err()),
        ("covariance", var(&[0.0; 4], &[1.0, 2.0, 2.0, 1.0]).err()),
        ("covariance", var(&[0.0; 4], &[1.0, 0.1, 0.2, 1.0]).err()),
        ("daily", har(0.4).err()),
        ("daily", har(f64::INFINITY).err()),
        ("d", fractional(0.5, 0.0).err()),
        ("ar", fractional(0.2, 1.0).err()),
    ];
    for (index, (name, refusal)) in refusals.into_iter().enumerate() {
        assert_eq!(refusal.map(|error| error.name), Some(name), "case {index}");
    }
}

#[test]
fn each_lane_of_a_batch_has_its_own_streams_path() {
    let lags = [vec![0.4, 0.1, -0.2, 0.3], vec![0.1, 0.0, 0.2, -0.1]];
    let mut streams = dgp::Streams::default();
    for innovation in [Innovation::NORMAL, Innovation::student(5.0).unwrap()] {
        let pair = Var::new(vec![1.0, -2.0], &lags, &[1.0, 0.5, 0.5, 2.0], innovation);
        let long = Var::univariate(0.5, &[0.01; 70], 2.0, innovation);
        for (process, length) in [(pair.unwrap(), 200), (long.unwrap(), 129)] {
            let mut batch = vec![vec![numerics::Batch::ZERO; length]; process.series().len()];
            streams.reset((0..5).map(Stream::seed_from_u64));
            process.simulate_batch(&mut streams, &mut batch);
            for lane in 0..5 {
                let of =
                    |all: &Vec<numerics::Batch>| Vec::from_iter(all.iter().map(|own| own.0[lane]));
                assert_eq!(
                    Vec::from_iter(batch.iter().map(of)),
                    path(&process, lane as u64, length)
                );
            }
        }
    }
}
