//! One method's part in the forecasts of a batch of paths.

use super::candidate::Candidate;
use super::choice::{Choice, Chosen};
use super::coverage::searches_alone;
use super::listing::{Listing, place};
use super::paths::Paths;
use super::request::{Request, Stopped};
use super::run::Run;
use super::sweep::{Data, Plans, Room, Sweep};
use super::table::{EXPLOSIVE, SMALL_SAMPLE, Table};
use super::validation::{Searches, doubtful};
use crate::{Failure, Forecast, Known};
use numerics::{Batch, simd};
use std::ops::Range;

#[derive(Debug)]
pub(super) struct Member<'a> {
    pub request: Request<'a>,
    listing: Listing,
    choice: Choice,
    /// For each weight, its bandwidth in every candidate; none under an average.
    reported: Vec<Vec<f64>>,
    searches: Vec<Searches>,
    /// In place of those, the origins at which its rule searches one path at a time.
    lone_searches: Vec<usize>,
    /// The bandwidths of the profile's candidates, and their places in the sweep.
    profile: (Vec<Vec<f64>>, Range<usize>),
}

/// The memory behind a [`Run`].
#[derive(Debug, Default)]
pub(super) struct Lists {
    chosen: Chosen<Batch>,
    bandwidths: Vec<Batch>,
    profile: Vec<Batch>,
    failures: Vec<(usize, usize, Failure)>,
}

impl<'a> Member<'a> {
    /// Adds a request's candidates to a sweep, given what is known wherever its rule may search.
    pub fn new<'k>(
        request: Request<'a>,
        searches: impl Iterator<Item = Known<'k>> + Clone,
        sweep: &mut Sweep,
        plans: &mut Plans,
    ) -> Self {
        let (method, chooser, equation) =
            (request.method, request.method.chooser(), &sweep.equation);
        let alone = searches.clone().take_while(|_| searches_alone(method));
        let lone_searches = alone.map(|known| known.origin()).collect();
        let judged = |known| chooser.judged(&known, equation.horizon()).map(|own| (known, own));
        let mut searches = searches.map_while(judged).peekable();
        let listing = Listing::new(method, searches.peek().is_some_and(|own| own.1.non_local));
        let listed = listing.candidates.clone();
        let searches =
            Searches::plan(method, equation, &listed, searches, &mut |own| plans.share(own));
        let profile = Vec::from_iter(request.profile.1.iter().map(|&bandwidth| {
            let mut bandwidths = listed[0].clone();
            bandwidths[request.profile.0] = bandwidth;
            bandwidths
        }));
        let choice = Choice::new(method, listed, sweep);
        let places = sweep.add(profile.iter().map(|own| Candidate::new(method, own)).collect());
        let of = |weight| choice.bandwidths.iter().map(|own| own[weight]).collect();
        let reported =
            (0..choice.bandwidths[0].len()).filter(|_| !choice.averages).map(of).collect();
        Self {
            request,
            listing,
            choice,
            reported,
            searches,
            lone_searches,
            profile: (profile, places),
        }
    }

    /// What each of its searches picks. It marks the candidates that are then `wanted`.
    pub fn search(
        &self,
        (paths, data): (&Paths, Data<Batch>),
        room: &mut Room<Batch>,
        wanted: &mut [bool],
    ) -> Result<Vec<Batch>, Stopped> {
        let (Request { index, method, .. }, mut picked, mut last) = (self.request, Vec::new(), 0);
        for own in &self.searches {
            let mut mend = |lane, origin, candidate: usize| {
                last = lane;
                let bandwidths = &self.choice.bandwidths[candidate];
                paths.candidate(method, lane, [own.origin, origin], bandwidths)
            };
            let mut settle = |all: &_| picked.push(self.listing.pick(all));
            let done = own.run((data, paths.lanes), method.loss(), room, &mut mend, &mut settle);
            done.map_err(|fatal| Stopped { index, lane: last, fatal })?;
        }
        for &origin in &self.lone_searches {
            let mut picks = Batch::splat(f64::NAN);
            // A path on which the first search fails has no plan to choose again.
            let planned =
                |&lane: &usize| picked.first().is_none_or(|own: &Batch| !own.0[lane].is_nan());
            for lane in (0..paths.lanes).filter(planned) {
                let found = paths.search(method, lane, origin);
                if let Ok(own) = found.map_err(|fatal| Stopped { index, lane, fatal })? {
                    picks.0[lane] = place(&self.listing.candidates, &own) as f64;
                }
            }
            picked.push(picks);
        }
        self.choice.want(&picked, wanted);
        wanted[self.profile.1.clone()].fill(true);
        Ok(picked)
    }

    /// Its forecasts from the origins of a table, which are at these `places` among all.
    pub fn read<'l>(
        &'l self,
        (places, table): (Range<usize>, &Table<Batch>),
        picked: &[Batch],
        paths: &Paths,
        lists: &'l mut Lists,
    ) -> Result<Run<'l>, Stopped> {
        let Request { index, method, .. } = self.request;
        let every = method.recipe().retune.unwrap_or(usize::MAX);
        lists.chosen.picks.clear();
        lists.chosen.picks.extend(places.clone().map_while(|place| picked.get(place / every)));
        self.choice.make(table, &mut lists.chosen);
        simd::dispatch(
            #[inline(always)]
            || self.list(table, lists),
        );
        let origins = paths.first + places.start..paths.first + places.end;
        self.mend(paths, &origins, lists)?;
        let Lists { chosen, bandwidths, profile, failures } = lists;
        let Chosen { values, flags, parameters: choices, .. } = chosen;
        Ok(Run { index, origins, values, bandwidths, choices, profile, method, flags, failures })
    }

    #[inline(always)]
    fn list(&self, table: &Table<Batch>, Lists { chosen, bandwidths, profile, .. }: &mut Lists) {
        let Self { choice, profile: (_, places), .. } = self;
        let forecasts = &table.forecasts[places.start * table.cuts..places.end * table.cuts];
        profile.resize(forecasts.len(), Batch::ZERO);
        for (own, &value) in profile.iter_mut().zip(forecasts) {
            simd::across_lanes();
            *own = choice.defined(value);
        }
        bandwidths.clear();
        for (weight, own) in self.reported.iter().enumerate() {
            let of = |pick: f64| own[pick as u32 as usize];
            bandwidths.extend(chosen.picks.iter().map(|picks| picks.map(of)));
            bandwidths.resize((weight + 1) * table.cuts, Batch::splat(of(0.0)));
        }
    }

    /// Has the plain fit settle what is in doubt.
    fn mend(
        &self,
        paths: &Paths,
        origins: &Range<usize>,
        lists: &mut Lists,
    ) -> Result<(), Stopped> {
        let (Request { index, method, .. }, cuts) = (self.request, origins.len());
        let Lists { chosen, bandwidths, profile, failures } = lists;
        failures.clear();
        for (cut, lane) in doubtful(&chosen.values, paths.lanes) {
            let settled =
                match (method.recipe().rule, self.searches.len() + self.lone_searches.len()) {
                    (None, _) => Ok(&self.choice.bandwidths[0][..]),
                    (Some(_), 0) => Ok(&[][..]),
                    (Some(_), _) => self.choice.picked(chosen.picks[cut].0[lane]),
                };
            let made = (paths.forecast(method, lane, origins.start + cut, settled))
                .map_err(|fatal| Stopped { index, lane, fatal })?;
            failures.extend(made.as_ref().err().map(|&failure| (cut, lane, failure)));
            let set = |column: &mut [Batch], value: &dyn Fn(&Forecast) -> f64| {
                column[cut].0[lane] = made.as_ref().map_or(f64::NAN, value);
            };
            set(&mut chosen.values, &|own| own.values[0]);
            set(&mut chosen.flags, &|Forecast { flags, .. }| {
                SMALL_SAMPLE * f64::from(flags.small_sample)
                    + EXPLOSIVE * f64::from(flags.explosive)
            });
            if !chosen.parameters.is_empty() {
                set(&mut chosen.parameters, &|own| own.choices[0]);
            }
            for (weight, column) in bandwidths.chunks_mut(cuts).enumerate() {
                set(column, &|own| own.bandwidths[weight]);
            }
        }
        for (place, lane) in doubtful(profile, paths.lanes) {
            let (origin, bandwidths) =
                (origins.start + place % cuts, &self.profile.0[place / cuts]);
            let made = paths.candidate(method, lane, [origin; 2], bandwidths);
            profile[place].0[lane] = made.map_err(|fatal| Stopped { index, lane, fatal })?;
        }
        Ok(())
    }
}
