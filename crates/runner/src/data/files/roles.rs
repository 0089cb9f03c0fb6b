//! Columns of numbers that are no data: row counters, identifiers and parts of dates.

use super::calendar::Stamp;
use super::dates::parts::{Part, names_years};
use super::names::{folded, is_one_of, names_origins, same_name};
use super::number::{counts_by, is_missing, whole};
use super::select;
use super::table::Table;

impl Table {
    /// Why a column cannot be a series of forecasts, as the end of a sentence about it.
    pub fn role(&self, column: usize) -> Option<&'static str> {
        let (name, layout) = (folded(self.name(column)), &self.contents.layout);
        if layout.dates.others.contains(&column)
            || layout.dates.main.iter().any(|own| own.0 == column)
        {
            return Some("holds dates");
        }
        if self.options.pick.iter().any(|(own, _)| same_name(own, &name)) {
            return Some("picks the rows");
        }
        if !self.holds_numbers(column) {
            return Some("holds no numbers");
        }
        // Nixtla's libraries write `Naive-lo-90` and `Naive-hi-90` beside `Naive`.
        let bound = name.rsplit_once("-lo-").or(name.rsplit_once("-hi-"));
        if bound.is_some_and(|(_, level)| level.parse::<f64>().is_ok()) {
            return Some("is a bound of an interval");
        }
        let cells = self.cells(column).filter(|cell| !is_missing(cell));
        let numbers: Vec<i64> = cells.map(whole).collect::<Option<_>>()?;
        let in_file = || layout.body.iter().map(|&row| whole(self.contents.grid.cell(row, column)));
        let by_one = |step: i64| {
            counts_by(step, numbers.iter().copied().map(Some)) || counts_by(step, in_file())
        };
        let is_constant = numbers.iter().all(|&number| number == numbers[0]);
        let is_index = name.starts_with("unnamed: ")
            || is_one_of(
                &name,
                "index level_0 row rows rowname rownames row.names rowid ...1 _n # obs t",
            )
            || is_one_of(&name, "x x.1 v1 n no no. nr")
                && (numbers.is_sorted_by(|a, b| a < b) || numbers.is_sorted_by(|a, b| a > b));
        let is_identifier = name.ends_with("_id")
            || name.ends_with(" id")
            || is_one_of(
                &name,
                "id code key permno gvkey series rep replication fold window horizon step",
            )
            || is_constant && is_one_of(&name, "h item store sku group");
        let is_dated = names_years(&name)
            || names_origins(&name)
            || Part::named(&name).is_some()
            || is_one_of(&name, "ds time period yyyyq yq ym weekday dayofweek dow doy");
        if is_dated || !is_constant && self.repeats_dates(&numbers) {
            Some("is a part of the date")
        } else if is_index || by_one(1) || by_one(-1) {
            Some("counts the rows")
        } else {
            is_identifier.then_some("is an identifier")
        }
    }

    /// Whether there is one of `numbers` for each date, and each is the same part of it.
    fn repeats_dates(&self, numbers: &[i64]) -> bool {
        let listed =
            self.dates().unwrap_or_default().iter().enumerate().filter(|own| self.is_listed(own.0));
        let parts = |stamp: &Stamp| {
            let date = stamp.date;
            let (year, month, day) =
                (i64::from(date.year()), i64::from(date.month()), i64::from(date.day()));
            let (quarter, year_month) = ((month + 2) / 3, year * 100 + month);
            [year, quarter, month, day, year * 10 + quarter, year_month, year_month * 100 + day]
        };
        let all: Vec<[i64; 7]> = listed.map(|own| parts(own.1)).collect();
        numbers.len() > 3
            && (0..7).any(|part| all.iter().map(|own| own[part]).eq(numbers.iter().copied()))
    }

    /// The most rows by which a forecast lies ahead of its origin, if a column gives the origins.
    pub fn longest_horizon(&self) -> Option<usize> {
        select::horizons(&self.contents, &self.options, &self.dating.rows.order)?.into_iter().max()
    }
}
