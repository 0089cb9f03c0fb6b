//! The steps that compute the series, and their values on the calendar.

use super::sources::{File, find_column};
use super::step::Step;
use crate::data::files::{DataError, Frequency, Period, Stamp};
use crate::document::formula::Operator;
use crate::document::{Key, Node, Value};
use crate::error::Result;
use std::cmp::Ordering;
use std::collections::HashMap;

const CHANGE: &[Key] = &[
    Key::text("column", "The column to change."),
    Key::plain("dates", "The dates on which to change it.").many(),
    Key::number("add", "What to add."),
    Key::number("set", "The new value, or `missing`."),
];
pub(super) const ADJUST: Key =
    Key::table("adjust", &[CHANGE], "Changes to single values, made before the series.").many();

/// The most values that all steps together may hold.
const MOST_VALUES: usize = 250_000_000;

#[derive(Debug)]
pub(super) struct Graph {
    pub files: Vec<File>,
    pub steps: Vec<Step>,
    /// The first file's row at each place.
    pub calendar: Vec<usize>,
    /// Each step as it is finally observed.
    pub values: Vec<Vec<f64>>,
    /// Whether a step rests on a component or a fit.
    pub estimated: Vec<bool>,
    /// Whether a step rests on vintages.
    pub revised: Vec<bool>,
    /// All columns of each file that components are taken of, by that file's rows.
    pub panels: HashMap<usize, Vec<Vec<f64>>>,
}

impl Graph {
    pub fn new(files: Vec<File>, steps: Vec<Step>, data: &Node) -> Result<Self> {
        if steps.len() * files[0].table.rows() > MOST_VALUES {
            return Err(data.error(format!(
                "the series and their parts have more than the limit of {MOST_VALUES} values"
            )));
        }
        let (mut estimated, mut revised) = (Vec::new(), Vec::new());
        let (mut columns, mut panels) = (HashMap::new(), HashMap::new());
        for step in &steps {
            let inherits = |flags: &[bool]| step.inputs().iter().any(|&input| flags[input]);
            estimated.push(
                matches!(step, Step::Component { .. } | Step::Fitted { .. })
                    || inherits(&estimated),
            );
            revised.push(matches!(step, Step::Vintages { .. }) || inherits(&revised));
            match *step {
                Step::Column { file, column } => {
                    drop(columns.insert((file, column), files[file].values(column)?))
                }
                Step::Component { file, .. } if !panels.contains_key(&file) => {
                    let numeric = files[file].table.numeric_columns().into_iter();
                    let panel = numeric.map(|column| files[file].values(column));
                    panels.insert(file, panel.collect::<Result<Vec<_>>>()?);
                }
                _ => {}
            }
        }
        let calendar = (0..files[0].table.rows()).collect();
        let mut graph =
            Self { files, steps, calendar, values: Vec::new(), estimated, revised, panels };
        data.each("adjust", |change| graph.adjust(change, &mut columns))?;
        // A holiday that the publisher lists without values is no period: a lag passes over it.
        let own: Vec<&Vec<f64>> =
            columns.iter().filter(|(key, _)| key.0 == 0).map(|(_, v)| v).collect();
        let first = &graph.files[0].table;
        if !own.is_empty() && first.frequency() <= Frequency::Daily && first.dates().is_some() {
            graph.calendar.retain(|&row| own.iter().any(|values| !values[row].is_nan()));
        }
        for (index, step) in graph.steps.iter().enumerate() {
            let places = 0..graph.calendar.len();
            let values = match *step {
                Step::Column { file, column } => {
                    graph.aligned(file, &columns[&(file, column)], places.end)
                }
                _ if graph.estimated[index] => vec![f64::NAN; places.end],
                // `fill_in_releases` gives these.
                _ if graph.revised[index] => Vec::new(),
                _ => places.map(|place| step.value(place, &|input| &graph.values[input])).collect(),
            };
            graph.values.push(values);
        }
        Ok(graph)
    }

    pub fn date(&self, place: usize) -> Option<Stamp> {
        self.files[0].table.dates().map(|dates| dates[self.calendar[place]])
    }

    /// How each place in the calendar lies to the period that `node` names.
    pub fn side_of(&self, node: &Node) -> Result<impl Fn(usize) -> Ordering + use<'_>> {
        let text = match node.value {
            Value::Integer(_) | Value::Float(_) => node.number()?.to_string(),
            _ => node.string()?,
        };
        let period: Period = text.parse().map_err(|error| node.error(error))?;
        let File { table, written, .. } = &self.files[0];
        let dates = table.dates().ok_or_else(|| {
            node.error(format!(
                "no column of dates was found in {written}; add one, with dates like 2020-04-13"
            ))
        })?;
        Ok(move |place: usize| period.locate(dates[self.calendar[place]], table.frequency()))
    }

    /// The columns of a file that the steps read.
    pub fn columns_of(&self, wanted: usize) -> Vec<usize> {
        let table = &self.files[wanted].table;
        let mut columns = Vec::new();
        for step in &self.steps {
            match *step {
                Step::Column { file, column } if file == wanted => columns.push(column),
                Step::Component { file, .. } | Step::Vintages { file, .. } if file == wanted => {
                    return table.numeric_columns();
                }
                _ => {}
            }
        }
        columns
    }

    pub fn row_in(&self, file: usize, place: usize) -> Option<usize> {
        self.files[file].rows[self.calendar[place]]
    }

    /// Values by a file's rows, moved to the first `places` of the calendar.
    pub fn aligned(&self, file: usize, values: &[f64], places: usize) -> Vec<f64> {
        (0..places)
            .map(|place| self.row_in(file, place).map_or(f64::NAN, |row| values[row]))
            .collect()
    }

    /// Changes one column on some dates.
    fn adjust(&self, change: &Node, columns: &mut HashMap<(usize, usize), Vec<f64>>) -> Result<()> {
        let name = change.allow_keys(&[CHANGE])?.need("column")?;
        let key = find_column(&self.files, name.text()?, name)?;
        let Some((key, values)) = key.and_then(|key| Some((key, columns.get_mut(&key)?))) else {
            return Err(name.error(format!("no series uses a column \"{}\"", name.text()?)));
        };
        let set =
            |node: &Node| if node.text() == Ok("missing") { Ok(f64::NAN) } else { node.number() };
        let (add, set) = (change.optional("add", Node::number)?, change.optional("set", set)?);
        if add.is_some() == set.is_some() {
            return Err(change.error("give either `add` or `set`"));
        }
        for date in change.need("dates")?.items() {
            let side = self.side_of(date)?;
            let places = (0..self.calendar.len()).filter(|&place| side(place).is_eq());
            let rows: Vec<usize> = places.filter_map(|place| self.row_in(key.0, place)).collect();
            if rows.is_empty() {
                return Err(
                    date.error(format!("{} has no row of this date", self.files[key.0].written))
                );
            }
            rows.into_iter()
                .for_each(|row| values[row] = set.unwrap_or(values[row] + add.unwrap_or(0.0)));
        }
        Ok(())
    }

    /// Traces an undefined value of a series back to the operation and the cell that caused it.
    pub fn undefined(&self, mut step: usize, mut place: usize, series: &str) -> DataError {
        let of = |input: usize| &self.values[input][..];
        let sources = |step: usize, place: usize| self.steps[step].sources(place, &of);
        while let Some(source) =
            sources(step, place).into_iter().find(|&(s, p)| of(s)[p].is_infinite())
        {
            (step, place) = source;
        }
        let shown: Vec<String> =
            sources(step, place).iter().map(|&(s, p)| of(s)[p].to_string()).collect();
        let operation = match self.steps[step] {
            Step::Call { name, .. } => format!("{name}({})", shown.join(", ")),
            Step::Binary(Operator::Divide, _) => shown.join(" / "),
            Step::Binary(Operator::Power, _) => format!("({})^{}", shown[0], shown[1]),
            _ => "a value".to_owned(),
        };
        let date = self.date(place).map(|date| self.files[0].table.frequency().label(date));
        let when = date.map(|date| format!(" on {date}")).unwrap_or_default();
        let problem = format!("{operation} is not finite, in the series `{series}`{when}");
        // The last argument is the likeliest cause: the divisor, if there is one.
        let (mut pending, mut seen) = (vec![(step, place)], std::collections::HashSet::new());
        while let Some((step, place)) = pending.pop() {
            if let Step::Column { file, column } = self.steps[step]
                && let Some(row) = self.row_in(file, place)
            {
                let error = self.files[file].table.undefined_at(row, column, problem);
                let mend = format!(
                    "{}, or change it with `adjust`, or leave it out with `from` or `to`",
                    error.mend
                );
                return error.mend(mend);
            }
            pending
                .extend(sources(step, place).into_iter().filter(|&(input, _)| seen.insert(input)));
        }
        DataError::new(problem).mend("change the formula")
    }
}
