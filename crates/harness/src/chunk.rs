//! What is kept of a run of replications, and its bytes in the store.

use crate::tails::Stretches;
use crate::{Draws, Layout, Moments};

/// A cell names this many of its earliest failures; all are counted.
pub(crate) const NAMED_FAILURES: usize = 200;

/// What is kept of a cell's replications: their moments, the draws themselves, or some of each.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Totals {
    pub(crate) count: u64,
    tallies: Vec<Moments>,
    /// Some of the tallies again, by stretch. They follow from the chunks, and are not stored.
    stretches: Vec<Stretches>,
    columns: Vec<Vec<f64>>,
    /// The replication and the decisive draw of the earliest failures.
    pub(crate) failures: Vec<(u64, usize)>,
}

impl Totals {
    /// Reduces draws as their layout says.
    pub fn of(draws: &Draws, layout: &Layout) -> Self {
        let replications = draws.replications();
        let mut failures = Vec::new();
        for (index, _) in layout.draws.iter().enumerate().filter(|(_, draw)| draw.decisive) {
            if draws.column(index).iter().fold(true, |all, x| all & (x.abs() < f64::INFINITY)) {
                continue;
            }
            let values = replications.clone().zip(draws.column(index));
            failures.extend(values.filter(|(_, x)| !x.is_finite()).map(|(r, _)| (r, index)));
        }
        failures.sort_unstable();
        failures.dedup_by_key(|&mut (replication, draw)| (replication, &layout.draws[draw].method));
        failures.truncate(NAMED_FAILURES);
        let mut totals =
            Self { count: replications.end - replications.start, failures, ..Self::default() };
        if let Some(tallies) = &layout.tallies {
            let columns = Vec::from_iter((0..layout.draws.len()).map(|own| draws.column(own)));
            totals.tallies = Moments::of_each(&columns, tallies);
            totals.stretches = Stretches::of(&totals.tallies, layout);
        }
        // A NaN's sign and payload vary between CPUs, and the bytes here are digested.
        let plain = |&x: &f64| if x.is_nan() { f64::NAN } else { x };
        let column = |draw| draws.column(draw).iter().map(plain).collect();
        totals.columns = layout.columns().into_iter().map(column).collect();
        totals
    }

    /// The replications made, failed ones included.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The moments of the layout's `index`th tally, whose quantities are numbered within it.
    pub fn tally(&self, index: usize) -> &Moments {
        &self.tallies[index]
    }

    /// Every value of the `index`th draw of a [`Layout::series`], or of those in [`Layout::kept`].
    pub fn column(&self, index: usize) -> &[f64] {
        &self.columns[index]
    }

    /// Adds later replications.
    pub(crate) fn merge(&mut self, later: Self) {
        self.count += later.count;
        self.tallies.iter_mut().zip(&later.tallies).for_each(|(ours, theirs)| ours.merge(theirs));
        self.columns.iter_mut().zip(later.columns).for_each(|(ours, theirs)| ours.extend(theirs));
        for (ours, theirs) in self.stretches.iter_mut().zip(later.stretches) {
            ours.merge(theirs, self.count);
        }
        self.failures.extend(later.failures);
        self.failures.truncate(NAMED_FAILURES);
    }

    /// Leaves the most extreme stretches out of the tallies, and says whether there were any.
    pub(crate) fn trim(&mut self) -> bool {
        let mut trimmed = false;
        for stretches in std::mem::take(&mut self.stretches) {
            let tally = &mut self.tallies[stretches.tally];
            if let Some(rest) = stretches.trimmed(tally) {
                (*tally, trimmed) = (rest, true);
            }
        }
        trimmed
    }

    /// The sum of the sizes of all that is kept: one number to compare within a tolerance.
    pub(crate) fn fingerprint(&self) -> f64 {
        let values = self.tallies.iter().map(|tally| &tally.values).chain(&self.columns).flatten();
        values.filter(|x| x.is_finite()).map(|x| x.abs()).sum::<f64>().min(f64::MAX)
    }

    /// Little-endian words: each tally's count and values, each column, and then the failures.
    pub(crate) fn encode(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut push = |word: u64| bytes.extend_from_slice(&word.to_le_bytes());
        for tally in &self.tallies {
            push(tally.count);
            tally.values.iter().for_each(|x| push(x.to_bits()));
        }
        self.columns.iter().flatten().for_each(|x| push(x.to_bits()));
        for &(replication, draw) in &self.failures {
            push(replication);
            push(draw as u64);
        }
        bytes
    }

    /// Reads back `count` replications; `None` if the bytes do not fit the layout.
    pub(crate) fn decode(bytes: &[u8], count: u64, layout: &Layout) -> Option<Self> {
        let (words, []) = bytes.as_chunks::<8>() else { return None };
        let words = &mut words.iter().map(|word| u64::from_le_bytes(*word));
        fn numbers(words: &mut impl Iterator<Item = u64>, length: usize) -> Option<Vec<f64>> {
            Some(words.take(length).map(f64::from_bits).collect::<Vec<_>>())
                .filter(|read| read.len() == length)
        }
        let mut totals = Self { count, ..Self::default() };
        if let Some(tallies) = &layout.tallies {
            for width in tallies.iter().map(Vec::len) {
                let entered = words.next()?;
                let (failed, values) =
                    (count.checked_sub(entered)?, numbers(words, Moments::length(width))?);
                totals.tallies.push(Moments { count: entered, failed, width, values });
            }
            totals.stretches = Stretches::of(&totals.tallies, layout);
        }
        for _ in layout.columns() {
            totals.columns.push(numbers(words, count as usize)?);
        }
        while let Some(replication) = words.next() {
            let draw = words.next().filter(|&draw| draw < layout.draws.len() as u64)?;
            totals.failures.push((replication, draw as usize));
        }
        Some(totals)
    }
}
