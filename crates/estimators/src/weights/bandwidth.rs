//! A bandwidth, or the candidates for it.

/// A bandwidth, or the candidates for it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Bandwidth {
    /// One value. Infinity (for exponential weights, 1) makes all pairs weigh the same.
    Fixed(f64),
    /// Candidates, in ascending order.
    Grid(Vec<f64>),
    /// Candidates, and a finer search between the neighbours of the best (Oh & Patton 2024, note 12).
    Refined {
        /// The candidates of the first search, in ascending order.
        coarse: Vec<f64>,
        /// The step of the second.
        step: f64,
    },
}

impl Bandwidth {
    /// The values of the first search, or the fixed one.
    pub fn values(&self) -> &[f64] {
        match self {
            Self::Fixed(value) => std::slice::from_ref(value),
            Self::Grid(values) | Self::Refined { coarse: values, .. } => values,
        }
    }

    pub(crate) fn is_searched(&self) -> bool {
        !matches!(self, Self::Fixed(_))
    }

    pub(crate) fn is_bound(&self, value: f64) -> bool {
        let values = self.values();
        self.is_searched() && (value <= values[0] || value >= values[values.len() - 1])
    }

    /// The number of candidates in the larger of its searches.
    pub(crate) fn most_candidates(&self) -> f64 {
        let Self::Refined { coarse, step } = self else { return self.values().len() as f64 };
        let gaps = coarse.windows(2).map(|pair| pair[1] - pair[0]).filter(|gap| gap.is_finite());
        gaps.fold(coarse.len() as f64, |most, gap| most.max(2.0 * gap / step))
    }

    /// The values of the second search, given the best of the first.
    pub(crate) fn around(&self, best: f64) -> Vec<f64> {
        let Self::Refined { coarse, step } = self else { return vec![best] };
        let below = coarse.iter().rev().find(|&&value| value < best);
        let above = coarse.iter().find(|&&value| value > best && value.is_finite());
        let steps = |end: Option<&f64>| match end {
            Some(end) if best.is_finite() => ((end - best).abs() / step - 1e-6).floor() as i64,
            _ => 0,
        };
        // Rounding to twelve digits reports 0.35 rather than 0.35000000000000003.
        let tidy = |value: f64| format!("{value:.11e}").parse().unwrap_or(value);
        let value = |index| if index == 0 { best } else { tidy(best + index as f64 * step) };
        (-steps(below).max(0)..=steps(above).max(0)).map(value).collect()
    }
}

/// Every combination of one value from each grid, with the last varying fastest.
pub(crate) fn combinations(grids: &[Vec<f64>]) -> Vec<Vec<f64>> {
    grids.iter().fold(vec![Vec::new()], |heads, grid| {
        let extend =
            |head: &Vec<f64>| grid.iter().map(|&last| [head, &[last][..]].concat()).collect();
        heads.iter().flat_map::<Vec<_>, _>(extend).collect()
    })
}
