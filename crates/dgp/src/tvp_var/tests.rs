use super::*;
use rand::SeedableRng;

fn drifting(b: Slope) -> TvpVar {
    let ramp = |from: f64| (0..65).map(|t| from - f64::from(t) / 200.0).collect();
    TvpVar::new(ramp(0.9), b, ramp(0.6), 20, 40).unwrap()
}

fn path(process: &TvpVar, seed: u64, length: usize) -> [Vec<f64>; 2] {
    let mut path = [vec![0.0; length], vec![0.0; length]];
    process.simulate(&mut Stream::seed_from_u64(seed), &mut path);
    path
}

#[test]
fn a_fractional_slope_follows_its_definition() {
    for d in [0.4, 0.0, -0.3] {
        let process = drifting(Slope::Fractional { d, sd: 0.1 });
        let draws: Vec<f64> =
            Stream::seed_from_u64(3).sample_iter(StandardNormal).take(195).collect();
        // The coefficients of (1 - L)^-(1 + d), from the gamma function.
        let psi =
            |k: f64| libm::tgamma(k + 1.0 + d) / libm::tgamma(1.0 + d) / libm::tgamma(k + 1.0);
        let (mut y, mut x) = (vec![draws[0] / 0.19_f64.sqrt()], vec![draws[1] / 0.8]);
        for t in 0..64 {
            let xi: f64 = (0..=t).map(|k| psi(k as f64) * 0.1 * draws[3 * (t - k) + 2]).sum();
            let b = xi / libm::pow(t as f64 + 1.0, d + 0.5);
            y.push(process.a[t] * y[t] + b * x[t] + draws[3 * t + 3]);
            x.push(process.rho[t] * x[t] + draws[3 * t + 4]);
        }
        for (ours, plain) in path(&process, 3, 45).iter().zip([y, x]) {
            assert!(ours.iter().zip(&plain[20..]).all(|(a, b)| (a - b).abs() < 1e-12), "{d}");
        }
    }
}

#[test]
fn batches_and_shorter_paths_have_the_same_bits() {
    for b in [Slope::Given(vec![1.5; 65]), Slope::Fractional { d: 0.4, sd: 0.1 }] {
        let process = drifting(b);
        let mut streams = Streams::default();
        streams.reset((0..8).map(Stream::seed_from_u64));
        for length in [10, 45, 41] {
            let mut paths = [vec![Batch::ZERO; length], vec![Batch::ZERO; length]];
            process.simulate_batch(&mut streams, &mut paths);
            for lane in 0..8 {
                for (batch, alone) in paths.iter().zip(path(&process, lane as u64, 45)) {
                    assert!(batch.iter().zip(alone).all(|(b, a)| b.0[lane] == a));
                }
            }
        }
    }
}

#[test]
fn constant_coefficients_have_the_same_moments_in_every_period() {
    let process =
        TvpVar::new(vec![0.5; 40], Slope::Given(vec![1.0; 40]), vec![0.6; 40], 0, 40).unwrap();
    let paths: Vec<_> = (0..20_000).map(|seed| path(&process, seed, 40)).collect();
    // The solution of the Lyapunov equation for these coefficients.
    for (i, j, expected) in [(0, 0, 5.202_381), (0, 1, 1.339_286), (1, 1, 1.5625)] {
        for t in [0, 1, 39] {
            let moment = paths.iter().map(|path| path[i][t] * path[j][t]).sum::<f64>() / 20_000.0;
            assert!((moment / expected - 1.0).abs() < 0.05, "{i} {j} {t}: {moment}");
        }
    }
}

#[test]
fn the_stream_is_pinned() {
    let [y, x] = path(&drifting(Slope::Fractional { d: 0.4, sd: 0.1 }), 1, 45);
    assert_eq!([y[44], x[44]], [-0.714_189_431_525_016_2, 0.007_221_274_692_523_344]);
}

#[test]
fn bad_parameters_are_named() {
    let name = |a, b| TvpVar::new(vec![a; 9], b, vec![0.0; 9], 4, 5).unwrap_err().name;
    assert_eq!(name(f64::NAN, Slope::Given(vec![0.0; 9])), "a");
    assert_eq!(name(0.0, Slope::Given(vec![0.0; 8])), "b");
    assert_eq!(name(0.0, Slope::Fractional { d: 0.5, sd: 1.0 }), "d");
    assert_eq!(name(0.0, Slope::Fractional { d: 0.0, sd: 0.0 }), "sd");
}
