//! What a replication yields for each parameter, and the statistics of that.

use super::design::{EstimationDesign, Method};
use super::estimator::{Fit, Parameter};
use crate::parts::processes::OVERFLOW;
use estimators::Flags;
use harness::{Draw, Draws, Estimate, Layout, Moments, Ordered, Row, Summary, Totals};

/// A parameter's draws, by what follows its name. Errors are measured from the truth, so that a
/// parameter far from zero costs the moments no precision.
const QUANTITIES: [&str; 6] = ["", "_error", "_squared_error", "_se", "_t", "_covered"];
const ESTIMATE: usize = 0;
const T_RATIO: usize = 4;
/// Of the estimate, its error and the square of that; then of the standard error and the interval.
const TALLIES: [&[usize]; 2] = [&[ESTIMATE, 1, 2], &[3, T_RATIO, 5]];
const KEPT: [usize; 2] = [ESTIMATE, T_RATIO];

/// A reason for caution: its statistic, the words of its warning if it deserves one, and its test.
type Caution = (&'static str, Option<&'static str>, fn(Flags) -> bool);

const CAUTIONS: [Caution; 4] = [
    ("not_converged", Some("did not converge"), |own| own.not_converged),
    ("small_sample", Some("had a small effective sample"), |own| own.small_sample),
    ("parameter_on_bound", None, |own| own.parameter_on_bound),
    ("bandwidth_on_bound", None, |own| own.bandwidth_on_bound),
];

/// The number of a method's draws: those of each parameter, and then the cautions.
pub(super) fn width(method: &Method) -> usize {
    method.truth.len() * QUANTITIES.len() + CAUTIONS.len()
}

pub(super) fn layout(design: &EstimationDesign) -> Layout {
    let (mut draws, mut tallies, mut kept) = (Vec::new(), Vec::new(), Vec::new());
    for Method { name, truth, .. } in &design.methods {
        for (parameter, _) in truth {
            let first = draws.len();
            tallies.extend(TALLIES.map(|own| own.iter().map(|draw| first + draw).collect()));
            kept.extend(KEPT.map(|draw| first + draw));
            draws.push(Draw::outcome(name, parameter));
            let aside = |quantity| Draw::aside(name, format!("{parameter}{quantity}"));
            draws.extend(QUANTITIES[1..].iter().map(aside));
        }
        for (caution, ..) in CAUTIONS {
            tallies.push(vec![draws.len()]);
            draws.push(Draw::aside(name, caution));
        }
    }
    let layout = Layout::sums(draws, tallies);
    if design.quantiles.is_empty() { layout } else { layout.keeping(kept) }
}

/// Records a method's fit in the draws from `first` on. A fit with an estimate that is not finite,
/// or so large that its moments would overflow, leaves them all as failed.
pub(super) fn record(
    (design, method): (&EstimationDesign, &Method),
    fit: &Fit,
    (replication, first): (u64, usize),
    draws: &mut Draws,
) {
    if !fit.parameters.iter().all(|own| own.estimate.abs() < OVERFLOW) {
        return;
    }
    let quantities = |(own, (_, truth)): (&Parameter, &(String, f64))| {
        let error = own.estimate - truth;
        let t_ratio = error / own.standard_error;
        let covered = f64::from(t_ratio.abs() <= design.critical_value);
        let [se, t_ratio, covered] = match own.standard_error > 0.0 && t_ratio.is_finite() {
            true => [own.standard_error, t_ratio, covered],
            false => [f64::NAN; 3],
        };
        [own.estimate, error, error * error, se, t_ratio, covered]
    };
    let values = fit.parameters.iter().zip(&method.truth).flat_map(quantities);
    let cautions = CAUTIONS.map(|(.., raised)| f64::from(raised(fit.flags)));
    for (draw, value) in (first..).zip(values.chain(cautions)) {
        draws.set(replication, draw, value);
    }
}

/// The sample standard deviation, from the moments of an estimate, its error and its squared error.
fn deviation(moments: &Moments) -> Estimate {
    let deviation = moments.covariance(1, 1).sqrt();
    let slope = if deviation == 0.0 { 0.0 } else { 0.5 / deviation };
    moments.smooth(deviation, &[(2, slope), (1, -2.0 * moments.average(1) * slope)])
}

pub(super) fn summarize(design: &EstimationDesign, totals: &Totals) -> Summary {
    let mut summary = Summary::default();
    let (mut tallies, mut columns) = (0.., 0..);
    let mut tally = || totals.tally(tallies.next().unwrap_or_default());
    let mut quantiles = |prefix: &str| {
        if design.quantiles.is_empty() {
            return Vec::new();
        }
        let ordered = Ordered::of(totals.column(columns.next().unwrap_or_default()));
        design.quantiles.iter().map(|&p| (format!("{prefix}q{p}"), ordered.quantile(p))).collect()
    };
    let mut thin = false;
    for Method { name, truth, .. } in &design.methods {
        for (parameter, _) in truth {
            let (estimates, intervals) = (tally(), tally());
            let named = |(word, estimate): (&str, Estimate)| (word.to_owned(), estimate);
            let moments = [
                ("mean", estimates.mean(0)),
                ("bias", estimates.mean(1)),
                ("sd", deviation(estimates)),
                ("rmse", estimates.root_mean(2)),
            ];
            let mut rows = Vec::from(moments.map(named));
            let (own, of_ratios) = (quantiles(""), quantiles("t_"));
            thin |= own.iter().any(|(_, own)| own.reps > 0 && own.mcse.is_some_and(f64::is_nan));
            rows.extend(own);
            if intervals.count() > 0 {
                rows.extend(
                    [("se", intervals.mean(0)), ("coverage", intervals.mean(2))].map(named),
                );
                rows.extend(of_ratios);
            }
            let row = |(word, estimate)| Row::cell(name, format!("{parameter}_{word}"), estimate);
            summary.rows.extend(rows.into_iter().map(row));
        }
        for (statistic, warning, _) in CAUTIONS {
            let share = tally().mean(0);
            summary.rows.push(Row::detail(name, statistic, share));
            summary.warnings.extend(warning.filter(|_| share.value > 0.0).map(|words| {
                format!("some fits of `{name}` {words}; details.csv has their share")
            }));
        }
    }
    if thin {
        summary.warnings.push(
            "too few replications lie beyond some quantiles to give them a standard error; raise `replications`"
                .into(),
        );
    }
    summary
}
