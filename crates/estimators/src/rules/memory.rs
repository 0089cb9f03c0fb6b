//! The losses that earlier searches computed, so that a rule which chooses again adds only the new ones.

use crate::Known;
use std::collections::HashMap;

/// Losses of forecasts from past origins. They hold while the sample only grows at its end.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Memory {
    /// The first row, and the bits of the columns that the losses came from.
    sample: (usize, Vec<Vec<u64>>),
    /// By the bits of the grids, each closed by a NaN, and then by origin.
    losses: HashMap<Vec<u64>, HashMap<usize, Vec<f64>>>,
}

impl Memory {
    /// Moves on to a later sample, and forgets everything if that has dropped or revised a row.
    pub fn advance(&mut self, known: &Known) {
        let bits = |index| known.column(index).unwrap_or_default().iter().map(|x| x.to_bits());
        let columns: Vec<Vec<u64>> =
            (0..known.width()).map(|index| bits(index).collect()).collect();
        let (first, before) = &self.sample;
        if *first != known.first()
            || columns.iter().zip(before).any(|(new, old)| !new.starts_with(old))
        {
            self.losses.clear();
        }
        self.sample = (known.first(), columns);
    }

    /// Every candidate's loss in these grids, by origin.
    pub fn of(&mut self, grids: &[Vec<f64>]) -> &mut HashMap<usize, Vec<f64>> {
        let values = grids.iter().flat_map(|grid| grid.iter().chain(&[f64::NAN]));
        self.losses.entry(values.map(|x| x.to_bits()).collect()).or_default()
    }
}
