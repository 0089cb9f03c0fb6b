//! Arithmetic in experiment files, such as `0.9 - 0.4 * u^2`.
//!
//! The parser is ours because a formula's value must not depend on the platform's `exp` or `pow`,
//! and because an error must point into the formula.

mod parse;
mod past;

use crate::error::suggest;

pub(crate) use past::Past;

/// A parsed formula whose names are not resolved yet. Positions count characters from 1.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Expression {
    Number(f64),
    Name {
        name: String,
        position: usize,
    },
    Call {
        name: String,
        position: usize,
        arguments: Vec<Expression>,
    },
    /// A minus sign in front is a product with -1.
    Binary(Operator, Box<[Expression; 2]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
}

impl Operator {
    /// A comparison gives 1 or 0. NaN on either side gives NaN.
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power => libm::pow(a, b),
            Self::Less => f64::from(a < b),
            Self::AtMost => f64::from(a <= b),
            Self::Greater => f64::from(a > b),
            Self::AtLeast => f64::from(a >= b),
            Self::Equal => f64::from(a == b),
            Self::Unequal => f64::from(a != b),
        }
    }
}

/// A function of one to three numbers; unused places hold zero.
pub(crate) type Function = fn([f64; 3]) -> f64;

/// Each function's name and number of arguments.
pub(crate) const FUNCTIONS: &[(&str, usize, Function)] = &[
    ("abs", 1, |[x, ..]| x.abs()),
    ("atan", 1, |[x, ..]| libm::atan(x)),
    ("ceil", 1, |[x, ..]| x.ceil()),
    ("cos", 1, |[x, ..]| libm::cos(x)),
    ("exp", 1, |[x, ..]| libm::exp(x)),
    ("floor", 1, |[x, ..]| x.floor()),
    ("if", 3, |[test, yes, no]| {
        if test.is_nan() {
            test
        } else if test != 0.0 {
            yes
        } else {
            no
        }
    }),
    ("ln", 1, |[x, ..]| libm::log(x)),
    ("log", 1, |[x, ..]| libm::log(x)),
    ("log10", 1, |[x, ..]| libm::log10(x)),
    ("max", 2, |[a, b, _]| if a.is_nan() || a > b { a } else { b }),
    ("min", 2, |[a, b, _]| if a.is_nan() || a < b { a } else { b }),
    ("round", 1, |[x, ..]| x.round()),
    ("sign", 1, |[x, ..]| if x == 0.0 { 0.0 } else { x.signum() }),
    ("sin", 1, |[x, ..]| libm::sin(x)),
    ("sqrt", 1, |[x, ..]| x.sqrt()),
    ("tan", 1, |[x, ..]| libm::tan(x)),
    ("tanh", 1, |[x, ..]| libm::tanh(x)),
];

pub(crate) const CONSTANTS: &[(&str, f64)] =
    &[("pi", std::f64::consts::PI), ("inf", f64::INFINITY)];

/// A formula ready to be evaluated. Equal ones have equal values.
#[derive(Clone, Debug, PartialEq)]
#[allow(unpredictable_function_pointer_comparisons, reason = "equal ones may compare unequal")]
pub(crate) enum Formula {
    Constant(f64),
    Variable(usize),
    Call(Function, Vec<Formula>),
    Binary(Operator, Box<[Formula; 2]>),
}

impl Expression {
    /// Resolves each name as one of `variables`, or else of `constants`, or else as `pi` or `inf`.
    pub fn bind(&self, variables: &[&str], constants: &[(&str, f64)]) -> Result<Formula, String> {
        let bind = |part: &Self| part.bind(variables, constants);
        let formula = match self {
            Self::Number(number) => Formula::Constant(*number),
            Self::Name { name, position } => {
                let constants = || constants.iter().chain(CONSTANTS);
                let variable =
                    variables.iter().position(|known| known == name).map(Formula::Variable);
                let constant = || {
                    constants().find(|(known, _)| known == name).map(|&(_, x)| Formula::Constant(x))
                };
                variable.or_else(constant).ok_or_else(|| {
                    let known =
                        variables.iter().copied().chain(constants().map(|&(known, _)| known));
                    format!(
                        "unknown name `{name}` at character {position}; {}",
                        suggest(name, known)
                    )
                })?
            }
            Self::Call { name, position, arguments } => {
                let function = function(name, *position, arguments.len())?;
                Formula::Call(function, arguments.iter().map(bind).collect::<Result<_, _>>()?)
            }
            Self::Binary(operator, sides) => {
                Formula::Binary(*operator, Box::new([bind(&sides[0])?, bind(&sides[1])?]))
            }
        };
        let fixed = formula
            .parts()
            .is_some_and(|parts| parts.iter().all(|part| matches!(part, Formula::Constant(_))));
        Ok(if fixed { Formula::Constant(formula.value(&[])) } else { formula })
    }

    /// The names that it uses, other than those of functions.
    pub fn names(&self) -> Vec<&str> {
        match self {
            Self::Number(_) => Vec::new(),
            Self::Name { name, .. } => vec![name],
            Self::Call { arguments, .. } => arguments.iter().flat_map(Self::names).collect(),
            Self::Binary(_, sides) => sides.iter().flat_map(Self::names).collect(),
        }
    }
}

/// The function that a call names, if it takes that many arguments.
pub(crate) fn function(name: &str, position: usize, arguments: usize) -> Result<Function, String> {
    match FUNCTIONS.iter().find(|(known, ..)| *known == name) {
        Some(&(_, wanted, function)) if wanted == arguments => Ok(function),
        Some((_, wanted, _)) => Err(format!(
            "`{name}` at character {position} takes {}, not {arguments}",
            crate::words::counted(wanted, "argument")
        )),
        None => Err(format!(
            "unknown function `{name}` at character {position}; {}",
            suggest(name, FUNCTIONS.iter().map(|(known, ..)| *known))
        )),
    }
}

/// The same in a formula of series, where the name might also have been one of [`Past`]'s.
pub(crate) fn function_or_past(
    name: &str,
    position: usize,
    arguments: usize,
) -> Result<(&'static str, Function), String> {
    let names =
        || FUNCTIONS.iter().map(|(name, ..)| *name).chain(Past::NAMED.map(|(name, _)| name));
    match names().find(|known| *known == name) {
        Some(name) => Ok((name, function(name, position, arguments)?)),
        None => Err(format!(
            "unknown function `{name}` at character {position}; {}",
            suggest(name, names())
        )),
    }
}

/// The whole number that a formula's value stands for. Arithmetic in decimals, such as
/// `100 * (1 - 0.95)`, misses it by its rounding.
pub(crate) fn whole(value: f64) -> Option<f64> {
    let whole = value.round();
    ((value - whole).abs() <= 1e-12 * whole.abs().max(100.0)).then_some(whole)
}

impl Formula {
    /// Its value for these values of the variables that it was bound to.
    pub fn value(&self, variables: &[f64]) -> f64 {
        match self {
            Self::Constant(number) => *number,
            Self::Variable(index) => variables[*index],
            Self::Call(function, arguments) => function(std::array::from_fn(|i| {
                arguments.get(i).map_or(0.0, |argument| argument.value(variables))
            })),
            Self::Binary(operator, sides) => {
                operator.apply(sides[0].value(variables), sides[1].value(variables))
            }
        }
    }

    fn parts(&self) -> Option<&[Self]> {
        match self {
            Self::Constant(_) | Self::Variable(_) => None,
            Self::Call(_, arguments) => Some(arguments),
            Self::Binary(_, sides) => Some(&sides[..]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn value(text: &str) -> Result<f64, String> {
        Ok(Expression::parse(text)?.bind(&["u"], &[("T", 200.0), ("S&P 500", 3.0)])?.value(&[0.5]))
    }

    #[test]
    fn precedence_is_that_of_mathematics() {
        let cases = [
            ("1 + 2 * 3", 7.0),
            ("-2^2", -4.0),
            ("2^-1", 0.5),
            ("2 ** 3 ^ 2", 512.0),
            ("8 / 4 / 2", 1.0),
            ("1 - 2 – –3", 2.0),
            ("6 / -2 * 3", -9.0),
            ("1 + (T * u >= 100)", 2.0),
            ("if(u < 0.5, 1, max(2, .25e1))", 2.5),
            ("sin(pi * u) − `S&P 500`", -2.0),
        ];
        for (text, expected) in cases {
            assert_eq!(value(text), Ok(expected), "{text}");
        }
    }

    #[test]
    fn errors_point_at_the_fault() {
        let cases = [
            ("0.9 - ", "ends"),
            ("2u", "character 2"),
            ("(1 + 2", "`)`"),
            ("sqr(u)", "did you mean `sqrt`"),
            ("t", "did you mean `T`"),
            ("min(1)", "takes 2 arguments"),
            ("0,5", "decimal point"),
            ("0 < u < 1", "two comparisons"),
            ("$T", "without `$`"),
        ];
        for (text, words) in cases {
            assert!(value(text).unwrap_err().contains(words), "{text}: {:?}", value(text));
        }
        for deep in [
            "(".repeat(5000),
            "-".repeat(5000) + "1",
            "1+".repeat(4000) + "1",
            "2^".repeat(4000) + "1",
        ] {
            assert!(value(&deep).unwrap_err().contains("levels deep"));
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), cases: 2000, failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn brackets_never_change_a_formula(text in r"(u|T|pi|min|if|exp|[-+*/^(),.`<>=!e0-9 é]|\PC){0,12}") {
            if let Ok(plain) = value(&text) {
                prop_assert_eq!(value(&format!("({text})")).map(f64::to_bits), Ok(plain.to_bits()));
            }
        }
    }
}
