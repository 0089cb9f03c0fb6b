//! The statistics made of the draws.

use super::design::Simulation;
use super::draws::{FLAGS, Spread};
use crate::parts::methods::announce;
use crate::scoring::cautions;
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

    fn both(&self, first: usize, second: usize) -> &Moments {
        self.totals.tally(self.draws + self.pairs.partition_point(|&pair| pair < [first, second]))
    }

    fn ratio(&self, numerator: usize, denominator: usize) -> Estimate {
        self.both(numerator, denominator).ratio(0, 1)
    }
}

pub(super) fn summarize(
    simulation: &Simulation,
    totals: &Totals,
    look_ahead_is_an_axis: bool,
) -> Summary {
    let spread = Spread::of(simulation);
    let tallies = Tallies { totals, draws: spread.draws.len(), pairs: spread.pairs(simulation) };
    let mut summary = Summary::default();
    if simulation.timing.look_ahead {
        summary.notes.push("With look_ahead, the fits use targets that lie after the forecast origin: such forecasts cannot be made in real time.".into());
        summary.rows.extend(
            (!look_ahead_is_an_axis).then(|| Row::cell("", "look_ahead", Estimate::exact(1.0))),
        );
    }
    let fitted = simulation.entries.iter().filter_map(|entry| entry.method.as_ref());
    announce(fitted, simulation.origins, &mut summary);
    let Simulation { scoring, origins, .. } = simulation;
    summary.notes.extend(simulation.evaluation.note());
    summary.warnings.extend(simulation.timing.warnings(&simulation.entries));
    let rates = |method: &str| -> Vec<Row> {
        let own = spread.rates.clone().filter(|&draw| spread.draws[draw].method == method);
        own.map(|draw| Row::cell(method, &spread.draws[draw].quantity, tallies.of(draw).mean(0)))
            .collect()
    };
    for (index, slots) in spread.methods.iter().enumerate() {
        let benchmark = spread.methods[scoring.tests.benchmark_of(index)].loss;
        let (name, own) = (&spread.draws[slots.loss].method, tallies.of(slots.loss));
        let mut ratio = tallies.ratio(slots.loss, benchmark);
        if slots.loss == benchmark {
            ratio.mcse = ratio.mcse.map(|error| if error.is_nan() { error } else { 0.0 });
        }
        summary.rows.extend([
            Row::cell(name, "mean_loss", own.mean(0)),
            Row::cell(name, "loss_ratio", ratio),
        ]);
        summary.rows.extend(rates(name));
        cautions::check_ratio(&mut summary, tallies.both(slots.loss, benchmark));
        if scoring.loss == Loss::Squared {
            summary.rows.push(Row::detail(name, "rmse", own.root_mean(0)));
        }
        for draw in [&slots.choices, &slots.bandwidths, &slots.bounds, &slots.flags]
            .into_iter()
            .cloned()
            .flatten()
        {
            summary.rows.push(Row::detail(
                name,
                &spread.draws[draw].quantity,
                tallies.of(draw).mean(0),
            ));
        }
        for draw in slots.flags.clone().filter(|&draw| tallies.of(draw).average(0) > 0.0) {
            let (share, scale) = (tallies.of(draw), *origins as f64);
            let count = share.smooth(scale * share.average(0), &[(0, scale)]);
            let flags = FLAGS.iter().filter(|flag| flag.name == spread.draws[draw].quantity);
            flags.for_each(|flag| cautions::count(&mut summary, name, flag.cause, count));
        }
        if slots.bounds.clone().any(|draw| tallies.of(draw).average(0) > 0.0) {
            cautions::warn(&mut summary, cautions::ON_BOUND);
        }
        if index < simulation.entries.len() {
            profiles(simulation, &spread, &tallies, index, &mut summary.rows);
        }
        let centres = simulation.bins.iter().flat_map(|bins| &bins.centres);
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
    if simulation.tested {
        summary
            .rows
            .extend(rates("").into_iter().chain(scoring.tests.details(*origins, scoring.horizon)));
        summary.notes.push(scoring.tests.note());
        summary.warnings.extend_from_slice(&scoring.tests.warnings);
    }
    summary
}

fn profiles(
    simulation: &Simulation,
    spread: &Spread,
    tallies: &Tallies,
    index: usize,
    rows: &mut Vec<Row>,
) {
    let (slots, list) = (&spread.methods[index], &simulation.entries);
    let (entry, benchmark) = (&list[index], spread.methods[simulation.scoring.benchmark].loss);
    let mut add =
        |statistic: &str, at, estimate| rows.push(Row::point(&entry.name, statistic, at, estimate));
    for (place, (&at, draw)) in
        entry.profiled(simulation.profile).iter().zip(slots.profile.clone()).enumerate()
    {
        add("fixed_loss_ratio", at, tallies.ratio(draw, benchmark));
        if let Some(chosen) = slots.chosen.clone().nth(place) {
            add("chosen_at_most", at, tallies.of(chosen).mean(0));
        }
        if !entry.profile.is_empty() {
            add("fixed_over_own", at, tallies.ratio(draw, slots.loss));
        }
    }
    if simulation.scoring.loss == Loss::Squared {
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
