//! Turns `[data.series]` into steps, each of which uses only earlier ones.

use super::sources::{self, File, find_column};
use super::step::Step;
use super::vintages::Vintages;
use crate::data::files::no_such_column;
use crate::document::formula::{self, CONSTANTS, Expression, Past};
use crate::document::{Key, Kind, Menu, Node, Takes};
use crate::error::Result;
use std::collections::HashMap;

const MOST_STEPS: usize = 5000;
const MOST_NESTED_SERIES: usize = 30;
const MOST_ROWS_BACK: usize = 100_000;

#[derive(Clone, Copy)]
enum Estimated {
    Component,
    Fitted,
    Vintages,
}

const FILE: Key = Key::text("file", "The name of one of the files.");
const COMPONENT: &[Key] = &[
    FILE,
    Key::number("number", "Which principal component, from 1."),
    Key::number("outliers", "A value this many interquartile ranges from the median is missing."),
];
const FITTED: &[Key] = &[
    Key::number("target", "The formula to predict."),
    Key::number("predictors", "The formulas that predict it.").many(),
    Key::number("horizon", "The rows from the predictors to the target."),
];
const RELEASE: Key = Key::number("release", "Which estimate is the outcome; 1 by default.");
const ESTIMATED: Menu<Estimated> = Menu {
    of: "series",
    by: "kind",
    shared: &[],
    kinds: &[
        Kind::new("component", COMPONENT, Estimated::Component),
        Kind::new("fitted", FITTED, Estimated::Fitted),
        Kind::new("vintages", &[FILE, RELEASE], Estimated::Vintages),
    ],
};
pub(super) const SERIES: Key = Key::map(
    "series",
    &Takes::Either(&[Takes::Number, Takes::Kind(&ESTIMATED)]),
    "Named series: each a formula, or a table for one that is made anew at each origin.",
);

/// Each series's name and step.
type Named = Vec<(String, usize)>;

/// The steps for the table's series and for further `columns`.
pub(super) fn series(
    data: &Node,
    files: &[File],
    columns: &[(&str, &Node)],
) -> Result<(Vec<Step>, Named)> {
    let definitions = data.optional("series", Node::entries)?.unwrap_or_default();
    let mut compiler =
        Compiler { files, definitions, steps: Vec::new(), done: HashMap::new(), open: Vec::new() };
    let mut named = Vec::new();
    for (name, node) in definitions {
        named.push((name.clone(), compiler.series(name, node)?));
    }
    for &(name, node) in columns {
        named.push((name.to_owned(), compiler.column(name, node)?));
    }
    if named.is_empty() {
        return Err(data.error("there are no series; define them under [data.series]"));
    }
    Ok((compiler.steps, named))
}

struct Compiler<'a> {
    files: &'a [File],
    definitions: &'a [(String, Node)],
    steps: Vec<Step>,
    done: HashMap<&'a str, usize>,
    /// The series being compiled, innermost last.
    open: Vec<&'a str>,
}

impl<'a> Compiler<'a> {
    fn add(&mut self, step: Step, node: &Node) -> Result<usize> {
        if self.steps.len() == MOST_STEPS {
            return Err(node
                .error(format!("the series take more than the limit of {MOST_STEPS} operations")));
        }
        self.steps.push(step);
        Ok(self.steps.len() - 1)
    }

    fn series(&mut self, name: &'a str, node: &'a Node) -> Result<usize> {
        if let Some(&step) = self.done.get(name) {
            return Ok(step);
        }
        if self.open.contains(&name) {
            return Err(node.error(format!(
                "`{name}` is defined through itself: {}",
                self.open.join(" uses ")
            )));
        }
        if self.open.len() == MOST_NESTED_SERIES {
            return Err(
                node.error(format!("series are nested more than {MOST_NESTED_SERIES} deep"))
            );
        }
        self.open.push(name);
        let step = if node.is_table() { self.estimate(node) } else { self.formula(node) }?;
        self.open.pop();
        self.done.insert(name, step);
        Ok(step)
    }

    /// A series that is made anew at each origin.
    fn estimate(&mut self, node: &Node) -> Result<usize> {
        let step = match node.kind(&ESTIMATED)?.read {
            Estimated::Component => {
                let file = node.need("file")?;
                let file = sources::named(self.files, file)?;
                let columns = self.files[file].table.columns().count();
                let number = node.need("number")?.count(1..=columns)?;
                Step::Component {
                    file,
                    number,
                    outliers: node.optional("outliers", Node::positive)?,
                }
            }
            Estimated::Fitted => {
                let mut inputs = vec![self.formula(node.need("target")?)?];
                inputs.extend(node.each("predictors", |predictor| self.formula(predictor))?);
                if !(2..=101).contains(&inputs.len()) {
                    return Err(node.need("predictors")?.error("list from 1 to 100 predictors"));
                }
                Step::Fitted { inputs, horizon: node.need("horizon")?.count(1..=MOST_ROWS_BACK)? }
            }
            Estimated::Vintages => {
                let file = node.need("file")?;
                let file = sources::named(self.files, file)?;
                let release = node.optional("release", |number| number.count(1..=1000))?;
                Step::Vintages {
                    file,
                    vintages: Vintages::new(&self.files[file], release.unwrap_or(1))?,
                }
            }
        };
        self.add(step, node)
    }

    fn formula(&mut self, node: &Node) -> Result<usize> {
        self.expression(&node.expression()?, node)
    }

    fn expression(&mut self, expression: &Expression, node: &Node) -> Result<usize> {
        let step = match expression {
            Expression::Number(number) => Step::Constant(*number),
            Expression::Name { name, .. } => return self.name(name, node),
            Expression::Binary(operator, sides) => {
                let inputs = [self.expression(&sides[0], node)?, self.expression(&sides[1], node)?];
                Step::Binary(*operator, inputs)
            }
            Expression::Call { name, position, arguments }
                if let Some(past) = Past::named(name) =>
            {
                self.over_rows(past, *position, arguments, node)?
            }
            Expression::Call { name, position, arguments } => {
                let (name, function) = formula::function_or_past(name, *position, arguments.len())
                    .map_err(|problem| node.in_formula(problem))?;
                let inputs = arguments.iter().map(|argument| self.expression(argument, node));
                Step::Call { name, function, inputs: inputs.collect::<Result<_>>()? }
            }
        };
        self.add(step, node)
    }

    /// `lag`, `diff`, `mean` or `sum`, none of which can reach forward.
    fn over_rows(
        &mut self,
        past: Past,
        position: usize,
        arguments: &[Expression],
        node: &Node,
    ) -> Result<Step> {
        let rows = past
            .rows(position, arguments, &node.axes().collect::<Vec<_>>(), MOST_ROWS_BACK)
            .map_err(|problem| node.in_formula(problem))?;
        let input = self.expression(&arguments[0], node)?;
        Ok(match past {
            Past::Lag => Step::Lag { input, rows },
            Past::Difference => {
                let earlier = self.add(Step::Lag { input, rows }, node)?;
                Step::Binary(formula::Operator::Subtract, [input, earlier])
            }
            Past::Mean | Past::Sum => Step::Window { input, rows, mean: past == Past::Mean },
        })
    }

    /// Another series, an axis, a column or a constant. In its own formula a series's name is the column's.
    fn name(&mut self, name: &str, node: &Node) -> Result<usize> {
        let other = |(own, _): &&(String, Node)| own == name && self.open.last() != Some(&name);
        let series = self.definitions.iter().find(other);
        let axis = node.axes().find(|(axis, _)| *axis == name);
        let has_column = |file: &File| file.table.columns().any(|(_, own)| own == name);
        if axis.is_some() && (series.is_some() || self.files.iter().any(has_column)) {
            return Err(
                node.in_formula(format!("`{name}` is both data and an axis; rename the axis"))
            );
        }
        if let Some((name, definition)) = series {
            return self.series(name, definition);
        }
        let mut constants = CONSTANTS.iter().copied().chain([("missing", f64::NAN)]);
        match axis.or_else(|| constants.find(|(own, _)| *own == name)) {
            Some((_, value))
                if axis.is_some() || find_column(self.files, name, node)?.is_none() =>
            {
                self.add(Step::Constant(value), node)
            }
            _ => self.column(name, node),
        }
    }

    fn column(&mut self, name: &str, node: &Node) -> Result<usize> {
        let Some((file, column)) = find_column(self.files, name, node)? else {
            let columns =
                self.files.iter().flat_map(|file| file.table.columns()).map(|(_, name)| name);
            let series = self.definitions.iter().map(|(name, _)| name.as_str());
            let mut error = no_such_column(
                name,
                columns.chain(series.filter(|own| !self.open.contains(own))).collect(),
            );
            error.problem = error.problem.replace("no column", "no column or series");
            error.mend = error.mend.replace("he columns are", "he names are");
            return Err(node.error(error));
        };
        let same = |step: &Step| matches!(*step, Step::Column { file: f, column: c } if (f, c) == (file, column));
        match self.steps.iter().position(same) {
            Some(step) => Ok(step),
            None => self.add(Step::Column { file, column }, node),
        }
    }
}
