//! Stationary autoregressions of one series or several.

use crate::stationary::{Recursion, Refusal};
use crate::{
    Innovation, InvalidParameter, Moments, Oracle, Outlook, Process, Question, Stream, Streams,
};
use numerics::Batch;
use numerics::solve::dot;

/// The most values in the state. Finding the stationary law takes time cubic in this.
const LARGEST_STATE: usize = 300;

/// `y[t] = intercept + A₁ y[t-1] + … + Aₚ y[t-p] + e[t]`, started in its stationary law.
///
/// The shocks are the Cholesky factor of their covariance times independent innovations. One series
/// is named `y`, and several `y1`, `y2` and so on.
///
/// ```
/// use dgp::{Innovation, Process, var::Var};
///
/// let process = Var::univariate(1.0, &[0.5], 2.0, Innovation::NORMAL)?;
/// let forecast = process.oracle(0, 2).unwrap()(&[&[7.0, 4.0]]);
/// assert_eq!((forecast.mean, forecast.variance), (2.5, 5.0));
/// # Ok::<(), dgp::InvalidParameter>(())
/// ```
#[derive(Clone, Debug)]
pub struct Var(Recursion);

impl Var {
    /// A VAR with one matrix of `coefficients` for each lag. Matrices are stored row by row.
    ///
    /// # Errors
    ///
    /// If the sizes do not match, lags times series exceeds 300, a value is not finite, the
    /// covariance is not symmetric and positive definite, or the VAR is not stationary.
    pub fn new(
        intercept: Vec<f64>,
        coefficients: &[Vec<f64>],
        covariance: &[f64],
        innovation: Innovation,
    ) -> Result<Self, InvalidParameter> {
        let refuse = |name, problem: &str| Err(InvalidParameter::new(name, problem));
        let width = intercept.len();
        let finite = |values: &[f64]| values.iter().all(|value| value.is_finite());
        let square = |matrix: &[f64]| matrix.len() == width * width && finite(matrix);
        if width == 0 || !finite(&intercept) {
            return refuse("intercept", "must hold one finite number for each series");
        } else if !coefficients.iter().all(|matrix| square(matrix)) {
            return refuse(
                "coefficients",
                &format!("must be finite and {width} by {width} at each lag"),
            );
        } else if coefficients.len().max(1) * width > LARGEST_STATE {
            return refuse(
                "coefficients",
                &format!("may hold at most {LARGEST_STATE} lags times series"),
            );
        } else if !square(covariance) {
            return refuse("covariance", &format!("must be finite and {width} by {width}"));
        } else if (0..width * width)
            .any(|k| covariance[k] != covariance[k % width * width + k / width])
        {
            return refuse("covariance", "must be symmetric");
        }
        let white_noise = [vec![0.0; width * width]];
        let lags = if coefficients.is_empty() { &white_noise } else { coefficients };
        match Recursion::new(intercept, lags, covariance, innovation) {
            Ok(recursion) => Ok(Self(recursion)),
            Err(Refusal::Covariance) => refuse("covariance", "must be positive definite"),
            Err(Refusal::NotStationary) => refuse(
                "coefficients",
                "must give a stationary process, but have a unit or explosive root",
            ),
        }
    }

    /// An AR(p) whose shocks have the standard deviation `sd`.
    ///
    /// # Errors
    ///
    /// As [`Var::new`], or if `sd` is not between 1e-100 and 1e100.
    pub fn univariate(
        intercept: f64,
        coefficients: &[f64],
        sd: f64,
        innovation: Innovation,
    ) -> Result<Self, InvalidParameter> {
        InvalidParameter::unless(
            "sd",
            sd,
            (1e-100..=1e100).contains(&sd),
            "between 1e-100 and 1e100",
        )?;
        let lags: Vec<_> = coefficients.iter().map(|&coefficient| vec![coefficient]).collect();
        Self::new(vec![intercept], &lags, &[sd * sd], innovation)
    }

    fn project(&self, series: usize, horizon: usize) -> Option<Projection> {
        let Recursion { intercept, companion, root, .. } = &self.0;
        let (width, size) = (intercept.len(), companion.size());
        intercept.get(series)?;
        // The target's loadings on the state, carried back one period at a time.
        let mut loadings: Vec<_> = (0..size).map(|index| f64::from(index == series)).collect();
        let (mut constant, mut effects) = (0.0, Vec::new());
        let transposed = companion.transposed();
        for _ in 0..horizon {
            constant += dot(&loadings, intercept);
            for shock in 0..width {
                effects.push((0..width).map(|i| loadings[i] * root[i * width + shock]).sum());
            }
            loadings = transposed.values().chunks(size).map(|row| dot(row, &loadings)).collect();
        }
        Some(Projection { constant, loadings, effects })
    }
}

/// A future value: a constant, plus `loadings` times the state, plus `effects` times the independent
/// innovations that are yet to come.
struct Projection {
    constant: f64,
    loadings: Vec<f64>,
    effects: Vec<f64>,
}

impl Process for Var {
    fn series(&self) -> Vec<String> {
        match self.0.intercept.len() {
            1 => vec!["y".into()],
            width => (1..=width).map(|index| format!("y{index}")).collect(),
        }
    }

    fn simulate(&self, stream: &mut Stream, path: &mut [Vec<f64>]) {
        let mut state = self.0.start(stream);
        let mut next = vec![0.0; path.len()];
        for t in 0..path[0].len() {
            self.0.step(stream, &mut state, &mut next);
            path.iter_mut().zip(&next).for_each(|(series, &value)| series[t] = value);
        }
    }

    fn simulate_batch(&self, streams: &mut Streams, paths: &mut [Vec<Batch>]) {
        self.0.run_batch(streams, paths);
    }

    fn oracle(&self, series: usize, horizon: usize) -> Option<Oracle> {
        let Projection { constant, loadings, effects } = self.project(series, horizon)?;
        let variance = effects.iter().map(|effect| effect * effect).sum();
        Some(Box::new(move |history| {
            let width = history.len();
            let terms = loadings.iter().enumerate().map(|(index, loading)| {
                loading * history[index % width].iter().nth_back(index / width).unwrap_or(&f64::NAN)
            });
            Moments { mean: constant + terms.sum::<f64>(), variance }
        }))
    }

    fn outlook(&self, Question { series, squared, horizon, spread }: Question) -> Option<Outlook> {
        let Projection { constant, loadings, effects } = self.project(series, horizon)?;
        let spread = self.0.innovation.spread(spread, &effects).filter(|_| !squared)?;
        Some(Box::new(move |_, paths, origins| {
            let mean = |origin: usize| {
                loadings.iter().enumerate().fold(
                    Batch::splat(constant),
                    |sum, (index, &loading)| {
                        let row = origin.checked_sub(index / paths.len());
                        sum + row.map_or(f64::NAN.into(), |row| paths[index % paths.len()][row])
                            * loading
                    },
                )
            };
            origins.map(|origin| [mean(origin), spread.into()]).collect()
        }))
    }
}
