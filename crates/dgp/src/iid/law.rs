//! The parameters, moments and cumulant function of a normal or NIG distribution.

use crate::InvalidParameter;

/// A normal inverse Gaussian distribution (Barndorff-Nielsen 1977), or the normal, its limit.
///
/// It is held as a mean, a standard deviation and two shape parameters that stay finite in the
/// limit, so no formula here cancels as the distribution nears the normal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Law {
    mean: f64,
    deviation: f64,
    /// 1 / sqrt(delta gamma), the coefficient of variation of the mixing variance.
    pub(super) spread: f64,
    /// beta / alpha.
    pub(super) tilt: f64,
    /// Whether the law was given as an NIG, and so reads the random stream as one.
    pub(super) mixed: bool,
}

impl Law {
    /// The normal distribution with this mean and standard deviation.
    ///
    /// # Errors
    /// If either is not finite, or the standard deviation is not positive.
    pub fn normal(mean: f64, deviation: f64) -> Result<Self, InvalidParameter> {
        let (mean, deviation) = (finite("mean", mean)?, positive("sd", deviation)?);
        Ok(Self { mean, deviation, spread: 0.0, tilt: 0.0, mixed: false })
    }

    /// The NIG with location `lambda`, scale `delta`, tail heaviness `alpha` and asymmetry `beta`.
    ///
    /// # Errors
    /// Unless all are finite, `delta` is positive and `|beta| < alpha`.
    pub fn nig(lambda: f64, delta: f64, alpha: f64, beta: f64) -> Result<Self, InvalidParameter> {
        let lambda = finite("lambda", lambda)?;
        let (delta, alpha) = (positive("delta", delta)?, positive("alpha", alpha)?);
        if !(beta.abs() < alpha) {
            let problem = format!("is {beta}, but |beta| must be below alpha = {alpha}");
            return Err(InvalidParameter::new("beta", problem));
        }
        let gamma = (alpha - beta).sqrt() * (alpha + beta).sqrt();
        let mean = lambda + delta * (beta / gamma);
        let deviation = (delta / gamma).sqrt() * (alpha / gamma);
        let spread = 1.0 / (delta.sqrt() * gamma.sqrt());
        if !(mean.is_finite() && (deviation * deviation).is_normal() && spread < 1e50) {
            let problem = format!("is {delta:e}, too extreme beside alpha = {alpha:e}: rescale");
            return Err(InvalidParameter::new("delta", problem));
        }
        Ok(Self { mean, deviation, spread, tilt: beta / alpha, mixed: true })
    }

    /// The NIG with mean 0 and variance 1 at the point (`xi`, `chi`) of the shape triangle:
    /// xi = 1 / sqrt(1 + delta gamma) and chi = xi beta / alpha. The origin is the normal.
    ///
    /// # Errors
    /// Unless `|chi| < xi < 1`, or both are 0.
    pub fn nig_standardized(xi: f64, chi: f64) -> Result<Self, InvalidParameter> {
        if !(0.0..1.0).contains(&xi) {
            let problem = format!("is {xi}, but must be at least 0 and below 1");
            return Err(InvalidParameter::new("xi", problem));
        }
        if !(chi.abs() < xi || chi == 0.0) {
            let problem = format!("is {chi}, but |chi| must be below xi = {xi}");
            return Err(InvalidParameter::new("chi", problem));
        }
        let spread = xi / ((1.0 - xi) * (1.0 + xi)).sqrt();
        let tilt = if chi == 0.0 { 0.0 } else { chi / xi };
        Ok(Self { mean: 0.0, deviation: 1.0, spread, tilt, mixed: true })
    }

    /// The standardized NIG that is `d` from the normal in a sample of `size`: xi = d / size^(1/3)
    /// and chi = -xi^(3/2) (Hansen & Dumitrescu 2020, section 3.2).
    ///
    /// # Errors
    /// Unless `size` is at least 1 and `0 <= d < size^(1/3)`.
    pub fn nig_local(d: f64, size: f64) -> Result<Self, InvalidParameter> {
        if !(size >= 1.0) {
            return Err(InvalidParameter::new("size", format!("is {size}, but must be 1 or more")));
        }
        let bound = libm::cbrt(size);
        let xi = d / bound;
        Self::nig_standardized(xi, -xi * xi.sqrt()).ok().filter(|_| d >= 0.0).ok_or_else(|| {
            let problem = format!(
                "is {d}, but must be at least 0 and below size^(1/3) = {bound:.4}, \
                 so that xi = d / size^(1/3) is below 1"
            );
            InvalidParameter::new("d", problem)
        })
    }

    /// The same law, moved to have mean 0.
    pub fn centred(&self) -> Self {
        Self { mean: 0.0, ..*self }
    }

    /// The mean, lambda + delta beta / gamma, where gamma = sqrt(alpha^2 - beta^2).
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The standard deviation, sqrt(delta alpha^2 / gamma^3).
    pub fn deviation(&self) -> f64 {
        self.deviation
    }

    /// The third moment of the standardized variable.
    pub fn skewness(&self) -> f64 {
        3.0 * self.tilt * self.spread
    }

    /// The fourth moment of the standardized variable, less 3.
    pub fn excess_kurtosis(&self) -> f64 {
        3.0 * (1.0 + 4.0 * self.tilt * self.tilt) * self.spread * self.spread
    }

    /// The open interval of t with |beta + t| < alpha, on which E exp(tX) is finite. For the
    /// normal it is the whole line.
    pub fn cumulant_domain(&self) -> (f64, f64) {
        let scale = self.spread * self.deviation;
        (-1.0 / (scale * (1.0 - self.tilt)), 1.0 / (scale * (1.0 + self.tilt)))
    }

    /// The cumulant function ln E exp(tX), or `None` outside [`Law::cumulant_domain`].
    pub fn cumulant(&self, t: f64) -> Option<f64> {
        Some(t * (self.mean + t * self.curvature(t)?))
    }

    /// The best forecast under LinEx loss, theta* = ln E exp(cX) / c: equation (6) of Hansen &
    /// Dumitrescu (2020).
    ///
    /// # Errors
    /// If `c` is outside [`Law::cumulant_domain`], where every forecast has infinite expected loss.
    pub fn theta_star(&self, c: f64) -> Result<f64, InvalidParameter> {
        let curvature = self.curvature(finite("c", c)?).ok_or_else(|| {
            let (low, high) = self.cumulant_domain();
            let problem = format!(
                "is {c}, but theta* exists only where |beta + c| < alpha: \
                 c must be above {low:.4} and below {high:.4}"
            );
            InvalidParameter::new("c", problem)
        })?;
        Ok(self.mean + c * curvature)
    }

    /// The variance of the LinEx score (exp(c (X - theta*)) - 1) / c, which is the asymptotic
    /// variance B of the innate estimator. It is infinite unless |beta + 2c| < alpha.
    pub fn score_variance(&self, c: f64) -> f64 {
        let (Some(once), Some(twice)) = (self.curvature(c), self.curvature(2.0 * c)) else {
            return f64::INFINITY;
        };
        let rate = 4.0 * twice - 2.0 * once;
        let exponent = c * c * rate;
        if exponent < f64::EPSILON { rate } else { libm::expm1(exponent) / (c * c) }
    }

    /// (cumulant(t) - mean t) / t^2, which is half the variance at t = 0 and for the normal.
    fn curvature(&self, t: f64) -> Option<f64> {
        let (low, high) = self.cumulant_domain();
        if !(low < t && t < high) {
            return None;
        }
        let root = 1.0 + ((1.0 - t / low) * (1.0 - t / high)).sqrt();
        let balance = self.balance();
        let skewed = 2.0 * self.tilt + self.spread * balance * self.deviation * t;
        Some(self.deviation * self.deviation * (self.tilt * skewed / root + balance) / root)
    }

    /// 1 - (beta / alpha)^2.
    pub(super) fn balance(&self) -> f64 {
        (1.0 - self.tilt) * (1.0 + self.tilt)
    }
}

fn finite(name: &'static str, value: f64) -> Result<f64, InvalidParameter> {
    if value.is_finite() {
        return Ok(value);
    }
    Err(InvalidParameter::new(name, format!("is {value}, but must be finite")))
}

fn positive(name: &'static str, value: f64) -> Result<f64, InvalidParameter> {
    if value > 0.0 {
        return finite(name, value);
    }
    Err(InvalidParameter::new(name, format!("is {value}, but must be positive")))
}
