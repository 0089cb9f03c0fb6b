//! Reading `[dgp]`: the time series processes.

mod copula_ar;
mod garch;
pub(crate) mod iid;
mod linear;
pub(crate) mod tvc_har;
mod tvp_var;

use crate::document::{Node, Place};
use crate::error::{Error, Result};
use dgp::{Innovation, InvalidParameter, Process};
use harness::StreamKey;

pub(crate) use linear::VarParameters;

/// The most periods of a path, presample included.
pub(crate) const MOST_PERIODS: usize = 1_000_000;

/// A path has overflowed at this size, beyond which the variance of a squared error would.
pub(crate) const OVERFLOW: f64 = 1e60;

/// A process and what a study needs to know of it.
pub(crate) struct Simulated {
    pub process: Box<dyn Process>,
    kind: String,
    /// The length of the sample.
    pub size: usize,
    /// Rough CPU seconds for one path.
    pub cost: f64,
    pub warnings: Vec<String>,
    place: Place,
    /// What to change if a path overflows.
    mend: &'static str,
}

/// Reads one kind's table, for a sample of `size` and paths of up to `size + beyond` periods.
type Read = fn(table: &Node, size: usize, beyond: usize) -> Result<Parts>;

struct Parts {
    process: Box<dyn Process>,
    cost: f64,
    warnings: Vec<String>,
    mend: &'static str,
}

impl Parts {
    /// A process that cannot explode.
    fn stable(process: impl Process + 'static, cost: f64) -> Self {
        let mend = "lower its mean or the size of its shocks";
        Self { process: Box::new(process), cost, warnings: Vec::new(), mend }
    }
}

const KINDS: &[(&str, Read)] = &[
    ("ar", linear::read_ar),
    ("arfima", linear::read_arfima),
    ("copula-ar", copula_ar::read),
    ("garch", garch::read),
    ("nig", iid::read),
    ("nig-local", iid::read),
    ("normal", iid::read),
    ("tvc-har", tvc_har::read),
    ("var", linear::read_var),
    ("tvp-var", tvp_var::read),
];

impl Simulated {
    /// Reads `[dgp]` for paths that run up to `beyond` periods past the sample.
    pub fn read(table: &Node, beyond: usize) -> Result<Self> {
        let kind = table.need("kind")?;
        let read = kind.choice(KINDS)?;
        let size = table.need("size")?.count(1..=MOST_PERIODS)?;
        if size + beyond > MOST_PERIODS {
            return Err(table.error(format!(
                "sample and forecasts pass the limit of {MOST_PERIODS} periods; lower `size`"
            )));
        }
        let Parts { process, cost, warnings, mend } = read(table, size, beyond)?;
        Ok(Self {
            process,
            kind: kind.string()?,
            size,
            cost,
            warnings,
            place: table.place.clone(),
            mend,
        })
    }

    /// Processes of one kind and size share their random numbers.
    pub fn key(&self, seed: u64) -> StreamKey {
        StreamKey::new(seed, &self.kind, self.size as u64)
    }

    /// Equal for processes with equal keys.
    pub fn group(&self) -> String {
        format!("{} {}", self.kind, self.size)
    }

    /// The first `length` periods of one replication, series by series.
    pub fn path(&self, seed: u64, replication: u64, length: usize) -> Result<Vec<Vec<f64>>> {
        let mut path = vec![vec![0.0; length]; self.process.series().len()];
        self.process.simulate(&mut self.key(seed).stream(replication), &mut path);
        match path.iter().position(|series| series.iter().any(|value| !(value.abs() < OVERFLOW))) {
            Some(series) => Err(self.overflow(series, replication)),
            None => Ok(path),
        }
    }

    /// The error for a path that has passed [`OVERFLOW`].
    pub fn overflow(&self, series: usize, replication: u64) -> Error {
        let (series, mend) = (&self.process.series()[series], self.mend);
        self.place.error(format!("the process overflows: `{series}` passes {OVERFLOW:e} in replication {replication}; {mend}"))
    }
}

/// Places a process's complaint at the key that it names.
fn invalid(table: &Node, problem: InvalidParameter) -> Error {
    table.get(problem.name).unwrap_or(table).error(problem)
}

fn number_or(table: &Node, key: &str, default: f64) -> Result<f64> {
    Ok(table.optional(key, Node::number)?.unwrap_or(default))
}

/// Reads `innovation`: a law's name, or a table with its `kind` and parameters.
fn innovation(table: &Node) -> Result<Innovation> {
    let Some(law) = table.get("innovation") else { return Ok(Innovation::NORMAL) };
    let kind = if law.is_table() { law.need("kind")? } else { law };
    let keys = kind.choice(&[("normal", &[][..]), ("t", &["degrees"]), ("nig", &["xi", "chi"])])?;
    if law.is_table() {
        law.allow(&[&["kind"], keys].concat())?;
    } else if !keys.is_empty() {
        let (kind, keys) = (kind.text()?, keys.join(" = ..., "));
        return Err(
            law.error(format!("give its parameters: {{ kind = \"{kind}\", {keys} = ... }}"))
        );
    }
    let values = keys.iter().map(|key| law.need(key)?.number()).collect::<Result<Vec<_>>>()?;
    let innovation = match values[..] {
        [degrees] => Innovation::student(degrees),
        [xi, chi] => Innovation::nig(xi, chi),
        _ => Ok(Innovation::NORMAL),
    };
    innovation.map_err(|problem| invalid(law, problem))
}

/// A parameter in each period, from a formula of `t`, `u = t / size` and, if given, `calibrated`.
fn parameter_path(
    node: &Node,
    size: usize,
    beyond: usize,
    calibrated: Option<&[f64]>,
) -> Result<Vec<f64>> {
    let variables = &["u", "t", "calibrated"][..2 + usize::from(calibrated.is_some())];
    let formula = node.formula(variables, &[("size", size as f64)])?;
    let at = |t: usize| {
        let given = calibrated.map_or(f64::NAN, |path| path[t - 1]);
        formula.value(&[t as f64 / size as f64, t as f64, given])
    };
    Ok((1..=size + beyond).map(at).collect())
}
