//! What a rule makes of its candidates' forecasts.

use super::candidate::Candidate;
use super::sweep::Sweep;
use super::table::{EXPLOSIVE, Table};
use crate::{Counted, Failure, Flags, Loss, Method, Rule};
use numerics::{Number, simd};
use std::ops::Range;

/// A method's part in a sweep.
#[derive(Debug)]
pub(super) struct Choice {
    /// The bandwidths of each candidate, and their places in the sweep.
    pub bandwidths: Vec<Vec<f64>>,
    pub places: Range<usize>,
    /// The place of the pilot that picks among them at each origin.
    pub pilot: Option<usize>,
    pub averages: bool,
    /// Whether the loss needs a positive forecast.
    positive: bool,
}

/// A method's forecasts from successive origins.
#[derive(Clone, Debug, Default)]
pub(super) struct Chosen<T> {
    /// NaN where the plain fit must decide.
    pub values: Vec<T>,
    /// The index of the candidate, if a rule picks one.
    pub picks: Vec<T>,
    pub flags: Vec<T>,
    /// Those at each origin in turn, if the table has any.
    pub parameters: Vec<T>,
}

impl Choice {
    /// Adds a method's candidates with these `bandwidths` to a sweep.
    pub fn new(method: &Method, bandwidths: Vec<Vec<f64>>, sweep: &mut Sweep) -> Self {
        let rule = method.recipe().rule;
        let places = sweep.add(bandwidths.iter().map(|own| Candidate::new(method, own)).collect());
        let pilot = rule.and_then(Candidate::pilot).map(|pilot| sweep.add(vec![pilot]).start);
        let (averages, positive) = (rule == Some(Rule::Average), method.loss() == Loss::Qlike);
        Self { bandwidths, places, pilot, averages, positive }
    }

    /// The bandwidths that a search picked, unless it found no candidate.
    pub fn picked(&self, pick: f64) -> Counted<&[f64]> {
        if pick.is_nan() { Err(Failure::Singular) } else { Ok(&self.bandwidths[pick as usize]) }
    }

    /// Marks the candidates whose fits it needs, given what any searches have `picked`.
    pub fn want<T: Number>(&self, picked: &[T], wanted: &mut [bool]) {
        self.pilot.into_iter().for_each(|pilot| wanted[pilot] = true);
        let wanted = &mut wanted[self.places.clone()];
        if picked.is_empty() {
            wanted.fill(true);
        }
        let picks = picked.iter().flat_map(T::lanes).filter(|pick| !pick.is_nan());
        picks.for_each(|&pick| wanted[pick as usize] = true);
    }

    /// Reads its forecasts off a table. Any picks that searches made are in `chosen` already.
    pub fn make<T: Number>(&self, table: &Table<T>, chosen: &mut Chosen<T>) {
        simd::dispatch(
            #[inline(always)]
            || {
                if let Some(pilot) = self.pilot {
                    self.pick_nearest(table, pilot, &mut chosen.picks);
                }
                let size = table.parameters.len() / table.forecasts.len();
                let first = table.of(self.places.start);
                let parameters = &table.parameters[first.start * size..first.end * size];
                table.forecasts[first.clone()].clone_into(&mut chosen.values);
                table.flags[first].clone_into(&mut chosen.flags);
                parameters.clone_into(&mut chosen.parameters);
                if self.averages {
                    self.average(table, size, chosen);
                } else {
                    self.gather(table, size, chosen);
                }
                for value in &mut chosen.values {
                    simd::across_lanes();
                    *value = self.defined(*value);
                }
            },
        );
    }

    /// The forecast where it is finite and its loss is defined, and otherwise NaN.
    #[inline(always)]
    pub fn defined<T: Number>(&self, value: T) -> T {
        let least = T::from(if self.positive { 0.0 } else { f64::NEG_INFINITY });
        least.if_less(value, value + value * T::default(), f64::NAN.into())
    }

    /// The candidate whose fitted value is nearest the pilot's, the first among equals. Under squared loss
    /// that minimizes the estimated regret.
    #[inline(always)]
    fn pick_nearest<T: Number>(&self, table: &Table<T>, pilot: usize, picks: &mut Vec<T>) {
        picks.clear();
        let fitted = table.fitted();
        for (cut, &pilot) in fitted[table.of(pilot)].iter().enumerate() {
            let [mut pick, mut least, mut total] = [f64::NAN, f64::INFINITY, 1.0].map(T::from);
            for (index, place) in self.places.clone().enumerate() {
                simd::across_lanes();
                let gap = (fitted[place * table.cuts + cut] - pilot).each(f64::abs);
                pick = gap.if_less(least, T::from(index as f64), pick);
                least = gap.if_less(least, gap, least);
                total += gap;
            }
            // One candidate in doubt puts the pick in doubt.
            picks.push(T::default().if_less(total, pick, f64::NAN.into()));
        }
    }

    #[inline(always)]
    fn gather<T: Number>(&self, table: &Table<T>, size: usize, chosen: &mut Chosen<T>) {
        for (cut, picks) in chosen.picks.iter().enumerate() {
            for (lane, &pick) in picks.lanes().iter().enumerate() {
                let slot = (self.places.start + pick as u32 as usize) * table.cuts + cut;
                let copy = |from: &T, to: &mut T| to.lanes_mut()[lane] = from.lanes()[lane];
                copy(
                    if pick.is_nan() { picks } else { &table.forecasts[slot] },
                    &mut chosen.values[cut],
                );
                copy(&table.flags[slot], &mut chosen.flags[cut]);
                for index in 0..size {
                    copy(
                        &table.parameters[slot * size + index],
                        &mut chosen.parameters[cut * size + index],
                    );
                }
            }
        }
    }

    #[inline(always)]
    fn average<T: Number>(&self, table: &Table<T>, size: usize, chosen: &mut Chosen<T>) {
        let most = |a: T, b: T| a.if_less(b, b, a);
        chosen.values.iter_mut().for_each(|value| *value = self.defined(*value));
        for slots in self.places.clone().skip(1).map(|place| table.of(place)) {
            let fits = table.forecasts[slots.clone()].iter().zip(&table.flags[slots.clone()]);
            for ((sum, all), (&value, &flags)) in
                chosen.values.iter_mut().zip(&mut chosen.flags).zip(fits)
            {
                simd::across_lanes();
                let ([small, explosive], own) = (split(*all), split(flags));
                *all = most(small, own[0]) + most(explosive, own[1]) * T::from(EXPLOSIVE);
                *sum += self.defined(value);
            }
            let parameters = &table.parameters[slots.start * size..];
            chosen.parameters.iter_mut().zip(parameters).for_each(|(sum, &own)| *sum += own);
        }
        for sum in chosen.values.iter_mut().chain(&mut chosen.parameters) {
            *sum = *sum / T::from(self.places.len() as f64);
        }
    }
}

/// Whether the sample is small and whether a root is explosive, each as one or zero.
#[inline(always)]
pub(super) fn split<T: Number>(flags: T) -> [T; 2] {
    let explosive = flags.if_less(EXPLOSIVE.into(), T::default(), T::from(1.0));
    [flags - explosive * T::from(EXPLOSIVE), explosive]
}

/// The flags of a method's forecast at the `chosen` bandwidths, given those of a table.
pub(super) fn flags(method: &Method, chosen: impl Iterator<Item = f64>, table: f64) -> Flags {
    let mut weights = method.recipe().weights.iter().zip(chosen);
    let bandwidth_on_bound = weights.any(|(weight, own)| weight.bandwidth.is_bound(own));
    let [small_sample, explosive] = split(table).map(|flag| flag > 0.0);
    Flags { bandwidth_on_bound, small_sample, explosive, ..Flags::default() }
}
