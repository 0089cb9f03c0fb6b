//! What a family of models must say about itself.

use crate::{Fit, FitError, Known, Loss, Problems, Quantity, Refusal, Shareable, Steps, Task};

/// A family of forecasts. [`Model::new`](crate::Model::new) makes a model of one, which then runs
/// under every weight and rule that its capabilities allow.
///
/// ```
/// use estimators::*;
///
/// /// The weighted mean of the target, shrunk towards zero.
/// #[derive(Debug, PartialEq)]
/// struct Shrunk(f64);
///
/// impl Family for Shrunk {
///     fn name(&self) -> &str {
///         "shrunk"
///     }
///
///     fn capabilities(&self) -> Capabilities {
///         Capabilities { weights: true, ..Capabilities::NONE }
///     }
///
///     fn pose<'a>(&'a self, task: &'a Task, known: &Known<'a>) -> Result<Problems<'a>, FitError> {
///         let (y, pairs) = (known.series(task.targets[0])?, Pairs::of_rows(known));
///         pairs.fitted_by(move |weights| {
///             let weighted = &y[pairs.count - weights.len()..];
///             let mean: f64 = weighted.iter().zip(weights).map(|(y, w)| y * w).sum();
///             Ok(Fit::new(self.0 * mean, Vec::new()))
///         })
///     }
/// }
///
/// let mut recipe = Recipe::new(Model::new(Shrunk(0.5)), vec![0], 1, Loss::Squared);
/// recipe.weights = vec![Weight::fixed(Shape::Window, 2.0)];
/// let known = Known::at(&[[9.0, 2.0, 6.0]], 2);
/// assert_eq!(Method::new(recipe)?.plan(&known)?.forecaster().forecast(&known)?.values, [2.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Family: Shareable {
    /// What messages call it.
    fn name(&self) -> &str;

    /// Sets the model on what is known at an origin. Work that all weights share belongs here.
    ///
    /// # Errors
    ///
    /// A failure if this sample allows no fit, or a fatal error if the run must stop.
    fn pose<'a>(&'a self, task: &'a Task, known: &Known<'a>) -> Result<Problems<'a>, FitError>;

    /// The unweighted fit at each of several origins, if it pays to make them together, as it does
    /// in another process. A fixed window has already cut each sample. The list may end at a fatal
    /// error.
    fn fit_together(&self, _task: &Task, _origins: &[Known]) -> Option<Vec<Result<Fit, FitError>>> {
        None
    }

    /// What it can be asked for. Anything else is refused before a run starts.
    fn capabilities(&self) -> Capabilities {
        Capabilities::NONE
    }

    /// Refuses settings of its own that are out of range, and tasks that it cannot do.
    ///
    /// # Errors
    ///
    /// With the part at fault, and what would do.
    fn check(&self, _task: &Task) -> Result<(), Refusal> {
        Ok(())
    }

    /// The names of [`Fit::parameters`].
    fn parameter_names(&self) -> Vec<String> {
        Vec::new()
    }

    /// The names of [`Fit::choices`]: what it chooses at each origin, and a study reports.
    fn choice_names(&self) -> Vec<String> {
        Vec::new()
    }

    /// The fewest pairs on which it can be fitted with constant parameters.
    fn least_pairs(&self, _task: &Task) -> usize {
        self.parameter_names().len().max(1)
    }

    /// The number of rows of a sample that are not the target of a pair.
    fn lead_in(&self, _task: &Task) -> usize {
        0
    }

    /// The most periods by which a predictor of the forecast is [stale](crate::Term::stale).
    fn staleness(&self) -> usize {
        0
    }

    /// Rough CPU seconds for one fit on so many pairs.
    fn cost(&self, _task: &Task, pairs: f64) -> f64 {
        1e-7 * pairs
    }

    /// A number to raise whenever its forecasts move, so that results from before are told apart.
    fn revision(&self) -> u32 {
        0
    }

    /// How it reaches the horizon unless the recipe says.
    fn usual_steps(&self) -> Steps {
        if self.capabilities().direct { Steps::Direct } else { Steps::Iterated }
    }

    /// The loss by which it is fitted unless the recipe names one.
    fn usual_estimation(&self, evaluation: Loss, _steps: Steps) -> Loss {
        evaluation
    }

    /// What of the target it forecasts.
    fn quantity(&self, _task: &Task) -> Quantity {
        Quantity::Value
    }

    /// If it forecasts several targets: their forecasts, from those of its problems in turn.
    fn join(&self, parts: Vec<f64>) -> Vec<f64> {
        parts
    }

    /// The reverse: what its problems aimed at, given the targets' outcomes.
    fn split(&self, outcomes: Vec<f64>) -> Vec<f64> {
        outcomes
    }
}

/// What a family can be asked for. Write those that differ from [`Capabilities::NONE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Capabilities {
    /// Its fits heed the weights, so that it also takes the rules that compare their forecasts.
    pub weights: bool,
    /// Short of that, it can be fitted on a window: it heeds only the number of the weights.
    pub windows: bool,
    /// It can forecast any horizon directly.
    pub direct: bool,
    /// Its problems are [regressions](crate::Problem::regression), as multistage forecasts and
    /// leave-one-out need.
    pub regressions: bool,
    /// Its parameters can be linear in time, as local linear fits and the regret rule need.
    pub linear_in_time: bool,
    /// They can be linear in a state.
    pub linear_in_state: bool,
    /// It adds [`Task::correction`] times its error's variance.
    pub correction: bool,
    /// Its fits by least squares heed [`PairWeights::penalty`](crate::PairWeights::penalty).
    pub penalty: bool,
    /// It forecasts value at risk and expected shortfall.
    pub tail: bool,
    /// The number of problems that it poses. Only with more than one does it take several targets.
    pub parts: usize,
}

impl Capabilities {
    /// An unweighted, direct forecast of one number.
    pub const NONE: Self = Self {
        weights: false,
        windows: false,
        direct: true,
        regressions: false,
        linear_in_time: false,
        linear_in_state: false,
        correction: false,
        penalty: false,
        tail: false,
        parts: 1,
    };

    /// Those of a one-step model under any weights.
    pub(crate) const ITERATED: Self = Self { weights: true, direct: false, ..Self::NONE };

    /// Those of a linear regression.
    pub(crate) const REGRESSION: Self = Self {
        weights: true,
        regressions: true,
        linear_in_time: true,
        linear_in_state: true,
        ..Self::NONE
    };
}
