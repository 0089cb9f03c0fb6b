//! An autoregression whose order an information criterion chooses at each origin.

use super::linear::Linear;
use super::var::Var;
use crate::columns::{cross_products, inner};
use crate::refusal::{Checked, require};
use crate::{Capabilities, DesignMatrix, Failure, Family, Fit, FitError, Known, Loss, PairWeights};
use crate::{Pairs, Problem, Problems, Regressors, Shared, Start, Steps, Task};
use numerics::solve::{Ldl, SINGULAR};
use std::ops::RangeInclusive;
use std::sync::Arc;

/// What a coefficient costs, against `n` times the log determinant of the residuals' covariance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Criterion {
    /// Akaike's: 2.
    Aic,
    /// Schwarz's: `ln n`.
    Bic,
}

/// An AR or a VAR of the order with the least criterion, the lowest among equals.
///
/// All orders are compared by least squares on the pairs that the highest can use. Without weights
/// the chosen one is then fitted on all of its own pairs. With weights both steps are weighted, and
/// `n` is the effective sample. The parameters are those of the highest order, with zeros for the
/// lags that are left out.
#[derive(Clone, Debug, PartialEq)]
pub struct ChosenOrder {
    pub(crate) criterion: Criterion,
    pub(crate) orders: RangeInclusive<usize>,
    pub(crate) series: Vec<usize>,
    /// Those of the highest order: the lags of the series, and then any other predictors.
    pub(crate) regressors: Regressors,
    /// The model of each order, the highest last.
    models: Vec<Shared<dyn Family>>,
}

impl ChosenOrder {
    /// Chooses among the `orders` of a linear model whose terms begin with the lags of its `target`,
    /// up to the highest.
    pub fn autoregression(
        criterion: Criterion,
        orders: RangeInclusive<usize>,
        target: usize,
        highest: Regressors,
    ) -> Self {
        Self::new(criterion, orders, vec![target], highest, &|own| Arc::new(Linear(own)))
    }

    /// Chooses among the orders of a VAR, from the `least` to that of the one given.
    pub fn var(criterion: Criterion, least: usize, Var { series, regressors }: Var) -> Self {
        let orders = least..=regressors.terms.len() / series.len().max(1);
        let model = |regressors| Arc::new(Var { series: series.clone(), regressors }) as _;
        Self::new(criterion, orders, series.clone(), regressors, &model)
    }

    fn new(
        criterion: Criterion,
        orders: RangeInclusive<usize>,
        series: Vec<usize>,
        regressors: Regressors,
        model: &dyn Fn(Regressors) -> Arc<dyn Family>,
    ) -> Self {
        let lags = orders.end().saturating_mul(series.len()).min(regressors.terms.len());
        let of_order = |order: usize| {
            let mut own = regressors.clone();
            own.terms.drain((order * series.len()).min(lags)..lags);
            Shared(model(own))
        };
        let mut models: Vec<_> = (*orders.start()..lags.min(*orders.end())).map(of_order).collect();
        models.push(Shared(model(regressors.clone())));
        Self { criterion, orders, series, regressors, models }
    }

    pub(crate) fn is_of_a_var(&self) -> bool {
        (self.highest() as &dyn std::any::Any).is::<Var>()
    }

    fn highest(&self) -> &dyn Family {
        &*self.models[self.models.len() - 1].0
    }
}

impl Family for ChosenOrder {
    fn name(&self) -> &str {
        "a model whose order is chosen"
    }

    fn pose<'a>(&'a self, task: &'a Task, known: &Known<'a>) -> Result<Problems<'a>, FitError> {
        let design = DesignMatrix::new(&self.regressors, task.targets[0], task.step(), known)?;
        Ok(vec![Box::new(Contest { model: self, task, design, known: known.clone() })])
    }

    fn capabilities(&self) -> Capabilities {
        let correction = self.highest().capabilities().correction;
        Capabilities { weights: true, correction, ..Capabilities::NONE }
    }

    fn check(&self, task: &Task) -> Checked {
        let lags = self.orders.end().saturating_mul(self.series.len());
        let valid = !self.orders.is_empty() && lags <= self.regressors.terms.len();
        require(valid, "model", "the orders must ascend, up to that of the model")?;
        self.models.iter().try_for_each(|model| model.0.check(task))
    }

    fn parameter_names(&self) -> Vec<String> {
        self.highest().parameter_names()
    }

    fn choice_names(&self) -> Vec<String> {
        vec!["order".into()]
    }

    /// The highest order must leave residuals.
    fn least_pairs(&self, _: &Task) -> usize {
        self.regressors.count() + self.series.len()
    }

    fn lead_in(&self, task: &Task) -> usize {
        self.highest().lead_in(task)
    }

    fn staleness(&self) -> usize {
        self.regressors.staleness()
    }

    fn cost(&self, task: &Task, pairs: f64) -> f64 {
        1.5 * self.highest().cost(task, pairs)
    }

    fn usual_steps(&self) -> Steps {
        self.highest().usual_steps()
    }

    fn usual_estimation(&self, evaluation: Loss, steps: Steps) -> Loss {
        self.highest().usual_estimation(evaluation, steps)
    }
}

struct Contest<'a> {
    model: &'a ChosenOrder,
    task: &'a Task,
    design: DesignMatrix,
    known: Known<'a>,
}

impl Contest<'_> {
    /// The weighted products of the constant and other predictors, the lags, and the targets.
    fn products(&self, weighting: &PairWeights) -> Result<Vec<f64>, Failure> {
        let Self { model, task, design, known } = self;
        let (rows, weights) = (design.rows(weighting), &weighting.weights[..]);
        let mut targets = Vec::new();
        for &column in &model.series {
            let values = design.later(known, column, task.step(), weights.len())?;
            let level = if design.has_intercept() { inner(weights, values) } else { 0.0 };
            targets.push(values.iter().map(|y| y - level).collect::<Vec<_>>());
        }
        let mut columns = rows.columns();
        columns[usize::from(rows.intercept)..].rotate_left(model.orders.end() * targets.len());
        columns.extend(targets.iter().map(Vec::as_slice));
        let products = cross_products(&columns, weights);
        Failure::unless_finite(&products).map(|()| products)
    }

    /// Projects out one regressor after another, which leaves each order's residual covariance in the
    /// corner of the products. Orders from the first singular one on do not compete.
    fn best_order(&self, weighting: &PairWeights) -> Result<usize, Failure> {
        let ChosenOrder { criterion, orders, series, regressors, .. } = self.model;
        let (count, width, n) = (regressors.count(), series.len(), weighting.effective);
        let (mut products, size) = (self.products(weighting)?, count + width);
        let floors: Vec<f64> = (0..count).map(|i| SINGULAR * products[i * (size + 1)]).collect();
        let price = match criterion {
            Criterion::Aic => 2.0,
            Criterion::Bic => libm::log(n),
        };
        let (mut best, mut least, mut done) = (Err(Failure::Singular), f64::INFINITY, 0);
        for order in orders.clone() {
            let used = count - (orders.end() - order) * width;
            for row in std::mem::replace(&mut done, used)..used {
                let pivot = products[row * (size + 1)];
                if !(pivot > floors[row]) {
                    return best;
                }
                for i in row + 1..size {
                    let multiple = products[row * size + i] / pivot;
                    (row + 1..size).for_each(|j| {
                        products[i * size + j] -= multiple * products[row * size + j]
                    });
                }
            }
            let corner =
                |entry: usize| products[(count + entry / width) * size + count + entry % width];
            let covariance: Vec<f64> = (0..width * width).map(corner).collect();
            // A fit that is exact has no factorization, and nothing can beat it.
            let spread = Ldl::new(&covariance, width).map_or(f64::NEG_INFINITY, |factors| {
                factors
                    .cholesky()
                    .iter()
                    .step_by(width + 1)
                    .map(|&root| 2.0 * libm::log(root))
                    .sum()
            });
            let score = n * spread + price * (used * width) as f64;
            if score < least {
                (best, least) = (Ok(order), score);
            }
        }
        best
    }
}

impl Problem for Contest<'_> {
    fn pairs(&self) -> Pairs {
        self.design.pairs
    }

    fn fit(&self, weighting: &PairWeights, _: Start) -> Result<Fit, FitError> {
        let ChosenOrder { orders, series, regressors, models, .. } = self.model;
        let order = self.best_order(weighting)?;
        let problem = models[order - orders.start()].0.pose(self.task, &self.known)?.remove(0);
        let all = weighting.is_equal.then(|| PairWeights::equal(problem.pairs().count));
        let fit = problem.fit(all.as_ref().unwrap_or(weighting), Start::Cold)?;
        let zeros = vec![0.0; (orders.end() - order) * series.len()];
        let padded = fit.parameters.chunks(regressors.count() - zeros.len()).flat_map(|equation| {
            let (lags, others) =
                equation.split_at(usize::from(regressors.intercept) + order * series.len());
            [lags, &zeros, others].concat()
        });
        Ok(Fit { parameters: padded.collect(), choices: vec![order as f64], ..fit })
    }
}
