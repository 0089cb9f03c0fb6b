//! Why a test cannot be run, and the checks that find out.

/// The largest magnitude accepted: sums of fourth powers of such values do not overflow.
const LARGEST: f64 = 1e70;

/// A series must reach this magnitude, or be zero: fourth powers of much less would underflow.
const SMALLEST: f64 = 1e-60;

/// Why a test cannot be run.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The sample is too short for the test and its settings.
    #[error("it needs at least {needed} forecasts of each method and has {found}")]
    TooShort {
        /// The least length that would do.
        needed: usize,
        /// The length given.
        found: usize,
    },
    /// Series that must be aligned differ in length.
    #[error("its series differ in length: {expected} and {found}")]
    Lengths {
        /// The length of the first series.
        expected: usize,
        /// The length of the one that differs.
        found: usize,
    },
    /// A value is NaN or beyond 1e70 in magnitude.
    #[error("value {} is {value:e}, not a number between -1e70 and 1e70", index + 1)]
    OutOfRange {
        /// Its position in its series, from zero.
        index: usize,
        /// The value.
        value: f64,
    },
    /// The loss difference, or whatever else is tested, has no variance.
    #[error("the loss difference has no variance")]
    NoVariance,
    /// A conditioning variable is constant, or a combination of the others.
    #[error("a conditioning variable is constant, or a combination of the others")]
    Collinear,
    /// A setting is outside its range.
    #[error("{0}")]
    Setting(&'static str),
}

/// Checks that `values` holds at least `needed` numbers, all in range.
pub(crate) fn check_series(values: &[f64], needed: usize) -> Result<(), Error> {
    if values.len() < needed {
        return Err(Error::TooShort { needed, found: values.len() });
    }
    // A pass with no early exit runs in vector instructions; the place is sought only if there is one.
    let in_range = |value: &f64| value.abs() <= LARGEST;
    let all = values.iter().fold(true, |all, value| all & in_range(value));
    match if all { None } else { values.iter().position(|value| !in_range(value)) } {
        Some(index) => Err(Error::OutOfRange { index, value: values[index] }),
        None => require(
            values.iter().any(|value| value.abs() >= SMALLEST)
                || values.iter().all(|&value| value == 0.0),
            "all values are below 1e-60 in size; use a smaller unit",
        ),
    }
}

/// Checks that all of `series` have the same length, and each as [`check_series`] does.
pub(crate) fn check_aligned(series: &[&[f64]], needed: usize) -> Result<(), Error> {
    for values in series {
        if values.len() != series[0].len() {
            return Err(Error::Lengths { expected: series[0].len(), found: values.len() });
        }
        check_series(values, needed)?;
    }
    Ok(())
}

/// Refuses with `message` unless a setting `holds`.
pub(crate) fn require(holds: bool, message: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Setting(message)) }
}
