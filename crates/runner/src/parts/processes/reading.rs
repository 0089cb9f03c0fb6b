//! What the readers of processes share.

use crate::document::{Key, Kind, Menu, Node, Takes};
use crate::error::{Error, Result};
use dgp::{Innovation, InvalidParameter, Process};

/// The most periods of a path, presample included.
pub(crate) const MOST_PERIODS: usize = 1_000_000;

pub(super) const SIZE: Key = Key::number("size", "The length of the sample.");
pub(super) const SD: Key = Key::number("sd", "The standard deviation of the shocks; 1 by default.");
pub(super) const INNOVATION: Key = Key::new(
    "innovation",
    Takes::KindOrWord(&LAWS),
    "The law of the shocks, with mean 0 and variance 1; normal by default.",
);

/// Makes a law from the values of its keys, in order.
pub(super) type MakeLaw = fn(&[f64]) -> Result<Innovation, InvalidParameter>;

pub(super) const NORMAL: Kind<MakeLaw> = Kind::new("normal", &[], |_| Ok(Innovation::NORMAL));
pub(super) const STUDENT: Kind<MakeLaw> =
    Kind::new("t", &[Key::number("degrees", "The degrees of freedom, above 2.")], |values| {
        Innovation::student(values[0])
    });
pub(super) const NIG: Kind<MakeLaw> = Kind::new(
    "nig",
    &[Key::number("xi", "The steepness; |chi| < xi < 1."), Key::number("chi", "The asymmetry.")],
    |values| Innovation::nig(values[0], values[1]),
);
const LAWS: Menu<MakeLaw> =
    Menu { of: "law", by: "kind", shared: &[], kinds: &[NORMAL, STUDENT, NIG] };

/// Reads one kind's table, for a sample of `size` and paths of up to `size + beyond` periods.
pub(crate) type Read = fn(table: &Node, size: usize, beyond: usize) -> Result<Generator>;

/// What a process's reader gives.
pub(crate) struct Generator {
    pub process: Box<dyn Process>,
    /// Rough CPU seconds for one path.
    pub cost: f64,
    pub warnings: Vec<String>,
    /// What to change if a path overflows.
    pub mend: &'static str,
}

impl Generator {
    /// A process that cannot explode.
    pub fn stable(process: impl Process + 'static, cost: f64) -> Self {
        let mend = "lower its mean or the size of its shocks";
        Self { process: Box::new(process), cost, warnings: Vec::new(), mend }
    }
}

/// Places a process's complaint at the key that it names.
pub(super) fn invalid(table: &Node, problem: InvalidParameter) -> Error {
    table.get(problem.name).unwrap_or(table).error(problem)
}

pub(super) fn number_or(table: &Node, key: &str, default: f64) -> Result<f64> {
    Ok(table.optional(key, Node::number)?.unwrap_or(default))
}

/// Reads `innovation`: a law's name, or a table with its `kind` and parameters.
pub(super) fn innovation(table: &Node) -> Result<Innovation> {
    Ok(table
        .optional("innovation", |node| law(node, node.kind_or_word(&LAWS)?))?
        .unwrap_or(Innovation::NORMAL))
}

/// The law of a `kind` that `node` names or describes.
pub(super) fn law(node: &Node, Kind { name, keys, read }: Kind<MakeLaw>) -> Result<Innovation> {
    if !node.is_table() && !keys.is_empty() {
        let keys: String = keys.iter().map(|key| format!(", {} = ...", key.name)).collect();
        return Err(node.error(format!("give its parameters: {{ kind = \"{name}\"{keys} }}")));
    }
    let values =
        keys.iter().map(|key| node.need(key.name)?.number()).collect::<Result<Vec<_>>>()?;
    read(&values).map_err(|problem| invalid(node, problem))
}

/// A parameter in each period, from a formula of `t`, `u = t / size` and, if given, `calibrated`.
pub(super) fn parameter_path(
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
