//! Comparing stored values with fresh ones.

use crate::error::Result;
use harness::{Engine, Part, Record, Results};
use rayon::prelude::*;
use std::collections::HashMap;

/// The relative gap allowed on a result from another platform, or from before a rounding revision.
pub const TOLERANCE: f64 = 1e-9;

/// A variance is a difference of sums of squares, so it is rounded in proportion to the square of
/// its value, however small it is itself. This share of that square is allowed for.
const VARIANCE_ROUNDING: f64 = 1e-13;

pub(super) struct Judge {
    tolerant: bool,
    /// Whether a file of values is not as it was written.
    altered: bool,
    /// The values that agree only within the tolerance.
    pub tolerated: usize,
    pub differences: Vec<String>,
}

impl Judge {
    pub fn new(tolerant: bool, altered: bool) -> Self {
        Self { tolerant, altered, tolerated: 0, differences: Vec::new() }
    }

    /// Whether two numbers that are not the same bits are close enough; `scale` keeps values near zero in proportion.
    fn tolerates(&mut self, stored: f64, fresh: f64, scale: f64) -> bool {
        let close = self.tolerant && (stored - fresh).abs() <= TOLERANCE * stored.abs().max(scale);
        self.tolerated += usize::from(close);
        close
    }

    /// Computes the probes' chunks again, and returns their number.
    pub fn sample(
        &mut self,
        engine: &Engine,
        probes: &[harness::Probe],
        counts: &[u64],
        results: &Results,
    ) -> Result<usize> {
        let fresh: Result<Vec<_>, _> =
            probes.par_iter().map(|probe| engine.probe_again(probe, counts, results)).collect();
        for (stored, fresh) in probes.iter().zip(fresh?) {
            if stored.digest != fresh.digest
                && !self.tolerates(stored.fingerprint, fresh.fingerprint, 0.0)
            {
                let last = fresh.first + fresh.count - 1;
                self.differences.push(format!(
                    "replications {} to {last} of cell {} do not have their stored digest",
                    fresh.first,
                    fresh.cell + 1
                ));
            }
        }
        Ok(probes.len())
    }

    /// Compares one file's values, and returns their number.
    pub fn compare(&mut self, part: Part, stored: &Results, fresh: &Results) -> usize {
        // The place of a point on a curve may have moved too, so the points are then paired in order.
        let by_place = !self.tolerant;
        let key = |record: &Record| {
            (
                record.levels.clone(),
                record.method.clone(),
                record.statistic.clone(),
                record.at.filter(|_| by_place).map(f64::to_bits),
            )
        };
        let mut unseen: HashMap<_, Vec<_>> = HashMap::new();
        fresh
            .part(part)
            .iter()
            .rev()
            .for_each(|record| unseen.entry(key(record)).or_default().push(record));
        for (record, line) in stored.part(part).iter().zip(2..) {
            let place = format!("{}, line {line}: {}", part.file(), stored.describe(record));
            let Some(again) = unseen.get_mut(&key(record)).and_then(Vec::pop) else {
                self.differences.push(format!("{place} is not among the recomputed values"));
                continue;
            };
            let columns = |own: harness::Estimate| {
                [own.value, own.mcse.unwrap_or(f64::NAN), own.reps as f64, own.failed as f64]
            };
            let pairs = ["value", "mcse", "reps", "failed"]
                .into_iter()
                .zip(columns(record.estimate).into_iter().zip(columns(again.estimate)));
            let scale = record.estimate.mcse.unwrap_or(0.0).max(1e-6 * record.estimate.value.abs());
            let noise = VARIANCE_ROUNDING * record.estimate.value * record.estimate.value;
            let mut differing = pairs.filter(|&(column, (a, b))| {
                let is_noise = column == "mcse" && (a * a - b * b).abs() <= noise;
                a != b
                    && !(a.is_nan() && b.is_nan())
                    && !self.tolerates(a, if is_noise { a } else { b }, scale)
            });
            if let Some((column, (a, b))) = differing.next() {
                self.differences
                    .push(format!("{place}: the {column} is stored as {a} and recomputed as {b}"));
            }
        }
        if !self.altered {
            // What files lack that are as they were written is a statistic newer than they are.
            return stored.part(part).len();
        }
        let lacking = fresh
            .part(part)
            .iter()
            .filter(|record| unseen.get(&key(record)).is_some_and(|left| !left.is_empty()));
        self.differences.extend(
            lacking.map(|record| format!("{} lacks {}", part.file(), fresh.describe(record))),
        );
        fresh.part(part).len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_standard_error_that_is_zero_but_for_rounding_is_tolerated() {
        let with = |error: f64| {
            let text = format!("method,statistic,value,mcse,reps,failed\na,mean,1.5,{error},2,0\n");
            let mut results = Results::new(Vec::new());
            results.read_csv(Part::Cells, text.as_bytes()).unwrap();
            results
        };
        for (tolerant, error, differences) in [(true, 2e-8, 0), (true, 1e-6, 1), (false, 2e-8, 1)] {
            let mut judge = Judge::new(tolerant, false);
            judge.compare(Part::Cells, &with(0.0), &with(error));
            assert_eq!(judge.differences.len(), differences);
        }
    }
}
