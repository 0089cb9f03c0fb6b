//! `kind = "equations"`.

use super::reading::{self, Generator, MOST_PERIODS, MakeLaw, Read, invalid};
use crate::document::formula::{self, CONSTANTS, Expression, Operator, Past};
use crate::document::{Key, Kind, Menu, Node, Takes};
use crate::error::{Result, suggest};
use dgp::equations::{Equation, Equations, Fault, LONGEST_LAG, Operation, Shock, System, Term};

const MOST_NAMES: usize = 200;
/// The most series times periods: 640 MB for a batch of paths.
const MOST_VALUES: usize = 10_000_000;

const fn standard(law: Kind<MakeLaw>) -> Kind<Option<MakeLaw>> {
    Kind::new(law.name, law.keys, Some(law.read))
}

const LAWS: Menu<Option<MakeLaw>> = Menu {
    of: "shock",
    by: "kind",
    shared: &[],
    kinds: &[
        standard(reading::NORMAL),
        standard(reading::STUDENT),
        standard(reading::NIG),
        Kind::new("uniform", &[], None),
    ],
};
const DRAWN: Takes = Takes::InOrder(&Takes::KindOrWord(&LAWS));
const KEYS: &[Key] = &[
    Key::new(
        "series",
        Takes::InOrder(&Takes::Number),
        "Each series' formula, in the order in which a period makes them.",
    ),
    Key::new("shocks", DRAWN, "What each period draws, each with its law."),
    Key::plain("correlation", "Pairs of shocks with their correlation: [[\"e\", \"v\", 0.5]].")
        .many(),
    Key::new("once", DRAWN, "What a replication draws once, each with its law."),
    Key::map("start", &Takes::Number, "Series' values before the first period; 0 by default."),
    Key::number("presample", "The periods before t = 1, simulated and not kept; 0 by default."),
];
pub(super) const KIND: Kind<Read> = Kind::new("equations", KEYS, read);

type Entries<'a> = &'a [(String, Node)];

fn read(table: &Node, size: usize, beyond: usize) -> Result<Generator> {
    let entries = |key| table.optional(key, Node::entries).map(Option::unwrap_or_default);
    let (list, shocks, once) = (table.need("series")?, entries("shocks")?, entries("once")?);
    let names = Names::new(size, list.entries()?, shocks, once)?;
    let mut system = System::default();
    system.presample =
        table.optional("presample", |node| node.count(0..=MOST_PERIODS))?.unwrap_or(0);
    let periods = system.presample + size + beyond;
    if periods > MOST_PERIODS || names.series.len() * (size + beyond) > MOST_VALUES {
        return Err(table.error(format!(
            "the path passes the limit of {MOST_PERIODS} periods or {MOST_VALUES} values; lower `size` or `presample`"
        )));
    }
    system.shocks = shocks.iter().map(|(_, node)| shock(node)).collect::<Result<_>>()?;
    system.once = once.iter().map(|(_, node)| shock(node)).collect::<Result<_>>()?;
    if let Some(pairs) = table.get("correlation").filter(|pairs| !pairs.items().is_empty()) {
        system.correlation = correlation(pairs, shocks, &system.shocks)?;
    }
    for (name, node) in names.series {
        let term = names.term(&node.expression()?, node)?;
        system.equations.push(Equation { name: name.clone(), term, start: 0.0 });
    }
    for (name, node) in entries("start")? {
        system.equations[place(name, node, names.series, "series")?].start = node.number()?;
    }
    let draws = shocks.len() as f64;
    let process = Equations::new(system).map_err(|fault| names.explain(fault, table))?;
    Ok(Generator {
        cost: (4e-9 * draws + 4e-10 * (2 + process.operations()) as f64) * periods as f64,
        process: Box::new(process),
        warnings: Vec::new(),
        mend: "look in its formula for an explosive root, a division by 0, or the logarithm or root of a negative number; a series is 0 before its first period unless `start` gives it a value",
    })
}

fn shock(node: &Node) -> Result<Shock> {
    let Kind { name, keys, read } = node.kind_or_word(&LAWS)?;
    match read {
        Some(read) => reading::law(node, Kind::new(name, keys, read)).map(Shock::Standard),
        None => Ok(Shock::Uniform),
    }
}

/// The place of `name`, which is written at `node`, among the entries of a table of `what`.
fn place(name: &str, node: &Node, among: Entries, what: &str) -> Result<usize> {
    among.iter().position(|(own, _)| own == name).ok_or_else(|| {
        let offer = suggest(name, among.iter().map(|(own, _)| own.as_str()));
        node.error(format!("there is no {what} `{name}`; {offer}"))
    })
}

/// The correlation matrix, row by row, from a list of two shocks and a number for each pair.
fn correlation(pairs: &Node, names: Entries, laws: &[Shock]) -> Result<Vec<f64>> {
    let size = names.len();
    let mut matrix: Vec<_> =
        (0..size * size).map(|k| (k % (size + 1) == 0).then_some(1.0)).collect();
    for pair in pairs.items() {
        let [one, other, value] = pair.items() else {
            return Err(
                pair.expected("two shocks and their correlation, as in [[\"e\", \"v\", -0.9]]")
            );
        };
        let shock = |name: &Node| {
            match place(name.text()?, name, names, "shock")? {
            own if matches!(laws[own], Shock::Uniform) => Err(name.error(
                "a uniform shock cannot be correlated, since a sum of shocks is not uniform; correlate normal shocks and transform them",
            )),
            own => Ok(own),
        }
        };
        let (row, column) = (shock(one)?, shock(other)?);
        if matrix[row * size + column].is_some() {
            return Err(pair.error("list each pair of two different shocks once"));
        }
        let wanted = "a correlation between -1 and 1 (for 1 or -1, use one shock twice)";
        let value = Some(value.number_that(wanted, |x| x.abs() < 1.0)?);
        (matrix[row * size + column], matrix[column * size + row]) = (value, value);
    }
    Ok(matrix.into_iter().map(Option::unwrap_or_default).collect())
}

/// What the names in formulas stand for.
struct Names<'a> {
    size: f64,
    series: Entries<'a>,
    /// The user's own names, which hide `u`, `size` and the constants.
    own: Vec<(&'a str, Term)>,
}

impl<'a> Names<'a> {
    fn new(
        size: usize,
        series: Entries<'a>,
        shocks: Entries<'a>,
        once: Entries<'a>,
    ) -> Result<Self> {
        let mut own: Vec<(&str, Term)> = Vec::new();
        let tables =
            [(shocks, Term::Shock as fn(_) -> _), (once, Term::Once), (series, Term::Series)];
        for (entries, term) in tables {
            for (index, (name, node)) in entries.iter().enumerate() {
                let taken = match () {
                    _ if name == "t" => "the period",
                    _ if name == "rep" => "the replication in the outputs",
                    _ if node.axes().any(|(axis, _)| axis == name) => "an axis",
                    _ if own.iter().any(|(other, _)| other == name) => {
                        "a shock or a value drawn once"
                    }
                    _ if name.trim().is_empty() => return Err(node.error("the name is empty")),
                    _ if own.len() == MOST_NAMES => {
                        return Err(node.error(format!(
                            "there are more than the limit of {MOST_NAMES} series and shocks"
                        )));
                    }
                    _ => {
                        own.push((name, term(index)));
                        continue;
                    }
                };
                return Err(
                    node.error(format!("`{name}` is already the name of {taken}; choose another"))
                );
            }
        }
        Ok(Self { size: size as f64, series, own })
    }

    /// The numbers that a formula can name. An axis hides a constant of its name.
    fn constants<'n>(&self, node: &'n Node) -> Vec<(&'n str, f64)> {
        node.axes().chain([("size", self.size)]).chain(CONSTANTS.iter().copied()).collect()
    }

    fn name(&self, name: &str, position: usize, node: &Node) -> Result<Term> {
        if let Some((_, term)) = self.own.iter().find(|(own, _)| *own == name) {
            return Ok(term.clone());
        }
        let constants = self.constants(node);
        match (name, constants.iter().find(|(own, _)| *own == name)) {
            ("t" | "u", Some(_)) => {
                Err(node.in_formula(format!("`{name}` is both time and an axis; rename the axis")))
            }
            ("t", None) => Ok(Term::Time),
            ("u", None) => {
                Ok(Term::Apply(Operation::Divide, vec![Term::Time, Term::Constant(self.size)]))
            }
            (_, Some(&(_, value))) => Ok(Term::Constant(value)),
            (_, None) => {
                let known = self.own.iter().map(|(own, _)| *own).chain(["t", "u"]);
                let offer = suggest(name, known.chain(constants.iter().map(|(own, _)| *own)));
                Err(node.in_formula(format!(
                    "unknown name `{name}` at character {position}: it is no series, shock or numeric axis; {offer}"
                )))
            }
        }
    }

    fn term(&self, expression: &Expression, node: &Node) -> Result<Term> {
        let term = |part| self.term(part, node);
        let apply = |operation, terms: [Term; 2]| Term::Apply(operation, terms.into());
        Ok(match expression {
            Expression::Number(number) => Term::Constant(*number),
            Expression::Name { name, position } => self.name(name, *position, node)?,
            Expression::Binary(operator, sides) => {
                let (a, b) = (term(&sides[0])?, term(&sides[1])?);
                match operator {
                    Operator::Add => apply(Operation::Add, [a, b]),
                    Operator::Subtract => apply(Operation::Subtract, [a, b]),
                    Operator::Multiply => apply(Operation::Multiply, [a, b]),
                    Operator::Divide => apply(Operation::Divide, [a, b]),
                    Operator::Power => apply(Operation::Power, [a, b]),
                    Operator::Less => apply(Operation::Less, [a, b]),
                    Operator::AtMost => apply(Operation::AtMost, [a, b]),
                    Operator::Greater => apply(Operation::Less, [b, a]),
                    Operator::AtLeast => apply(Operation::AtMost, [b, a]),
                    Operator::Equal => apply(Operation::Equal, [a, b]),
                    Operator::Unequal => apply(
                        Operation::Subtract,
                        [Term::Constant(1.0), apply(Operation::Equal, [a, b])],
                    ),
                }
            }
            Expression::Call { name, position, arguments } => match Past::named(name) {
                Some(past) => {
                    let rows = past.rows(*position, arguments, &self.constants(node), LONGEST_LAG);
                    let rows = rows.map_err(|problem| node.in_formula(problem))?;
                    let of = Box::new(term(&arguments[0])?);
                    match past {
                        Past::Lag => Term::Lag(of, rows),
                        Past::Difference => Term::Difference(of, rows),
                        Past::Sum => Term::Sum(of, rows),
                        Past::Mean => apply(
                            Operation::Divide,
                            [Term::Sum(of, rows), Term::Constant(rows as f64)],
                        ),
                    }
                }
                None => {
                    let function = formula::function_or_past(name, *position, arguments.len());
                    let (_, function) = function.map_err(|problem| node.in_formula(problem))?;
                    let operation = IN_LANES.iter().find(|(own, _)| own == name);
                    let terms = arguments.iter().map(term).collect::<Result<_>>()?;
                    Term::Apply(operation.map_or(Operation::Function(function), |own| own.1), terms)
                }
            },
        })
    }

    fn explain(&self, fault: Fault, table: &Node) -> crate::error::Error {
        match fault {
            Fault::NotYetMade { equation, series } => {
                let ((own, node), (name, _)) = (&self.series[equation], &self.series[series]);
                let or = if series == equation {
                    String::new()
                } else {
                    format!(", or move `{name}` above `{own}`")
                };
                node.in_formula(format!(
                    "`{name}` is used before this period has made it; write lag({name}) for its last value{or}"
                ))
            }
            Fault::Equation(equation, problem) => self.series[equation].1.in_formula(problem),
            Fault::Invalid(problem) => invalid(table, problem),
        }
    }
}

/// The functions that are computed for eight replications at once.
const IN_LANES: [(&str, Operation); 6] = [
    ("if", Operation::If),
    ("abs", Operation::Abs),
    ("sqrt", Operation::Sqrt),
    ("exp", Operation::Exp),
    ("ln", Operation::Ln),
    ("log", Operation::Ln),
];
