//! The search of a sample for the candidate of least mean loss.

use super::memory::Memory;
use crate::origin::LocalModel;
use crate::{Failure, Fatal, FitError, Known};
use std::cell::RefCell;
use std::ops::Range;
use std::sync::Mutex;

/// One of several independent computations, given its index.
pub type Job<'a> = dyn Fn(usize) -> Vec<f64> + Sync + 'a;

/// Runs the jobs `0..count` in any order or in parallel, and returns their results by index.
pub type Executor<'a> = dyn Fn(usize, &Job) -> Vec<Vec<f64>> + 'a;

/// A candidate that a rule tried.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trial {
    /// The bandwidth of each weight.
    pub bandwidths: Vec<f64>,
    /// The mean loss of the forecasts that did not fail.
    pub mean_loss: f64,
    /// The number that failed. A candidate with fewer failures beats any with more.
    pub failed: usize,
}

/// The forecasts by which a rule judges its candidates.
#[derive(Clone, Debug)]
pub(crate) struct Judged {
    /// They are made from the last of these rows, and from every `stride`th before it.
    pub origins: Range<usize>,
    pub stride: usize,
    /// Whether equal weights compete.
    pub non_local: bool,
}

/// Scores every combination of one bandwidth from each grid.
pub(super) type Trials<'a> = dyn Fn(&[Vec<f64>]) -> Result<Vec<Trial>, FitError> + 'a;

/// Every candidate's loss in one case, or NaN.
pub(super) type Losses<'a> = dyn Fn(usize) -> Result<Vec<f64>, Fatal> + Sync + 'a;

/// As [`Trials`] on a validation sample, by running sums.
pub(crate) type Tuned<'a> = dyn Fn(&Judged, &[Vec<f64>]) -> Result<Vec<Trial>, Fatal> + 'a;

pub(crate) struct Search<'a> {
    pub model: LocalModel<'a>,
    pub known: &'a Known<'a>,
    pub executor: &'a Executor<'a>,
    /// If the method is on the tuned path.
    pub tuned: Option<&'a Tuned<'a>>,
    /// What earlier searches found, if there will be later ones.
    pub memory: Option<RefCell<&'a mut Memory>>,
}

impl Search<'_> {
    /// The trials of the candidates, of the finer ones around the best, and if `non_local` of equal
    /// weights, in ascending order.
    pub(super) fn refined(&self, score: &Trials, non_local: bool) -> Result<Vec<Trial>, FitError> {
        let weights = self.model.weights;
        let mut trials = score(&self.model.grids())?;
        let coarse = best(&trials)?.bandwidths.iter().zip(weights);
        let fine: Vec<_> = coarse.map(|(&best, weight)| weight.bandwidth.around(best)).collect();
        if fine.iter().any(|grid| grid.len() > 1) {
            trials.extend(score(&fine)?);
        }
        if non_local {
            let flat = weights.iter().map(|weight| match weight.bandwidth.is_searched() {
                true => vec![weight.kind().flat()],
                false => weight.bandwidth.values().to_vec(),
            });
            let flat = score(&flat.collect::<Vec<_>>());
            trials.extend(FitError::sift(flat, self.known.origin())?.unwrap_or_default());
        }
        trials.sort_by(|a, b| {
            a.bandwidths.partial_cmp(&b.bandwidths).unwrap_or(std::cmp::Ordering::Equal)
        });
        trials.dedup_by(|later, earlier| later.bandwidths == earlier.bandwidths);
        Ok(trials)
    }

    /// Scores each candidate on `cases`. They are summed in blocks fixed by index, and the error is
    /// that of the first case to have one, so the executor cannot affect the result.
    pub(super) fn tally(
        &self,
        candidates: Vec<Vec<f64>>,
        cases: usize,
        losses: &Losses,
    ) -> Result<Vec<Trial>, FitError> {
        const BLOCK: usize = 8;
        let (count, errors) = (candidates.len(), Mutex::new(Vec::new()));
        let blocks = (self.executor)(cases.div_ceil(BLOCK), &|block| {
            let mut sums = vec![0.0; 2 * count];
            for case in block * BLOCK..cases.min((block + 1) * BLOCK) {
                let losses = losses(case).unwrap_or_else(|error| {
                    errors.lock().into_iter().for_each(|mut all| all.push((case, error.clone())));
                    Vec::new()
                });
                for (sums, loss) in sums.as_chunks_mut::<2>().0.iter_mut().zip(losses) {
                    if loss.is_finite() {
                        *sums = [sums[0] + loss, sums[1] + 1.0];
                    }
                }
            }
            sums
        });
        if let Some((_, error)) = errors.into_inner().into_iter().flatten().min_by_key(|own| own.0)
        {
            return Err(error.into());
        }
        let total = |index: usize| blocks.iter().filter_map(|sums| sums.get(index)).sum::<f64>();
        let trial = |(index, bandwidths)| {
            let scored = total(2 * index + 1);
            Trial {
                bandwidths,
                mean_loss: total(2 * index) / scored,
                failed: cases - scored as usize,
            }
        };
        Ok(candidates.into_iter().enumerate().map(trial).collect())
    }
}

pub(crate) fn best(trials: &[Trial]) -> Result<&Trial, Failure> {
    let scored = trials.iter().filter(|trial| trial.mean_loss.is_finite());
    let order =
        |a: &&Trial, b: &&Trial| a.failed.cmp(&b.failed).then(a.mean_loss.total_cmp(&b.mean_loss));
    scored.min_by(order).ok_or(Failure::Singular)
}
