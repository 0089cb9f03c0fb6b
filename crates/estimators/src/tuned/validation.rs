//! The losses of every candidate on one validation sample, or on many that overlap.

use super::candidate::Candidate;
use super::equation::Equation;
use super::sweep::{Data, Room, Sweep};
use super::table::Detail;
use crate::rules::Judged;
use crate::{Fatal, Known, Loss, Method};
use numerics::{Number, simd};
use std::ops::Range;
use std::sync::Arc;

/// The sum of a candidate's losses, and the number of its forecasts that did not fail.
pub(super) type Tally<T> = [T; 2];

/// Searches that begin with the same row, so that an origin has the same losses in all.
#[derive(Debug)]
pub(super) struct Searches {
    pub sweep: Arc<Sweep>,
    /// The origin of the last, and the cuts that each one judges. Their starts and ends ascend.
    pub origin: usize,
    pub judged: Vec<Range<usize>>,
}

/// The plain forecast in a lane, from an origin, of a candidate; NaN if it fails.
pub(super) type Mend<'a> = dyn FnMut(usize, usize, usize) -> Result<f64, Fatal> + 'a;

impl Searches {
    /// The searches of what is known at some ascending origins, among the `candidates`.
    pub fn plan<'a>(
        method: &Method,
        equation: &Equation,
        candidates: &[Vec<f64>],
        searches: impl Iterator<Item = (Known<'a>, Judged)>,
        share: &mut dyn FnMut(Sweep) -> Arc<Sweep>,
    ) -> Vec<Self> {
        let (mut all, mut searches) = (Vec::new(), searches.peekable());
        while let Some((mut known, Judged { origins, stride, .. })) = searches.next() {
            let mut rows = origins.clone();
            let mut judged = vec![0..origins.len().div_ceil(stride); 1];
            while let Some((later, Judged { origins, .. })) = searches.next_if(|(later, own)| {
                let joins = (rows.start..=rows.end).contains(&own.origins.start);
                stride == 1
                    && later.first() == known.first()
                    && joins
                    && own.origins.end >= rows.end
            }) {
                judged.push(origins.start - rows.start..origins.end - rows.start);
                (known, rows.end) = (later, origins.end);
            }
            let cuts =
                rows.rev().step_by(stride).rev().map(|row| equation.cut(&known.earlier(row)));
            let mut sweep = Sweep::new(equation.clone(), cuts.collect());
            sweep.add(candidates.iter().map(|own| Candidate::new(method, own)).collect());
            all.push(Self { sweep: share(sweep), origin: known.origin(), judged });
        }
        all
    }

    /// Shows `settle` the candidates' tallies in each search in turn. So many `lanes` count.
    pub fn run<T: Number>(
        &self,
        (data, lanes): (Data<T>, usize),
        loss: Loss,
        room: &mut Room<T>,
        mend: &mut Mend,
        settle: &mut dyn FnMut(&[Tally<T>]),
    ) -> Result<(), Fatal> {
        let (sweep, count) = (&self.sweep, self.sweep.candidates.len());
        let targets = data.series[sweep.equation.target];
        let targets = targets.get(sweep.equation.horizon()..).unwrap_or_default();
        let (mut waiting, mut tallies, mut losses) = (&self.judged[..], Vec::new(), Vec::new());
        sweep.run(data, &vec![true; count], Detail::Forecast, room, &mut |stage, table| {
            let cuts = &sweep.cuts[stage.clone()];
            let open = &waiting[..waiting.partition_point(|own| own.start < stage.end)];
            tallies.resize(open.len() * count, [T::default(); 2]);
            losses.resize(if self.judged.len() > 1 { cuts.len() } else { 0 }, [T::default(); 2]);
            for (candidate, forecasts) in table.forecasts.chunks_mut(cuts.len()).enumerate() {
                for (place, lane) in doubtful(forecasts, lanes) {
                    forecasts[place].lanes_mut()[lane] = mend(lane, cuts[place].origin, candidate)?;
                }
                let clip = |own: &Range<usize>| {
                    own.start.saturating_sub(stage.start)
                        ..own.end.clamp(stage.start, stage.end) - stage.start
                };
                simd::dispatch(
                    #[inline(always)]
                    || {
                        let scored = forecasts.iter().zip(cuts);
                        // A lone search judges every cut.
                        if self.judged.len() == 1 {
                            let [mut sum, mut made] = tallies[candidate];
                            for (&forecast, cut) in scored {
                                let own = tally(loss, targets[cut.origin], forecast);
                                (sum, made) = (sum + own[0], made + own[1]);
                            }
                            tallies[candidate] = [sum, made];
                            return;
                        }
                        for (own, (&forecast, cut)) in losses.iter_mut().zip(scored) {
                            *own = tally(loss, targets[cut.origin], forecast);
                        }
                        let tallies = tallies.iter_mut().skip(candidate).step_by(count);
                        add_windows(&mut losses, open.iter().map(clip).zip(tallies));
                    },
                );
            }
            let done = open.partition_point(|own| own.end <= stage.end);
            tallies[..done * count].chunks(count).for_each(&mut *settle);
            tallies.drain(..done * count);
            waiting = &waiting[done..];
            Ok(())
        })?;
        // These judge no origin at all.
        waiting.iter().for_each(|_| settle(&vec![[T::default(); 2]; count]));
        Ok(())
    }
}

/// The tally of one forecast.
#[inline(always)]
fn tally<T: Number>(loss: Loss, outcome: T, forecast: T) -> Tally<T> {
    simd::across_lanes();
    let (value, bound) = (loss.in_lanes(outcome, forecast), T::from(f64::INFINITY));
    [value.if_less(bound, value, T::default()), value.if_less(bound, T::from(1.0), T::default())]
}

/// The place and the lane of each NaN in the first `lanes`.
pub(super) fn doubtful<T: Number>(values: &[T], lanes: usize) -> Vec<(usize, usize)> {
    let total = simd::dispatch(
        #[inline(always)]
        || super::scan::total(values, |own| own),
    );
    if !total.lanes().iter().fold(false, |any, own| any | own.is_nan()) {
        return Vec::new();
    }
    let lanes = (0..lanes).filter(|&lane| total.lanes()[lane].is_nan());
    let places = lanes.flat_map(|lane| (0..values.len()).map(move |place| (place, lane)));
    places.filter(|&(place, lane)| values[place].lanes()[lane].is_nan()).collect()
}

/// Adds the sum of the `values` in each of some ascending windows to its tally, without subtracting:
/// those before a pivot are replaced by their sums up to it, and those after it are added as they come.
#[inline(always)]
fn add_windows<'a, T: Number + 'a>(
    values: &mut [Tally<T>],
    windows: impl Iterator<Item = (Range<usize>, &'a mut Tally<T>)>,
) {
    #[inline(always)]
    fn add<T: Number>(a: Tally<T>, b: Tally<T>) -> Tally<T> {
        simd::across_lanes();
        [a[0] + b[0], a[1] + b[1]]
    }

    let (mut pivot, mut reached, mut after) = (0, 0, [T::default(); 2]);
    for (window, tally) in windows.filter(|own| !own.0.is_empty()) {
        if window.start >= pivot {
            (pivot, reached, after) = (window.end, window.end, [T::default(); 2]);
            let mut sum = after;
            for value in values[window.clone()].iter_mut().rev() {
                sum = add(sum, *value);
                *value = sum;
            }
        }
        for &value in &values[reached..window.end] {
            after = add(after, value);
        }
        reached = window.end;
        *tally = add(*tally, add(values[window.start], after));
    }
}
