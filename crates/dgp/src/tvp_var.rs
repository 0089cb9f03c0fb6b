//! A bivariate VAR(1) whose coefficients change with time (Bai, Peng, Shi & Yao 2025, equation 14).

#[cfg(test)]
mod tests;

use crate::{InvalidParameter, Outlook, Process, Question, Stream, Streams};
use numerics::convolution::CausalFilter;
use numerics::{Batch, Lanes, simd};
use rand::RngExt;
use rand_distr::StandardNormal;

/// A period draws the shocks to `y`, to `x` and to the slope, whether or not the slope is random.
/// So all designs share their draws, and a longer path begins with the shorter one.
const DRAWS_A_PERIOD: usize = 3;

/// The path of the coefficient `b` on `x`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Slope {
    /// One value for each period.
    Given(Vec<f64>),
    /// `b[t] = ξ[t] / t^(d + 1/2)`, where `(1 - L)^(1 + d) ξ` is normal white noise.
    Fractional {
        /// The order of fractional integration of the walk's steps, between -0.5 and 0.5.
        d: f64,
        /// The standard deviation of the noise.
        sd: f64,
    },
}

#[derive(Clone, Debug)]
enum PreparedSlope {
    Given(Vec<f64>),
    /// The filter is absent for an ordinary random walk.
    Walk {
        filter: Option<CausalFilter>,
        scales: Vec<f64>,
    },
}

/// `y[t+1] = a[t] y[t] + b[t] x[t] + e[t+1]` and `x[t+1] = ρ[t] x[t] + v[t+1]`, with independent
/// standard normal shocks.
///
/// The first period is drawn from the stationary law of its own coefficients, a random slope
/// counting as zero. If they have none, both series are zero before it.
///
/// ```
/// use dgp::tvp_var::{Slope, TvpVar};
/// use dgp::{Process, Stream};
/// use rand::SeedableRng;
///
/// let process = TvpVar::new(vec![0.9; 150], Slope::Given(vec![1.0; 150]), vec![0.5; 150], 50, 100)?;
/// let mut path = [vec![0.0; 100], vec![0.0; 100]];
/// process.simulate(&mut Stream::seed_from_u64(1), &mut path);
/// # Ok::<(), dgp::InvalidParameter>(())
/// ```
#[derive(Clone, Debug)]
pub struct TvpVar {
    a: Vec<f64>,
    b: PreparedSlope,
    rho: Vec<f64>,
    presample: usize,
    size: usize,
    /// The first `y`'s loadings on its two shocks, and the first `x`'s on its own.
    start: [f64; 3],
}

impl TvpVar {
    /// A process that discards `presample` periods and then gives at least `size`.
    ///
    /// The coefficient paths start with the presample, and their length is the most periods that
    /// can be simulated, presample included.
    ///
    /// # Errors
    ///
    /// If the paths are too short, differ in length or are not finite, or a fractional slope's
    /// parameters are out of range.
    pub fn new(
        a: Vec<f64>,
        b: Slope,
        rho: Vec<f64>,
        presample: usize,
        size: usize,
    ) -> Result<Self, InvalidParameter> {
        let periods = a.len().max(presample + size).max(1);
        let check = |name, path: &[f64]| match path.iter().position(|value| !value.is_finite()) {
            _ if path.len() != periods => {
                Err(InvalidParameter::new(name, format!("needs {periods} values")))
            }
            Some(t) => Err(InvalidParameter::new(name, format!("is not finite at t = {}", t + 1))),
            None => Ok(()),
        };
        check("a", &a)?;
        check("rho", &rho)?;
        let b = match b {
            Slope::Given(path) => check("b", &path).map(|()| PreparedSlope::Given(path))?,
            Slope::Fractional { d, .. } if !(d.abs() < 0.5) => {
                return Err(InvalidParameter::new(
                    "d",
                    format!("must lie strictly between -0.5 and 0.5, but is {d:?}"),
                ));
            }
            Slope::Fractional { sd, .. } if !(sd > 0.0 && sd.is_finite()) => {
                return Err(InvalidParameter::new(
                    "sd",
                    format!("must be positive, but is {sd:?}"),
                ));
            }
            Slope::Fractional { d, sd } => {
                let weights = (1..=periods).scan(1.0, |next: &mut f64, k| {
                    Some(std::mem::replace(next, *next * (k as f64 - 1.0 + d) / k as f64))
                });
                PreparedSlope::Walk {
                    filter: (d != 0.0)
                        .then(|| CausalFilter::new(weights.collect(), presample + size)),
                    scales: (1..=periods).map(|t| sd / libm::pow(t as f64, d + 0.5)).collect(),
                }
            }
        };
        let slope = if let PreparedSlope::Given(path) = &b { path[0] } else { 0.0 };
        let start = stationary_loadings(a[0], slope, rho[0]);
        Ok(Self { a, b, rho, presample, size, start })
    }

    /// The periods to draw for a path of `length`: never less than the sample, which a fractional
    /// slope filters as a whole.
    fn periods(&self, length: usize) -> usize {
        self.presample + length.max(self.size)
    }

    /// Runs the recursion on `shocks` and hands each kept period's `y` and `x` to `keep`.
    #[inline(always)]
    fn recurse<const N: usize>(
        &self,
        shocks: &[Lanes<N>],
        length: usize,
        [walk, scratch]: &mut [Vec<Lanes<N>>; 2],
        mut keep: impl FnMut(usize, Lanes<N>, Lanes<N>),
    ) {
        let shocks = shocks.as_chunks::<DRAWS_A_PERIOD>().0;
        if let PreparedSlope::Walk { filter, .. } = &self.b {
            walk.clear();
            walk.extend(shocks.iter().map(|period| period[2]));
            if let Some(filter) = filter {
                filter.apply(walk, scratch);
            }
        }
        let [mut y, mut x, mut level] = [Lanes::ZERO; 3];
        for (t, shock) in shocks[..self.presample + length].iter().enumerate() {
            (y, x) = match t {
                0 => {
                    (shock[0] * self.start[0] + shock[1] * self.start[1], shock[1] * self.start[2])
                }
                _ => (y + shock[0], x + shock[1]),
            };
            if t >= self.presample {
                keep(t - self.presample, y, x);
            }
            let b = match &self.b {
                PreparedSlope::Given(path) => Lanes::splat(path[t]),
                PreparedSlope::Walk { scales, .. } => {
                    level += walk[t];
                    level * scales[t]
                }
            };
            y = y * self.a[t] + x * b;
            x *= self.rho[t];
        }
    }
}

/// The triangular factor of the stationary covariance, or of the shocks' if there is none.
fn stationary_loadings(a: f64, b: f64, rho: f64) -> [f64; 3] {
    if a.abs() >= 1.0 || rho.abs() >= 1.0 {
        return [1.0, 0.0, 1.0];
    }
    let xx = 1.0 / (1.0 - rho * rho);
    let xy = b * rho * xx / (1.0 - a * rho);
    let yy = (1.0 + b * b * xx + 2.0 * a * b * xy) / (1.0 - a * a);
    [(yy - xy * xy / xx).sqrt(), xy / xx.sqrt(), xx.sqrt()]
}

impl Process for TvpVar {
    fn series(&self) -> Vec<String> {
        vec!["y".into(), "x".into()]
    }

    fn simulate(&self, stream: &mut Stream, path: &mut [Vec<f64>]) {
        let length = path[0].len();
        let draws = 0..DRAWS_A_PERIOD * self.periods(length);
        let shocks: Vec<_> = draws.map(|_| Lanes([stream.sample(StandardNormal)])).collect();
        self.recurse(&shocks, length, &mut Default::default(), |t, y, x| {
            (path[0][t], path[1][t]) = (y.0[0], x.0[0]);
        });
    }

    fn simulate_batch(&self, streams: &mut Streams, paths: &mut [Vec<Batch>]) {
        let (ys, xs) = paths.split_at_mut(1);
        let (ys, xs) = (&mut ys[0][..], &mut xs[0][..]);
        let mut scratch = std::mem::take(&mut streams.scratch);
        let shocks = streams.normals(DRAWS_A_PERIOD * self.periods(ys.len()));
        simd::dispatch(
            #[inline(always)]
            || {
                self.recurse(
                    shocks,
                    ys.len(),
                    &mut scratch,
                    #[inline(always)]
                    |t, y, x| (ys[t], xs[t]) = (y, x),
                )
            },
        );
        streams.scratch = scratch;
    }

    /// Given the path of the slope, the future is normal.
    fn outlook(&self, Question { series, squared, horizon, spread }: Question) -> Option<Outlook> {
        let scale = spread.per_normal_variance().filter(|_| series < 2 && !squared)?;
        let process = self.clone();
        Some(Box::new(move |streams, paths, origins| {
            let Self { a, b, rho, presample, .. } = &process;
            let periods = presample + origins.start..presample + origins.end - 1 + horizon;
            let slopes: Vec<Batch> = match b {
                PreparedSlope::Given(path) => {
                    path[periods.clone()].iter().map(|&b| b.into()).collect()
                }
                PreparedSlope::Walk { scales, .. } => {
                    // The recursion has left the walk's steps here.
                    let (before, steps) = streams.scratch[0].split_at(periods.start);
                    let mut level = before.iter().fold(Batch::ZERO, |level, &step| level + step);
                    let slope = |(&step, &scale): (&Batch, &f64)| {
                        level += step;
                        level * scale
                    };
                    steps.iter().zip(&scales[periods.clone()]).map(slope).collect()
                }
            };
            let answer = |origin: usize| {
                // The target's loadings on y and x, carried back one period at a time.
                let [mut on_y, mut on_x] = [0, 1].map(|own| Batch::splat(f64::from(own == series)));
                let mut variance = Batch::ZERO;
                for t in (presample + origin..presample + origin + horizon).rev() {
                    variance += on_y * on_y + on_x * on_x;
                    (on_y, on_x) = (on_y * a[t], on_y * slopes[t - periods.start] + on_x * rho[t]);
                }
                [on_y * paths[0][origin] + on_x * paths[1][origin], variance * scale]
            };
            origins.map(answer).collect()
        }))
    }
}
