//! What a replication yields, and the statistics that follow from many.

use super::design::LinexDesign;
use estimators::linex::{loss, score};
use harness::{Draw, Estimate, Layout, Moments, Row, Totals};

pub(super) const JARQUE_BERA: &str = "jarque_bera";

/// The places, in an estimator's tally, of its error and risk, and then of the innate estimator's.
const ERROR: usize = 0;
const RISK: usize = 1;
const INNATE: usize = 2;

/// The draw that holds an estimator's estimate less theta*.
pub(super) fn error_draw(estimator: usize) -> usize {
    2 * estimator
}

/// The draw that holds an estimator's total loss less that of theta*.
pub(super) fn risk_draw(estimator: usize) -> usize {
    2 * estimator + 1
}

/// The draws that hold the statistic, and 1 if it rejects.
pub(super) fn jarque_bera_draws(design: &LinexDesign) -> [usize; 2] {
    [0, 1].map(|offset| 2 * design.estimators.len() + offset)
}

/// Each estimator has a tally of its error, one of its error and risk, and, unless it is the
/// innate one, one with that estimator's too. So a loss that overflows spoils only what needs it.
pub(super) fn layout(design: &LinexDesign) -> Layout {
    let (mut draws, mut tallies) = (Vec::new(), Vec::new());
    for (place, &(name, _)) in design.estimators.iter().enumerate() {
        draws.extend([Draw::aside(name, "error"), Draw::outcome(name, "excess_loss")]);
        let own = [error_draw(place), risk_draw(place)];
        tallies.extend([own[..1].to_vec(), own.to_vec()]);
        let innate = design.innate().filter(|&innate| innate != place);
        tallies
            .extend(innate.map(|innate| [own, [error_draw(innate), risk_draw(innate)]].concat()));
    }
    if design.jarque_bera {
        draws
            .extend([Draw::outcome(JARQUE_BERA, "statistic"), Draw::aside(JARQUE_BERA, "rejects")]);
        tallies.push(jarque_bera_draws(design).to_vec());
    }
    let Some(size) = design.size.filter(|_| !draws.is_empty()) else {
        return Layout::closed_form();
    };
    let chunk = match size {
        ..=5_000 => 1000,
        5_001..=50_000 => 200,
        50_001..=2_000_000 => 25,
        _ => 1,
    };
    let per_observation = if design.estimators.is_empty() { 1.3e-9 } else { 0.6e-9 };
    let cost = 5e-8 + size as f64 * per_observation * if design.sampled { 2.0 } else { 1.0 };
    Layout::sums(draws, tallies).divided(format!("{} {size}", design.kind), chunk, cost)
}

pub(super) fn rows(design: &LinexDesign, size: f64, totals: &Totals) -> Vec<Row> {
    let mut rows = Vec::new();
    let mut taken = 0;
    let mut tally = || {
        taken += 1;
        totals.tally(taken - 1)
    };
    for (place, &(name, _)) in design.estimators.iter().enumerate() {
        let (bias, own) = (tally().mean(ERROR), tally());
        let mut add = |statistic: &str, moments: &Moments, value, gradient: &[(usize, f64)]| {
            let estimate = moments.smooth(value, gradient);
            rows.push(Row::cell(name, statistic, estimate));
            let spread = sampled_deviation(design, size, moments, gradient, estimate);
            rows.extend(
                spread.map(|spread| Row::detail(name, format!("{statistic}_sampled_sd"), spread)),
            );
        };
        let shortfall = -own.average(ERROR);
        let (from_bias, slope) =
            (size * loss(design.asymmetry, shortfall), size * score(design.asymmetry, shortfall));
        let risk = own.average(RISK);
        add("risk", own, risk, &[(RISK, 1.0)]);
        add("risk_var", own, risk - from_bias, &[(RISK, 1.0), (ERROR, slope)]);
        if design.innate().is_some_and(|innate| innate != place) {
            let paired = tally();
            let below = paired.average(INNATE + RISK);
            let ratio = paired.average(RISK) / below;
            add("rqe", paired, ratio, &[(RISK, 1.0 / below), (INNATE + RISK, -ratio / below)]);
        }
        rows.extend([
            Row::cell(name, "risk_bias", risk_from_bias(own, from_bias, slope, size)),
            Row::cell(name, "bias", bias),
            Row::cell(name, "abs_bias", Estimate { value: bias.value.abs(), ..bias }),
        ]);
    }
    if design.jarque_bera {
        let moments = tally();
        rows.push(Row::cell(JARQUE_BERA, "mean", moments.mean(0)));
        rows.push(Row::cell(JARQUE_BERA, "power_percent", percentage(moments.mean(1))));
    }
    rows
}

/// n L(theta* - mean estimate). The loss is flat at 0, where the delta method alone would claim no
/// error at all, so the standard error has the second-order term too.
fn risk_from_bias(moments: &Moments, value: f64, slope: f64, size: f64) -> Estimate {
    let mean = moments.mean(ERROR);
    let both = |error: f64| libm::hypot(slope * error, size * error * error / 2.0_f64.sqrt());
    Estimate { value, mcse: mean.mcse.map(both), ..mean }
}

/// A share in percent. Its standard error is Agresti and Coull's, which is not 0 just because
/// every replication so far has agreed.
fn percentage(share: Estimate) -> Estimate {
    let count = share.reps as f64 + 4.0;
    let adjusted = (share.value * share.reps as f64 + 2.0) / count;
    let error = (adjusted * (1.0 - adjusted) / count).sqrt();
    Estimate { value: 100.0 * share.value, mcse: Some(100.0 * error), ..share }
}

/// The standard deviation that one replication of a statistic would have under sampled evaluation.
///
/// Given the estimates, a second sample adds to each risk g times the sum of its n scores, whose
/// variance is n B. Here g = score(theta* - estimate) = c risk / n - error, which is linear in
/// what has been tallied.
fn sampled_deviation(
    design: &LinexDesign,
    size: f64,
    moments: &Moments,
    gradient: &[(usize, f64)],
    estimate: Estimate,
) -> Option<Estimate> {
    let risks = gradient.iter().filter(|(place, _)| place % 2 == RISK);
    let terms = |&(risk, weight): &(usize, f64)| {
        [(risk, weight * design.asymmetry / size), (risk - 1, -weight)]
    };
    let factor: Vec<_> = risks.flat_map(terms).collect();
    let mean: f64 = factor.iter().map(|&(place, weight)| weight * moments.average(place)).sum();
    let variance = |estimate: Estimate| Some(estimate.mcse?.powi(2) * estimate.reps as f64);
    let square = mean * mean + variance(moments.smooth(mean, &factor))?;
    let value =
        (variance(estimate)? + size * design.law.score_variance(design.asymmetry) * square).sqrt();
    (!design.sampled && value.is_finite()).then_some(Estimate { value, mcse: None, ..estimate })
}
