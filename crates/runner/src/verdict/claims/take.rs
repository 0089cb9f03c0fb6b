//! From the results that a claim's variable picks to one number.

use crate::error::Result;
use crate::verdict::outcome::Verdict;
use harness::Record;

/// How several results become one number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Take {
    Only,
    Least,
    Most,
    Mean,
    /// The place on the curve of the least value.
    PlaceOfLeast,
    PlaceOfMost,
}

impl Take {
    pub const NAMES: [(&str, Self); 5] = [
        ("min", Self::Least),
        ("max", Self::Most),
        ("mean", Self::Mean),
        ("argmin", Self::PlaceOfLeast),
        ("argmax", Self::PlaceOfMost),
    ];

    /// The number and its standard error, or the verdict and reason that settle the claim without it.
    pub fn apply(self, name: &str, records: &[&Record]) -> Result<(f64, f64), (Verdict, String)> {
        let pair = |record: &Record| (record.estimate.value, record.estimate.mcse.unwrap_or(0.0));
        let order = |a: &&&Record, b: &&&Record| a.estimate.value.total_cmp(&b.estimate.value);
        let (Some(least), Some(most)) =
            (records.iter().min_by(order), records.iter().max_by(order))
        else {
            return Err((Verdict::Inconclusive, format!("the result has no value for `{name}`")));
        };
        let count = records.len() as f64;
        match self {
            Self::Only if records.len() > 1 => Err((
                Verdict::Differs,
                format!("`{name}` matches {count} results; narrow it, or give it a `take`"),
            )),
            _ if records.iter().any(|record| record.estimate.value.is_nan()) => {
                Ok((f64::NAN, pair(least).1 + pair(most).1))
            }
            Self::Only | Self::Least => Ok(pair(least)),
            Self::Most => Ok(pair(most)),
            // The mean of the errors bounds the error of the mean, however the results are correlated.
            Self::Mean => Ok(records
                .iter()
                .map(|record| pair(record))
                .fold((0.0, 0.0), |sum, own| (sum.0 + own.0 / count, sum.1 + own.1 / count))),
            Self::PlaceOfLeast => Ok((least.at.unwrap_or(f64::NAN), 0.0)),
            Self::PlaceOfMost => Ok((most.at.unwrap_or(f64::NAN), 0.0)),
        }
    }
}
