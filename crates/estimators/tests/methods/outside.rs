//! A family from outside the crate.

use super::*;
use estimators::{Capabilities, Failure, Family, Fit, FitError, Pairs, Problems, Rule, Task};

/// The weighted mean, which fails at one origin and has a bug at another.
#[derive(Debug, PartialEq)]
struct Mean {
    fails_at: usize,
    breaks_at: usize,
}

impl Family for Mean {
    fn name(&self) -> &str {
        "my mean"
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities { weights: true, ..Capabilities::NONE }
    }

    fn pose<'a>(&'a self, task: &'a Task, known: &Known<'a>) -> Result<Problems<'a>, FitError> {
        let (y, origin) = (known.series(task.targets[0])?, known.origin());
        Pairs::of_rows(known).fitted_by(move |weights| match origin {
            _ if origin == self.fails_at => Err(Failure::Singular.into()),
            _ if origin == self.breaks_at => Err(FitError::fatal("a bug")),
            _ => Ok(Fit::new(
                weights.iter().rev().zip(y.iter().rev()).map(|(w, y)| w * y).sum(),
                vec![],
            )),
        })
    }
}

fn mean(fails_at: usize, breaks_at: usize) -> Recipe {
    Recipe::new(Model::new(Mean { fails_at, breaks_at }), vec![LEVEL], 1, Loss::Squared)
}

#[test]
fn it_runs_under_weights_and_rules_as_the_built_in_mean_does() {
    let ours = with(mean(0, 0), |r| r.model = Model::Linear(Regressors::new(true, [])));
    let [outside, inside] = [mean(0, 0), ours].map(|recipe| {
        let recipe = searched(recipe, Shape::Window, &[3.0, 9.0, 27.0], Rule::VALIDATION);
        forecast(&recipe, &Known::at(&SERIES, LAST))
    });
    assert_close(&outside.values, &inside.values, 1e-12);
    assert!(outside.bandwidths == inside.bandwidths && inside.bandwidths[0].is_finite());

    assert!(mean(1, 2) == mean(1, 2) && mean(1, 2) != mean(1, 3));
    let regret = searched(mean(0, 0), Shape::Exponential, &[0.9], Rule::REGRET);
    assert!(Method::new(regret).unwrap_err().problem.contains("which my mean"));
}

#[test]
fn a_failure_is_counted_and_an_error_stops_with_its_origin() {
    let origins: Vec<_> = (300..304).map(|origin| Known::at(&SERIES, origin)).collect();
    let plan = Method::new(mean(301, 303)).unwrap().plan(&origins[0]).unwrap();
    let made = plan.forecaster().forecast_each(&origins[..3]).unwrap();
    assert!(made[0].is_ok() && made[1] == Err(Failure::Singular) && made[2].is_ok());
    let error = plan.forecaster().forecast_each(&origins).unwrap_err();
    assert_eq!((error.message.as_str(), error.origin), ("a bug", Some(303)));

    // A rule passes over failures, but not over errors.
    let validated = |breaks_at| {
        let recipe = searched(mean(250, breaks_at), Shape::Window, &[3.0, 9.0], Rule::VALIDATION);
        Method::new(recipe).unwrap().try_plan(&origins[0], None)
    };
    assert_eq!(validated(0).unwrap().unwrap().search()[0].failed, 1);
    assert_eq!(validated(260).unwrap_err().origin, Some(260));
}

/// Reports what it was given, and how many origins came together.
#[derive(Debug, PartialEq)]
struct Worker;

impl Family for Worker {
    fn name(&self) -> &str {
        "a worker"
    }

    fn pose<'a>(&'a self, _: &'a Task, _: &Known<'a>) -> Result<Problems<'a>, FitError> {
        Err(FitError::fatal("asked for one origin"))
    }

    fn fit_together(&self, _: &Task, origins: &[Known]) -> Option<Vec<Result<Fit, FitError>>> {
        let key = |known: &Known| known.random_key().map(|part| part as f64).to_vec();
        Some(origins.iter().map(|known| Ok(Fit::new(origins.len() as f64, key(known)))).collect())
    }
}

#[test]
fn a_family_can_take_origins_together_each_with_its_random_key() {
    let origins = [10, 11].map(|origin| Known::at(&SERIES, origin).in_replication(7, 3));
    let method = Method::new(Recipe::new(Model::new(Worker), vec![0], 2, Loss::Absolute)).unwrap();
    let made = method.plan(&origins[0]).unwrap().forecaster().forecast_each(&origins).unwrap();
    let Forecast { values, parameters, .. } = made[1].clone().unwrap();
    assert_eq!((values, parameters), (vec![2.0], vec![7.0, 3.0, 11.0]));
}
