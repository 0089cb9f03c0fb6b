//! The three ways to a method's forecasts, and their comparison.

use estimators::tuned::{InLanes, Plans, Request, Work};
use estimators::{Capabilities, Counted, Family, FitError, Flags, Forecast, Known, Method, Model};
use estimators::{Plan, Problems, Recipe, Rule, Steps, Task};
use numerics::{Batch, Lanes};
use rand::{RngExt, SeedableRng};
use std::ops::Range;

/// Some series of one length.
pub type Path = Vec<Vec<f64>>;

/// So many paths of two independent autoregressions.
pub fn autoregressions(seed: u64, paths: usize, rows: usize, root: f64) -> Vec<Path> {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
    let mut series = || {
        let mut last = 0.0;
        Vec::from_iter((0..rows).map(|_| {
            last = root * last + rng.sample::<f64, _>(rand_distr::StandardNormal);
            last
        }))
    };
    (0..paths).map(|_| vec![series(), series()]).collect()
}

#[derive(Clone, Copy, Debug)]
pub enum Timing {
    Expanding,
    Rolling(usize),
    Once(usize),
    LookAhead,
}

impl Timing {
    fn known(self, columns: &[Vec<f64>], origin: usize, horizon: usize) -> Known<'_> {
        match self {
            Self::Expanding => Known::at(columns, origin),
            Self::Rolling(rows) => Known::at(columns, origin).newest(rows),
            Self::Once(row) => Known::at(columns, origin).estimated_to(row),
            Self::LookAhead => Known::look_ahead(columns, origin, horizon),
        }
    }
}

/// A method's model in a guise that no faster way recognizes.
#[derive(Debug, PartialEq)]
struct Plain(Method);

impl Family for Plain {
    fn name(&self) -> &str {
        "the plain fit"
    }

    fn pose<'a>(&'a self, task: &'a Task, known: &Known<'a>) -> Result<Problems<'a>, FitError> {
        self.0.family().pose(task, known)
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities { regressions: false, ..self.0.family().capabilities() }
    }

    fn usual_steps(&self) -> Steps {
        self.0.steps()
    }

    fn lead_in(&self, task: &Task) -> usize {
        self.0.family().lead_in(task)
    }
}

/// What became of one origin.
#[derive(Clone, Debug)]
pub struct Made {
    /// The value, the bandwidths and the flags.
    pub forecast: Counted<(f64, Vec<f64>, Flags)>,
    /// What the model chose, unless it failed.
    choices: Vec<f64>,
    parameters: Option<Vec<f64>>,
    /// The values at the first weight's candidates, or NaN.
    profile: Vec<f64>,
}

fn profiled(method: &Method) -> &[f64] {
    method.recipe().weights.first().map_or(&[], |own| own.bandwidth.values())
}

/// For each method and each path, its forecasts in lanes; none if it is not covered.
pub fn in_lanes(
    methods: &[Method],
    paths: &[Path],
    origins: Range<usize>,
    timing: Timing,
) -> Vec<Vec<Vec<Made>>> {
    let shape = [paths[0].len(), paths[0][0].len()];
    let batch = |series: usize, row: usize| -> Batch {
        Lanes(std::array::from_fn(|lane| paths.get(lane).map_or(0.0, |own| own[series][row])))
    };
    let series = |series| Vec::from_iter((0..shape[1]).map(|row| batch(series, row)));
    let path = Vec::from_iter((0..shape[0]).map(series));
    let request = |(index, method)| Request { index, method, profile: (0, profiled(method)) };
    let requests = Vec::from_iter(methods.iter().enumerate().map(request));
    let horizon = methods[0].recipe().horizon;
    let cutter: &estimators::tuned::Cutter =
        &|columns, origin| timing.known(columns, origin, horizon);
    let tuned = InLanes::new(&requests, origins, shape, cutter, &mut Plans::default());
    let mut all = vec![vec![Vec::new(); paths.len()]; methods.len()];
    let done = tuned.forecast((&path, paths.len()), cutter, &mut Work::default(), &mut |run| {
        let count = run.origins.len();
        for (lane, own) in all[run.index].iter_mut().enumerate() {
            let statuses = Vec::from_iter((0..count).map(|place| run.status(place, lane)));
            let raised = |flag: fn(Flags) -> bool| {
                statuses.iter().map(|own| own.map_or(f64::NAN, |own| flag(own).into())).sum::<f64>()
            };
            let counts = [raised(|own| own.small_sample), raised(|own| own.explosive)];
            assert_eq!(
                format!("{counts:?}"),
                format!("{:?}", run.flagged().map(|own| own.0[lane]))
            );
            own.extend(statuses.iter().enumerate().map(|(place, status)| {
                let at = |lists: &[Batch]| {
                    Vec::from_iter(lists.chunks(count).map(|own| own[place].0[lane]))
                };
                let forecast =
                    status.map(|flags| (run.values[place].0[lane], at(run.bandwidths), flags));
                let choices = if status.is_ok() { at(run.choices) } else { Vec::new() };
                Made { forecast, choices, parameters: None, profile: at(run.profile) }
            }));
        }
    });
    done.unwrap();
    all
}

/// The forecasts of one path by a forecaster, which is handed the origins in two calls.
fn on_series(method: &Method, path: &Path, origins: Range<usize>, timing: Timing) -> Vec<Made> {
    let known = Vec::from_iter(origins.map(|own| timing.known(path, own, method.recipe().horizon)));
    let plan = match method.plan(&known[0]) {
        Ok(plan) => plan,
        Err(failure) => {
            return vec![
                Made {
                    forecast: Err(failure),
                    choices: Vec::new(),
                    parameters: None,
                    profile: Vec::new()
                };
                known.len()
            ];
        }
    };
    let (mut forecaster, mut all) = (plan.forecaster().on_unrevised_data(), Vec::new());
    for known in known.chunks(known.len() * 2 / 3 + 1) {
        let profiles = forecaster.profile(known, 0, profiled(method)).unwrap();
        for (made, profile) in forecaster.forecast_each(known).unwrap().into_iter().zip(profiles) {
            all.push(Made {
                choices: made.as_ref().map_or(Vec::new(), |own| own.choices.clone()),
                parameters: made.as_ref().ok().map(|own| own.parameters.clone()),
                forecast: made.map(|Forecast { values, bandwidths, flags, .. }| {
                    (values[0], bandwidths, flags)
                }),
                profile: profile
                    .iter()
                    .map(|own| own.first().copied().unwrap_or(f64::NAN))
                    .collect(),
            });
        }
    }
    all
}

/// How often each thing that the comparison is about came up.
#[derive(Clone, Copy, Debug, Default)]
pub struct Seen {
    pub in_lanes: usize,
    pub small_samples: usize,
    pub explosive: usize,
    pub failures: usize,
    /// The forecasts on one series whose bits show that the plain fit did not make them.
    pub other_bits: usize,
}

pub struct Case {
    pub method: Method,
    pub paths: Vec<Path>,
    pub origins: Range<usize>,
    pub timing: Timing,
    /// Of a gap, over one plus the absolute value of the plain fit's number.
    pub tolerance: f64,
}

impl Case {
    /// Holds the tuned path to the plain fit, in lanes and on each series.
    pub fn hold(&self, seen: &mut Seen) {
        let Self { method, paths, origins, timing, .. } = self;
        let plain = self.plain();
        let lanes =
            in_lanes(std::slice::from_ref(method), paths, origins.clone(), *timing).remove(0);
        for (path, lane) in paths.iter().zip(lanes) {
            let [series, twins] =
                [method, &plain].map(|own| on_series(own, path, origins.clone(), *timing));
            assert!(lane.is_empty() || lane.len() == twins.len());
            for (place, (ours, twin)) in lane.iter().zip(&twins).enumerate() {
                if !self.is_left_to_rounding(path, place, [ours, twin]) {
                    self.compare(ours, twin, "in lanes");
                }
            }
            seen.in_lanes += lane.len();
            for (ours, twin) in series.iter().zip(&twins) {
                self.compare(ours, twin, "on a series");
                let Ok((value, _, flags)) = twin.forecast else {
                    seen.failures += 1;
                    continue;
                };
                seen.small_samples += usize::from(flags.small_sample);
                seen.explosive += usize::from(flags.explosive);
                seen.other_bits +=
                    usize::from(ours.forecast.as_ref().is_ok_and(|own| own.0 != value));
            }
        }
    }

    /// The same on a series alone, which may begin with missing values. The sums must have been used.
    pub fn hold_on_series(&self) {
        let [series, twins] = [&self.method, &self.plain()]
            .map(|own| on_series(own, &self.paths[0], self.origins.clone(), self.timing));
        series.iter().zip(&twins).for_each(|(ours, twin)| self.compare(ours, twin, "on a series"));
        let value = |made: &Made| made.forecast.as_ref().unwrap().0;
        assert!(series.iter().map(value).ne(twins.iter().map(value)), "{:?}", self.method);
    }

    /// Leave-one-out needs to see a regression, so there the twin is the method on one series.
    fn plain(&self) -> Method {
        let mut recipe = self.method.recipe().clone();
        if recipe.rule != Some(Rule::LeaveOneOut) {
            recipe.model = Model::new(Plain(self.method.clone()));
        }
        Method::new(recipe).unwrap()
    }

    /// Whether the plain search for the origin with this `place` tells two picks apart by rounding alone.
    fn is_left_to_rounding(&self, path: &Path, place: usize, made: [&Made; 2]) -> bool {
        let [Ok((_, ours, _)), Ok((_, twin, _))] = made.map(|own| &own.forecast) else {
            return false;
        };
        let Recipe { retune, horizon, .. } = *self.method.recipe();
        let origin = self.origins.start + retune.map_or(0, |every| place - place % every);
        let is_near = |plan: Plan| {
            let trial = |pick: &Vec<f64>| plan.search().iter().find(|own| own.bandwidths == *pick);
            let gap =
                trial(ours).zip(trial(twin)).map(|(a, b)| (a.mean_loss / b.mean_loss - 1.0).abs());
            gap.is_some_and(|gap| gap > 0.0 && gap < 1e-12)
        };
        ours != twin
            && self.plain().plan(&self.timing.known(path, origin, horizon)).is_ok_and(is_near)
    }

    fn compare(&self, ours: &Made, twin: &Made, way: &str) {
        let near = |a: f64, b: f64, by: f64| {
            (a - b).abs() <= by * (1.0 + b.abs()) || a.is_nan() && b.is_nan()
        };
        let all_near = |a: &[f64], b: &[f64], by| {
            a.len() == b.len() && a.iter().zip(b).all(|(&a, &b)| near(a, b, by))
        };
        // A method that could not be set up has no profile on a series, and a reason of its own.
        let unplanned = twin.profile.is_empty() && twin.forecast.is_err();
        let same = match (&ours.forecast, &twin.forecast) {
            (Ok(ours), Ok(twin)) => {
                // Candidates with one forecast are tied, and rounding picks among them.
                let tied = ours.1 != twin.1
                    && !matches!(self.method.recipe().rule, None | Some(Rule::Average));
                near(ours.0, twin.0, self.tolerance)
                    && (tied || (&ours.1, ours.2) == (&twin.1, twin.2))
            }
            (ours, twin) => {
                ours.as_ref().err() == twin.as_ref().err() || unplanned && ours.is_err()
            }
        };
        let parameters =
            ours.parameters.iter().zip(&twin.parameters).all(|(a, b)| all_near(a, b, 1e-6));
        assert!(
            same && parameters
                && all_near(&ours.choices, &twin.choices, 1e-12)
                && (unplanned || all_near(&ours.profile, &twin.profile, self.tolerance)),
            "{way}, {:?}: {ours:?} against {twin:?}: {:?}",
            self.timing,
            self.method.recipe()
        );
    }
}
