//! Drawing the samples of a group of cells, and scoring the estimates.

use super::design::LinexDesign;
use super::statistics::{error_draw, jarque_bera_draws, risk_draw};
use dgp::iid::{Law, Sampler};
use estimators::linex::{Estimator, JARQUE_BERA_CRITICAL, Summary, loss};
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
    /// Each cell, the place of its law, and the place of its c among that law's.
    cells: Vec<(&'a LinexDesign, usize, usize)>,
}

impl<'a> Samples<'a> {
    pub fn new(seed: u64, designs: impl Iterator<Item = &'a LinexDesign>) -> Self {
        let (mut laws, mut needs, mut cells) = (Vec::new(), Vec::new(), Vec::new());
        for design in designs {
            let law = place_in(&mut laws, design.law);
            needs.resize_with(laws.len(), Needs::default);
            needs[law].shape |= design.jarque_bera;
            let estimated = !design.estimators.is_empty();
            let c =
                if estimated { place_in(&mut needs[law].asymmetries, design.asymmetry) } else { 0 };
            cells.push((design, law, c));
        }
        Self { seed, laws, needs, cells }
    }

    fn summaries(&self) -> Vec<Summary> {
        let summary = |(law, needs): (&Law, &Needs)| {
            let make = if needs.shape { Summary::with_shape } else { Summary::new };
            make(0.0, law.deviation(), &needs.asymmetries)
        };
        self.laws.iter().zip(&self.needs).map(summary).collect()
    }

    pub fn simulate(&self, replications: Range<u64>, draws: &mut [Draws]) {
        let Some(&(first, ..)) = self.cells.first() else { return };
        let Some(size) = first.size else { return };
        let key = StreamKey::new(self.seed, &first.kind, size);
        let mut sampler = Sampler::new(&self.laws);
        let mut samples = [self.summaries(), self.summaries()];
        let count = if self.cells.iter().any(|(design, ..)| design.sampled) { 2 } else { 1 };
        for replication in replications {
            sampler.start(&key.stream(replication));
            for summaries in &mut samples[..count] {
                summaries.iter_mut().for_each(Summary::clear);
                sampler.draw(size, &mut |law, block| summaries[law].add(block));
            }
            for (&(design, law, c), draws) in self.cells.iter().zip(draws.iter_mut()) {
                let mut set = |draw, value| draws.set(replication, draw, value);
                score(design, size as f64, [&samples[0][law], &samples[1][law]], c, &mut set);
            }
        }
    }
}

/// Records one replication of one cell, whose asymmetry is number `c` in the summaries.
///
/// The mean loss of a forecast f, on a sample or a law whose best forecast is t, is L(t - f) plus
/// a term free of f. So the second sample enters through its innate estimate alone.
fn score(
    design: &LinexDesign,
    size: f64,
    [first, second]: [&Summary; 2],
    c: usize,
    set: &mut impl FnMut(usize, f64),
) {
    let (mut best, mut floor) = (design.target, 0.0);
    if design.sampled && !design.estimators.is_empty() {
        best = Estimator::Innate.estimate(second, c);
        floor = loss(design.asymmetry, best - design.target);
    }
    for (place, (_, estimator)) in design.estimators.iter().enumerate() {
        let estimate = estimator.estimate(first, c);
        set(error_draw(place), estimate - design.target);
        set(risk_draw(place), size * (loss(design.asymmetry, best - estimate) - floor));
    }
    let statistic = design.jarque_bera.then(|| first.jarque_bera()).flatten();
    if let Some(statistic) = statistic.filter(|statistic| statistic.is_finite()) {
        let [value, rejected] = jarque_bera_draws(design);
        set(value, statistic);
        set(rejected, f64::from(statistic > JARQUE_BERA_CRITICAL));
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
