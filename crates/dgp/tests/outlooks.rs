//! Every outlook against what its process goes on to draw.

use dgp::arfima::{Arfima, Parameters};
use dgp::tvp_var::{Slope, TvpVar};
use dgp::{Innovation, Process, Question, Spread, Stream, Streams};
use dgp::{copula_ar::Clayton, garch::Garch, iid::Law, tvc_har::TvcHar, var::Var};
use numerics::{Batch, WIDTH};
use rand::SeedableRng;

const PERIODS: usize = 28;
const ORIGINS: std::ops::Range<usize> = 22..25;
const BATCHES: u64 = 1500;

fn ramp(from: f64, to: f64) -> Vec<f64> {
    (0..PERIODS + 2).map(|t| from + (to - from) * (t % 4) as f64 / 3.0).collect()
}

/// Each process, with the number of the questions below that it should answer.
fn processes() -> Vec<(&'static str, Box<dyn Process>, usize)> {
    let (normal, skewed) = (Innovation::NORMAL, Innovation::nig(0.4, -0.2).unwrap());
    let tvp = |b| TvpVar::new(ramp(0.9, 0.2), b, ramp(0.1, 0.8), 2, 23).unwrap();
    let garch = |law| Garch::new(ramp(0.2, 0.6), ramp(0.1, 0.2), ramp(0.5, 0.3), law).unwrap();
    let har = [ramp(0.0, 1.0), ramp(0.1, 0.6), ramp(0.2, 0.1), ramp(0.1, 0.0)];
    let long = Parameters { mean: 1.0, d: 0.3, ar: vec![0.3], ma: vec![-0.2], sd: 0.8 };
    let var = Var::new(vec![1.0, 0.0], &[vec![0.5, 0.2, -0.1, 0.4]], &[1.0, 0.5, 0.5, 2.0], skewed);
    vec![
        ("given slope", Box::new(tvp(Slope::Given(ramp(-1.0, 1.0)))), 12),
        ("random slope", Box::new(tvp(Slope::Fractional { d: 0.3, sd: 1.0 })), 12),
        ("garch", Box::new(garch(normal)), 11),
        ("garch with t", Box::new(garch(Innovation::student(12.0).unwrap())), 9),
        ("har", Box::new(TvcHar::new(har, ramp(0.5, 1.0), skewed).unwrap()), 4),
        ("arfima", Box::new(Arfima::new(long, normal, 23, PERIODS).unwrap()), 6),
        ("var", Box::new(var.unwrap()), 8),
        ("ar", Box::new(Var::univariate(1.0, &[0.5, 0.2], 0.7, normal).unwrap()), 6),
        ("clayton", Box::new(Clayton::new(2.0).unwrap()), 2),
        ("nig", Box::new(Law::nig(1.0, 2.0, 3.0, -1.0).unwrap()), 4),
    ]
}

/// Quantities that have mean zero if the `mean` and the `spread` of `y` are right.
fn surprises(kind: Spread, y: f64, mean: f64, spread: f64) -> [f64; 3] {
    let second = match kind {
        Spread::Variance => (y - mean).powi(2) - spread,
        Spread::NormalVariance => (y - mean).abs() - (spread * std::f64::consts::FRAC_2_PI).sqrt(),
        Spread::Cumulant(c) => libm::expm1(c * (y - mean) - spread),
        Spread::MeanLog => libm::log(y) - spread,
    };
    [y - mean, (y - mean) * libm::tanh(mean), second]
}

#[test]
fn what_an_outlook_expects_comes_true_on_average() {
    for (name, process, expected) in processes() {
        let (width, mut questions) = (process.series().len(), Vec::new());
        for spread in
            [Spread::Variance, Spread::NormalVariance, Spread::Cumulant(0.3), Spread::MeanLog]
        {
            for (horizon, squared) in [(1, false), (3, false), (1, true), (3, true)] {
                let all = (0..width).map(|series| Question { series, squared, horizon, spread });
                questions.extend(all.filter_map(|own| Some((own, process.outlook(own)?))));
            }
        }
        assert_eq!(questions.len(), expected, "{name}");
        let mut sums = vec![[[0.0; 2]; 3]; questions.len()];
        let (mut streams, mut paths) =
            (Streams::default(), vec![vec![Batch::ZERO; PERIODS]; width]);
        for batch in 0..BATCHES {
            streams.reset((batch * 8..).map(Stream::seed_from_u64));
            process.simulate_batch(&mut streams, &mut paths);
            // One origin of each path, so that the surprises are independent.
            let pick = batch as usize % ORIGINS.len();
            for ((question, outlook), sums) in questions.iter().zip(&mut sums) {
                let [mean, spread] = outlook(&mut streams, &paths, ORIGINS)[pick];
                let y = paths[question.series][ORIGINS.start + pick + question.horizon];
                let y = if question.squared { y * y } else { y };
                for lane in 0..WIDTH {
                    let each = surprises(question.spread, y.0[lane], mean.0[lane], spread.0[lane]);
                    sums.iter_mut()
                        .zip(each)
                        .for_each(|(sum, x)| *sum = [sum[0] + x, sum[1] + x * x]);
                }
            }
        }
        for ((question, _), sums) in questions.iter().zip(sums) {
            let holds = |[sum, squares]: [f64; 2]| sum.abs() <= 4.0 * squares.sqrt() + 1e-9;
            assert!(sums.into_iter().all(holds), "{name}: {question:?}: {sums:?}");
        }
    }
}
