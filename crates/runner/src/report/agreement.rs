//! The plot of our values against the printed ones.

use crate::verdict::{Judgement, Pair};
use harness::figure::{Figure, FigureSpec, PlotSpec};
use harness::{Filter, Labels, Results, Row};

/// The name of the figure's files.
pub(super) const NAME: &str = "ours-against-printed";

/// A statistic with fewer numbers than this shares a plot with the others that have few.
const FEWEST: usize = 4;
const MOST_PLOTS: usize = 9;

/// Positive values that span more than this factor get logarithmic scales.
const WIDEST_SPAN: f64 = 200.0;

/// A plot for each statistic; `None` if no printed number has a value of ours.
pub(super) fn figure(judgement: &Judgement, labels: &Labels) -> Option<Figure> {
    let mut pairs: Vec<_> = judgement.pairs().collect();
    pairs.sort_by_key(|pair| pair.verdict as usize);
    let mut groups: Vec<(&str, Vec<&Pair>)> = Vec::new();
    for pair in &pairs {
        match groups.iter_mut().find(|(statistic, _)| *statistic == pair.statistic) {
            Some((_, own)) => own.push(pair),
            None => groups.push((pair.statistic, vec![pair])),
        }
    }
    groups.sort_by_key(|(_, own)| std::cmp::Reverse(own.len()));
    let alone =
        groups.iter().take(MOST_PLOTS - 1).take_while(|(_, own)| own.len() >= FEWEST).count();
    if groups.len() > alone + 1 {
        let rest = groups.drain(alone..).flat_map(|(_, own)| own).collect();
        groups.push((if alone == 0 { "All statistics" } else { "Other statistics" }, rest));
    }

    let (mut results, mut spec) = (Results::default(), FigureSpec::default());
    for (statistic, own) in groups {
        for pair in &own {
            results.push([].into(), Row::point(&pair.words, statistic, pair.printed, pair.ours));
        }
        let values = || own.iter().flat_map(|pair| [pair.printed, pair.ours.value]);
        let (least, most) = (values().fold(f64::MAX, f64::min), values().fold(0.0, f64::max));
        let is_wide = least > 0.0 && most > WIDEST_SPAN * least;
        let mut plot = PlotSpec::default();
        (plot.title, plot.series) = (labels.name(statistic).into(), vec!["method".into()]);
        plot.filter = Filter::default().and("statistic", [statistic]);
        (plot.x_label, plot.y_label) = (Some("Printed".into()), Some("Ours".into()));
        (plot.log_x, plot.log_y, plot.points, plot.diagonal) = (is_wide, is_wide, true, true);
        plot.height = Some(1.3);
        spec.plots.push(plot);
    }
    spec.styled = ["reproduced", "differs", "not comparable"].map(String::from).into();
    spec.title = "Our values against the printed ones".into();
    spec.note = format!(
        "Printed values are from {}. On the line the two are equal. Stars, bounds and shares of 0 or 100% are left out.",
        judgement.source()?
    );
    spec.compose(&results, &Labels::default())
}
