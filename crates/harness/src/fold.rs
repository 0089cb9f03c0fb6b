//! Merging chunks in an order that their indices fix, whatever order they arrive in.

use crate::Totals;
use std::collections::BTreeMap;
use std::ops::Range;

/// A cell's chunks as the leaves of a binary tree, in which siblings merge as soon as both are there.
///
/// Each merge is the same whenever it happens, and a run of `n` chunks takes `log n` nodes.
#[derive(Debug, Default)]
pub(crate) struct Fold {
    /// By first chunk: the number of chunks, a power of two, and their totals. These are boxed
    /// because even a map of one entry has room for eleven.
    nodes: BTreeMap<u64, (u64, Box<Totals>)>,
}

impl Fold {
    pub fn has(&self, chunk: u64) -> bool {
        self.nodes
            .range(..=chunk)
            .next_back()
            .is_some_and(|(first, (span, _))| chunk < first + span)
    }

    /// Adds a chunk that is not there yet.
    pub fn insert(&mut self, chunk: u64, totals: Totals) {
        let (mut first, mut span, mut totals) = (chunk, 1, Box::new(totals));
        while self.nodes.get(&(first ^ span)).is_some_and(|(theirs, _)| *theirs == span) {
            let Some((_, mut sibling)) = self.nodes.remove(&(first ^ span)) else { break };
            if first & span != 0 {
                std::mem::swap(&mut totals, &mut sibling);
            }
            totals.merge(*sibling);
            (first, span) = (first & !span, 2 * span);
        }
        self.nodes.insert(first, (span, totals));
    }

    /// The runs of chunks that are absent among the first `chunks`.
    pub fn gaps(&self, chunks: u64) -> Vec<Range<u64>> {
        let ends = self.nodes.iter().map(|(first, (span, _))| first + span);
        let starts = self.nodes.keys().copied().chain([chunks]);
        std::iter::once(0)
            .chain(ends)
            .zip(starts)
            .map(|(a, b)| a..b)
            .filter(|gap| !gap.is_empty())
            .collect()
    }

    /// Everything, merged in index order; `None` if there is nothing.
    pub fn finish(self) -> Option<Totals> {
        self.nodes.into_values().map(|(_, totals)| *totals).reduce(|mut earlier, later| {
            earlier.merge(later);
            earlier
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Draw, Draws, Layout, StreamKey};
    use rand::RngExt;
    use rand::seq::SliceRandom;

    fn fold(chunks: &[u64]) -> Fold {
        let layout = Layout::sums(vec![Draw::outcome("", "u")], vec![vec![0]]);
        let mut fold = Fold::default();
        for &chunk in chunks {
            let mut draws = Draws::new(3 * chunk..3 * chunk + 3, 1);
            draws
                .column_mut(0)
                .copy_from_slice(&StreamKey::new(1, "", 0).stream(chunk).random::<[f64; 3]>());
            assert!(!fold.has(chunk));
            fold.insert(chunk, Totals::of(&draws, &layout));
            assert!(fold.has(chunk));
        }
        fold
    }

    #[test]
    fn the_order_of_arrival_changes_no_bit() {
        let mut stream = StreamKey::new(2, "", 0).stream(0);
        for count in 1..70 {
            let mut chunks: Vec<u64> = (0..count).collect();
            let in_order = fold(&chunks);
            assert_eq!(in_order.nodes.len(), count.count_ones() as usize);
            chunks.shuffle(&mut stream);
            assert_eq!(fold(&chunks).finish(), in_order.finish());
        }
    }

    #[test]
    fn gaps_are_the_absent_runs() {
        assert_eq!(fold(&[1, 2, 3, 6]).gaps(9), [0..1, 4..6, 7..9]);
    }
}
