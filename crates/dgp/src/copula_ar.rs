//! Markov chains with standard normal margins and a copula between neighbours (Oh & Patton 2024,
//! equation 23).

use crate::var::Var;
use crate::{Innovation, InvalidParameter, Moments, Oracle, Process, Stream};
use numerics::special::{normal_cdf, normal_density, normal_quantile};
use rand::RngExt;
use rand_distr::Exp1;

/// The chain of a Gaussian copula with correlation `rho`. It is a linear AR(1), so least squares
/// estimates its true conditional mean.
///
/// # Errors
///
/// Unless `rho` is strictly between -1 and 1.
pub fn gaussian(rho: f64) -> Result<Var, InvalidParameter> {
    Var::univariate(0.0, &[rho], (1.0 - rho * rho).sqrt(), Innovation::NORMAL).map_err(|_| {
        InvalidParameter::new("rho", format!("must be strictly between -1 and 1, but is {rho:?}"))
    })
}

/// The chain of a Clayton copula, whose dependence is strongest in the lower tail.
///
/// With `u = Φ(y)`, the power `a = u^-kappa` moves by `a' = 1 + a (w^(-kappa / (1 + kappa)) - 1)`
/// for a uniform `w`. In the lower tail `a` overflows, and the chain carries on in logarithms.
///
/// ```
/// use dgp::{Process, copula_ar::Clayton};
///
/// let oracle = Clayton::new(5.0)?.oracle(0, 1).unwrap();
/// assert!((oracle(&[&[2.0]]).mean - 1.223).abs() < 1e-3);
/// # Ok::<(), dgp::InvalidParameter>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Clayton {
    kappa: f64,
}

impl Clayton {
    /// The chain whose neighbours have a Kendall's tau of `kappa / (kappa + 2)`.
    ///
    /// # Errors
    ///
    /// Unless `kappa` is between 1e-6 and 1,000.
    pub fn new(kappa: f64) -> Result<Self, InvalidParameter> {
        let usable = (1e-6..=1000.0).contains(&kappa);
        InvalidParameter::unless("kappa", kappa, usable, "between 1e-6 and 1000")?;
        Ok(Self { kappa })
    }

    /// `w^(-kappa / (1 + kappa)) - 1`, from `-ln w`.
    fn growth(self, exponential: f64) -> f64 {
        libm::expm1(exponential * self.kappa / (1.0 + self.kappa))
    }

    /// The next `a` and its logarithm. `a` may be infinite, its logarithm never is.
    fn step((a, log_a): (f64, f64), growth: f64) -> (f64, f64) {
        let excess = a * growth;
        if excess.is_finite() {
            return (1.0 + excess, libm::log1p(excess));
        }
        let log_a = log_a + libm::log(growth);
        (libm::exp(log_a), log_a)
    }

    /// The value `y` from `ln a`, accurate in both tails.
    fn value(self, log_a: f64) -> f64 {
        let log_u = -log_a / self.kappa;
        if log_u < -0.1 {
            normal_quantile(libm::exp(log_u))
        } else {
            -normal_quantile(-libm::expm1(log_u))
        }
    }
}

/// `-ln Φ(y)`, accurate in both tails.
fn surprisal(y: f64) -> f64 {
    if y < 0.0 { -libm::log(normal_cdf(y)) } else { -libm::log1p(-normal_cdf(-y)) }
}

impl Process for Clayton {
    fn series(&self) -> Vec<String> {
        vec!["y".into()]
    }

    fn simulate(&self, stream: &mut Stream, path: &mut [Vec<f64>]) {
        let log_a = self.kappa * stream.sample::<f64, _>(Exp1);
        let mut state = (libm::exp(log_a), log_a);
        // Three short loops keep more of the functions in flight than one long one.
        path[0].fill_with(|| self.growth(stream.sample(Exp1)));
        for slot in &mut path[0] {
            state = Self::step(state, *slot);
            *slot = state.1;
        }
        path[0].iter_mut().for_each(|slot| *slot = self.value(*slot));
    }

    /// The moments are tabulated by quadrature, one period at a time, and interpolated.
    fn oracle(&self, series: usize, horizon: usize) -> Option<Oracle> {
        if series != 0 {
            return None;
        }
        // The trapezoidal rule over the normal score of `w`.
        let nodes: Vec<_> = (-32..=32)
            .map(|k| f64::from(k) / 4.0)
            .map(|z| (normal_density(z) / 4.0, self.growth(surprisal(z))))
            .collect();
        let successors: Vec<Vec<_>> = Table::grid()
            .map(|y| {
                let log_a = self.kappa * surprisal(y);
                let next = |growth| self.value(Self::step((libm::exp(log_a), log_a), growth).1);
                nodes.iter().map(|&(weight, growth)| (weight, next(growth))).collect()
            })
            .collect();
        let mut table = Table(Table::grid().map(|y| [y, y * y]).collect());
        for _ in 0..horizon {
            let expected = successors.iter().map(|successors| {
                successors.iter().fold([0.0; 2], |sums, &(weight, next)| {
                    let moments = table.at(next);
                    [sums[0] + weight * moments[0], sums[1] + weight * moments[1]]
                })
            });
            table = Table(expected.collect());
        }
        Some(Box::new(move |history| {
            let [mean, square] = table.at(history[0].last().copied().unwrap_or(f64::NAN));
            Moments { mean, variance: square - mean * mean }
        }))
    }
}

/// The first two moments of a future value, on a grid of present values.
struct Table(Vec<[f64; 2]>);

impl Table {
    /// The chain leaves the grid with a probability of 1e-32 a period.
    const REACH: f64 = 12.0;
    const POINTS_A_UNIT: f64 = 32.0;

    fn grid() -> impl Iterator<Item = f64> {
        let last = (2.0 * Self::REACH * Self::POINTS_A_UNIT) as u32;
        (0..=last).map(|index| f64::from(index) / Self::POINTS_A_UNIT - Self::REACH)
    }

    /// The cubic through the four nearest points.
    fn at(&self, y: f64) -> [f64; 2] {
        let place = (y.clamp(-Self::REACH, Self::REACH) + Self::REACH) * Self::POINTS_A_UNIT;
        let first = (place as usize).clamp(1, self.0.len() - 3) - 1;
        let [a, b, c, d] = [0.0, 1.0, 2.0, 3.0].map(|offset| place - first as f64 - offset);
        let weights = [-b * c * d / 6.0, a * c * d / 2.0, -a * b * d / 2.0, a * b * c / 6.0];
        [0, 1].map(|k| weights.iter().zip(&self.0[first..]).map(|(w, point)| w * point[k]).sum())
    }
}
