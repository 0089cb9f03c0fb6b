//! Gives a table's rows their dates.

use super::calendar::Frequency;
use super::contents::Contents;
use super::dates::find::disagreement;
use super::dates::formats::Setting;
use super::dates::parts::{self, Part, Parts};
use super::error::{DataError, listed};
use super::options::{DateFormat, ReadOptions};
use super::own_dates::{self, Block};
use super::rows::{self, Arranger, Rows};
use super::undated;

/// A table's rows in the order of time, and how they got their dates.
#[derive(Debug)]
pub(super) struct Dating {
    pub rows: Rows,
    /// The columns that the dates come from.
    pub dated_by: Vec<usize>,
    pub date_format: Option<DateFormat>,
    pub blocks: Vec<Block>,
    pub notes: Vec<DataError>,
}

impl Dating {
    /// The `picked` rows of a file by their dates, or as they stand if there are none.
    pub fn of(
        contents: &Contents,
        options: &ReadOptions,
        picked: Vec<usize>,
    ) -> Result<Self, DataError> {
        let rows = Rows::undated(Vec::new());
        let mut dating = Self {
            rows,
            dated_by: Vec::new(),
            date_format: None,
            blocks: Vec::new(),
            notes: Vec::new(),
        };
        if contents.layout.dates.main.is_empty() {
            dating.notes.extend(undated::note(contents, options, &picked));
            dating.rows = Rows::undated(picked);
        } else {
            dating.arrange_by_date(contents, options, &picked)?;
        }
        Ok(dating)
    }

    fn arrange_by_date(
        &mut self,
        contents: &Contents,
        options: &ReadOptions,
        picked: &[usize],
    ) -> Result<(), DataError> {
        let (grid, layout) = (&contents.grid, &contents.layout);
        let (setting, main) = (Setting { grid, options }, layout.dates.main[0].0);
        let calendars = own_dates::calendars(layout, options, main);
        let is_apart =
            |column: usize| calendars.iter().any(|own| own.0 == column || own.1.contains(&column));
        let own: Vec<usize> = (0..layout.names.len()).filter(|&column| !is_apart(column)).collect();
        let mut rows = picked.to_vec();
        rows.retain(|&row| {
            calendars.is_empty() || own.iter().any(|&c| !grid.cell(row, c).is_empty())
        });
        if rows.is_empty() {
            return Err(DataError::new("no row has a date").in_column(layout.label(main)));
        }

        let finest = finest_dates(setting, contents, &rows);
        let parts = if options.merges_dates() { &layout.dates.main } else { &finest };
        if rows.iter().any(|&row| !parts::is_average(setting, parts, row)) {
            let before = rows.len();
            rows.retain(|&row| !parts::is_average(setting, parts, row));
            self.notes.extend(
                (rows.len() < before)
                    .then(|| DataError::new("the rows of yearly averages were left out")),
            );
        }
        let in_dates = |error: DataError| error.in_column(layout.label(parts[0].0));
        let dates = parts::read(setting, parts, &rows).map_err(in_dates)?;
        self.notes.extend(dates.note.map(in_dates));
        if *parts != finest {
            let finer =
                finest.iter().filter(|own| own.0 != main).map(|own| layout.names[own.0].as_str());
            self.notes.push(rows::merged(&listed(finer), dates.periods[0].length));
        }
        self.dated_by = parts.iter().map(|own| own.0).collect();
        self.date_format = dates.format;
        let mut arranger =
            Arranger { contents, options, dated_by: &self.dated_by, notes: &mut self.notes };
        self.rows = arranger.arrange(&rows, &dates.periods).map_err(in_dates)?;

        let frequency = self.rows.frequency.max(Frequency::Daily);
        self.notes.extend(own_dates::note((contents, options), parts, &rows, frequency));
        for calendar in calendars {
            let name = layout.label(calendar.0);
            let block = own_dates::block(
                (contents, options),
                calendar,
                picked,
                &self.rows,
                &mut self.notes,
            );
            self.blocks.push(block.map_err(|error| error.in_column(name))?);
        }
        Ok(())
    }
}

/// The columns that date the rows most finely: the main one, unless its dates repeat and its parts
/// or another column that agrees with it tell them apart.
fn finest_dates(setting: Setting, contents: &Contents, rows: &[usize]) -> Parts {
    let dates = &contents.layout.dates;
    if dates.main.len() > 1 {
        return dates.main.clone();
    }
    let mut finest = parts::complete(setting, &contents.layout.names, dates.main[0].0, rows);
    for &other in &dates.others {
        let whole = vec![(other, Part::Whole)];
        if parts::distinct(setting, &whole, rows) > parts::distinct(setting, &finest, rows)
            && rows.iter().all(|&row| !setting.grid.cell(row, other).is_empty())
            && disagreement(setting, (&dates.main, other), rows, Frequency::Daily) == Ok(None)
        {
            finest = whole;
        }
    }
    finest
}
