//! Drawing the samples of a group of cells, and scoring the estimates.

use super::design::LinexDesign;
use super::statistics::{error_draw, jarque_bera_draws, risk_draw};
use dgp::iid::{Law, Sampler};
use estimators::linex::{Estimates, Estimator, JARQUE_BERA_CRITICAL, Summary, to_losses};
use harness::{Draws, Sheet, StreamKey, tidy};
use std::ops::Range;

/// The most observations of a sample that `replay` shows.
const MOST_SHOWN: u64 = 10_000;

/// What the cells of one law need of its samples.
#[derive(Default)]
struct Needs {
    asymmetries: Vec<f64>,
    shape: bool,
}

/// Cells of one kind of process and one size. They share their base draws, and those of one law
/// share its sample.
pub(super) struct Samples<'a> {
    seed: u64,
    laws: Vec<Law>,
    needs: Vec<Needs>,
    designs: Vec<&'a LinexDesign>,
    /// For each law, the place of each of its cells, and that of the cell's c among the law's.
    cells_by_law: Vec<Vec<(usize, usize)>>,
}

impl<'a> Samples<'a> {
    pub fn new(seed: u64, designs: impl Iterator<Item = &'a LinexDesign>) -> Self {
        let (mut laws, mut needs, mut cells_by_law) = (Vec::new(), Vec::new(), Vec::new());
        let designs = Vec::from_iter(designs);
        for (slot, design) in designs.iter().enumerate() {
            let law = place_in(&mut laws, design.law);
            needs.resize_with(laws.len(), Needs::default);
            needs[law].shape |= design.jarque_bera;
            let estimated = !design.estimators.is_empty();
            let c =
                if estimated { place_in(&mut needs[law].asymmetries, design.asymmetry) } else { 0 };
            cells_by_law.resize_with(laws.len(), Vec::new);
            cells_by_law[law].push((slot, c));
        }
        Self { seed, laws, needs, designs, cells_by_law }
    }

    fn summaries(&self) -> Vec<Summary> {
        let summary = |(law, needs): (&Law, &Needs)| {
            let make = if needs.shape { Summary::with_shape } else { Summary::new };
            make(0.0, law.deviation(), &needs.asymmetries)
        };
        self.laws.iter().zip(&self.needs).map(summary).collect()
    }

    pub fn simulate(&self, replications: Range<u64>, draws: &mut [Draws]) {
        let Some(first) = self.designs.first() else { return };
        let Some(size) = first.size else { return };
        let key = StreamKey::new(self.seed, &first.kind, size);
        let mut sampler = Sampler::new(&self.laws);
        let mut samples = [self.summaries(), self.summaries()];
        let count = if self.designs.iter().any(|design| design.sampled) { 2 } else { 1 };
        for replication in replications {
            sampler.start(&key.stream(replication));
            for summaries in &mut samples[..count] {
                summaries.iter_mut().for_each(Summary::clear);
                sampler.draw(size, &mut |law, block| summaries[law].add(block));
            }
            for (law, cells) in self.cells_by_law.iter().enumerate() {
                let summaries = [&samples[0][law], &samples[1][law]];
                let estimates = [summaries[0].estimates(), summaries[count - 1].estimates()];
                for &(slot, c) in cells {
                    let mut set = |draw, value| draws[slot].set(replication, draw, value);
                    record(self.designs[slot], (summaries[0], estimates), c, &mut set);
                }
            }
        }
        self.designs.iter().zip(draws).for_each(|(design, own)| score(design, size as f64, own));
    }
}

/// Records one replication of one cell, whose asymmetry is number `c` in the summaries. Until the
/// cell is [scored](score), its errors' draws hold the estimates, and its first risk's the second sample's.
#[inline(always)]
fn record(
    design: &LinexDesign,
    (summary, [first, second]): (&Summary, [Estimates; 2]),
    c: usize,
    set: &mut impl FnMut(usize, f64),
) {
    if design.sampled && !design.estimators.is_empty() {
        set(risk_draw(0), second.of(Estimator::Innate, c));
    }
    for (place, &(_, estimator)) in design.estimators.iter().enumerate() {
        set(error_draw(place), first.of(estimator, c));
    }
    let statistic = design.jarque_bera.then(|| summary.jarque_bera()).flatten();
    if let Some(statistic) = statistic.filter(|statistic| statistic.is_finite()) {
        let [value, rejected] = jarque_bera_draws(design);
        set(value, statistic);
        set(rejected, f64::from(statistic > JARQUE_BERA_CRITICAL));
    }
}

/// Turns a cell's estimates into their errors and risks.
///
/// The mean loss of a forecast f, on a sample or a law whose best forecast is t, is L(t - f) plus
/// a term free of f. So the second sample enters through its innate estimate alone.
fn score(design: &LinexDesign, size: f64, draws: &mut Draws) {
    if design.estimators.is_empty() {
        return;
    }
    let mut best = draws.column(risk_draw(0)).to_vec();
    let mut floors = vec![0.0; best.len()];
    if design.sampled {
        floors.iter_mut().zip(&best).for_each(|(own, best)| *own = best - design.target);
        to_losses(design.asymmetry, &mut floors);
    } else {
        best.fill(design.target);
    }
    let mut losses = vec![0.0; best.len()];
    for place in 0..design.estimators.len() {
        let estimates = draws.column_mut(error_draw(place));
        for ((estimate, miss), best) in estimates.iter_mut().zip(&mut losses).zip(&best) {
            (*miss, *estimate) = (best - *estimate, *estimate - design.target);
        }
        to_losses(design.asymmetry, &mut losses);
        let risks = draws.column_mut(risk_draw(place));
        for ((risk, loss), floor) in risks.iter_mut().zip(&losses).zip(&floors) {
            *risk = size * (loss - floor);
        }
    }
}

/// The place of `item` in `list`, to which it is added if new.
fn place_in<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().rposition(|known| *known == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

/// One replication's observations, or the first of them.
pub(super) fn replay(seed: u64, design: &LinexDesign, replication: u64) -> Vec<Sheet> {
    let Some(size) = design.size else { return Vec::new() };
    let mut sampler = Sampler::new(&[design.law]);
    sampler.start(&StreamKey::new(seed, &design.kind, size).stream(replication));
    let names = &["sample", "second-sample"][..if design.sampled { 2 } else { 1 }];
    let sheet = |name: &&str| {
        let name = if size > MOST_SHOWN { format!("start-of-{name}") } else { name.to_string() };
        let mut sheet = Sheet::new(&name, ["t", "y"]);
        sampler.draw(size, &mut |_, block| {
            for value in block.iter().take(MOST_SHOWN as usize - sheet.rows.len()) {
                let y = design.law.mean() + design.law.deviation() * value;
                sheet.rows.push(vec![(sheet.rows.len() + 1).to_string(), tidy::number(y)]);
            }
        });
        sheet
    };
    names.iter().map(sheet).collect()
}
