//! The steps that compute the series, and their values on the calendar.
//!
//! NaN is a missing value, and drops its row. Infinity is an undefined one, such as the log of zero,
//! and is an error if it reaches a row of the sample.

use super::compile::find_column;
use super::sources::File;
use super::vintages::Vintages;
use crate::data::files::{DataError, Frequency};
use crate::document::formula::{Function, Operator};
use crate::document::{Key, Node};
use crate::error::Result;
use jiff::civil::Date;
use std::collections::HashMap;

const CHANGE: &[Key] = &[
    Key::text("column", "The column to change."),
    Key::plain("dates", "The dates on which to change it.").many(),
    Key::number("add", "What to add."),
    Key::number("set", "The new value, or `missing`."),
];
pub(super) const ADJUST: Key =
    Key::table("adjust", &[CHANGE], "Changes to single values, made before the series.").many();

const UNDEFINED: f64 = f64::INFINITY;
/// The most values that all steps together may hold.
const MOST_VALUES: usize = 250_000_000;

/// One operation. Its inputs are the positions of earlier steps.
#[derive(Debug)]
pub(super) enum Step {
    Constant(f64),
    Column {
        file: usize,
        column: usize,
    },
    Call {
        name: &'static str,
        function: Function,
        inputs: Vec<usize>,
    },
    Binary(Operator, [usize; 2]),
    Lag {
        input: usize,
        rows: usize,
    },
    Window {
        input: usize,
        rows: usize,
        mean: bool,
    },
    Component {
        file: usize,
        number: usize,
        outliers: Option<f64>,
    },
    /// The target, then the predictors.
    Fitted {
        inputs: Vec<usize>,
        horizon: usize,
    },
    Vintages {
        file: usize,
        vintages: Vintages,
    },
}

impl Step {
    pub fn inputs(&self) -> &[usize] {
        match self {
            Self::Call { inputs, .. } | Self::Fitted { inputs, .. } => inputs,
            Self::Binary(_, inputs) => inputs,
            Self::Lag { input, .. } | Self::Window { input, .. } => std::slice::from_ref(input),
            _ => &[],
        }
    }

    /// The steps and places that the value at `place` is made of.
    fn sources<'a>(&self, place: usize, of: &impl Fn(usize) -> &'a [f64]) -> Vec<(usize, usize)> {
        match *self {
            Self::Lag { input, rows } => {
                Vec::from_iter(place.checked_sub(rows).map(|at| (input, at)))
            }
            Self::Window { input, rows, .. } => {
                (place.saturating_sub(rows - 1)..=place).map(|at| (input, at)).collect()
            }
            Self::Call { name: "if", ref inputs, .. } => {
                let branch = if of(inputs[0])[place] != 0.0 { 1 } else { 2 };
                vec![(inputs[0], place), (inputs[branch], place)]
            }
            _ => self.inputs().iter().map(|&input| (input, place)).collect(),
        }
    }

    /// The value at `place` of a step that is arithmetic on others; NaN for any other step.
    pub fn value<'a>(&self, place: usize, of: &impl Fn(usize) -> &'a [f64]) -> f64 {
        let checked = |arguments: &[f64], result: f64| match arguments.iter().all(|x| x.is_finite())
        {
            true if result.is_finite() => result,
            _ if arguments.iter().any(|x| x.is_nan()) => f64::NAN,
            _ => UNDEFINED,
        };
        match *self {
            Self::Constant(number) => number,
            Self::Lag { input, rows } => {
                place.checked_sub(rows).map_or(f64::NAN, |at| of(input)[at])
            }
            Self::Window { input, rows, mean } if rows <= place + 1 => {
                let window = &of(input)[place + 1 - rows..=place];
                checked(window, window.iter().sum::<f64>() / if mean { rows as f64 } else { 1.0 })
            }
            Self::Binary(operator, inputs) => {
                let [a, b] = inputs.map(|input| of(input)[place]);
                checked(&[a, b], operator.apply(a, b))
            }
            Self::Call { name, function, ref inputs } => {
                let arguments =
                    std::array::from_fn(|i| inputs.get(i).map_or(0.0, |&input| of(input)[place]));
                let result = function(arguments);
                // The branch that is not taken may be anything.
                if name == "if" {
                    checked(&[arguments[0], result], result)
                } else {
                    checked(&arguments, result)
                }
            }
            _ => f64::NAN,
        }
    }
}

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
                    let table = &files[file].table;
                    let numeric =
                        table.columns().filter(|&(column, _)| table.holds_numbers(column));
                    let panel = numeric.map(|(column, _)| files[file].values(column));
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
        if !own.is_empty() && first.frequency() == Frequency::Daily && first.dates().is_some() {
            graph.calendar.retain(|&row| own.iter().any(|values| !values[row].is_nan()));
        }
        for (index, step) in graph.steps.iter().enumerate() {
            let places = 0..graph.calendar.len();
            let values = match *step {
                Step::Column { file, column } => {
                    graph.aligned(file, &columns[&(file, column)], places.end)
                }
                _ if graph.estimated[index] => vec![f64::NAN; places.end],
                // Filled in below.
                _ if graph.revised[index] => Vec::new(),
                _ => places.map(|place| step.value(place, &|input| &graph.values[input])).collect(),
            };
            graph.values.push(values);
        }
        graph.fill_in_releases();
        Ok(graph)
    }

    pub fn date(&self, place: usize) -> Option<Date> {
        self.files[0].table.dates().map(|dates| dates[self.calendar[place]])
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
                return self.files[file].table.error_at(row, column, problem).mend(
                    "list the value under `missing`, change it with `adjust`, or leave it out with `from` or `to`",
                );
            }
            pending
                .extend(sources(step, place).into_iter().filter(|&(input, _)| seen.insert(input)));
        }
        DataError::new(problem).mend("change the formula")
    }
}
