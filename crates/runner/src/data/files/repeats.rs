//! Dates that repeat, and the columns that tell the rows of a long file apart.

use std::collections::HashMap;
use std::hash::Hash;

use super::calendar::{Frequency, Period, Stamp};
use super::contents::Contents;
use super::error::{DataError, listed, literal};
use super::number::{is_amount, is_missing, whole};
use super::options::ReadOptions;
use super::select::{self, HORIZON};

const MOST_KEYS: usize = 4;

/// Refuses rows of the very same time, unless `aggregate` merges them; then there may be a note.
pub(super) fn check(
    (contents, options): (&Contents, &ReadOptions),
    dated_by: &[usize],
    dated: &[(Stamp, usize)],
    written: Frequency,
    keeps_times: bool,
) -> Result<Option<DataError>, DataError> {
    let line = |row: &(Stamp, usize)| contents.grid.line(row.1);
    if dated.is_sorted_by(|a, b| a.0.instant() < b.0.instant()) {
        return Ok(None);
    }
    let mut sorted = dated.to_vec();
    sorted.sort_by_cached_key(|row| row.0.instant());
    let same = sorted.windows(2).filter(|pair| pair[0].0.instant() == pair[1].0.instant());
    let Some(pair) = same.min_by_key(|pair| pair[1].1) else { return Ok(None) };
    let label = Period { start: pair[0].0, length: written };
    let repeat = |more: &str| {
        DataError::new(format!("{label} is also on line {}{more}", line(&pair[0])))
            .at_line(line(&pair[1]))
    };
    let rows: Vec<usize> = dated.iter().map(|row| row.1).collect();
    let times = dated.iter().map(|row| row.0.instant());
    if let Some(explanation) = Explanation::find(contents, options, &rows, times, dated_by) {
        let apart = format!(", and {} the rows apart", explanation.columns(contents));
        if options.aggregate.is_some() {
            let note = explanation.offer(repeat(&(apart + ", but they were merged")), options);
            return Ok(Some(note));
        }
        let mut error = explanation.offer(repeat(&apart), options);
        let is_small = |column: &usize| {
            rows.iter().all(|&row| {
                whole(contents.grid.cell(row, *column)).is_some_and(|own| (1..=53).contains(&own))
            })
        };
        if let Some(column) =
            explanation.numbers().filter(is_small).filter(|_| written == Frequency::Annual)
        {
            let [year, part] =
                [dated_by[0], column].map(|own| literal(&contents.layout.names[own]));
            let when = "if it counts the quarters, months or weeks of the year";
            error = error.offer(&[("date_column", format!("[{year}, {part}]"))], when);
        }
        return Err(error);
    }
    if options.aggregate.is_some() {
        return Ok(None);
    }
    // Without `frequency`, `aggregate` would also merge the rows that do differ in their times.
    let finer = if keeps_times {
        Some(Frequency::Intraday)
    } else {
        (dated_by.len() > 1).then_some(written)
    };
    let error = offer_aggregates(
        repeat("").mend("remove a row"),
        finer.filter(|_| options.frequency.is_none()),
    );
    Err(match dated.is_sorted_by_key(|row| row.0.instant()) {
        true => error.offer_text("date_column", "none", "if each row is a period of its own"),
        false => error,
    })
}

pub(super) fn offer_aggregates(error: DataError, frequency: Option<Frequency>) -> DataError {
    let whens = [("first", ""), ("last", ""), ("mean", ""), ("sum", "to merge such rows")];
    whens.into_iter().fold(error, |error, (how, when)| {
        let frequency = frequency.map(|own| ("frequency", literal(own.name())));
        error.offer(
            &Vec::from_iter(frequency.into_iter().chain([("aggregate", literal(how))])),
            when,
        )
    })
}

/// Numbers each distinct item in the order of its first appearance, and counts them.
fn numbered<T: Hash + Eq>(items: impl Iterator<Item = T>) -> (Vec<usize>, usize) {
    let mut seen = HashMap::new();
    let number = |item| {
        let next = seen.len();
        *seen.entry(item).or_insert(next)
    };
    let numbers = items.map(number).collect();
    (numbers, seen.len())
}

/// A column that may name series.
struct Key {
    name: String,
    column: usize,
    /// Its value in the first row.
    first: String,
    levels: Vec<usize>,
    is_text: bool,
}

/// The columns that tell apart most of the rows that share a time.
pub(super) struct Explanation(Vec<Key>);

impl Explanation {
    /// `times` has one entry for each of `rows`, and `dated_by` are the columns that they came from.
    pub fn find<T: Hash + Eq>(
        contents: &Contents,
        options: &ReadOptions,
        rows: &[usize],
        times: impl Iterator<Item = T>,
        dated_by: &[usize],
    ) -> Option<Self> {
        let (mut groups, mut count) = numbered(times);
        let repeats = rows.len() - count;
        if repeats == 0 {
            return None;
        }
        let mut sizes = vec![0; count];
        groups.iter().for_each(|&group| sizes[group] += 1);
        let largest = sizes.into_iter().max().unwrap_or(0);
        let mut keys: Vec<Key> = (0..contents.layout.names.len())
            .filter(|column| !dated_by.contains(column))
            .filter_map(|column| Key::of(contents, options, rows, column, largest))
            .collect();
        let mut chosen = Vec::new();
        while chosen.len() < MOST_KEYS && count < rows.len() {
            let split = |key: &Key| numbered(groups.iter().zip(&key.levels));
            // Names come before numbers, which may be data that happen to differ.
            let gains =
                keys.iter().enumerate().rev().map(|(at, key)| (key.is_text, split(key).1, at));
            let Some((.., at)) = gains.filter(|own| own.1 > count).max_by_key(|own| (own.0, own.1))
            else {
                break;
            };
            (groups, count) = split(&keys[at]);
            chosen.push(keys.remove(at));
        }
        (2 * (rows.len() - count) <= repeats && !chosen.is_empty()).then_some(Self(chosen))
    }

    /// The columns, as the subject of a sentence.
    pub fn columns(&self, contents: &Contents) -> String {
        let names = listed(self.0.iter().map(|key| contents.layout.names[key.column].as_str()));
        if self.0.len() == 1 {
            format!("the column {names} tells")
        } else {
            format!("the columns {names} tell")
        }
    }

    /// Offers to pick the first series.
    pub fn offer(&self, error: DataError, options: &ReadOptions) -> DataError {
        let is_bare =
            |name: &str| name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        let earlier = options.pick.iter().map(|(name, value)| (name, value));
        let conditions: Vec<String> = (earlier
            .chain(self.0.iter().map(|key| (&key.name, &key.first))))
        .map(|(name, value)| {
            format!(
                "{} = {}",
                if is_bare(name) { name.clone() } else { literal(name) },
                literal(value)
            )
        })
        .collect();
        let when = "or likewise for another value, to read one series";
        error.offer(&[("where", format!("{{ {} }}", conditions.join(", ")))], when)
    }

    /// The one column of numbers that explains the repeats, which may be a part of the date.
    pub fn numbers(&self) -> Option<usize> {
        matches!(&self.0[..], [key] if !key.is_text).then(|| self.0[0].column)
    }
}

impl Key {
    /// A column of names that recur, or of about as few numbers as the `largest` group has rows.
    fn of(
        contents: &Contents,
        options: &ReadOptions,
        rows: &[usize],
        column: usize,
        largest: usize,
    ) -> Option<Self> {
        let name = contents.layout.names[column].clone();
        if select::origin_column(contents) == Some(column)
            && let Some(levels) = select::horizons(contents, options, rows)
        {
            let first = levels.iter().min()?.to_string();
            return Some(Self { name: HORIZON.into(), column, first, levels, is_text: true });
        }
        let cells = || rows.iter().map(|&row| contents.grid.cell(row, column));
        let is_text =
            2 * cells().filter(|cell| is_missing(cell) || is_amount(cell)).count() <= rows.len();
        let (levels, count) = numbered(cells());
        let most =
            if is_text { (rows.len() - 1).max(2) } else { (2 * largest).min(rows.len() / 2) };
        let first = cells().next()?.to_owned();
        (!name.is_empty() && count <= most).then_some(Self { name, column, first, levels, is_text })
    }
}
