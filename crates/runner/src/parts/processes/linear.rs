//! `kind = "ar"`, `"var"` and `"arfima"`.

use super::reading::{Generator, INNOVATION, Read, SD, innovation, invalid, number_or};
use crate::document::{Key, Kind, Node, Value};
use crate::error::Result;
use dgp::arfima::{Arfima, Parameters};
use dgp::var::Var;

const AR_KEYS: &[Key] = &[
    Key::number("intercept", "The intercept; 0 by default."),
    Key::number("coefficients", "One for each lag.").many(),
    SD,
    INNOVATION,
];
const VAR_KEYS: &[Key] = &[
    Key::number("intercept", "One for each series; zeros by default.").many(),
    Key::number("coefficients", "A matrix, row by row, or a list with one for each lag.").many(),
    Key::number("covariance", "The shocks' covariance matrix; by default the identity.").many(),
    INNOVATION,
];
const ARFIMA_KEYS: &[Key] = &[
    Key::number("mean", "The mean; 0 by default."),
    Key::number("d", "The memory."),
    Key::number("ar", "The autoregressive coefficients.").many(),
    Key::number("ma", "The moving-average coefficients.").many(),
    SD,
    INNOVATION,
];
pub(super) const AR: Kind<Read> = Kind::new("ar", AR_KEYS, read_ar);
pub(super) const VAR: Kind<Read> = Kind::new("var", VAR_KEYS, read_var);
pub(super) const ARFIMA: Kind<Read> = Kind::new("arfima", ARFIMA_KEYS, read_arfima);

fn read_ar(table: &Node, size: usize, beyond: usize) -> Result<Generator> {
    let coefficients = numbers(table.need("coefficients")?)?;
    let (intercept, sd) = (number_or(table, "intercept", 0.0)?, number_or(table, "sd", 1.0)?);
    let process = Var::univariate(intercept, &coefficients, sd, innovation(table)?)
        .map_err(|problem| invalid(table, problem))?;
    Ok(Generator::stable(
        process,
        (2e-8 + 1e-9 * coefficients.len() as f64) * (size + beyond) as f64,
    ))
}

fn read_var(table: &Node, size: usize, beyond: usize) -> Result<Generator> {
    let parameters = VarParameters::read(table)?;
    let cost = 2e-8 * parameters.intercept.len() as f64
        + 1e-9 * (parameters.lags.len() * parameters.covariance.len()) as f64;
    let VarParameters { intercept, lags, covariance } = parameters;
    let process = Var::new(intercept, &lags, &covariance, innovation(table)?)
        .map_err(|problem| invalid(table, problem))?;
    Ok(Generator::stable(process, cost * (size + beyond) as f64))
}

fn read_arfima(table: &Node, size: usize, beyond: usize) -> Result<Generator> {
    let parameters = Parameters {
        mean: number_or(table, "mean", 0.0)?,
        d: table.need("d")?.number()?,
        ar: table.each("ar", Node::number)?,
        ma: table.each("ma", Node::number)?,
        sd: number_or(table, "sd", 1.0)?,
    };
    let process = Arfima::new(parameters, innovation(table)?, size, size + beyond)
        .map_err(|problem| invalid(table, problem))?;
    // The periods after the sample are summed directly.
    Ok(Generator::stable(process, (6e-8 + 1e-9 * beyond as f64) * (size + beyond) as f64))
}

/// A VAR as it is written, with matrices row by row.
pub(crate) struct VarParameters {
    pub intercept: Vec<f64>,
    pub lags: Vec<Vec<f64>>,
    pub covariance: Vec<f64>,
}

impl VarParameters {
    pub fn read(table: &Node) -> Result<Self> {
        let coefficients = table.need("coefficients")?;
        let first_entry = coefficients.items().first().and_then(|row| row.items().first());
        let lags =
            match first_entry.map(|entry| &entry.value) {
                Some(Value::List(_)) => coefficients.items(),
                Some(_) => std::slice::from_ref(coefficients),
                None => return Err(coefficients.error(
                    "give a matrix, as in [[0.5, 0.1], [0, 0.3]], or a list with one for each lag",
                )),
            };
        let width = lags[0].items().len();
        let lags = lags.iter().map(|lag| matrix(lag, width)).collect::<Result<_>>()?;
        let identity = || (0..width * width).map(|k| f64::from(k % (width + 1) == 0)).collect();
        Ok(Self {
            lags,
            intercept: table
                .optional("intercept", |node| row(node, width))?
                .unwrap_or_else(|| vec![0.0; width]),
            covariance: table
                .optional("covariance", |node| matrix(node, width))?
                .unwrap_or_else(identity),
        })
    }
}

fn numbers(list: &Node) -> Result<Vec<f64>> {
    list.items().iter().map(Node::number).collect()
}

fn row(list: &Node, width: usize) -> Result<Vec<f64>> {
    if list.items().len() != width {
        return Err(list.error(format!("give {width} numbers, one for each series")));
    }
    numbers(list)
}

fn matrix(rows: &Node, width: usize) -> Result<Vec<f64>> {
    if rows.items().len() != width {
        return Err(rows.error(format!("give {width} rows, one for each series")));
    }
    Ok(rows.items().iter().map(|list| row(list, width)).collect::<Result<Vec<_>>>()?.concat())
}
