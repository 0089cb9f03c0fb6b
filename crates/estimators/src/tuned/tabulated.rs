//! Any other weights in time. Their sums are formed afresh at each origin, from a table.

use super::candidate::Candidate;
use super::equation::Cut;
use super::fitter::Fitter;
use super::rows::Rows;
use super::scan::{Scan, total};
use super::size::{place, products};
use super::sums::{Item, wanted_runs};
use numerics::weighted_sums::LowRank;
use numerics::{Number, simd};

/// The most that a factorization may alter a weight, the largest weight being 1.
const WEIGHT_TOLERANCE: f64 = 1e-12;

/// That error is absolute, so it would swamp the tiny weight on old values that dwarf the recent
/// ones. A fit is in doubt if a column's sum of squares is more than this many times that over the
/// pairs to which every candidate gives half its largest weight.
const MOST_IMBALANCE: f64 = 1e4;

/// The fits of some candidates at one origin.
#[derive(Debug)]
pub(super) struct Tabulated {
    /// The row after the newest pair's, and the number of pairs that have any weight.
    end: usize,
    pub lags: usize,
    linear: bool,
    weights: Weights,
    pub items: Vec<Item>,
}

#[derive(Debug)]
enum Weights {
    /// Each candidate's, newest first.
    Rows(Vec<Vec<f64>>),
    /// A smooth grid is spanned by a few sequences, however fine it is. They are oldest first.
    Factors { factors: LowRank, recent: usize },
}

/// An item whose sums are recorded whole, at one stop.
pub(super) fn item(
    (candidate, own): (usize, &Candidate),
    slot: usize,
    origin: usize,
    stop: usize,
) -> Item {
    let (polynomial, penalty) = ([1.0, 0.0, 0.0], own.penalty());
    Item {
        candidate,
        slot,
        origin,
        stops: [stop, 0],
        polynomial,
        offset: 0.0,
        penalty,
        small_sample: false,
        delicate: false,
    }
}

/// Weights newest first, and scaled so that the largest is 1.
pub(super) fn by_lag(mut weights: Vec<f64>) -> Vec<f64> {
    let scale = 1.0 / weights.iter().fold(0.0, |most: f64, &own| most.max(own));
    weights.reverse();
    weights.iter_mut().for_each(|weight| *weight *= scale);
    weights
}

impl Tabulated {
    /// Plans the fits of so many `regressors` by the candidates, each with its index and its slot. They
    /// are all local constant or all local linear.
    pub fn new(
        candidates: &[(usize, usize, &Candidate)],
        regressors: usize,
        cut: &Cut,
        factorize: bool,
    ) -> Self {
        let (mut rows, mut items) = (Vec::new(), Vec::new());
        for &(index, slot, candidate) in candidates {
            // Weights that cannot be had make the fit NaN, and the plain one then says why.
            let (weights, effective) = (candidate.in_time(cut.pairs.len()))
                .map_or((vec![f64::NAN], 0.0), |own| (own.weights, own.effective));
            rows.push(by_lag(weights));
            let small_sample = effective < candidate.least_effective(regressors);
            items.push(Item {
                delicate: small_sample,
                small_sample,
                ..item((index, candidate), slot, cut.origin, rows.len())
            });
        }
        let (lags, linear) = (rows.iter().map(Vec::len).max().unwrap_or(0), candidates[0].2.linear);
        let heavy = |row: &Vec<f64>| row.iter().take_while(|&&weight| weight >= 0.5).count();
        let recent = rows.iter().map(heavy).min().unwrap_or(0);
        let padded = |row: &Vec<f64>| {
            let none = std::iter::repeat_n(0.0, lags - row.len());
            none.chain(row.iter().rev().copied()).collect()
        };
        let factors = (factorize && !linear && recent > 0)
            .then(|| LowRank::new(rows.iter().map(padded).collect(), WEIGHT_TOLERANCE));
        let weights = match factors.flatten() {
            Some(factors) => Weights::Factors { factors, recent },
            None => Weights::Rows(rows),
        };
        Self { end: cut.pairs.end, lags, linear, weights, items }
    }

    pub fn fit<T: Number>(
        &self,
        rows: &Rows<T>,
        wanted: &[bool],
        fitter: &mut Fitter<T>,
        (lagged, columns): (&mut Vec<f64>, &mut Vec<T>),
    ) {
        if !self.items.iter().any(|item| wanted[item.candidate]) {
            return;
        }
        let powers = if self.linear { 3 } else { 1 };
        rows.centre(self.end, &mut fitter.centre);
        fitter.prepare(rows, powers, self.items.len());
        match &self.weights {
            Weights::Rows(all) => {
                for (row, item) in all.iter().zip(&self.items).filter(|own| wanted[own.1.candidate])
                {
                    for power in 0..powers {
                        if power > 0 {
                            let lags = (0..).map(|lag| {
                                f64::from(lag) * if power > 1 { f64::from(lag) } else { 1.0 }
                            });
                            lagged.clear();
                            lagged.extend(row.iter().zip(lags).map(|(weight, lag)| weight * lag));
                        }
                        let (weights, stops) =
                            (if power > 0 { &*lagged } else { row }, &[row.len()]);
                        let (centre, sums, spare) = fitter.record(power, item.stops[0]);
                        Scan { centre, anchor: self.end, backward: true, weights, stops }
                            .run(rows, sums, spare);
                    }
                }
            }
            Weights::Factors { factors, recent } => {
                self.mix(rows, factors, *recent, fitter, columns)
            }
        }
        wanted_runs(&self.items, wanted).for_each(|run| fitter.fit(rows, run, self.linear));
    }

    /// Sums each product under the factors of the weights, and mixes those sums for each candidate.
    fn mix<T: Number>(
        &self,
        rows: &Rows<T>,
        factors: &LowRank,
        recent: usize,
        fitter: &mut Fitter<T>,
        room: &mut Vec<T>,
    ) {
        let (size, lags, (centre, sums, spare)) =
            (rows.equation.summed(), self.lags, fitter.record(0, 1));
        let count = self.items.len();
        let (intercept, mut doubt) = (rows.equation.regressors.intercept, T::default());
        let given = |i: usize| &rows.columns[i][self.end - lags - rows.base..][..lags];
        room.resize(
            room.len().max(count + usize::from(intercept) * (size + 1) * lags),
            T::default(),
        );
        let (mixed, centred) = room.split_at_mut(count);
        simd::dispatch(
            #[inline(always)]
            || {
                for (i, own) in
                    centred.chunks_mut(lags).take(size + 1).enumerate().filter(|_| intercept)
                {
                    for (own, &value) in own.iter_mut().zip(given(i)) {
                        simd::across_lanes();
                        *own = value - centre[i];
                    }
                }
                let column =
                    |i: usize| if intercept { &centred[i * lags..][..lags] } else { given(i) };
                for i in 0..size + 1 {
                    let (old, new) = column(i).split_at(lags - recent);
                    let most = total(new, |own| own * own) * T::from(MOST_IMBALANCE);
                    doubt = most.if_less(total(old, |own| own * own), f64::NAN.into(), doubt);
                }
                for (i, j) in (0..size).flat_map(|i| (i..=size).map(move |j| (i, j))) {
                    factors.apply_to_products([column(i), column(j)], mixed, spare);
                    let first = place(size, i, j);
                    let doubt = if first == 0 { doubt } else { T::default() };
                    for (sums, &own) in sums.chunks_exact_mut(products(size)).zip(&*mixed) {
                        simd::across_lanes();
                        sums[first] = own + doubt;
                    }
                }
            },
        );
    }
}
