//! Precedence climbing over the characters of a formula.

use super::{Expression, Operator};

/// The tallest tree that is parsed, so that no formula can overflow the stack.
const MOST_DEPTH: usize = 200;

const COMPARISON: u8 = 1;
const PRODUCT: u8 = 3;
const POWER: u8 = 4;

/// Each spelling with its precedence; a longer one stands before its prefix.
const OPERATORS: &[(&str, Operator, u8)] = &[
    ("<=", Operator::AtMost, COMPARISON),
    (">=", Operator::AtLeast, COMPARISON),
    ("==", Operator::Equal, COMPARISON),
    ("!=", Operator::Unequal, COMPARISON),
    ("<", Operator::Less, COMPARISON),
    (">", Operator::Greater, COMPARISON),
    ("+", Operator::Add, 2),
    ("-", Operator::Subtract, 2),
    // The minus sign and the dash that text copied from a paper has.
    ("−", Operator::Subtract, 2),
    ("–", Operator::Subtract, 2),
    ("**", Operator::Power, POWER),
    ("^", Operator::Power, POWER),
    ("*", Operator::Multiply, PRODUCT),
    ("/", Operator::Divide, PRODUCT),
];

/// An expression and the height of its tree.
type Parsed = Result<(Expression, usize), String>;

struct Parser<'a> {
    rest: &'a str,
    /// The position of the first character of `rest`, from 1.
    position: usize,
}

impl Expression {
    /// Parses a formula. A name may hold dots, or anything at all between backticks.
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut parser = Parser { rest: text, position: 1 };
        let (expression, _) = parser.expression(0, 0)?;
        if parser.rest.is_empty() {
            Ok(expression)
        } else {
            Err(parser.unexpected("an operator such as `*`"))
        }
    }
}

impl<'a> Parser<'a> {
    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        (self.rest, self.position) = (rest, self.position + taken.chars().count());
        taken
    }

    fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.len() - self.rest.trim_start_matches(keep).len())
    }

    fn eat(&mut self, symbol: &str) -> bool {
        self.take_while(char::is_whitespace);
        self.rest.starts_with(symbol) && !self.take(symbol.len()).is_empty()
    }

    fn unexpected(&self, wanted: &str) -> String {
        let Some(found) = self.rest.chars().next() else {
            return format!("the formula ends where it needs {wanted}");
        };
        let hint = match found {
            ',' => "; numbers take a decimal point",
            '$' => "; inside a formula an axis is written without `$`",
            '=' => "; equality is written `==`",
            _ => "",
        };
        format!(
            "found `{}` at character {} where {wanted} should be{hint}",
            found.escape_debug(),
            self.position
        )
    }

    /// Everything up to the first operator whose precedence is `floor` or lower.
    fn expression(&mut self, floor: u8, depth: usize) -> Parsed {
        let too_deep = || format!("the formula is more than {MOST_DEPTH} levels deep");
        if depth > MOST_DEPTH {
            return Err(too_deep());
        }
        let (mut left, mut height) = self.operand(depth + 1)?;
        let mut compared = false;
        while height <= MOST_DEPTH {
            self.take_while(char::is_whitespace);
            let next = OPERATORS.iter().find(|(symbol, ..)| self.rest.starts_with(symbol));
            let Some(&(symbol, operator, precedence)) =
                next.filter(|&&(.., precedence)| precedence > floor)
            else {
                return Ok((left, height));
            };
            if precedence == COMPARISON && std::mem::replace(&mut compared, true) {
                return Err(format!(
                    "two comparisons meet at character {}; write (a < b) * (b < c)",
                    self.position
                ));
            }
            self.take(symbol.len());
            // Powers group to the right.
            let (right, theirs) = self.expression(precedence.min(PRODUCT), depth + 1)?;
            (left, height) =
                (Expression::Binary(operator, Box::new([left, right])), height.max(theirs) + 1);
        }
        Err(too_deep())
    }

    fn operand(&mut self, depth: usize) -> Parsed {
        if ["-", "−", "–"].iter().any(|minus| self.eat(minus)) {
            let (operand, height) = self.expression(PRODUCT, depth)?;
            return Ok((
                Expression::Binary(
                    Operator::Multiply,
                    Box::new([Expression::Number(-1.0), operand]),
                ),
                height + 1,
            ));
        }
        if self.eat("+") {
            return self.expression(PRODUCT, depth);
        }
        if self.eat("(") {
            let inner = self.expression(0, depth)?;
            return self.close(")").map(|()| inner);
        }
        let position = self.position;
        if self.eat("`") {
            let name = self.take_while(|c| c != '`').to_owned();
            return self.close("`").map(|()| (Expression::Name { name, position }, 0));
        }
        if self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            return self.number().map(|number| (Expression::Number(number), 0));
        }
        let name = self.take_while(|c| c.is_alphanumeric() || c == '_' || c == '.').to_owned();
        if name.is_empty() {
            return Err(self.unexpected("a number, a name or `(`"));
        }
        if !self.eat("(") {
            return Ok((Expression::Name { name, position }, 0));
        }
        let (mut arguments, mut height) = (Vec::new(), 0);
        while arguments.is_empty() || self.eat(",") {
            let (argument, own) = self.expression(0, depth)?;
            arguments.push(argument);
            height = height.max(own + 1);
        }
        self.close(")").map(|()| (Expression::Call { name, position, arguments }, height))
    }

    fn close(&mut self, symbol: &str) -> Result<(), String> {
        if self.eat(symbol) { Ok(()) } else { Err(self.unexpected(&format!("`{symbol}`"))) }
    }

    fn number(&mut self) -> Result<f64, String> {
        let (position, start) = (self.position, self.rest);
        self.take_while(|c| c.is_ascii_digit() || c == '.');
        let exponent = self
            .rest
            .strip_prefix(['e', 'E'])
            .map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest));
        if let Some(digits) =
            exponent.filter(|digits| digits.starts_with(|c: char| c.is_ascii_digit()))
        {
            self.take(self.rest.len() - digits.len());
            self.take_while(|c| c.is_ascii_digit());
        }
        let text = &start[..start.len() - self.rest.len()];
        text.parse().map_err(|_| format!("`{text}` at character {position} is not a number"))
    }
}
