//! The NIG density.

use super::Law;
use std::f64::consts::PI;

impl Law {
    /// The density at `x`.
    ///
    /// With q = sqrt(delta^2 + (x - lambda)^2) it is
    /// alpha delta K1(alpha q) exp(delta gamma + beta (x - lambda)) / (pi q).
    pub fn density(&self, x: f64) -> f64 {
        let z = (x - self.mean()) / self.deviation();
        if z.is_infinite() {
            return 0.0;
        }
        let (balance, stretched) = (self.balance(), self.spread * z);
        let linear = 1.0 + self.tilt * stretched;
        let distance = libm::hypot(linear, balance.sqrt() * stretched);
        let unit = self.spread * self.spread * balance;
        // Two forms of one exponent; each adds numbers of like sign.
        let exponent =
            if linear > 0.0 { -z * (z / (linear + distance)) } else { (linear - distance) / unit };
        let scale = self.deviation() * distance * (2.0 * PI * distance).sqrt();
        bessel_ratio(distance / unit) * libm::exp(exponent) / scale
    }
}

/// The Bessel function K1(z) over its limiting form sqrt(pi / 2z) exp(-z).
///
/// K1(z) is the integral of exp(-z cosh t) cosh t over t > 0, for which the trapezoid rule
/// converges geometrically.
fn bessel_ratio(z: f64) -> f64 {
    if !(z < 1e16) {
        return 1.0;
    }
    let step = 0.2_f64.min(0.5 / z.sqrt());
    let terms = (1..4000).map(|node| {
        let half = libm::sinh(f64::from(node) * step / 2.0);
        let rise = 2.0 * half * half;
        libm::exp(-z * rise) * (1.0 + rise)
    });
    let sum: f64 = terms.take_while(|term| *term > 1e-18).sum();
    (0.5 + sum) * step * (2.0 * z / PI).sqrt()
}
