use super::*;
use crate::{Process, Stream};
use numerics::simd;
use rand::{Rng, RngExt, SeedableRng};
use std::f64::consts::PI;

/// From nearly normal to nearly Cauchy, and from symmetric to nearly one-sided.
const SHAPES: [(f64, f64); 9] = [
    (0.0, 0.0),
    (1e-12, -1e-18),
    (0.005, -0.003),
    (0.03, -0.0052),
    (0.5, 0.25),
    (0.513, -0.367),
    (0.6, 0.594),
    (0.95, -0.5),
    (0.9999, 0.3),
];

fn standardized((xi, chi): (f64, f64)) -> Law {
    Law::nig_standardized(xi, chi).unwrap()
}

fn path(law: &Law, seed: u64, size: usize) -> Vec<f64> {
    let mut path = [vec![0.0; size]];
    law.simulate(&mut Stream::seed_from_u64(seed), &mut path);
    let [series] = path;
    series
}

/// Nodes and weights for integrals against the density, packed closely about the peak.
fn quadrature(law: &Law) -> Vec<(f64, f64)> {
    let heavy = law.spread > 1.0;
    let peak = if heavy { -law.tilt / law.spread } else { 0.0 };
    let (width, step) = (0.5 / law.spread.max(1.0), 0.004);
    let node = |index: i32| {
        let t = f64::from(index) * step;
        let x = law.mean() + law.deviation() * (peak + width * libm::sinh(t));
        (x, law.density(x) * law.deviation() * width * libm::cosh(t) * step)
    };
    (-3600..=3600).map(node).filter(|(_, weight)| *weight > 0.0).collect()
}

fn expectation(nodes: &[(f64, f64)], f: impl Fn(f64) -> f64) -> f64 {
    nodes.iter().map(|(x, weight)| f(*x) * weight).sum()
}

/// The p-value of Pearson's test on about 100 bins, with narrower ones in the tails.
fn goodness_of_fit(law: &Law, sample: &[f64]) -> f64 {
    let (mut edges, mut masses, mut total, mut last) = (vec![], vec![], 0.0_f64, 0.0);
    for pair in quadrature(law).windows(2) {
        total += pair[0].1;
        let wanted = (total.min(1.0 - total) / 2.0).clamp(1e-4, 0.01);
        if total - last >= wanted && total < 1.0 - 1e-4 {
            edges.push((pair[0].0 + pair[1].0) / 2.0);
            masses.push(total - last);
            last = total;
        }
    }
    masses.push(1.0 - last);
    let mut counts = vec![0.0; masses.len()];
    sample.iter().for_each(|x| counts[edges.partition_point(|edge| edge < x)] += 1.0);
    let expected = masses.iter().map(|mass| mass * sample.len() as f64);
    let statistic = expected.zip(counts).map(|(e, count)| (count - e) * (count - e) / e).sum();
    numerics::special::chi_squared_tail(statistic, edges.len() as f64)
}

#[test]
fn the_density_is_that_of_scipy() {
    // scipy.stats.norminvgauss(alpha * delta, beta * delta, lambda, delta).pdf(x)
    let cases = [
        ([1.0, 2.0, 3.0, -1.0], 0.4, 4.8069420816094e-01),
        ([1.0, 2.0, 3.0, -1.0], -9.0, 1.3989220398422e-08),
        ([0.0, 0.01, 0.5, 0.4], 0.003, 2.9323305395208e+01),
        ([0.0, 0.01, 0.5, 0.4], -30.0, 3.3157333398293e-17),
        ([0.0, 20.0, 25.0, 5.0], 3.0, 2.1891415955738e-01),
    ];
    for ([lambda, delta, alpha, beta], x, expected) in cases {
        let density = Law::nig(lambda, delta, alpha, beta).unwrap().density(x);
        assert!((density / expected - 1.0).abs() < 1e-11, "{x}: {density}");
    }
    let normal = Law::normal(1.0, 2.0).unwrap();
    assert!((normal.density(2.0) - numerics::special::normal_density(0.5) / 2.0).abs() < 1e-16);
}

#[test]
fn moments_and_the_cumulant_function_are_integrals_of_the_density() {
    let others = [Law::nig(1.0, 2.0, 3.0, -1.0).unwrap(), Law::normal(-1.0, 0.5).unwrap()];
    for law in SHAPES.map(standardized).into_iter().chain(others) {
        let nodes = quadrature(&law);
        let close = |a: f64, b: f64| assert!((a - b).abs() < 1e-9 * (1.0 + b.abs()), "{law:?}");
        let moments = [1.0, 0.0, 1.0, law.skewness(), law.excess_kurtosis() + 3.0];
        for (power, moment) in (0..).zip(moments) {
            close(
                expectation(&nodes, |x| ((x - law.mean()) / law.deviation()).powi(power)),
                moment,
            );
        }
        let (low, high) = law.cumulant_domain();
        for c in [(low / 4.0).max(-1.0), (high / 4.0).min(1.0)] {
            let best = law.theta_star(c).unwrap();
            close(libm::log(expectation(&nodes, |x| libm::exp(c * x))), law.cumulant(c).unwrap());
            let score = |x: f64| libm::expm1(c * (x - best)) / c;
            close(expectation(&nodes, score), 0.0);
            close(expectation(&nodes, |x| score(x) * score(x)), law.score_variance(c));
        }
    }
}

#[test]
fn the_three_parameterizations_agree() {
    let xi = 2.0 / libm::cbrt(200.0);
    let chi = -libm::pow(xi, 1.5);
    let scale = (1.0 - xi * xi).sqrt() / (xi * xi - chi * chi);
    let (alpha, beta) = (xi * scale, chi * scale);
    let gamma = (alpha * alpha - beta * beta).sqrt();
    let delta = gamma * gamma * gamma / (alpha * alpha);
    let lambda = -delta * beta / gamma;
    let printed = lambda + delta / 2.0 * (gamma - (alpha * alpha - (beta + 2.0).powi(2)).sqrt());
    let laws = [Law::nig(lambda, delta, alpha, beta), Law::nig_local(2.0, 200.0)];
    for law in laws.map(Result::unwrap).into_iter().chain([standardized((xi, chi))]) {
        assert!((law.theta_star(2.0).unwrap() - printed).abs() < 1e-13);
        assert!((law.cumulant_domain().1 - (alpha - beta)).abs() < 1e-13);
    }
}

#[test]
fn theta_star_keeps_its_digits_near_the_normal() {
    // Appendix C.2: theta_0 - theta* = xi^(3/2) / 2 - xi^2 / 8 + O(xi^3) at c = 1.
    let gap = 0.5 - standardized((1e-6, -1e-9)).theta_star(1.0).unwrap();
    assert!((gap - (0.5e-9 - 1e-12 / 8.0)).abs() < 1e-15);
    assert_eq!(standardized((0.5, 0.25)).theta_star(1e-300).unwrap(), 0.5e-300);
    assert_eq!(standardized((0.0, 0.0)).score_variance(0.0), 1.0);
}

#[test]
fn bad_parameters_are_refused_with_the_bound() {
    let law = Law::nig(0.0, 1.0, 2.0, 0.5).unwrap();
    let refusals = [
        (Law::nig_standardized(1.0, 0.0).err(), "xi is 1, but must be at least 0 and below 1"),
        (Law::nig_standardized(0.5, -0.5).err(), "below xi = 0.5"),
        (Law::nig_local(10.0, 1000.0).err(), "below size^(1/3) = 10.0000"),
        (Law::nig_local(-1.0, f64::INFINITY).err(), "d is -1"),
        (Law::nig(0.0, 1.0, 2.0, f64::NAN).err(), "below alpha = 2"),
        (Law::nig(0.0, 1e300, 1e-300, 0.0).err(), "rescale"),
        (Law::normal(0.0, 0.0).err(), "sd is 0, but must be positive"),
        (law.theta_star(1.6).err(), "above -2.5000 and below 1.5000"),
    ];
    for (refusal, expected) in refusals {
        assert!(refusal.unwrap().to_string().contains(expected), "{expected}");
    }
    assert!(law.score_variance(0.74).is_finite() && law.score_variance(0.76).is_infinite());
}

#[test]
fn both_samplers_fit_the_density() {
    let others = [Law::nig(1.0, 2.0, 3.0, -1.0).unwrap(), Law::normal(-1.0, 0.5).unwrap()];
    for (seed, law) in (0..).zip(SHAPES.map(standardized).into_iter().chain(others)) {
        let one_by_one: Vec<f64> =
            Stream::seed_from_u64(seed).sample_iter(law).take(200_000).collect();
        for sample in [path(&law, seed, 1_000_000), one_by_one] {
            let p = goodness_of_fit(&law, &sample);
            assert!(p > 1e-4, "{law:?}: {p}");
        }
    }
    let neighbour = path(&standardized((0.5, 0.23)), 0, 1_000_000);
    assert!(goodness_of_fit(&standardized((0.5, 0.25)), &neighbour) < 1e-6);
}

#[test]
fn the_sampler_equals_the_textbook_method_on_the_same_bits() {
    for shape in [(0.005, -0.003), (0.03, -0.0052), (0.5, 0.25), (0.99, 0.3)] {
        let law = standardized(shape);
        let (alpha, delta) =
            (1.0 / (law.spread * law.balance()), law.balance().sqrt() / law.spread);
        let (beta, gamma) = (alpha * law.tilt, alpha * law.balance().sqrt());
        let mut stream = Stream::seed_from_u64(3);
        for group in path(&law, 3, 640).chunks(32) {
            let words: Vec<u32> = (0..128).map(|_| stream.next_u32()).collect();
            for (draw, value) in group.iter().enumerate() {
                let word = |part: usize| words[draw % 8 * 16 + part * 4 + draw / 8];
                let symmetric = |part| (f64::from(word(part) as i32) + 0.5) / 2.0_f64.powi(31);
                let unit = f64::from(word(0) >> 12) * 2.0_f64.powi(32) + f64::from(word(1)) + 0.5;
                let radius = (-2.0 * libm::log(unit * f64::EPSILON)).sqrt();
                let (sine, cosine) = libm::sincos(symmetric(2) * PI / 2.0);
                let y = (radius * cosine).powi(2) / (delta * gamma);
                let root = 1.0 + y / 2.0 - (y + y * y / 4.0).sqrt();
                let smaller = (symmetric(3) + 1.0) / 2.0 < 1.0 / (1.0 + root);
                let variance = delta / gamma * if smaller { root } else { 1.0 / root };
                let plain = beta * (variance - delta / gamma) + variance.sqrt() * radius * sine;
                assert!((value - plain).abs() < 1e-9, "{shape:?}: {value} {plain}");
            }
        }
    }
}

#[test]
fn values_depend_on_neither_company_length_nor_instructions() {
    let mut laws = SHAPES.map(standardized).to_vec();
    laws.insert(3, Law::normal(0.0, 1.0).unwrap());
    let mut sampler = Sampler::new(&laws);
    sampler.start(&Stream::seed_from_u64(5));
    let mut together = vec![Vec::new(); laws.len()];
    sampler.draw(1500, &mut |law, block| together[law].extend_from_slice(block));
    for (law, together) in laws.iter().zip(together) {
        assert_eq!(together[..777], simd::without(|| path(law, 5, 777)));
    }
}

#[test]
fn successive_samples_share_no_value() {
    for law in [Law::normal(0.0, 1.0).unwrap(), standardized((0.5, 0.25))] {
        let mut sampler = Sampler::new(&[law]);
        sampler.start(&Stream::seed_from_u64(5));
        let mut values = Vec::new();
        for size in [70, 600, 1] {
            sampler.draw(size, &mut |_, block| values.extend(block.iter().map(|x| x.abs())));
        }
        values.sort_by(f64::total_cmp);
        values.dedup();
        assert_eq!(values.len(), 671);
    }
}
