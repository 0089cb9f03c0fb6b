//! What a replication yields for each method, and what that costs.

use super::design::Simulation;
use super::evaluation::Evaluation;
use crate::parts::methods::bandwidth_name;
use crate::scoring::cautions::EXPLOSIVE;
use estimators::Flags;
use harness::{Draw, Layout};
use std::ops::Range;

/// A reason for caution, and the statistic that holds its share of the forecasts.
pub(super) struct Flag {
    pub name: &'static str,
    /// In the words of [`Flags::raised`].
    pub cause: &'static str,
    pub raised: fn(Flags) -> bool,
}

pub(super) const FLAGS: [Flag; 4] = [
    Flag { name: "not_converged", cause: "not converged", raised: |own| own.not_converged },
    Flag { name: "small_sample", cause: "small effective sample", raised: |own| own.small_sample },
    Flag { name: "explosive", cause: EXPLOSIVE, raised: |own| own.explosive },
    Flag {
        name: "parameter_on_bound",
        cause: "parameter on a bound",
        raised: |own| own.parameter_on_bound,
    },
];

/// Where a method's draws are. A range is empty if the method has no such draws.
#[derive(Default)]
pub(super) struct Slots {
    /// Each weight that a rule chooses, with its least and greatest candidates.
    pub searched: Vec<(usize, f64, f64)>,
    /// The bandwidths of the profile.
    pub profiled: Vec<f64>,
    pub loss: usize,
    /// What the model chooses, such as its order.
    pub choices: Range<usize>,
    /// The bandwidth of each weight that a rule chooses.
    pub bandwidths: Range<usize>,
    /// Whether a choice was the least candidate, and whether the greatest.
    pub bounds: Range<usize>,
    /// Whether the choice was at most each bandwidth of the profile.
    pub chosen: Range<usize>,
    pub flags: Range<usize>,
    /// The loss at each bandwidth of the profile.
    pub profile: Range<usize>,
    /// The sum of the forecasts in each bin.
    pub bins: Range<usize>,
}

/// A cell's draws, and the tallies that are kept of them.
pub(super) struct Spread {
    pub draws: Vec<Draw>,
    pub methods: Vec<Slots>,
    /// The number of origins in each bin.
    pub visits: Range<usize>,
    /// What the tests yield. All draws before these are means over the origins.
    pub rates: Range<usize>,
}

impl Spread {
    pub fn of(simulation: &Simulation) -> Self {
        let mut draws = Vec::new();
        let centres = simulation.bins.as_ref().map_or(&[][..], |bins| &bins.centres);
        let each =
            |what: &str, values: &[f64]| values.iter().map(|x| format!("{what} {x}")).collect();
        let asides = |draws: &mut Vec<Draw>, method: &str, names: Vec<String>| {
            let start = draws.len();
            draws.extend(names.into_iter().map(|name| Draw::aside(method, name)));
            start..draws.len()
        };
        let mut methods = Vec::new();
        for entry in &simulation.entries {
            let (loss, profiled) = (draws.len(), entry.profiled(simulation.profile));
            draws.push(Draw::outcome(&entry.name, "loss"));
            let mut add = |wanted: bool, names| {
                asides(&mut draws, &entry.name, if wanted { names } else { Vec::new() })
            };
            let method = entry.method.iter();
            let choices = method.clone().flat_map(|own| own.family().choice_names());
            let bandwidths =
                method.flat_map(|own| entry.searched().map(move |(at, _)| bandwidth_name(own, at)));
            let (rule, flagged) = (entry.searched().count() > 0, entry.method.is_some());
            let ends = |(weight, grid): (usize, &[f64])| (weight, grid[0], grid[grid.len() - 1]);
            methods.push(Slots {
                searched: entry.searched().map(ends).collect(),
                profiled: profiled.to_vec(),
                loss,
                choices: add(true, choices.collect()),
                bandwidths: add(true, bandwidths.collect()),
                bounds: add(rule, vec!["on_lower_bound".into(), "on_upper_bound".into()]),
                chosen: add(rule, each("chosen at most", profiled)),
                flags: add(flagged, FLAGS.iter().map(|flag| flag.name.into()).collect()),
                profile: add(true, each("loss at", profiled)),
                bins: add(true, each("forecasts near", centres)),
            });
        }
        for (index, name) in simulation.scoring.names.iter().enumerate().skip(methods.len()) {
            let loss = draws.len();
            draws.push(Draw::outcome(name, "loss"));
            let explosive = (index >= simulation.listed()).then(|| "explosive".into());
            let flags = asides(&mut draws, name, Vec::from_iter(explosive));
            let bins = asides(&mut draws, name, each("forecasts near", centres));
            methods.push(Slots { loss, flags, bins, ..Slots::default() });
        }
        let visits = asides(&mut draws, "", each("origins near", centres));
        if simulation.tested {
            draws.extend(simulation.scoring.tests.draws(&simulation.scoring.names));
        }
        Self { rates: visits.end..draws.len(), draws, methods, visits }
    }

    /// Tally `i` is of draw `i` alone. The pairs of draws that follow are these.
    pub fn pairs(&self, simulation: &Simulation) -> Vec<[usize; 2]> {
        let benchmark = self.methods[simulation.scoring.benchmark].loss;
        let mut pairs = Vec::new();
        for (index, slots) in self.methods.iter().enumerate() {
            let own = simulation.entries.get(index).map_or(0, |entry| entry.profile.len());
            pairs.push([
                slots.loss,
                self.methods[simulation.scoring.tests.benchmark_of(index)].loss,
            ]);
            pairs.extend(slots.profile.clone().map(|draw| [draw, benchmark]));
            pairs.extend(slots.profile.clone().take(own).map(|draw| [draw, slots.loss]));
            pairs.extend(slots.bins.clone().zip(self.visits.clone()).map(Into::<[usize; 2]>::into));
        }
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }
}

/// Rough CPU seconds for one replication of a method.
fn cost(simulation: &Simulation, index: usize) -> f64 {
    let (entry, origins) = (&simulation.entries[index], simulation.scored().end);
    let Some(method) = &entry.method else { return 1e-7 * origins as f64 };
    let rows = simulation.timing.rows_at(simulation.row(origins / 2));
    match simulation.request(index) {
        Some(request) => request.cost(rows, origins),
        None => {
            let cost = method.cost_on_unrevised_data(rows);
            let profiled = entry.profiled(simulation.profile).len() as f64;
            cost.setup + (cost.forecast + profiled * cost.fit) * origins as f64
        }
    }
}

/// The layout of a cell whose process is in this `group`, and takes `path_cost` seconds for a path.
pub(super) fn layout(simulation: &Simulation, group: &str, path_cost: f64) -> Layout {
    let spread = Spread::of(simulation);
    let alone = (0..spread.draws.len()).map(|draw| vec![draw]);
    let tallies = alone.chain(spread.pairs(simulation).into_iter().map(Vec::from)).collect();
    let cost: f64 = (0..simulation.entries.len()).map(|index| cost(simulation, index)).sum();
    let Simulation { scoring, origins, .. } = simulation;
    let tests = if simulation.tested { scoring.tests.cost(*origins) } else { 0.0 };
    let futures = match simulation.evaluation {
        Evaluation::Continued(count) => {
            (count * origins * scoring.horizon) as f64 / simulation.size as f64
        }
        Evaluation::Sampled | Evaluation::ClosedForm(_) => 0.0,
    };
    // Long paths and many origins get short chunks, so that little is lost to a kill. The methods
    // have no say, since adding one must not change another's sums.
    let chunk = (20_000_000 / (simulation.size * simulation.origins) / numerics::WIDTH)
        .clamp(1, 25)
        * numerics::WIDTH;
    Layout::sums(spread.draws, tallies).divided(
        group,
        chunk as u64,
        path_cost * (1.0 + futures)
            + tests * scoring.names.len().saturating_sub(1).max(1) as f64
            + cost,
    )
}
