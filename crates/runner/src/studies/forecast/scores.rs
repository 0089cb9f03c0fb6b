//! What a replication yields for each method, and the statistics made of it.

use super::design::Design;
use crate::processes::Simulated;
use harness::{Draw, Estimate, Layout, Row, Summary, Totals};

/// A method's draws, in order: its loss; under a rule, these three; with a profile, for each
/// candidate its loss and whether the choice was at most it.
pub(super) const RULE_DRAWS: [&str; 3] = ["bandwidth", "on_lower_bound", "on_upper_bound"];

impl Design {
    /// The candidates that are scored for a method.
    pub fn profiled(&self, method: usize) -> &[f64] {
        if self.profile { self.methods[method].weights.grid() } else { &[] }
    }

    fn rule_draws(&self, method: usize) -> &'static [&'static str] {
        if self.methods[method].weights.grid().is_empty() { &[] } else { &RULE_DRAWS }
    }

    /// The index of each method's first draw, and then the number of draws.
    pub fn offsets(&self) -> Vec<usize> {
        let widths = (0..self.methods.len())
            .map(|method| 1 + self.rule_draws(method).len() + 2 * self.profiled(method).len());
        widths
            .chain([0])
            .scan(0, |next, width| Some(std::mem::replace(next, *next + width)))
            .collect()
    }
}

/// Tally `i` is of draw `i`, paired with the benchmark's loss if it is a candidate's loss. After those
/// comes each method's loss paired with the benchmark's.
pub(super) fn layout(design: &Design, source: &Simulated) -> Layout {
    let offsets = design.offsets();
    let benchmark = offsets[design.benchmark];
    let (mut draws, mut tallies, mut cost) = (Vec::new(), Vec::new(), 0.0);
    for (index, method) in design.methods.iter().enumerate() {
        let mut add = |draw: Draw, paired: bool| {
            tallies.push(if paired { vec![draws.len(), benchmark] } else { vec![draws.len()] });
            draws.push(draw);
        };
        add(Draw::outcome(&method.name, "loss"), false);
        design
            .rule_draws(index)
            .iter()
            .for_each(|&name| add(Draw::aside(&method.name, name), false));
        for constant in design.profiled(index) {
            add(Draw::aside(&method.name, format!("loss at {constant}")), true);
            add(Draw::aside(&method.name, format!("chosen at most {constant}")), false);
        }
        let products = method.model.coefficients() * (method.model.coefficients() + 3) / 2;
        cost += 2e-10
            * (products * (design.pairs(design.origins / 2) + 5 * method.weights.grid().len()))
                as f64;
    }
    tallies.extend(offsets[..design.methods.len()].iter().map(|&loss| vec![loss, benchmark]));
    // Long paths and many origins get short chunks, so that little is lost to a kill.
    let chunk = (20_000_000 / (design.size * design.origins) / numerics::WIDTH).clamp(1, 25)
        * numerics::WIDTH;
    Layout::sums(draws, tallies).divided(
        source.group(),
        chunk as u64,
        source.cost + cost * design.origins as f64,
    )
}

pub(super) fn summarize(design: &Design, totals: &Totals, look_ahead_is_an_axis: bool) -> Summary {
    let offsets = design.offsets();
    let mut summary = Summary::default();
    if design.sees_the_future() {
        summary.notes.push("With look_ahead, the fits use targets that lie after the forecast origin: such forecasts cannot be made in real time.".into());
        summary.rows.extend(
            (!look_ahead_is_an_axis).then(|| Row::cell("", "look_ahead", Estimate::exact(1.0))),
        );
    }
    for (index, method) in design.methods.iter().enumerate() {
        let (name, first) = (&method.name, offsets[index]);
        let mean = |draw: usize| totals.tally(first + draw).mean(0);
        let mut ratio = totals.tally(offsets[design.methods.len()] + index).ratio(0, 1);
        if index == design.benchmark {
            ratio.mcse = ratio.mcse.map(|error| if error.is_nan() { error } else { 0.0 });
        }
        summary
            .rows
            .extend([Row::cell(name, "mean_loss", mean(0)), Row::cell(name, "loss_ratio", ratio)]);
        let details = design.rule_draws(index).iter().zip(1..);
        summary
            .rows
            .extend(details.map(|(&statistic, draw)| Row::detail(name, statistic, mean(draw))));
        for (&constant, draw) in
            design.profiled(index).iter().zip((1 + RULE_DRAWS.len()..).step_by(2))
        {
            summary.rows.push(Row::point(
                name,
                "fixed_loss_ratio",
                constant,
                totals.tally(first + draw).ratio(0, 1),
            ));
            summary.rows.push(Row::point(name, "chosen_at_most", constant, mean(draw + 1)));
        }
    }
    summary
}
