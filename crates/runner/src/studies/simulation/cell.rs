//! Scoring one cell's forecasts of a batch of paths.
//!
//! Losses and choices are summed in lanes as the forecasts come. Only if there is post-processing
//! or a test are the forecasts kept. Tests then take one replication at a time.

use super::design::Simulation;
use super::draws::{Slots, Spread};
use super::forecasts::Forecasters;
use super::made::Made;
use super::outcomes::{Foresight, Outcomes};
use super::together::Ready;
use crate::error::Result;
use crate::parts::postprocess;
use crate::parts::processes::Simulated;
use crate::scoring::{Circumstances, Found};
use dgp::Streams;
use estimators::tuned::{self, Plans};
use numerics::{Batch, WIDTH, simd};
use std::ops::Range;

pub(super) struct Cell<'a> {
    pub simulation: &'a Simulation,
    spread: Spread,
    pub forecasters: Forecasters<'a>,
    foresight: Foresight,
    seed: u64,
}

/// Memory that is reused from batch to batch.
#[derive(Default)]
pub(super) struct Work {
    fits: tuned::Work,
    /// The forecasts that have been made ahead for the batches that come next.
    pub ready: Vec<Ready>,
    pub outcomes: Outcomes,
    /// Each draw of each replication.
    pub draws: Vec<Batch>,
    /// Each method's values, origin after origin, if they are kept.
    kept: Vec<Vec<Batch>>,
    /// What the tests found in the last replication.
    pub found: Vec<Found>,
}

impl<'a> Cell<'a> {
    pub fn new(
        simulation: &'a Simulation,
        source: &Simulated,
        plans: &mut Plans,
        seed: u64,
    ) -> Self {
        let forecasters = Forecasters::new(simulation, source, plans, seed);
        Self {
            simulation,
            spread: Spread::of(simulation),
            forecasters,
            foresight: Foresight::new(simulation, source, seed),
            seed,
        }
    }

    /// Fills in the draws of the `replications`, one to a lane of the path that has just been simulated
    /// from the `streams`. Every forecast is shown to `watch`.
    pub fn score(
        &self,
        path: &[Vec<Batch>],
        streams: &mut Streams,
        replications: Range<u64>,
        work: &mut Work,
        mut watch: impl FnMut(&Made),
    ) -> Result<()> {
        let (simulation, Work { fits, ready, outcomes, draws, kept, found }) =
            (self.simulation, work);
        let Simulation { scoring, origins, .. } = simulation;
        let (listed, width, scored) =
            (simulation.listed(), simulation.values(), simulation.scored());
        outcomes.observe((simulation, &self.foresight), path, streams, replications.clone());
        draws.clear();
        draws.resize(self.spread.draws.len(), Batch::ZERO);
        let keeps = simulation.tested || scoring.names.len() > listed;
        kept.resize(if keeps { scoring.names.len() } else { 0 }, Vec::new());
        kept.iter_mut().take(listed).for_each(|own| own.resize(scored.end * width, Batch::ZERO));
        self.forecasters.forecast(path, replications.clone(), fits, ready, &mut |made| {
            watch(made);
            self.add(made, path, outcomes, draws);
            if let Some(own) = kept.get_mut(made.method) {
                for (to, from) in own[made.origins.start * width..].iter_mut().zip(made.values) {
                    match made.lanes.len() {
                        WIDTH => *to = *from,
                        _ => made.lanes.clone().for_each(|lane| to.0[lane] = from.0[lane]),
                    }
                }
            }
        })?;
        if scoring.names.len() > listed {
            let inputs = Vec::from_iter(kept[..listed].iter().map(Vec::as_slice));
            let known = postprocess::Outcomes { scored: &outcomes.values, vintages: &[] };
            let outputs = scoring.postprocessing.apply(&inputs, known, scored.start);
            for (method, output) in (listed..).zip(outputs) {
                let made =
                    Made::bare(method, scored.clone(), 0..WIDTH, &output.forecasts[scored.clone()]);
                watch(&made);
                self.add(&made, path, outcomes, draws);
                for &flag in output.explosive.iter().flat_map(|own| &own[scored.clone()]) {
                    draws[self.spread.methods[method].flags.start] += flag;
                }
                kept[method] = output.forecasts;
            }
        }
        let at = Vec::from_iter(scored.clone().filter(|_| simulation.tested).map(|own| own as f64));
        for (lane, replication) in replications.enumerate().filter(|_| simulation.tested) {
            let columns =
                |rows: &[Batch], width| columns(&rows[scored.start * width..], width, lane);
            let all = scoring.with_losses(
                columns(&outcomes.values, simulation.targets.len()),
                kept.iter().map(|own| columns(own, width)).collect(),
            );
            let of = |series: usize| {
                scored.clone().map(move |own| path[series][simulation.row(own)].0[lane])
            };
            let state = simulation.state.map(|series| Vec::from_iter(of(series)));
            let (state, seed) = (state.as_deref(), self.seed);
            *found = scoring.test(&all, Circumstances { at: &at, state, seed, replication });
            let mut slots = draws[self.spread.rates.clone()].iter_mut();
            scoring.tests.tally(found, *origins, |value| {
                slots.next().expect("a draw for each value").0[lane] = value;
            });
        }
        if *origins > 1 {
            draws[..self.spread.rates.start].iter_mut().for_each(|sum| *sum /= *origins as f64);
        }
        Ok(())
    }

    /// Adds some forecasts to the sums over the scored origins.
    fn add(&self, made: &Made, path: &[Vec<Batch>], outcomes: &Outcomes, sums: &mut [Batch]) {
        let (simulation, slots) = (self.simulation, &self.spread.methods[made.method]);
        if made.origins.start < simulation.warm_up {
            return;
        }
        simd::dispatch(
            #[inline(always)]
            || {
                let mut sums = Sums { all: sums, lanes: made.lanes.clone() };
                let (loss, Made { origins, lanes, .. }) = (simulation.scoring.loss, made);
                sums.add(slots.loss, outcomes.total(loss, origins, made.values, lanes));
                for (slot, own) in slots.profile.clone().zip(made.profile.chunks(made.values.len()))
                {
                    sums.add(slot, outcomes.total(loss, origins, own, lanes));
                }
                for (index, slot) in slots.choices.clone().enumerate() {
                    for place in index * origins.len()..(index + 1) * origins.len() {
                        sums.add(slot, made.choices.get(place).copied().unwrap_or(f64::NAN.into()));
                    }
                }
                if let Some(counts) = made.flagged() {
                    for (slot, &count) in slots.flags.clone().zip(&counts) {
                        sums.add(slot, count);
                    }
                }
                if !slots.searched.is_empty() {
                    for place in 0..origins.len() {
                        add_choices(slots, made, place, &mut sums);
                    }
                }
            },
        );
        let Some(bins) = &simulation.bins else { return };
        for (origin, values) in made.origins.clone().zip(made.values.chunks(made.width())) {
            for lane in made.lanes.clone() {
                let value = path[bins.series][simulation.row(origin)].0[lane];
                if let Some(bin) = bins.holding(value) {
                    sums[slots.bins.start + bin].0[lane] += values[0].0[lane];
                    sums[self.spread.visits.start + bin].0[lane] += f64::from(made.method == 0);
                }
            }
        }
    }
}

/// The draws, of which some lanes are being summed.
struct Sums<'a> {
    all: &'a mut [Batch],
    lanes: Range<usize>,
}

impl Sums<'_> {
    #[inline(always)]
    fn add(&mut self, slot: usize, value: Batch) {
        simd::across_lanes();
        match self.lanes.len() {
            WIDTH => self.all[slot] += value,
            _ => self.lanes.clone().for_each(|lane| self.all[slot].0[lane] += value.0[lane]),
        }
    }
}

/// Adds what a rule chose at the origin with this `place`. That is NaN where the fit has failed.
#[inline(always)]
fn add_choices(slots: &Slots, made: &Made, place: usize, sums: &mut Sums) {
    let chosen = |weight: usize| {
        let own = made.bandwidths.get(weight * made.origins.len() + place);
        own.copied().unwrap_or(Batch::splat(f64::NAN))
    };
    let first = chosen(slots.searched[0].0);
    let unless_failed =
        |value: Batch| first.zip(value, |own, x| if own.is_nan() { own } else { x });
    let mut bounds = [Batch::ZERO; 2];
    for (&(weight, least, greatest), slot) in slots.searched.iter().zip(slots.bandwidths.clone()) {
        // Equal weights can win a validation; they count as the widest candidate.
        sums.add(slot, unless_failed(chosen(weight).map(|own| own.min(greatest))));
        bounds[0] = bounds[0].zip(chosen(weight), |on, own| if own <= least { 1.0 } else { on });
        bounds[1] = bounds[1].zip(chosen(weight), |on, own| if own >= greatest { 1.0 } else { on });
    }
    for (slot, &on) in slots.bounds.clone().zip(&bounds) {
        sums.add(slot, unless_failed(on));
    }
    for (slot, &candidate) in slots.chosen.clone().zip(&slots.profiled) {
        sums.add(slot, unless_failed(first.map(|own| f64::from(own <= candidate))));
    }
}

/// One lane of rows of so many values, as a column for each.
fn columns(rows: &[Batch], width: usize, lane: usize) -> Vec<Vec<f64>> {
    let column = |value: usize| rows.chunks(width).map(|row| row[value].0[lane]).collect();
    (0..width).map(column).collect()
}
