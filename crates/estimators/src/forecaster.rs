//! Forecasts at a sequence of origins.

use crate::tuned::{self, OnSeries};
use crate::weights::combinations;
use crate::{Counted, Failure, Fatal, FitError, Forecast, Known, Method, Plan, Start, Weight};

/// Makes a plan's forecasts, starting each search from the estimate before.
///
/// Only those estimates are kept, so the data may be revised between origins. A forecast can depend
/// on earlier calls within the optimizer's tolerance, or where the loss has several local minima;
/// the same sequence of calls always gives the same bits.
#[derive(Clone, Debug)]
pub struct Forecaster<'a> {
    plan: &'a Plan,
    /// The plan since its rule last chose again, and whether that choice failed.
    retuned: Option<(Plan, Counted<()>)>,
    earlier: Vec<Vec<f64>>,
    unrevised: bool,
}

impl Method {
    /// Whether its model [takes many origins together](crate::Family::fit_together). Each forecast
    /// then depends on its own origin alone, so that they may be of different samples.
    pub fn fits_together(&self) -> bool {
        self.recipe().rule.is_none()
            && self.recipe().weights.iter().all(|weight| weight.kind().cuts_sample())
            && self.family().fit_together(self.task(), &[]).is_some()
    }
}

/// A forecast, and the values of those at some other bandwidths.
type Profiled = (Counted<Forecast>, Vec<Vec<f64>>);

impl Plan {
    /// A forecaster for a sequence of origins, from a cold start.
    pub fn forecaster(&self) -> Forecaster<'_> {
        Forecaster { plan: self, retuned: None, earlier: Vec::new(), unrevised: false }
    }
}

impl<'a> Forecaster<'a> {
    /// Promises that a row, once seen, has the same values at every later origin. Least squares at the
    /// successive origins of one call to [`Self::forecast_each`] then shares running sums, which may
    /// move its last digits.
    #[must_use]
    pub fn on_unrevised_data(self) -> Self {
        Self { unrevised: true, ..self }
    }

    /// The forecast from an origin.
    ///
    /// # Errors
    ///
    /// If there is none. The forecaster can go on to the next origin.
    pub fn forecast(&mut self, known: &Known) -> Result<Forecast, Failure> {
        let forecasts = self.forecast_each(std::slice::from_ref(known));
        forecasts.ok().and_then(|mut all| all.pop()).unwrap_or(Err(Failure::Stopped))
    }

    /// The forecast from each of the origins in turn. A model that can take them together does.
    ///
    /// # Errors
    ///
    /// At the first error that must stop the run.
    pub fn forecast_each(&mut self, origins: &[Known]) -> Result<Vec<Counted<Forecast>>, Fatal> {
        if let Some(tuned) = self.tuned(origins) {
            return self.by_sums(&tuned, origins);
        }
        let (model, bandwidths) = (self.plan.local(), self.plan.bandwidths());
        let together = self.plan.method().fits_together().then(|| {
            let cut = |known| model.sample(known, bandwidths);
            model.family.fit_together(model.task, &origins.iter().map(cut).collect::<Vec<_>>())
        });
        let mut together = together.flatten().map(Vec::into_iter);
        let mut forecast = |known| match &mut together {
            Some(fits) => {
                let fit = fits.next().ok_or_else(|| FitError::fatal("an origin got no fit"))??;
                model.assemble(vec![model.checked(fit)?], bandwidths.to_vec())
            }
            None => self.next(known),
        };
        let sifted = |known| {
            FitError::sift(forecast(known), known.origin())
                .map_err(|fatal| Fatal { replication: Some(known.random_key()[1]), ..fatal })
        };
        origins.iter().map(sifted).collect()
    }

    /// Lets the rule choose again, on what is known at an origin that [`Plan::retuned_at`] names.
    ///
    /// A forecast does so itself when it is due, from its own rows up to that origin. Call this first
    /// if the forecasts begin between two such origins, and rows have since been revised or dropped.
    ///
    /// # Errors
    ///
    /// If the model or a weight has an error that must stop the run.
    pub fn retune(&mut self, known: &Known) -> Result<(), Fatal> {
        let (plan, chosen) = self.retuned.get_or_insert_with(|| (self.plan.clone(), Ok(())));
        *chosen = FitError::sift(plan.choose(known, None), known.origin())?;
        Ok(())
    }

    /// The method on the tuned path, if that can take these origins together.
    fn tuned(&self, origins: &[Known]) -> Option<OnSeries<'a>> {
        let last = origins.last().filter(|_| self.unrevised)?;
        let successive = origins.is_sorted_by(|a, b| a.origin() + 1 == b.origin());
        self.plan.on_series().filter(|tuned| successive && tuned.can_fit(last))
    }

    fn by_sums(
        &mut self,
        tuned: &OnSeries,
        origins: &[Known],
    ) -> Result<Vec<Counted<Forecast>>, Fatal> {
        let (plan, mut all) = (self.plan, Vec::with_capacity(origins.len()));
        let searched = |known: &Known| plan.retuned_at(known.origin());
        for run in origins.chunk_by(|a, b| tuned.chooses() || searched(a) == searched(b)) {
            let first = run[0].origin();
            self.catch_up(&run[0])?;
            let settled = in_force(plan, &self.retuned, &run[0]);
            let mut settled = settled.map(|own| own.bandwidths().to_vec());
            let due = |origin| origin > first && plan.retuned_at(origin) == Some(origin);
            all.extend(tuned.forecasts(run, &mut settled, &due)?);
            if let Some(at) = searched(&run[run.len() - 1]).filter(|&at| at > first) {
                let (own, chosen) = self.retuned.get_or_insert_with(|| (plan.clone(), Ok(())));
                *chosen = own.adopt(at, settled);
            }
        }
        Ok(all)
    }

    /// Lets the rule choose again if that is due, and has not been done.
    fn catch_up(&mut self, known: &Known) -> Result<(), Fatal> {
        let Some(at) = self.plan.retuned_at(known.origin()) else { return Ok(()) };
        if self.retuned.as_ref().is_none_or(|own| own.0.origin != at) {
            self.retune(&if at == known.origin() { known.clone() } else { known.earlier(at) })?;
        }
        Ok(())
    }

    fn next(&mut self, known: &Known) -> Result<Forecast, FitError> {
        self.catch_up(known)?;
        let plan = in_force(self.plan, &self.retuned, known)?;
        let (model, method) = (plan.local(), plan.method());
        let origin = model.at(known, plan.bandwidths())?;
        if let Some(forecast) =
            tuned::regret(method, &origin).or_else(|| method.chooser().forecast(&origin))
        {
            return forecast;
        }
        let start = |part: usize| self.earlier.get(part).map_or(Start::Cold, |p| Start::Earlier(p));
        let fits = origin.fit(plan.bandwidths(), &start)?;
        // An estimate local to yesterday's state says little about today's.
        let mut weights = model.weights.iter().zip(plan.bandwidths());
        if !weights.any(|(weight, value)| weight.state().is_some() && value.is_finite()) {
            self.earlier = fits.iter().map(|fit| fit.parameters.clone()).collect();
        }
        let mut forecast = model.assemble(fits, plan.bandwidths().to_vec())?;
        forecast.flags |= plan.flags();
        Ok(forecast)
    }

    /// The forecast at each of [`Method::candidates`](crate::Method::candidates), whatever the rule
    /// would choose. It does not affect later forecasts.
    pub fn forecast_grid(&self, known: &Known) -> Vec<Result<Forecast, Failure>> {
        let grids = self.plan.local().grids();
        let stopped = |_| vec![Err(Failure::Stopped); combinations(&grids).len()];
        self.at_each(known, &grids).unwrap_or_else(stopped)
    }

    /// The forecast with the `weight`th weight at each of the ascending `bandwidths`, and any others
    /// as the plan chose them. It does not affect later forecasts.
    pub fn forecast_over(
        &self,
        known: &Known,
        weight: usize,
        bandwidths: &[f64],
    ) -> Vec<Result<Forecast, Failure>> {
        let stopped = |_| vec![Err(Failure::Stopped); bandwidths.len()];
        self.try_forecast_over(known, weight, bandwidths).unwrap_or_else(stopped)
    }

    /// As [`Forecaster::forecast_over`].
    ///
    /// # Errors
    ///
    /// If the model or a weight has an error that must stop the run.
    pub fn try_forecast_over(
        &self,
        known: &Known,
        weight: usize,
        bandwidths: &[f64],
    ) -> Result<Vec<Counted<Forecast>>, Fatal> {
        self.at_each(known, &self.grids(weight, bandwidths))
    }

    /// At each of the `origins`, the values of [`Forecaster::forecast_over`]: none where one fails.
    ///
    /// # Errors
    ///
    /// If the model or a weight has an error that must stop the run.
    pub fn profile(
        &self,
        origins: &[Known],
        weight: usize,
        bandwidths: &[f64],
    ) -> Result<Vec<Vec<Vec<f64>>>, Fatal> {
        if bandwidths.is_empty() {
            return Ok(vec![Vec::new(); origins.len()]);
        }
        let grids = self.grids(weight, bandwidths);
        if let Some(tuned) = self.tuned(origins) {
            let values = |value: f64| Vec::from_iter((!value.is_nan()).then_some(value));
            let all = tuned.profile(origins, combinations(&grids))?.into_iter();
            return Ok(all.map(|own| own.into_iter().map(values).collect()).collect());
        }
        let values = |made: Counted<Forecast>| made.map_or(Vec::new(), |own| own.values);
        let at = |known| Ok(self.at_each(known, &grids)?.into_iter().map(values).collect());
        origins.iter().map(at).collect()
    }

    /// [`Forecaster::forecast_each`] and [`Forecaster::profile`] together. A rule that has fitted
    /// every one of the `bandwidths` does not fit them again.
    ///
    /// # Errors
    ///
    /// At the first error that must stop the run.
    pub fn forecast_and_profile(
        &mut self,
        origins: &[Known],
        weight: usize,
        bandwidths: &[f64],
    ) -> Result<Vec<Profiled>, Fatal> {
        let mut made = self.forecast_each(origins)?;
        let take = |own: &mut Counted<Forecast>| {
            own.as_mut().map_or(Vec::new(), |own| std::mem::take(&mut own.at_candidates))
        };
        let mut profiles: Vec<_> = made.iter_mut().map(take).collect();
        let candidates = self.plan.local().weights.get(weight).map(|own| own.bandwidth.values());
        if candidates != Some(bandwidths) || profiles.iter().any(Vec::is_empty) {
            profiles = self.profile(origins, weight, bandwidths)?;
        }
        Ok(made.into_iter().zip(profiles).collect())
    }

    /// One weight at some bandwidths, and any others as the plan chose them, or else at their first.
    fn grids(&self, weight: usize, bandwidths: &[f64]) -> Vec<Vec<f64>> {
        let grid = |(index, own): (usize, &Weight)| match self.plan.bandwidths().get(index) {
            _ if index == weight => bandwidths.to_vec(),
            Some(&chosen) => vec![chosen],
            None => own.bandwidth.values()[..1].to_vec(),
        };
        self.plan.local().weights.iter().enumerate().map(grid).collect()
    }

    fn at_each(&self, known: &Known, grids: &[Vec<f64>]) -> Result<Vec<Counted<Forecast>>, Fatal> {
        match FitError::sift(self.plan.local().at(known, &[]), known.origin())? {
            Ok(origin) => origin.forecast_grid(grids),
            Err(failure) => Ok(vec![Err(failure); combinations(grids).len()]),
        }
    }
}

/// The plan that holds at an origin: the `first`, or the one that has been `retuned` for it.
fn in_force<'p>(
    first: &'p Plan,
    retuned: &'p Option<(Plan, Counted<()>)>,
    known: &Known,
) -> Counted<&'p Plan> {
    match retuned.as_ref().filter(|_| first.retuned_at(known.origin()).is_some()) {
        Some((plan, chosen)) => chosen.map(|()| plan),
        None => Ok(first),
    }
}
