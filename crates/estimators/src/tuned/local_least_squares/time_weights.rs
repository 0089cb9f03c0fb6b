//! One-sided weights in time.

use crate::Kernel;

/// How past pairs are weighted. The newest pair has lag 0, and a width is in periods.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum TimeWeights {
    /// Every pair alike: ordinary least squares.
    Equal,
    /// The newest pairs alike, and the rest not at all.
    Window(usize),
    /// `K(lag / width)`.
    Kernel {
        /// The kernel `K`.
        kernel: Kernel,
        /// The bandwidth.
        width: f64,
    },
    /// The width whose forecast is nearest that of a local linear pilot, the first among equals.
    /// Under squared loss that minimizes the estimated regret. Singular fits are passed over.
    Regret {
        /// The kernel of the forecast.
        kernel: Kernel,
        /// The candidates.
        widths: Vec<f64>,
        /// The kernel of the pilot.
        pilot_kernel: Kernel,
        /// The bandwidth of the pilot.
        pilot_width: f64,
    },
}
