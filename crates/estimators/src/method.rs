//! A method: a model, a loss, weights, a bandwidth rule and a way to reach the horizon.

mod checks;

use crate::{Loss, Model, Rule, Weight};

/// How a forecast reaches more than one period ahead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Steps {
    /// The target `horizon` periods ahead is fitted on the predictors.
    Direct,
    /// The one-step model is run forward.
    Iterated,
    /// Each one-step forecast joins the sample as if observed, the oldest pair leaves it, and the
    /// model is fitted again (Chen, Gao, Li & Silvapulle 2013, section 3.2).
    Multistage,
}

/// What a forecast is compared with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// The target itself.
    Value,
    /// The square of the returns whose variance is forecast.
    Square,
    /// The absolute value of the returns whose deviation is forecast.
    Size,
}

/// The parts of a method, not yet checked against each other.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Recipe {
    /// The model.
    pub model: Model,
    /// The column to forecast; for a yield curve, one for each maturity.
    pub targets: Vec<usize>,
    /// The number of periods from the origin to the outcome.
    pub horizon: usize,
    /// The loss by which forecasts are judged.
    pub loss: Loss,
    /// The loss by which parameters are fitted. If `None`: the evaluation loss for direct forecasts
    /// and tail risk, QLIKE for GARCH, and otherwise squared loss unless the evaluation is by QLIKE.
    pub estimation: Option<Loss>,
    /// The factors of the weights. With none, all pairs weigh the same.
    pub weights: Vec<Weight>,
    /// How the weights with candidates get their bandwidths.
    pub rule: Option<Rule>,
    /// Whether parameters are locally linear in time and state, instead of locally constant.
    pub local_linear: bool,
    /// If `None`: direct for regressions, and iterated for the rest.
    pub steps: Option<Steps>,
    /// Whether, under LinEx evaluation, a least-squares forecast is raised by `c σ² / 2`, with `σ²`
    /// the variance of its error (Hansen & Dumitrescu 2020, B.3).
    pub linex_correction: bool,
}

impl Recipe {
    /// The model with equal weights and every default.
    pub fn new(model: Model, targets: Vec<usize>, horizon: usize, loss: Loss) -> Self {
        Self {
            model,
            targets,
            horizon,
            loss,
            estimation: None,
            weights: Vec::new(),
            rule: None,
            local_linear: false,
            steps: None,
            linex_correction: true,
        }
    }
}

/// Why the parts of a recipe do not go together.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{part}: {problem}")]
#[non_exhaustive]
pub struct Refusal {
    /// The part at fault, as an experiment file names it.
    pub part: &'static str,
    /// What is wrong, and what would do.
    pub problem: String,
}

/// A recipe that makes sense.
#[derive(Clone, Debug, PartialEq)]
pub struct Method {
    pub(crate) recipe: Recipe,
    pub(crate) estimation: Loss,
    pub(crate) steps: Steps,
}

impl Method {
    /// Fills in a recipe's defaults and checks it.
    ///
    /// # Errors
    ///
    /// If a number is out of range, or two parts do not go together.
    pub fn new(recipe: Recipe) -> Result<Self, Refusal> {
        let model = &recipe.model;
        let usual = if model.has_direct_forecast() { Steps::Direct } else { Steps::Iterated };
        let steps = recipe.steps.unwrap_or(usual);
        let estimation = recipe.estimation.unwrap_or(match model {
            Model::Variance(_) | Model::Deviation(_) => Loss::Qlike,
            Model::Linear(_) if steps == Steps::Direct || recipe.loss == Loss::Qlike => recipe.loss,
            Model::EmpiricalTail(_) | Model::FittedTail(_) => recipe.loss,
            _ => Loss::Squared,
        });
        let method = Self { recipe, estimation, steps };
        checks::all(&method)?;
        Ok(method)
    }

    /// The recipe as it was given.
    pub fn recipe(&self) -> &Recipe {
        &self.recipe
    }

    /// The loss by which forecasts are judged.
    pub fn loss(&self) -> Loss {
        self.recipe.loss
    }

    /// The loss by which parameters are fitted.
    pub fn estimation(&self) -> Loss {
        self.estimation
    }

    /// How forecasts reach the horizon.
    pub fn steps(&self) -> Steps {
        self.steps
    }

    /// The most periods by which a predictor of the forecast is [stale](crate::Term::stale).
    pub fn staleness(&self) -> usize {
        let terms = self.recipe.model.regressors().into_iter().flat_map(|own| &own.terms);
        terms.map(|term| term.stale).max().unwrap_or(0)
    }

    /// The number of pairs in a complete sample of so many rows, without look-ahead.
    pub fn pairs(&self, rows: usize) -> usize {
        rows.saturating_sub(self.lead_in())
    }

    /// The fewest pairs on which the model can be fitted with constant parameters.
    pub fn least_pairs(&self) -> usize {
        match (&self.recipe.model, self.recipe.loss) {
            (Model::Polynomial { powers: Some(powers), .. }, _) => {
                powers.iter().map(Vec::len).sum()
            }
            (Model::Linear(regressors) | Model::Polynomial { regressors, .. }, _) => {
                regressors.count()
            }
            (Model::LinearGarch(regressors), _) => regressors.count() + 3,
            (Model::NelsonSiegel { .. }, _) => 2,
            (_, Loss::Fz0 { level }) => ((1.0 / level).ceil() as usize).max(5),
            _ => 5,
        }
    }

    /// The number of rows of a sample that are not the target of a pair.
    pub(crate) fn lead_in(&self) -> usize {
        match self.recipe.model.regressors() {
            Some(regressors) => regressors.reach() - 1 + self.step(),
            None if self.recipe.model.is_regression() => self.step(),
            None => 0,
        }
    }

    /// Every combination of the weights' bandwidths, with the last weight's varying fastest.
    pub fn candidates(&self) -> Vec<Vec<f64>> {
        combinations(&self.grids())
    }

    pub(crate) fn grids(&self) -> Vec<Vec<f64>> {
        self.recipe.weights.iter().map(|weight| weight.bandwidth.values().to_vec()).collect()
    }

    /// What a forecast of `row` is compared with: the [`Quantity`] of each target there, or NaN.
    pub fn outcome(&self, columns: &[impl AsRef<[f64]>], row: usize) -> Vec<f64> {
        let value = |column: usize| columns.get(column)?.as_ref().get(row).copied();
        let outcome = |&target: &usize| self.observed(value(target).unwrap_or(f64::NAN));
        self.recipe.targets.iter().map(outcome).collect()
    }

    /// What of the target is forecast.
    pub fn quantity(&self) -> Quantity {
        match self.recipe.model {
            Model::Variance(garch) if self.recipe.targets == [garch.returns] => Quantity::Square,
            Model::Deviation(garch) if self.recipe.targets == [garch.returns] => Quantity::Size,
            _ => Quantity::Value,
        }
    }

    /// Whether two methods forecast the same thing, so that their losses can be compared.
    pub fn has_outcome_of(&self, other: &Self) -> bool {
        self.recipe.targets == other.recipe.targets && self.quantity() == other.quantity()
    }

    pub(crate) fn observed(&self, target: f64) -> f64 {
        match self.quantity() {
            Quantity::Value => target,
            Quantity::Square => target * target,
            Quantity::Size => target.abs(),
        }
    }

    /// The number of periods from a pair's predictors to its target.
    pub(crate) fn step(&self) -> usize {
        if self.steps == Steps::Direct { self.recipe.horizon } else { 1 }
    }

    /// The multiple of the error variance that is added to a forecast of the mean.
    pub(crate) fn correction(&self) -> f64 {
        match (self.recipe.loss, self.estimation) {
            (Loss::Linex { asymmetry }, Loss::Squared) if self.recipe.linex_correction => {
                asymmetry / 2.0
            }
            _ => 0.0,
        }
    }
}

pub(crate) fn combinations(grids: &[Vec<f64>]) -> Vec<Vec<f64>> {
    grids.iter().fold(vec![Vec::new()], |heads, grid| {
        let extend =
            |head: &Vec<f64>| grid.iter().map(|&last| [head, &[last][..]].concat()).collect();
        heads.iter().flat_map::<Vec<_>, _>(extend).collect()
    })
}
