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
