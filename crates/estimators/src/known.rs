//! What is known at a forecast origin.

use crate::Failure;

/// The number of rows before a series begins, at its first number.
pub(crate) fn absent(series: &[f64]) -> usize {
    series.iter().take_while(|x| x.is_nan()).count()
}

/// Columns of data cut at a forecast origin, so that no estimator can read past it.
///
/// Rows are periods, oldest first, and keep the indices that they have in the whole data.
///
/// ```
/// let columns = [vec![1.0, 2.0, 3.0, 4.0]];
/// let known = estimators::Known::at(&columns, 2).newest(2);
/// assert_eq!(known.column(0), Some(&[2.0, 3.0][..]));
/// ```
#[derive(Clone, Debug)]
pub struct Known<'a> {
    columns: Vec<&'a [f64]>,
    first: usize,
    origin: usize,
    /// The last row that may be the target of a pair. Only look-ahead puts it past the origin.
    last_target: usize,
    /// The experiment's seed, and the replication.
    draw: [u64; 2],
}

impl<'a> Known<'a> {
    /// The rows up to and including `origin`.
    pub fn at(columns: &'a [impl AsRef<[f64]>], origin: usize) -> Self {
        Self::cut(columns.iter().map(AsRef::as_ref), origin, origin)
    }

    /// As [`Known::at`], but direct forecasts are also fitted on the pairs up to the period before
    /// the origin, whose targets lie up to `horizon - 1` periods in the future.
    ///
    /// No forecaster could do this. It exists to reproduce results that were computed so.
    pub fn look_ahead(columns: &'a [impl AsRef<[f64]>], origin: usize, horizon: usize) -> Self {
        let last_target = origin.saturating_add(horizon.saturating_sub(1));
        Self::cut(columns.iter().map(AsRef::as_ref), origin, last_target)
    }

    fn cut(columns: impl Iterator<Item = &'a [f64]>, origin: usize, last_target: usize) -> Self {
        let rows = last_target.saturating_add(1);
        let columns = columns.map(|column| &column[..rows.min(column.len())]).collect();
        Self { columns, first: 0, origin, last_target, draw: [0; 2] }
    }

    /// Says which replication of which seed this is, for [`Known::random_key`].
    #[must_use]
    pub fn in_replication(self, seed: u64, replication: u64) -> Self {
        Self { draw: [seed, replication], ..self }
    }

    /// The seed, the replication and the origin. A model that seeds its random numbers from these
    /// alone gives the same forecasts under any threads and shards.
    pub fn random_key(&self) -> [u64; 3] {
        [self.draw[0], self.draw[1], self.origin as u64]
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.columns.len()
    }

    /// Forgets all but the newest `rows` rows up to the origin: a rolling sample.
    #[must_use]
    pub fn newest(mut self, rows: usize) -> Self {
        self.first = self.first.max(self.origin.saturating_sub(rows.saturating_sub(1)));
        self
    }

    /// Fits parameters only on targets up to `row`. Forecasts still start from the origin.
    #[must_use]
    pub fn estimated_to(mut self, row: usize) -> Self {
        self.last_target = self.last_target.min(row);
        self
    }

    /// The row of the origin.
    pub fn origin(&self) -> usize {
        self.origin
    }

    /// A column from the first row kept to the origin, if it exists and reaches the origin.
    pub fn column(&self, index: usize) -> Option<&'a [f64]> {
        self.columns.get(index)?.get(self.first..=self.origin)
    }

    /// As [`Known::column`].
    ///
    /// # Errors
    ///
    /// If the column is absent, or ends before the origin.
    pub fn series(&self, index: usize) -> Result<&'a [f64], Failure> {
        self.column(index).ok_or(Failure::MissingData)
    }

    /// A column from the first row kept to the last that may be a target.
    ///
    /// # Errors
    ///
    /// If the column ends before the origin, or no kept row may be a target.
    pub fn targets(&self, index: usize) -> Result<&'a [f64], Failure> {
        let column = self.columns.get(index).filter(|column| column.len() > self.origin);
        let column = column.ok_or(Failure::MissingData)?;
        let end = column.len().min(self.last_target.saturating_add(1));
        column.get(self.first..end).ok_or(Failure::TooShort)
    }

    /// Every column from row 0, as far as any row may be read.
    pub(crate) fn columns(&self) -> &[&'a [f64]] {
        &self.columns
    }

    /// Several columns from row 0, all of one length, to derive other columns from.
    pub(crate) fn whole(&self, indices: &[usize]) -> Result<Vec<&'a [f64]>, Failure> {
        let mut rows = usize::MAX;
        for &index in indices {
            self.series(index)?;
            rows = rows.min(self.columns[index].len());
        }
        Ok(indices.iter().map(|&index| &self.columns[index][..rows]).collect())
    }

    /// The same with one more column, derived from [`Self::whole`] ones, and its index.
    pub(crate) fn with_column(&self, column: &'a [f64]) -> (Self, usize) {
        let mut wider = self.clone();
        wider.columns.push(column);
        (wider, self.columns.len())
    }

    /// The first row that is kept.
    pub fn first(&self) -> usize {
        self.first
    }

    /// The last row that is both known and open to estimation.
    pub fn last_estimated(&self) -> usize {
        self.last_target.min(self.origin)
    }

    /// Forgets the rows before `row`.
    pub(crate) fn since(mut self, row: usize) -> Self {
        self.first = self.first.max(row.min(self.origin));
        self
    }

    /// What was known at an earlier origin.
    pub(crate) fn earlier(&self, origin: usize) -> Self {
        let lead = self.last_target.saturating_sub(self.origin);
        let earlier = Self::cut(self.columns.iter().copied(), origin, origin + lead);
        Self { first: self.first, draw: self.draw, ..earlier }
    }
}
