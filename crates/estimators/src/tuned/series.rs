//! The tuned path on one series, with origins and candidates in the lanes of the solves.

use super::choice::{Choice, Chosen, flags};
use super::coverage::{chooses_from_a_list, equation, has_running_sums, searches_alone};
use super::equation::Equation;
use super::listing::Listing;
use super::plain;
use super::sweep::{Data, Room, Sweep};
use super::table::Detail;
use super::validation::{Searches, Tally};
use crate::rules::Judged;
use crate::weights::combinations;
use crate::{Cost, Counted, Fatal, FitError, Forecast, Known, Method, Trial};
use std::sync::Arc;

/// A method of least squares whose fits running sums give.
pub(crate) struct OnSeries<'a> {
    method: &'a Method,
    units: &'a [f64],
    equation: Equation,
}

impl<'a> OnSeries<'a> {
    pub fn of(method: &'a Method, units: &'a [f64]) -> Option<Self> {
        let equation = equation(method).filter(|_| has_running_sums(method))?;
        Some(Self { method, units, equation })
    }

    /// Whether the data reach an origin, and give it enough pairs for a fit.
    pub fn can_fit(&self, known: &Known) -> bool {
        !self.equation.cut(known).pairs.is_empty()
    }

    /// Whether [`Self::forecasts`] can make the rule's choices itself.
    pub fn chooses(&self) -> bool {
        chooses_from_a_list(self.method) && !searches_alone(self.method)
    }

    /// The scores of every combination of one bandwidth from each grid, on a validation sample.
    pub fn trials(
        &self,
        known: &Known,
        judged: &Judged,
        grids: &[Vec<f64>],
    ) -> Result<Vec<Trial>, Fatal> {
        let (candidates, mut trials) = (combinations(grids), Vec::new());
        let cases = judged.origins.len().div_ceil(judged.stride);
        self.search(&[(known, judged.clone())], &candidates, &mut |tallies| {
            let trial = |(bandwidths, &[sum, scored]): (&Vec<f64>, &Tally<f64>)| Trial {
                bandwidths: bandwidths.clone(),
                mean_loss: sum / scored,
                failed: cases - scored as usize,
            };
            trials.extend(candidates.iter().zip(tallies).map(trial));
        })?;
        Ok(trials)
    }

    fn search(
        &self,
        searches: &[(&Known, Judged)],
        candidates: &[Vec<f64>],
        settle: &mut dyn FnMut(&[Tally<f64>]),
    ) -> Result<(), Fatal> {
        let each = searches.iter().map(|(known, judged)| ((*known).clone(), judged.clone()));
        let (mut room, mut done) = (Room::default(), 0);
        for own in Searches::plan(self.method, &self.equation, candidates, each, &mut Arc::new) {
            done += own.judged.len();
            let known = searches[done - 1].0;
            let data = Data { series: known.columns(), deviations: &[] };
            let mut mend = |_, origin, index: usize| {
                plain::candidate(
                    self.method,
                    self.units,
                    &known.earlier(origin),
                    &candidates[index],
                )
            };
            own.run((data, 1), self.method.loss(), &mut room, &mut mend, settle)?;
        }
        Ok(())
    }

    /// The forecasts from successive origins of the same data, which [reach](Self::can_fit) them.
    ///
    /// The bandwidths are those `settled`, if the method has any, until an origin at which a search is
    /// `due`. It leaves there those of the last search.
    pub fn forecasts(
        &self,
        origins: &[Known],
        settled: &mut Counted<Vec<f64>>,
        due: &dyn Fn(usize) -> bool,
    ) -> Result<Vec<Counted<Forecast>>, Fatal> {
        let (method, horizon) = (self.method, self.equation.horizon());
        let judged = |known| Some((known, method.chooser().judged(known, horizon)?));
        let searches = origins.iter().filter(|own| due(own.origin())).filter_map(judged);
        let searches = Vec::from_iter(searches);
        let listing = searches.first().map(|own| Listing::new(method, own.1.non_local));
        let mut candidates = match (&listing, &*settled) {
            (Some(listing), _) => listing.candidates.clone(),
            (None, Err(failure)) => return Ok(vec![Err(*failure); origins.len()]),
            (None, Ok(own)) if own.is_empty() && !self.chooses() => {
                let plain = |known| plain::forecast(method, self.units, known, own);
                return origins
                    .iter()
                    .map(|own| FitError::sift(plain(own), own.origin()))
                    .collect();
            }
            (None, Ok(own)) if own.is_empty() => method.candidates(),
            (None, Ok(own)) => vec![own.clone()],
        };
        let mut picked = Vec::new();
        if let Some(listing) = listing {
            self.search(&searches, &candidates, &mut |own| picked.push(listing.pick(own)))?;
            let mut pick = settled.as_ref().map_or(f64::NAN, |_| candidates.len() as f64);
            candidates.extend(settled.clone());
            let mut made = picked.into_iter();
            picked = Vec::from_iter(origins.iter().map(|known| {
                pick = if due(known.origin()) { made.next().unwrap_or(f64::NAN) } else { pick };
                pick
            }));
        }
        let mut sweep = self.sweep(origins);
        let choice = Choice::new(method, candidates, &mut sweep);
        let mut wanted = vec![false; sweep.candidates.len()];
        choice.want(&picked, &mut wanted);
        let (mut chosen, mut all) = (Chosen::default(), Vec::with_capacity(origins.len()));
        let (data, room) = (data(origins), &mut Room::default());
        sweep.run(data, &wanted, Detail::Parameters, room, &mut |places, table| {
            picked.get(places.clone()).unwrap_or_default().clone_into(&mut chosen.picks);
            choice.make(table, &mut chosen);
            for (cut, place) in places.enumerate() {
                let plain = || {
                    let given = settled.as_deref().map_err(|failure| *failure);
                    let bandwidths = picked.get(place).map_or(given, |&own| choice.picked(own))?;
                    plain::forecast(method, self.units, &origins[place], bandwidths)
                };
                let made = self.forecast(&choice, &chosen, cut).map_or_else(plain, Ok);
                all.push(FitError::sift(made, origins[place].origin())?);
            }
            Ok::<_, Fatal>(())
        })?;
        if let Some(&last) = picked.last() {
            *settled = choice.picked(last).map(<[f64]>::to_vec);
        }
        Ok(all)
    }

    /// For each of those origins, the forecast of each of some `candidates`, or NaN.
    pub fn profile(
        &self,
        origins: &[Known],
        candidates: Vec<Vec<f64>>,
    ) -> Result<Vec<Vec<f64>>, Fatal> {
        let (mut sweep, mut all) = (self.sweep(origins), Vec::with_capacity(origins.len()));
        let choice = Choice::new(self.method, candidates, &mut sweep);
        let wanted =
            Vec::from_iter((0..sweep.candidates.len()).map(|own| choice.places.contains(&own)));
        let (data, room) = (data(origins), &mut Room::default());
        sweep.run(data, &wanted, Detail::Forecast, room, &mut |places, table| {
            for (cut, known) in origins[places].iter().enumerate() {
                let value = |(place, bandwidths): (usize, &Vec<f64>)| match table.forecasts
                    [table.of(place).start + cut]
                {
                    own if own.is_nan() => {
                        plain::candidate(self.method, self.units, known, bandwidths)
                    }
                    own => Ok(choice.defined(own)),
                };
                all.push(
                    choice
                        .places
                        .clone()
                        .zip(&choice.bandwidths)
                        .map(value)
                        .collect::<Result<_, _>>()?,
                );
            }
            Ok::<_, Fatal>(())
        })?;
        Ok(all)
    }

    fn sweep(&self, origins: &[Known]) -> Sweep {
        Sweep::new(
            self.equation.clone(),
            origins.iter().map(|known| self.equation.cut(known)).collect(),
        )
    }

    fn forecast(&self, choice: &Choice, chosen: &Chosen<f64>, cut: usize) -> Option<Forecast> {
        let value = Some(chosen.values[cut]).filter(|value| !value.is_nan())?;
        let pick = chosen.picks.get(cut).map_or(0, |&pick| pick as usize);
        let bandwidths = if choice.averages { Vec::new() } else { choice.bandwidths[pick].clone() };
        let size = chosen.parameters.len() / chosen.values.len();
        let numbers = &chosen.parameters[cut * size..][..size];
        let (parameters, order) =
            numbers.split_at(size - usize::from(self.equation.orders.is_some()));
        Some(Forecast {
            values: vec![value],
            parameters: parameters.to_vec(),
            choices: order.to_vec(),
            flags: flags(self.method, bandwidths.iter().copied(), chosen.flags[cut]),
            bandwidths,
            ..Forecast::default()
        })
    }
}

/// The last origin knows all that the others do.
fn data<'a>(origins: &'a [Known]) -> Data<'a, f64> {
    Data { series: origins.last().map_or(&[], Known::columns), deviations: &[] }
}

impl Method {
    /// Its [cost](Method::cost) for a forecaster [on unrevised
    /// data](crate::Forecaster::on_unrevised_data) that is given some fifty origins at a time.
    pub fn cost_on_unrevised_data(&self, rows: usize) -> Cost {
        let plain = self.cost(rows);
        if OnSeries::of(self, &[]).is_none() {
            return plain;
        }
        let fit = 2e-7 + plain.fit / 100.0;
        let share = fit / plain.fit.max(fit);
        Cost { setup: plain.setup * share, forecast: plain.forecast * share, fit }
    }
}
