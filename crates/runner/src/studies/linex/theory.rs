//! The results that need no simulation.

use super::design::{Curve, LinexDesign};
use super::statistics::JARQUE_BERA;
use estimators::linex::{Estimator, jarque_bera_power, loss};
use harness::{Estimate, Row};

/// theta_0 - theta*: how far the limit of the likelihood-based estimators is from the target.
fn inconsistency(design: &LinexDesign) -> f64 {
    design.asymmetry * (design.law.deviation() * design.law.deviation() / 2.0) - design.target
}

/// b = sqrt(n) (theta_0 - theta*). Along `nig-local` it tends to c^2 d^(3/2) / 2.
fn local_bias(design: &LinexDesign) -> f64 {
    match (design.size, design.distance, inconsistency(design)) {
        (Some(size), _, gap) => (size as f64).sqrt() * gap,
        (None, Some(d), _) => design.asymmetry * design.asymmetry * d * d.sqrt() / 2.0,
        (None, None, 0.0) => 0.0,
        (None, None, gap) => gap * f64::INFINITY,
    }
}

/// Theorem 3's risk of each estimator, in its two parts, and its ratio to the innate estimator's.
fn risks(design: &LinexDesign) -> impl Iterator<Item = (&str, Estimator, [f64; 2], Option<f64>)> {
    let (law, c) = (design.law, design.asymmetry);
    let parts = move |estimator: Estimator| {
        let variance = law.deviation() * law.deviation();
        estimator.asymptotic_risk(c, variance, law.score_variance(c), local_bias(design))
    };
    design.estimators.iter().map(move |&(name, estimator)| {
        let own = parts(estimator);
        let compared = design.innate().is_some() && estimator != Estimator::Innate;
        (name, estimator, own, compared.then(|| (own[0] + own[1]) / parts(Estimator::Innate)[0]))
    })
}

fn exact(method: &str, statistic: &str, value: f64) -> Row {
    Row::cell(method, statistic, Estimate::exact(value))
}

pub(super) fn of_design(design: &LinexDesign) -> Vec<Row> {
    let best = design.law.mean() + design.target;
    vec![exact("", "theta_star", best), exact("", "b", local_bias(design))]
}

/// The limits of the statistics that a finite sample simulates.
pub(super) fn limits(design: &LinexDesign) -> Vec<Row> {
    let mut rows = Vec::new();
    for (name, estimator, [from_variance, from_bias], ratio) in risks(design) {
        let bias = if estimator == Estimator::Innate { 0.0 } else { inconsistency(design) };
        rows.push(exact(name, "risk", from_variance + from_bias));
        rows.push(exact(name, "risk_var", from_variance));
        rows.extend(ratio.map(|ratio| exact(name, "rqe", ratio)));
        rows.push(exact(name, "risk_bias", from_bias));
        rows.extend([exact(name, "bias", bias), exact(name, "abs_bias", bias.abs())]);
    }
    if design.jarque_bera {
        // Along `nig-local`, n skewness^2 / 6 tends to 3 d^3 / 2, and the kurtosis adds nothing.
        let fixed = if design.law.excess_kurtosis() > 0.0 { f64::INFINITY } else { 0.0 };
        let noncentrality = design.distance.map_or(fixed, |d| 1.5 * d * d * d);
        rows.push(exact(JARQUE_BERA, "mean", 2.0 + noncentrality));
        rows.push(exact(JARQUE_BERA, "power_percent", 100.0 * jarque_bera_power(noncentrality)));
    }
    rows
}

/// Theorem 3 with the b and B of the cell's own law, to set beside the simulated values.
pub(super) fn asymptotic_risks(design: &LinexDesign) -> Vec<Row> {
    let mut rows = Vec::new();
    for (name, _, parts, ratio) in risks(design) {
        rows.push(Row::detail(name, "asymptotic_risk", Estimate::exact(parts[0] + parts[1])));
        rows.extend(ratio.map(|ratio| Row::detail(name, "asymptotic_rqe", Estimate::exact(ratio))));
    }
    rows
}

/// The loss for errors within 2 standard deviations, and the density within 4 of the mean.
pub(super) fn curves(design: &LinexDesign) -> Vec<Row> {
    let law = &design.law;
    let point = |curve: Curve, step: i32| {
        let reach = law.deviation() * f64::from(step) / 40.0;
        let (statistic, at, value) = match curve {
            Curve::Loss => ("loss", reach, loss(design.asymmetry, reach)),
            Curve::Density => {
                let at = law.mean() + 2.0 * reach;
                ("density", at, law.density(at))
            }
        };
        Row::point("", statistic, at, Estimate::exact(value))
    };
    design.curves.iter().flat_map(|&curve| (-80..=80).map(move |step| point(curve, step))).collect()
}
