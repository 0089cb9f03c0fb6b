//! Coefficients that are polynomials in time (Chen et al., sections 2.5 and 4.4).

use super::orthogonal::Orthogonal;
use super::sample::{Error, Sample, mean_square};
use super::smoother::Fit;
use numerics::solve::dot;
use numerics::special::student_cdf;

/// The highest power of time. Higher ones cannot be told apart in double precision.
const HIGHEST_POWER: u32 = 12;

/// One estimated term `estimate × τ^power × regressor`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Term {
    /// The regressor, counted from zero.
    pub regressor: usize,
    /// The power of `τ`.
    pub power: u32,
    /// The least-squares estimate.
    pub estimate: f64,
    /// Its standard error, for errors of constant variance.
    pub standard_error: f64,
    /// The two-sided p-value of its t statistic.
    pub p_value: f64,
}

/// A least-squares fit in which each coefficient is a polynomial in `τ = t / n`.
///
/// ```
/// use estimators::varying::{Calibration, Sample};
///
/// let y: Vec<f64> = (1..=10).map(|t| 1.0 + f64::from(t * t) / 100.0).collect();
/// let fit = Calibration::with_terms(Sample::new(&[&[1.0; 10]], &y)?, &[vec![0, 2]])?;
/// assert!((fit.coefficients_at(2.0)[0] - 5.0).abs() < 1e-12);
/// # Ok::<(), estimators::varying::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Calibration {
    pub(super) design: Orthogonal,
    regressors: usize,
    terms: Vec<Term>,
    fitted: Vec<f64>,
    mean_squared_error: f64,
}

/// A regressor and a power of time.
type Place = (usize, u32);

impl Calibration {
    /// Fits the given `powers` of `τ`, one list for each regressor. Lists of `[0]` give ordinary
    /// least squares.
    ///
    /// # Errors
    ///
    /// If the lists do not match the regressors, a power exceeds 12, or the terms are collinear.
    pub fn with_terms(sample: Sample, powers: &[Vec<u32>]) -> Result<Self, Error> {
        if powers.len() != sample.regressors.len() {
            return Err(Error::Invalid("each regressor needs one list of powers"));
        }
        let lists = powers.iter().enumerate();
        let places: Vec<_> =
            lists.flat_map(|(index, list)| list.iter().map(move |&power| (index, power))).collect();
        Self::at_places(sample, &places)
    }

    /// Chooses the terms that come closest to the nonparametric `fit`.
    ///
    /// For each degree up to `max_degree`, all powers are fitted and the least significant is
    /// dropped until every p-value is at most `level`; constants are never dropped. Of these
    /// candidates, the one with the least [`Calibration::distance`] wins. The paper gives the
    /// distance and the rule on constants; the order of the search is inferred.
    ///
    /// # Errors
    ///
    /// If `level` is not in (0, 1], `max_degree` exceeds 12, or the terms are collinear.
    pub fn automatic(fit: &Fit, max_degree: u32, level: f64) -> Result<Self, Error> {
        if !(level > 0.0 && level <= 1.0) {
            return Err(Error::Invalid("the significance level must be above 0 and at most 1"));
        }
        let sample = fit.sample;
        let all: Vec<Place> = (0..sample.regressors.len())
            .flat_map(|index| (0..=max_degree.min(HIGHEST_POWER + 1)).map(move |p| (index, p)))
            .collect();
        // Every candidate lies in the span of the full design, so the search runs on coordinates.
        let full = design(sample, &all)?;
        let mut outside = sample.target.to_vec();
        let target = full.remove_from(&mut outside);
        let smooth = full.remove_from(&mut fit.fitted().to_vec());
        let outside = dot(&outside, &outside);
        let mut best = (f64::INFINITY, Vec::new());
        for degree in 0..=max_degree {
            let mut places: Vec<_> =
                all.iter().copied().filter(|place| place.1 <= degree).collect();
            let residual = loop {
                let kept = full.triangle.iter().zip(&all).filter(|(_, at)| places.contains(at));
                let design = Orthogonal::new(kept.map(|(column, _)| {
                    column.iter().copied().chain(std::iter::repeat(0.0)).take(all.len()).collect()
                }))?;
                let mut residual = target.clone();
                let terms = estimate(&design, &places, &mut residual, outside, sample.len());
                let droppable = (0..terms.len()).filter(|&index| terms[index].power > 0);
                match droppable.max_by(|&a, &b| terms[a].p_value.total_cmp(&terms[b].p_value)) {
                    Some(weakest) if terms[weakest].p_value > level => places.remove(weakest),
                    _ => break residual,
                };
            };
            let gaps: Vec<_> =
                (0..all.len()).map(|i| target[i] - residual[i] - smooth[i]).collect();
            if mean_square(&gaps) < best.0 {
                best = (mean_square(&gaps), places);
            }
        }
        Self::at_places(sample, &best.1)
    }

    fn at_places(sample: Sample, places: &[Place]) -> Result<Self, Error> {
        let design = design(sample, places)?;
        let mut residuals = sample.target.to_vec();
        let terms = estimate(&design, places, &mut residuals, 0.0, sample.len());
        Ok(Self {
            design,
            regressors: sample.regressors.len(),
            terms,
            fitted: sample.residuals(&residuals),
            mean_squared_error: mean_square(&residuals),
        })
    }

    /// The estimated terms, regressor by regressor.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// The powers of each of so many regressors, as [`Calibration::with_terms`] takes them.
    pub(crate) fn powers(&self, regressors: usize) -> Vec<Vec<u32>> {
        let mut powers = vec![Vec::new(); regressors];
        self.terms.iter().for_each(|term| powers[term.regressor].push(term.power));
        powers
    }

    /// Each regressor's coefficient at `tau`. The period after the sample is at `(n + 1) / n`.
    pub fn coefficients_at(&self, tau: f64) -> Vec<f64> {
        let mut coefficients = vec![0.0; self.regressors];
        for term in &self.terms {
            coefficients[term.regressor] += term.estimate * raised(tau, term.power);
        }
        coefficients
    }

    /// The fitted value of each observation.
    pub fn fitted(&self) -> &[f64] {
        &self.fitted
    }

    /// The mean squared residual.
    pub fn mean_squared_error(&self) -> f64 {
        self.mean_squared_error
    }

    /// The mean squared gap between these fitted values and those of `fit`: the paper's `D(θ)`.
    pub fn distance(&self, fit: &Fit) -> f64 {
        let gaps: Vec<_> = self.fitted.iter().zip(fit.fitted()).map(|(a, b)| a - b).collect();
        mean_square(&gaps)
    }
}

fn raised(tau: f64, power: u32) -> f64 {
    (0..power).fold(1.0, |product, _| product * tau)
}

fn design(sample: Sample, places: &[Place]) -> Result<Orthogonal, Error> {
    if places.iter().any(|place| place.1 > HIGHEST_POWER) {
        return Err(Error::Invalid("a power of time must be at most 12"));
    }
    if places.len() >= sample.len() {
        return Err(Error::Collinear);
    }
    let size = sample.len() as f64;
    Orthogonal::new(places.iter().map(|&(regressor, power)| {
        let values = sample.regressors[regressor].iter().enumerate();
        values.map(|(t, x)| x * raised((t + 1) as f64 / size, power)).collect()
    }))
}

/// Regresses `target` on `design` and leaves the residual in it. `outside` is the sum of squares
/// of the part of a sample of `size` that `target` does not hold.
fn estimate(
    design: &Orthogonal,
    places: &[Place],
    target: &mut [f64],
    outside: f64,
    size: usize,
) -> Vec<Term> {
    let estimates = design.solve(design.remove_from(target));
    let degrees = (size - places.len()) as f64;
    let variance = (dot(target, target) + outside) / degrees;
    let terms = places.iter().zip(estimates).zip(design.inverse_diagonal());
    terms
        .map(|((&(regressor, power), estimate), factor)| {
            let standard_error = (variance * factor).sqrt();
            let p_value = 2.0 * student_cdf(-(estimate / standard_error).abs(), degrees);
            Term { regressor, power, estimate, standard_error, p_value }
        })
        .collect()
}
