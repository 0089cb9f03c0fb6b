//! `kind = "formula"`: a forecast that is a formula of the series at the origin. Nothing is fitted.

use super::reader::{MOST_LAGS, ModelReader, ReadModel};
use crate::document::formula::{self, CONSTANTS, Expression, Function, Operator, Past};
use crate::document::{Key, Kind, Node, Takes};
use crate::error::{Result, suggest};
use estimators::{Failure, Family, Fit, FitError, Known, Model, Pairs, Problems, Task};

/// The most steps in one evaluation. Means of means multiply them.
const MOST_STEPS: f64 = 1e6;

const FORECAST: Key =
    Key::new("forecast", Takes::Formula, "A formula of the series at the origin, and `horizon`.");
pub(super) const FORMULA: Kind<ReadModel> = Kind::new("formula", &[FORECAST], |reader| {
    let node = reader.table.need("forecast")?;
    let tree = Tree::of(&node.expression()?, node, reader)?;
    if tree.steps() > MOST_STEPS {
        return Err(node.in_formula("the sums and means are nested too deeply; shorten them"));
    }
    Ok(Some(Model::new(Given { tree, stale: reader.staleness() })))
});

#[derive(Debug, PartialEq)]
#[allow(unpredictable_function_pointer_comparisons, reason = "equal ones may compare unequal")]
enum Tree {
    Constant(f64),
    Horizon,
    Series(usize),
    Call(Function, Vec<Tree>),
    Binary(Operator, Box<[Tree; 2]>),
    Past(Past, usize, Box<Tree>),
}

impl Tree {
    fn of(expression: &Expression, node: &Node, reader: &ModelReader) -> Result<Self> {
        let (of, placed) = (|part| Self::of(part, node, reader), |why| node.in_formula(why));
        Ok(match expression {
            Expression::Number(number) => Self::Constant(*number),
            Expression::Name { name, position } => {
                Self::named(name, *position, node, reader.series).map_err(placed)?
            }
            Expression::Binary(operator, sides) => {
                Self::Binary(*operator, Box::new([of(&sides[0])?, of(&sides[1])?]))
            }
            Expression::Call { name, position, arguments } => match Past::named(name) {
                Some(past) => {
                    let axes: Vec<_> = node.axes().collect();
                    let rows = past.rows(*position, arguments, &axes, MOST_LAGS).map_err(placed)?;
                    Self::Past(past, rows, Box::new(of(&arguments[0])?))
                }
                None => {
                    let found = formula::function_or_past(name, *position, arguments.len());
                    Self::Call(
                        found.map_err(placed)?.1,
                        arguments.iter().map(of).collect::<Result<_>>()?,
                    )
                }
            },
        })
    }

    fn named(name: &str, position: usize, node: &Node, series: &[String]) -> Result<Self, String> {
        let value = |(own, value): (&str, f64)| (own == name).then_some(Self::Constant(value));
        match (series.iter().position(|own| own == name), node.axes().find_map(value)) {
            (Some(_), Some(_)) => {
                Err(format!("`{name}` is both a series and an axis; rename the axis"))
            }
            (Some(column), None) => Ok(Self::Series(column)),
            (None, Some(level)) => Ok(level),
            (None, None) if name == "horizon" => Ok(Self::Horizon),
            (None, None) => CONSTANTS.iter().copied().find_map(value).ok_or_else(|| {
                let known = series.iter().map(String::as_str).chain(node.axes().map(|axis| axis.0));
                let nearest = suggest(name, known.chain(["horizon"]));
                format!("unknown name `{name}` at character {position}; {nearest}")
            }),
        }
    }

    fn parts(&self) -> &[Self] {
        match self {
            Self::Constant(_) | Self::Horizon | Self::Series(_) => &[],
            Self::Call(_, arguments) => arguments,
            Self::Binary(_, sides) => &sides[..],
            Self::Past(_, _, of) => std::slice::from_ref(of),
        }
    }

    /// How many rows before the newest it reads, and how often it evaluates its parts.
    fn extent(&self) -> (usize, usize) {
        match *self {
            Self::Past(Past::Lag, rows, _) => (rows, 1),
            Self::Past(Past::Difference, rows, _) => (rows, 2),
            Self::Past(Past::Sum | Past::Mean, rows, _) => (rows - 1, rows),
            Self::Constant(_)
            | Self::Horizon
            | Self::Series(_)
            | Self::Call(..)
            | Self::Binary(..) => (0, 1),
        }
    }

    fn reach(&self) -> usize {
        self.extent().0 + self.parts().iter().map(Self::reach).max().unwrap_or(0)
    }

    fn steps(&self) -> f64 {
        1.0 + self.extent().1 as f64 * self.parts().iter().map(Self::steps).sum::<f64>()
    }

    /// Its value so many rows `back` from the origin.
    fn value(&self, known: &Known, horizon: usize, back: usize) -> Result<f64, Failure> {
        let at = |part: &Self, further: usize| part.value(known, horizon, back + further);
        Ok(match self {
            Self::Constant(number) => *number,
            Self::Horizon => horizon as f64,
            Self::Series(column) => {
                *known.series(*column)?.iter().nth_back(back).ok_or(Failure::TooShort)?
            }
            Self::Call(function, arguments) => {
                let argument = |index| arguments.get(index).map_or(Ok(0.0), |own| at(own, 0));
                function([argument(0)?, argument(1)?, argument(2)?])
            }
            Self::Binary(operator, sides) => operator.apply(at(&sides[0], 0)?, at(&sides[1], 0)?),
            Self::Past(Past::Lag, rows, of) => at(of, *rows)?,
            Self::Past(Past::Difference, rows, of) => at(of, 0)? - at(of, *rows)?,
            Self::Past(past @ (Past::Sum | Past::Mean), rows, of) => {
                let sum = (0..*rows).map(|row| at(of, row)).sum::<Result<f64, _>>()?;
                if *past == Past::Mean { sum / *rows as f64 } else { sum }
            }
        })
    }
}

#[derive(Debug, PartialEq)]
struct Given {
    tree: Tree,
    stale: usize,
}

impl Family for Given {
    fn name(&self) -> &str {
        "a formula"
    }

    fn pose<'a>(&'a self, task: &'a Task, known: &Known<'a>) -> Result<Problems<'a>, FitError> {
        let forecast = self.tree.value(known, task.horizon, self.stale)?;
        Pairs { end: known.origin(), count: 1 }
            .fitted_by(move |_| Ok(Fit::new(forecast, Vec::new())))
    }

    fn lead_in(&self, _: &Task) -> usize {
        self.tree.reach()
    }

    fn staleness(&self) -> usize {
        self.stale
    }

    fn cost(&self, _: &Task, _: f64) -> f64 {
        5e-7 + 5e-9 * self.tree.steps()
    }
}
