//! Kernel functions.

/// The shape of the weights around a point (Bai, Peng, Shi & Yao 2025, equation 18).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kernel {
    /// `1` for `|u| < 1`.
    Rectangular,
    /// `exp(-u² / 2)`.
    Gaussian,
    /// `1 - u²` for `|u| < 1`.
    Epanechnikov,
    /// `1 - |u|` for `|u| < 1`.
    Triangular,
}

impl Kernel {
    /// Every kernel, with its name in experiment files.
    pub const NAMED: &[(&str, Self)] = &[
        ("rectangular", Self::Rectangular),
        ("gaussian", Self::Gaussian),
        ("epanechnikov", Self::Epanechnikov),
        ("triangular", Self::Triangular),
    ];

    /// The weight at a distance of `u` bandwidths, scaled to be 1 at `u = 0`.
    ///
    /// A weighted fit does not depend on the scale, so no kernel is normalized.
    #[inline]
    pub fn weight(self, u: f64) -> f64 {
        match self {
            Self::Gaussian => libm::exp(-0.5 * u * u),
            _ if u.abs() >= 1.0 => 0.0,
            Self::Rectangular => 1.0,
            Self::Epanechnikov => 1.0 - u * u,
            Self::Triangular => 1.0 - u.abs(),
        }
    }
}

/// The integrals of a kernel over the past, which rank one-sided kernels (Bai, Peng, Shi & Yao 2025,
/// section 4).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct KernelIntegrals {
    /// `∫ K`.
    pub mass: f64,
    /// `φ₀ = ∫ K²`, once `K` is scaled to a mass of 1.
    pub variance: f64,
    /// `-μ₁ = ∫ |u| K`, likewise.
    pub bias: f64,
}

impl KernelIntegrals {
    /// By three-point Gauss rules on panels that end at 1, which are exact for the polynomial kernels.
    pub fn of(kernel: Kernel) -> Self {
        const PANEL: f64 = 1.0 / 64.0;
        let reach = 0.15f64.sqrt();
        let nodes = [(0.5 - reach, 5.0), (0.5, 8.0), (0.5 + reach, 5.0)];
        let integral = |f: fn(f64, f64) -> f64| {
            let points = (0..640).flat_map(|panel| {
                nodes.map(|(at, weight)| ((f64::from(panel) + at) * PANEL, weight))
            });
            points.map(|(u, weight)| weight * f(u, kernel.weight(u))).sum::<f64>() * PANEL / 18.0
        };
        let mass = integral(|_, k| k);
        Self {
            mass,
            variance: integral(|_, k| k * k) / (mass * mass),
            bias: integral(|u, k| u * k) / mass,
        }
    }

    /// Equation 11, in units in which the drift and the noise both weigh 1.
    pub fn risk(&self, bandwidth: f64) -> f64 {
        (bandwidth * self.bias) * (bandwidth * self.bias) + self.variance / bandwidth
    }

    /// Equation 12 in the same units.
    pub fn best_bandwidth(&self) -> f64 {
        libm::cbrt(self.variance / (2.0 * self.bias * self.bias))
    }
}
