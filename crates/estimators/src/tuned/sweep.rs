//! The fits of some candidates at some origins.

use super::candidate::Candidate;
use super::equation::{Cut, Equation};
use super::fitter::Fitter;
use super::orders::{Sample, samples};
use super::rows::{Derived, Rows};
use super::running::Running;
use super::size::products;
use super::states::ByState;
use super::table::{Detail, Table};
use super::tabulated::Tabulated;
use numerics::Number;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// The sums leave a fit in doubt if a regressor keeps less than this share of its sum of squares once
/// the earlier ones are projected out. Above it, rounding moves a forecast by about 1e-10 at most.
/// A fit on few pairs, or a local linear one, is held to the second figure.
const LEAST_SHARE: [f64; 2] = [1e-6, 1e-4];

/// Origins are taken in stages of about so many bytes.
const STAGE_BYTES: usize = 1 << 23;
const ITEM_BYTES: usize = 96;

/// A grid of weights is factorized only if its origins hold at most so many pairs in all.
pub(super) const MOST_FACTORIZED_PAIRS: usize = 1 << 17;

/// The bytes of plans that are kept from batch to batch. Any more are made as they are needed.
pub(super) const KEPT_BYTES: usize = 1 << 26;

/// What can be worked out without the paths, shared among the cells that have it in common.
#[derive(Debug, Default)]
pub struct Plans {
    sweeps: Vec<Arc<Sweep>>,
    bytes: usize,
}

impl Plans {
    pub(super) fn share(&mut self, mut sweep: Sweep) -> Arc<Sweep> {
        sweep.repeated = true;
        if let Some(same) = self.sweeps.iter().rev().find(|own| ***own == sweep) {
            return same.clone();
        }
        self.bytes += sweep.keep_plans(KEPT_BYTES - self.bytes);
        self.sweeps.push(Arc::new(sweep));
        self.sweeps[self.sweeps.len() - 1].clone()
    }
}

#[derive(Debug)]
pub(super) struct Sweep {
    pub equation: Equation,
    pub cuts: Vec<Cut>,
    pub candidates: Vec<Candidate>,
    /// The candidates that came together. They may share a factorization.
    lists: Vec<Range<usize>>,
    /// Whether it is run so often that factorizing pays.
    pub repeated: bool,
    pub least_share: [f64; 2],
    span: OnceLock<usize>,
    /// The plan of each stage, if they are kept.
    stages: Vec<OnceLock<Stage>>,
}

/// All that can be worked out without the data.
#[derive(Debug, Default)]
struct Stage {
    /// The rows whose regressors are read.
    rows: Range<usize>,
    /// Whether every candidate has a fit at every origin.
    complete: bool,
    running: Running,
    tabulated: Vec<Tabulated>,
    by_state: Vec<ByState>,
    samples: Vec<Sample>,
}

/// The data of one problem, or of one in each lane.
#[derive(Clone, Copy)]
pub(super) struct Data<'a, T> {
    pub series: &'a [&'a [T]],
    /// The standard deviation of each series that is the unit of a bandwidth.
    pub deviations: &'a [T],
}

/// Takes the table of the cuts at some places.
type Visit<'a, T, E> = dyn FnMut(Range<usize>, &mut Table<T>) -> Result<(), E> + 'a;

/// Memory that is reused from one run to the next.
#[derive(Clone, Debug, Default)]
pub(super) struct Room<T> {
    derived: Derived<T>,
    fitter: Fitter<T>,
    weights: Vec<f64>,
    numbers: Vec<T>,
}

impl PartialEq for Sweep {
    fn eq(&self, other: &Self) -> bool {
        (&self.lists, &self.equation, &self.cuts, &self.candidates)
            == (&other.lists, &other.equation, &other.cuts, &other.candidates)
    }
}

impl Sweep {
    pub fn new(equation: Equation, cuts: Vec<Cut>) -> Self {
        let (candidates, lists, stages) = (Vec::new(), Vec::new(), Vec::new());
        Self {
            equation,
            cuts,
            candidates,
            lists,
            repeated: false,
            least_share: LEAST_SHARE,
            span: OnceLock::new(),
            stages,
        }
    }

    /// Adds some candidates, unless the same list is there already, and returns their places.
    pub fn add(&mut self, list: Vec<Candidate>) -> Range<usize> {
        if let Some(same) = self.lists.iter().find(|&own| self.candidates[own.clone()] == list) {
            return same.clone();
        }
        let places = self.candidates.len()..self.candidates.len() + list.len();
        self.candidates.extend(list);
        self.lists.push(places.clone());
        places
    }

    fn most_pairs(&self) -> usize {
        self.cuts.iter().map(|cut| cut.pairs.len()).max().unwrap_or(0)
    }

    /// Roughly the bytes of the plan for one origin.
    fn bytes_for_each(&self) -> usize {
        let pairs = self.most_pairs();
        let tabulated = |own: &&Candidate| !own.time.is_empty() && own.taper(pairs).is_none();
        let sample = self.equation.orders.map_or(0, |_| size_of::<Sample>());
        (ITEM_BYTES + sample) * self.candidates.len()
            + 8 * pairs * self.candidates.iter().filter(tabulated).count()
    }

    /// The number of origins in a stage. No fit's bits depend on it.
    fn span(&self) -> usize {
        let sums = 64 * products(self.equation.summed());
        (STAGE_BYTES / (self.bytes_for_each() + sums + 128 * self.candidates.len())).max(1)
    }

    /// Keeps its plans from run to run if they need no more than so many bytes. Returns those kept.
    pub fn keep_plans(&mut self, most: usize) -> usize {
        let bytes = self.bytes_for_each() * self.cuts.len();
        if bytes > most {
            return 0;
        }
        self.stages.resize_with(self.cuts.len().div_ceil(self.span()), OnceLock::new);
        bytes
    }

    fn plan(&self, cuts: &[Cut]) -> Stage {
        let (mut stage, size) = (Stage::default(), self.equation.size());
        let start =
            self.cuts.iter().find(|cut| !cut.pairs.is_empty()).map_or(0, |cut| cut.pairs.end);
        let factorize =
            self.repeated && self.cuts.len() * self.most_pairs() <= MOST_FACTORIZED_PAIRS;
        let fitted = || cuts.iter().enumerate().filter(|own| !own.1.pairs.is_empty());
        let stale = self.equation.regressors.staleness();
        let mut first = fitted().map(|own| own.1.origin - stale).min().unwrap_or(0);
        for list in &self.lists {
            let mut tabulated = Vec::new();
            for (index, candidate) in list.clone().zip(&self.candidates[list.clone()]) {
                if candidate.taper(1).is_some() {
                    first = first.min(stage.running.add((index, candidate), size, cuts, start));
                } else if candidate.states.is_empty() {
                    tabulated.push((index, candidate));
                } else {
                    for (place, cut) in fitted() {
                        let fit = ByState::new(index, index * cuts.len() + place, candidate, cut);
                        first = first.min(cut.pairs.end - fit.lags);
                        stage.by_state.extend((fit.lags > 0).then_some(fit));
                    }
                }
            }
            for (place, cut) in fitted().filter(|_| !tabulated.is_empty()) {
                let seat = |&(index, own)| (index, index * cuts.len() + place, own);
                let fits = Tabulated::new(
                    &Vec::from_iter(tabulated.iter().map(seat)),
                    size,
                    cut,
                    factorize,
                );
                first = first.min(cut.pairs.end - fits.lags);
                stage.tabulated.push(fits);
            }
        }
        for candidate in self.candidates.iter().filter(|_| self.equation.orders.is_some()) {
            stage.samples.extend(samples(candidate, size, cuts));
        }
        let tabulated: usize = stage.tabulated.iter().map(|own| own.items.len()).sum();
        let planned = stage.running.number_stops() + tabulated + stage.by_state.len();
        stage.complete = planned == cuts.len() * self.candidates.len();
        stage.rows = first..fitted().map(|own| own.1.origin + 1).max().unwrap_or(0);
        stage
    }

    /// Shows `visit` the fits of the `wanted` candidates at each stage's cuts in turn.
    pub fn run<T: Number, E>(
        &self,
        data: Data<T>,
        wanted: &[bool],
        detail: Detail,
        room: &mut Room<T>,
        visit: &mut Visit<T, E>,
    ) -> Result<(), E> {
        let Room { derived, fitter, weights, numbers } = room;
        fitter.least_share = self.least_share;
        let span = *self.span.get_or_init(|| self.span());
        for (index, cuts) in self.cuts.chunks(span).enumerate() {
            let passing = OnceLock::new();
            let stage = self.stages.get(index).unwrap_or(&passing).get_or_init(|| self.plan(cuts));
            let fits = cuts.len() * self.candidates.len();
            fitter.table.reset(&self.equation, [cuts.len(), fits], detail, stage.complete);
            if !stage.rows.is_empty() {
                let rows = Rows::new(
                    &self.equation,
                    data.series,
                    (stage.rows.clone(), &stage.samples),
                    derived,
                );
                stage.running.fit(&rows, wanted, fitter, weights);
                for own in &stage.tabulated {
                    own.fit(&rows, wanted, fitter, (weights, numbers));
                }
                for own in &stage.by_state {
                    own.fit(&rows, (&self.candidates, wanted), data.deviations, fitter, numbers);
                }
            }
            visit(index * span..index * span + cuts.len(), &mut fitter.table)?;
        }
        Ok(())
    }
}
