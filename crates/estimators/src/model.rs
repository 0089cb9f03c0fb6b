//! The forecasting models.

/// A regressor: the mean of `span` successive values of a column, the newest `lag` periods back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Term {
    /// The column.
    pub column: usize,
    /// 0 is the value at the time of the forecast.
    pub lag: usize,
    /// 1 is a single value.
    pub span: usize,
    /// A forecast starts from the term as it stood so many periods before the origin. The fit is
    /// the same. It exists to reproduce results that were computed so.
    pub stale: usize,
}

impl Term {
    /// A column's value `lag` periods before the time of the forecast.
    pub fn lagged(column: usize, lag: usize) -> Self {
        Self { column, lag, span: 1, stale: 0 }
    }

    /// The mean of a column's newest `span` values.
    pub fn mean(column: usize, span: usize) -> Self {
        Self { column, lag: 0, span, stale: 0 }
    }

    /// The term as a fit sees it, to which staleness makes no difference.
    #[must_use]
    pub fn as_fitted(self) -> Self {
        Self { stale: 0, ..self }
    }

    /// The number of rows that the term reads, the newest included.
    pub(crate) fn reach(self) -> usize {
        self.lag.saturating_add(self.span)
    }
}

/// The right-hand side of a linear model. Its parameters are the intercept, then one for each term.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Regressors {
    /// Whether there is a constant.
    pub intercept: bool,
    /// The other regressors.
    pub terms: Vec<Term>,
}

impl Regressors {
    /// A regression on any terms.
    pub fn new(intercept: bool, terms: impl IntoIterator<Item = Term>) -> Self {
        Self { intercept, terms: terms.into_iter().collect() }
    }

    /// An intercept and the newest `order` values of a column.
    pub fn autoregression(column: usize, order: usize) -> Self {
        Self::new(true, (0..order).map(|lag| Term::lagged(column, lag)))
    }

    /// An intercept and the means of a column's newest 1, 5 and 22 values (Corsi 2009).
    pub fn har(column: usize) -> Self {
        Self::new(true, [1, 5, 22].map(|span| Term::mean(column, span)))
    }

    pub(crate) fn count(&self) -> usize {
        usize::from(self.intercept) + self.terms.len()
    }

    pub(crate) fn reach(&self) -> usize {
        self.terms.iter().map(|term| term.reach()).max().unwrap_or(1)
    }
}

/// The variance `σ²[t+1] = ω + α y[t]² + β σ²[t] + γ x[t]` of returns `y` with mean zero.
///
/// The parameters are `ω > 0`, `α ≥ 0`, `β ≥ 0` with `α + β ≤ 1`, and `γ ≥ 0` if there is an `x`.
/// Before the sample, `y²` and `σ²` are the mean of the first 75 squares under weights `0.94^t`,
/// and `x` is its sample mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Garch {
    /// The column of `y`.
    pub returns: usize,
    /// The column of `x`, which may not be negative.
    pub extra: Option<usize>,
}

impl Garch {
    /// GARCH(1,1), or GARCH-X if there is an `extra` column.
    pub fn new(returns: usize, extra: Option<usize>) -> Self {
        Self { returns, extra }
    }
}

/// A family of forecasts, indexed by parameters.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Model {
    /// A forecast that is linear in regressors: regression, AR, HAR and HAR-X.
    Linear(Regressors),
    /// A linear model whose errors are GARCH(1,1), fitted jointly by Gaussian quasi-likelihood:
    /// HAR-GARCH. `ω`, `α` and `β` follow the coefficients.
    LinearGarch(Regressors),
    /// A linear model whose coefficients are polynomials in `τ`, which is `t / n` at the `t`th of `n`
    /// pairs and goes on past 1 in forecasts: the calibrated TVC-HAR. The parameters are the
    /// coefficients at the origin.
    Polynomial {
        /// The regressors.
        regressors: Regressors,
        /// For each regressor, the powers of `τ` in its coefficient. If `None`, the plan calibrates
        /// them to a cross-validated local linear fit of the first sample.
        powers: Option<Vec<Vec<u32>>>,
    },
    /// The variance of returns. If the target is the returns, the outcome is their square.
    Variance(Garch),
    /// The square root of that variance. If the target is the returns, the outcome is their
    /// absolute value.
    Deviation(Garch),
    /// Value at risk `a σ` and expected shortfall `b σ`, where `a` and `b` come from the residuals
    /// of an unweighted quasi-likelihood fit (GARCH-EDF; Oh & Patton 2024, equation 33). They follow
    /// the parameters of `σ`.
    EmpiricalTail(Garch),
    /// The same, but with the ratio `b / a` estimated under the weights too (GARCH-FZ). The scale of
    /// `σ` is free, so `a` is held at its empirical value.
    FittedTail(Garch),
    /// `(1 - φL) (1 - L)^d (y - μ) = (1 + θL) ε`, fitted by conditional least squares. The parameters
    /// are the weighted mean `μ`, `d` in [0, 0.499], and `φ` and `θ` in [-0.999, 0.999].
    Arfima,
    /// Dynamic Nelson-Siegel (Diebold & Li 2006): the targets are yields, whose level, slope and
    /// curvature each follow an AR(1). The parameters are the three intercept and slope pairs.
    NelsonSiegel {
        /// The maturity of each target.
        maturities: Vec<f64>,
        /// `λ`, per unit of maturity: 0.0609 for months.
        decay: f64,
    },
}

impl Model {
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Linear(_) => "a linear model",
            Self::LinearGarch(_) => "har-garch",
            Self::Polynomial { .. } => "a model with polynomial coefficients",
            Self::Variance(_) | Self::Deviation(_) => "garch",
            Self::EmpiricalTail(_) => "garch-edf",
            Self::FittedTail(_) => "garch-fz",
            Self::Arfima => "arfima",
            Self::NelsonSiegel { .. } => "nelson-siegel",
        }
    }

    pub(crate) fn regressors(&self) -> Option<&Regressors> {
        match self {
            Self::Linear(regressors)
            | Self::LinearGarch(regressors)
            | Self::Polynomial { regressors, .. } => Some(regressors),
            _ => None,
        }
    }

    pub(crate) fn garch(&self) -> Option<Garch> {
        match *self {
            Self::Variance(garch)
            | Self::Deviation(garch)
            | Self::EmpiricalTail(garch)
            | Self::FittedTail(garch) => Some(garch),
            _ => None,
        }
    }

    /// Whether the model is made of regressions on pairs with constant coefficients.
    pub(crate) fn is_regression(&self) -> bool {
        matches!(self, Self::Linear(_) | Self::NelsonSiegel { .. })
    }

    pub(crate) fn has_direct_forecast(&self) -> bool {
        self.is_regression() || matches!(self, Self::Polynomial { .. })
    }

    pub(crate) fn is_tail(&self) -> bool {
        matches!(self, Self::EmpiricalTail(_) | Self::FittedTail(_))
    }
}
