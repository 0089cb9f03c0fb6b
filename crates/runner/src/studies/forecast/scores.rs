//! The statistics made of the draws.

use super::design::Design;
use super::draws::{FLAGS, Spread};
use crate::parts::methods::Methods;
use estimators::Loss;
use harness::{Estimate, Moments, Row, Summary, Totals};

struct Tallies<'a> {
    totals: &'a Totals,
    draws: usize,
    pairs: Vec<[usize; 2]>,
}

impl Tallies<'_> {
    fn of(&self, draw: usize) -> &Moments {
        self.totals.tally(draw)
    }

    fn ratio(&self, numerator: usize, denominator: usize) -> Estimate {
        let index = self.pairs.partition_point(|&pair| pair < [numerator, denominator]);
        self.totals.tally(self.draws + index).ratio(0, 1)
    }
}

pub(super) fn summarize(design: &Design, totals: &Totals, look_ahead_is_an_axis: bool) -> Summary {
    let spread = Spread::of(design);
    let tallies = Tallies { totals, draws: spread.draws.len(), pairs: spread.pairs(design) };
    let mut summary = Summary::default();
    if design.sees_the_future() {
        summary.notes.push("With look_ahead, the fits use targets that lie after the forecast origin: such forecasts cannot be made in real time.".into());
        summary.rows.extend(
            (!look_ahead_is_an_axis).then(|| Row::cell("", "look_ahead", Estimate::exact(1.0))),
        );
    }
    let fitted = design.methods.list.iter().filter_map(|entry| entry.method.as_ref());
    Methods::announce_staleness(fitted, &mut summary);
    let benchmark = spread.methods[design.methods.benchmark].loss;
    for (index, slots) in spread.methods.iter().enumerate() {
        let (name, own) = (&spread.draws[slots.loss].method, tallies.of(slots.loss));
        let mut ratio = tallies.ratio(slots.loss, benchmark);
        if slots.loss == benchmark {
            ratio.mcse = ratio.mcse.map(|error| if error.is_nan() { error } else { 0.0 });
        }
        summary.rows.extend([
            Row::cell(name, "mean_loss", own.mean(0)),
            Row::cell(name, "loss_ratio", ratio),
        ]);
        if design.methods.loss == Loss::Squared {
            summary.rows.push(Row::detail(name, "rmse", own.root_mean(0)));
        }
        for draw in slots.bandwidths.clone().chain(slots.bounds.clone()).chain(slots.flags.clone())
        {
            summary.rows.push(Row::detail(
                name,
                &spread.draws[draw].quantity,
                tallies.of(draw).mean(0),
            ));
        }
        for draw in slots.flags.clone() {
            let statistic = &spread.draws[draw].quantity;
            let warning =
                FLAGS.iter().find(|flag| flag.name == statistic).and_then(|flag| flag.warning);
            if let Some(words) = warning.filter(|_| tallies.of(draw).average(0) > 0.0) {
                summary.warnings.push(format!(
                    "some fits of `{name}` {words}; `{statistic}` in details.csv is their share"
                ));
            }
        }
        if index < design.methods.list.len() {
            profiles(design, &spread, &tallies, index, &mut summary.rows);
        }
        let centres = design.bins.iter().flat_map(|bins| &bins.centres);
        for (&at, (sum, visits)) in centres.zip(slots.bins.clone().zip(spread.visits.clone())) {
            if tallies.of(visits).average(0) > 0.0 {
                summary.rows.push(Row::point(
                    name,
                    "mean_forecast",
                    at,
                    tallies.ratio(sum, visits),
                ));
            }
        }
    }
    summary
}

fn profiles(
    design: &Design,
    spread: &Spread,
    tallies: &Tallies,
    index: usize,
    rows: &mut Vec<Row>,
) {
    let (slots, list) = (&spread.methods[index], &design.methods.list);
    let (entry, benchmark) = (&list[index], spread.methods[design.methods.benchmark].loss);
    let mut add =
        |statistic: &str, at, estimate| rows.push(Row::point(&entry.name, statistic, at, estimate));
    for (place, (&at, draw)) in
        entry.profiled(design.profile).iter().zip(slots.profile.clone()).enumerate()
    {
        add("fixed_loss_ratio", at, tallies.ratio(draw, benchmark));
        if let Some(chosen) = slots.chosen.clone().nth(place) {
            add("chosen_at_most", at, tallies.of(chosen).mean(0));
        }
        if !entry.profile.is_empty() {
            add("fixed_over_own", at, tallies.ratio(draw, slots.loss));
        }
    }
    if design.methods.loss == Loss::Squared {
        for (&at, draw) in entry.profile.iter().zip(slots.profile.clone()) {
            add("fixed_rmse", at, tallies.of(draw).root_mean(0));
        }
        // A method without weights is a level line across the others' profiles.
        let all = || list.iter().flat_map(|entry| entry.profile.iter().copied());
        let mut ends: Vec<f64> =
            [all().reduce(f64::min), all().reduce(f64::max)].into_iter().flatten().collect();
        ends.dedup();
        if entry.method.as_ref().is_none_or(|method| method.recipe().weights.is_empty()) {
            ends.into_iter()
                .for_each(|at| add("fixed_rmse", at, tallies.of(slots.loss).root_mean(0)));
        }
    }
}
