//! How bandwidths are chosen. Each rule is a file here, and a row in `Rule::chooser`.

mod average;
mod chooser;
mod leave_one_out;
mod memory;
pub(crate) mod regret;
mod search;
mod validation;

pub use chooser::Schedule;
pub(crate) use chooser::{Chooser, Fixed};
pub(crate) use memory::Memory;
pub use search::{Executor, Job, Trial};
pub(crate) use search::{Judged, Search, Tuned, best};

use crate::Kernel;
use validation::{Span, Validation};

/// How bandwidths are chosen from their candidates.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Rule {
    /// Once, by the least mean loss of forecasts of the last part of the first sample, each made
    /// from the rows before it (Oh & Patton 2024, section 3).
    Validation {
        /// The share of the rows that are forecast.
        share: f64,
        /// Only every `stride`th of them is used.
        stride: usize,
        /// Whether equal weights compete with the best candidate.
        non_local: bool,
    },
    /// Once, by the least mean estimation loss of each pair of the first sample when it is left
    /// out of a two-sided fit around it (Chen, Gao, Li & Silvapulle 2013, section 2.2).
    LeaveOneOut,
    /// At each origin, by the least estimated regret against a local linear pilot fit (Bai, Peng,
    /// Shi & Yao 2025, equation 10).
    Regret {
        /// The kernel of the pilot.
        pilot_kernel: Kernel,
        /// The pilot's width is this times `T^(4/5)` periods.
        pilot_scale: f64,
    },
    /// As [`Rule::Validation`], on a number of rows in place of a share.
    ValidationOnLast {
        /// The number of rows at the end that are forecast.
        last: usize,
        /// Only every `stride`th of them is used.
        stride: usize,
        /// Whether equal weights compete with the best candidate.
        non_local: bool,
    },
    /// Not at all: the forecast is the mean of the candidates' forecasts.
    Average,
}

impl Rule {
    /// Validation on every row of the second half, against equal weights too.
    pub const VALIDATION: Self = Self::Validation { share: 0.5, stride: 1, non_local: true };

    /// Regret against an Epanechnikov pilot with the rule-of-thumb bandwidth.
    pub const REGRET: Self = Self::Regret { pilot_kernel: Kernel::Epanechnikov, pilot_scale: 1.06 };

    pub(crate) fn chooser(self) -> Box<dyn Chooser> {
        match self {
            Self::Validation { share, stride, non_local } => {
                Box::new(Validation { span: Span::Share(share), stride, non_local })
            }
            Self::ValidationOnLast { last, stride, non_local } => {
                Box::new(Validation { span: Span::Last(last), stride, non_local })
            }
            Self::Average => Box::new(average::Average),
            Self::LeaveOneOut => Box::new(leave_one_out::LeaveOneOut),
            Self::Regret { pilot_kernel, pilot_scale } => {
                Box::new(regret::Regret { pilot_kernel, pilot_scale })
            }
        }
    }
}
