//! What a replication yields for each method, and what that costs.

use super::design::Design;
use crate::parts::processes::Simulated;
use estimators::{Flags, Loss, Model, Rule};
use harness::{Draw, Layout};
use std::ops::Range;

/// A reason for caution: the statistic that holds its share of the forecasts, and the words of its
/// warning if it deserves one.
pub(super) struct Flag {
    pub name: &'static str,
    pub warning: Option<&'static str>,
    pub raised: fn(Flags) -> bool,
}

pub(super) const FLAGS: [Flag; 4] = [
    Flag {
        name: "not_converged",
        warning: Some("did not converge"),
        raised: |own| own.not_converged,
    },
    Flag {
        name: "small_sample",
        warning: Some("had a small effective sample"),
        raised: |own| own.small_sample,
    },
    Flag { name: "explosive", warning: Some("had an explosive root"), raised: |own| own.explosive },
    Flag { name: "parameter_on_bound", warning: None, raised: |own| own.parameter_on_bound },
];

/// Where a method's draws are. A range is empty if the method has no such draws.
pub(super) struct Slots {
    pub loss: usize,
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

impl Slots {
    /// The draws that describe a forecast, and so are lost with it.
    pub fn choices(&self) -> Range<usize> {
        self.bandwidths.start..self.flags.end
    }
}

/// A cell's draws, and the tallies that are kept of them.
pub(super) struct Spread {
    pub draws: Vec<Draw>,
    pub methods: Vec<Slots>,
    /// The number of origins in each bin.
    pub visits: Range<usize>,
}

impl Spread {
    pub fn of(design: &Design) -> Self {
        let mut draws = Vec::new();
        let centres = design.bins.as_ref().map_or(&[][..], |bins| &bins.centres);
        let each =
            |what: &str, values: &[f64]| values.iter().map(|x| format!("{what} {x}")).collect();
        let asides = |draws: &mut Vec<Draw>, method: &str, names: Vec<String>| {
            let start = draws.len();
            draws.extend(names.into_iter().map(|name| Draw::aside(method, name)));
            start..draws.len()
        };
        let mut methods = Vec::new();
        for (entry, shortcut) in design.methods.list.iter().zip(&design.shortcuts) {
            let (loss, profiled) = (draws.len(), entry.profiled(design.profile));
            draws.push(Draw::outcome(&entry.name, "loss"));
            let mut add = |wanted: bool, names| {
                asides(&mut draws, &entry.name, if wanted { names } else { Vec::new() })
            };
            let bandwidth = |(weight, _)| match weight {
                0 => "bandwidth".into(),
                _ => format!("bandwidth_{}", weight + 1),
            };
            let (rule, flagged) =
                (entry.searched().count() > 0, entry.method.is_some() && shortcut.is_none());
            methods.push(Slots {
                loss,
                bandwidths: add(true, entry.searched().map(bandwidth).collect()),
                bounds: add(rule, vec!["on_lower_bound".into(), "on_upper_bound".into()]),
                chosen: add(rule, each("chosen at most", profiled)),
                flags: add(flagged, FLAGS.iter().map(|flag| flag.name.into()).collect()),
                profile: add(true, each("loss at", profiled)),
                bins: add(true, each("forecasts near", centres)),
            });
        }
        for name in design.methods.postprocess.names() {
            let loss = draws.len();
            draws.push(Draw::outcome(name, "loss"));
            let none = || loss + 1..loss + 1;
            let flags = asides(&mut draws, name, vec!["explosive".into()]);
            let bins = asides(&mut draws, name, each("forecasts near", centres));
            methods.push(Slots {
                loss,
                bandwidths: none(),
                bounds: none(),
                chosen: none(),
                flags,
                profile: none(),
                bins,
            });
        }
        let visits = asides(&mut draws, "", each("origins near", centres));
        Self { draws, methods, visits }
    }

    /// Tally `i` is of draw `i` alone. The pairs of draws that follow are these.
    pub fn pairs(&self, design: &Design) -> Vec<[usize; 2]> {
        let benchmark = self.methods[design.methods.benchmark].loss;
        let mut pairs = Vec::new();
        for (index, slots) in self.methods.iter().enumerate() {
            let own = design.methods.list.get(index).map_or(0, |entry| entry.profile.len());
            pairs.push([slots.loss, benchmark]);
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
fn cost(design: &Design, index: usize) -> f64 {
    let entry = &design.methods.list[index];
    let Some(method) = &entry.method else { return 1e-7 * design.origins as f64 };
    let (pairs, terms) =
        (design.pairs(design.scored().end / 2) as f64, method.least_pairs() as f64);
    let candidates = entry.searched().map(|(_, grid)| grid.len() as f64).product::<f64>();
    if design.shortcuts[index].is_some() {
        return 1e-10 * terms * (terms + 3.0) * (pairs + 5.0 * candidates) * design.origins as f64;
    }
    let fit = pairs
        * match (&method.recipe().model, method.estimation()) {
            (Model::Linear(_) | Model::NelsonSiegel { .. }, Loss::Squared) => {
                1e-8 + 1e-9 * terms * terms
            }
            (Model::Arfima | Model::LinearGarch(_), _) => 4e-6,
            (_, Loss::Fz0 { .. }) => 4e-7,
            _ => 1e-7,
        };
    let each_origin = 1.0 + entry.profiled(design.profile).len() as f64;
    fit * match method.recipe().rule {
        Some(Rule::Regret { .. }) => (each_origin + candidates) * design.origins as f64,
        Some(Rule::Validation { share, stride, .. }) => {
            each_origin * design.origins as f64 + candidates * pairs * share / stride as f64
        }
        _ => each_origin * design.origins as f64 + 20.0 * (candidates - 1.0),
    }
}

pub(super) fn layout(design: &Design, source: &Simulated) -> Layout {
    let spread = Spread::of(design);
    let alone = (0..spread.draws.len()).map(|draw| vec![draw]);
    let tallies = alone.chain(spread.pairs(design).into_iter().map(Vec::from)).collect();
    let cost: f64 = (0..design.shortcuts.len()).map(|index| cost(design, index)).sum();
    // Long paths and many origins get short chunks, so that little is lost to a kill. The methods
    // have no say, since adding one must not change another's sums.
    let chunk = (20_000_000 / (design.size * design.origins) / numerics::WIDTH).clamp(1, 25)
        * numerics::WIDTH;
    Layout::sums(spread.draws, tallies).divided(
        source.group(),
        chunk as u64,
        source.cost + cost * design.scored().end as f64 / design.origins as f64,
    )
}
