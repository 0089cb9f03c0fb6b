//! What a method reports at an origin.

use std::ops::BitOrAssign;

/// A forecast, and how it came about.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Forecast {
    /// One value; or value at risk and expected shortfall; or a yield for each maturity.
    pub values: Vec<f64>,
    /// The bandwidth of each weight, in its own unit. Under the regret rule, each factor of a
    /// yield curve has its own.
    pub bandwidths: Vec<f64>,
    /// The estimates, in the order of [`Family::parameter_names`](crate::Family::parameter_names).
    pub parameters: Vec<f64>,
    /// What the model chose, in the order of [`Family::choice_names`](crate::Family::choice_names).
    pub choices: Vec<f64>,
    /// Reasons for caution.
    pub flags: Flags,
    /// The values at each candidate bandwidth, if the rule found them all on its way.
    pub(crate) at_candidates: Vec<Vec<f64>>,
}

/// Reasons for caution about a forecast that was nevertheless made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Flags {
    /// A rule chose the least or the greatest of its candidates.
    pub bandwidth_on_bound: bool,
    /// An estimate lies on the edge of the parameter space.
    pub parameter_on_bound: bool,
    /// The optimizer stopped short of its tolerance, and its best point was used.
    pub not_converged: bool,
    /// The effective sample `(Σw)² / Σw²` has fewer than five pairs for each parameter.
    pub small_sample: bool,
    /// The fitted lags of the target have a root on or inside the unit circle.
    pub explosive: bool,
}

impl Flags {
    /// The name of each flag that is raised.
    pub fn raised(self) -> impl Iterator<Item = &'static str> {
        let all = [
            (self.bandwidth_on_bound, "bandwidth on a bound"),
            (self.parameter_on_bound, "parameter on a bound"),
            (self.not_converged, "not converged"),
            (self.small_sample, "small effective sample"),
            (self.explosive, "explosive root"),
        ];
        all.into_iter().filter_map(|(raised, name)| raised.then_some(name))
    }
}

impl BitOrAssign for Flags {
    fn bitor_assign(&mut self, other: Self) {
        self.bandwidth_on_bound |= other.bandwidth_on_bound;
        self.parameter_on_bound |= other.parameter_on_bound;
        self.not_converged |= other.not_converged;
        self.small_sample |= other.small_sample;
        self.explosive |= other.explosive;
    }
}

/// Why there is no forecast.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// A column that the method names is absent, or ends before the origin.
    #[error("a series does not reach the origin")]
    MissingData,
    /// There are fewer pairs than the model needs.
    #[error("the sample is too short for the model")]
    TooShort,
    /// The fit is singular by [`numerics::solve::SINGULAR`], or no pair has any weight.
    #[error("the fit is singular")]
    Singular,
    /// The data or the forecast hold an infinity or a NaN.
    #[error("the data or the forecast are not finite")]
    NotFinite,
    /// A series that stands for a variance is negative somewhere.
    #[error("a series that stands for a variance is negative")]
    NegativeVariance,
    /// The loss is not defined at the forecast: QLIKE needs a positive one, FZ0 a negative one.
    #[error("the forecast has a sign at which the loss is not defined")]
    WrongSign,
    /// A bandwidth is in standard deviations of a state that has none.
    #[error("the state variable does not vary")]
    ConstantState,
    /// There was a [`Fatal`] error, which the function that was called has no way to return.
    #[error("the method stopped with an error")]
    Stopped,
}

/// An error that is no accident of one sample, such as a bug in a model. It stops a run, where a
/// [`Failure`] is counted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Fatal {
    /// What went wrong.
    pub message: String,
    /// The row of the origin. A forecaster fills it in.
    pub origin: Option<usize>,
    /// The [replication](crate::Known::in_replication). A forecaster fills it in too.
    pub replication: Option<u64>,
}

/// Why a model gives no fit.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(transparent)]
pub enum FitError {
    /// This sample gives none. The run counts that, and goes on.
    Failed(#[from] Failure),
    /// The run must stop.
    Fatal(#[from] Fatal),
}

impl FitError {
    /// An error that stops the run.
    pub fn fatal(message: impl ToString) -> Self {
        Self::Fatal(Fatal { message: message.to_string(), origin: None, replication: None })
    }

    /// Parts what stops a run from what is counted, in a result from the given origin.
    pub(crate) fn sift<T>(result: Result<T, Self>, origin: usize) -> Result<Counted<T>, Fatal> {
        match result {
            Ok(value) => Ok(Ok(value)),
            Err(Self::Failed(failure)) => Ok(Err(failure)),
            Err(Self::Fatal(fatal)) => {
                Err(Fatal { origin: fatal.origin.or(Some(origin)), ..fatal })
            }
        }
    }
}

/// A value, or the failure that is counted in its place.
pub type Counted<T> = Result<T, Failure>;

impl Failure {
    pub(crate) fn unless_finite(values: &[f64]) -> Result<(), Self> {
        if numerics::simd::all_finite(values) { Ok(()) } else { Err(Self::NotFinite) }
    }
}
