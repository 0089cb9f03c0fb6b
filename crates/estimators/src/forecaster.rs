//! Forecasts at a sequence of origins.

use crate::tuned::{self, RunningSums};
use crate::weights::combinations;
use crate::{Counted, Failure, Fatal, FitError, Forecast, Known, Method, Plan, Start};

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
    sums: Option<RunningSums>,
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

impl Plan {
    /// A forecaster for a sequence of origins, from a cold start.
    pub fn forecaster(&self) -> Forecaster<'_> {
        Forecaster { plan: self, retuned: None, earlier: Vec::new(), unrevised: false, sums: None }
    }
}

impl Forecaster<'_> {
    /// Promises that a row, once seen, has the same values at every later origin. Unweighted least
    /// squares on a long sample then only adds the new pairs to its sums.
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

    fn next(&mut self, known: &Known) -> Result<Forecast, FitError> {
        let due = self.plan.retuned_at(known.origin());
        if let Some(at) =
            due.filter(|&at| self.retuned.as_ref().is_none_or(|own| own.0.origin != at))
        {
            self.retune(&if at == known.origin() { known.clone() } else { known.earlier(at) })?;
        }
        let plan = match self.retuned.as_ref().filter(|_| due.is_some()) {
            Some((plan, chosen)) => chosen.map(|()| plan)?,
            None => self.plan,
        };
        let (model, method) = (plan.local(), plan.method());
        if self.unrevised
            && let Some(fit) = RunningSums::fit(&mut self.sums, method, known)
            && let Ok(fit) = model.checked(fit)
        {
            return model.assemble(vec![fit], Vec::new());
        }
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
        let grid = |index: usize| match self.plan.bandwidths().get(index) {
            Some(&chosen) if index != weight => vec![chosen],
            _ => bandwidths.to_vec(),
        };
        self.at_each(known, &(0..self.plan.local().weights.len()).map(grid).collect::<Vec<_>>())
    }

    fn at_each(&self, known: &Known, grids: &[Vec<f64>]) -> Result<Vec<Counted<Forecast>>, Fatal> {
        match FitError::sift(self.plan.local().at(known, &[]), known.origin())? {
            Ok(origin) => origin.forecast_grid(grids),
            Err(failure) => Ok(vec![Err(failure); combinations(grids).len()]),
        }
    }
}
