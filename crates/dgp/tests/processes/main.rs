//! Pinned values catch a changed stream; the tests of fit catch a wrong one.

mod equations;
mod laws;
mod streams;

use dgp::arfima::{Arfima, Parameters};
use dgp::copula_ar::{self, Clayton};
use dgp::garch::Garch;
use dgp::tvc_har::{Calibration, TvcHar};
use dgp::var::Var;
use dgp::{Innovation, Process, Stream};
use rand::SeedableRng;

const PERIODS: usize = 60;

fn path(process: &dyn Process, seed: u64, length: usize) -> Vec<Vec<f64>> {
    let mut path = vec![vec![0.0; length]; process.series().len()];
    process.simulate(&mut Stream::seed_from_u64(seed), &mut path);
    path
}

fn ramp(from: f64, to: f64) -> Vec<f64> {
    (0..PERIODS).map(|t| from + (to - from) * t as f64 / PERIODS as f64).collect()
}

fn calibrated(calibration: Calibration) -> TvcHar {
    let paths =
        [0, 1, 2, 3].map(|j| ramp(0.0, 1.0).iter().map(|&u| calibration.at(u)[j]).collect());
    TvcHar::new(paths, ramp(0.5, 0.7), Innovation::NORMAL).unwrap()
}

fn arfima(d: f64, ar: &[f64], ma: &[f64], innovation: Innovation) -> Arfima {
    let parameters = Parameters { mean: 1.0, d, ar: ar.to_vec(), ma: ma.to_vec(), sd: 2.0 };
    Arfima::new(parameters, innovation, 40, PERIODS).unwrap()
}

/// One process of each kind.
fn examples() -> Vec<(&'static str, Box<dyn Process>)> {
    let student = Innovation::student(9.0).unwrap();
    let nig = Innovation::nig(0.5, -0.25).unwrap();
    let lags = [vec![0.5, 0.2, -0.3, 0.4], vec![0.1, 0.0, 0.2, -0.2]];
    let var = Var::new(vec![1.0, -1.0], &lags, &[1.0, 0.6, 0.6, 2.0], Innovation::NORMAL);
    let garch = Garch::new(ramp(0.1, 0.4), ramp(0.1, 0.2), ramp(0.8, 0.5), student);
    vec![
        ("clayton", Box::new(Clayton::new(5.0).unwrap())),
        ("gaussian", Box::new(copula_ar::gaussian(0.85).unwrap())),
        ("ar", Box::new(Var::univariate(1.0, &[0.5, 0.2], 2.0, nig).unwrap())),
        ("var", Box::new(var.unwrap())),
        ("tvc-har automatic", Box::new(calibrated(Calibration::Automatic))),
        ("tvc-har manual", Box::new(calibrated(Calibration::Manual))),
        ("garch", Box::new(garch.unwrap())),
        ("arfima", Box::new(arfima(0.3, &[0.4], &[-0.2], student))),
    ]
}
