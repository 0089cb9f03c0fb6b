//! Equations compiled to a list of instructions on registers.
//!
//! Only series and shocks have a past, which a ring of registers holds. A lag of anything else is
//! carried down to them, so `lag(a * b)` is `lag(a) * lag(b)`.

use super::term::{Operation, Term};
use crate::InvalidParameter;
use numerics::Lanes;

/// The most terms of a system, once each sum of anything but one series or shock is written out.
pub const MOST_OPERATIONS: usize = 20_000;
/// The furthest that a term may reach into the past.
pub const LONGEST_LAG: usize = 10_000;

/// Why equations cannot be compiled.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    /// An equation uses this period's value of itself or of a later series.
    #[error("equation {equation} uses series {series} before it is made")]
    NotYetMade {
        /// The index of the equation.
        equation: usize,
        /// The index of the series.
        series: usize,
    },
    /// The equation with this index passes a limit, or names what does not exist.
    #[error("{1}")]
    Equation(usize, String),
    /// The fault is not in one equation.
    #[error("{0}")]
    Invalid(InvalidParameter),
}

/// Where a value is: in register `base + ((period - lag) & mask)`. A mask of 0 is a plain register.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Address {
    pub base: usize,
    pub mask: usize,
    pub lag: usize,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Work {
    Apply(Operation),
    /// The same, where every lane has the same operands.
    ApplyAlike(Operation),
    /// The product of the first two operands, rounded, plus the third.
    MultiplyAdd,
    /// The sum of so many values of the first operand, from its lag back.
    Sum(usize),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Instruction {
    pub work: Work,
    pub operands: [Address; 3],
    pub result: Address,
}

/// Register 0 holds zero, and register 1 the period.
#[derive(Clone, Debug, Default)]
pub(super) struct Program {
    /// What each register holds before the first period.
    pub initial: Vec<f64>,
    /// Where the independent draws go.
    pub once: Vec<Address>,
    pub draws: Vec<Address>,
    pub series: Vec<Address>,
    /// What is done once a replication, and what in each period.
    pub prologue: Vec<Instruction>,
    pub period: Vec<Instruction>,
}

pub(super) const TIME: Address = Address { base: 1, mask: 0, lag: 0 };

/// A compiled term, and what it changes with.
#[derive(Clone, Copy, Default)]
struct Value {
    address: Address,
    with_time: bool,
    with_lane: bool,
}

impl Value {
    fn random(address: Address) -> Self {
        Self { address, with_time: true, with_lane: true }
    }
}

/// How far back a term reaches for anything.
fn reach(term: &Term, furthest: &mut impl FnMut(&Term, usize), lag: usize) {
    match term {
        Term::Apply(_, terms) => terms.iter().for_each(|term| reach(term, furthest, lag)),
        Term::Lag(term, more) | Term::Difference(term, more) => {
            reach(term, furthest, lag.saturating_add(*more))
        }
        Term::Sum(term, count) => {
            reach(term, furthest, lag.saturating_add(count.saturating_sub(1)))
        }
        Term::Constant(_) | Term::Time | Term::Shock(_) | Term::Once(_) | Term::Series(_) => {
            furthest(term, lag)
        }
    }
}

struct Compiler {
    program: Program,
    shocks: Vec<Address>,
    /// The equation that is being compiled.
    equation: usize,
    terms: usize,
}

impl Program {
    /// `equations` has each series' term and start, and `root` is the shocks' Cholesky factor, if any.
    pub fn compile(
        equations: &[(&Term, f64)],
        shocks: usize,
        root: &[f64],
        once: usize,
    ) -> Result<Self, Fault> {
        if equations.is_empty() {
            return Err(Fault::Invalid(InvalidParameter::new("series", "must have an equation")));
        }
        let mut lags = vec![0; shocks + equations.len()];
        for (index, (term, _)) in equations.iter().enumerate() {
            let (mut exists, mut longest) = (true, 0);
            let mut note = |leaf: &Term, lag: usize| {
                longest = longest.max(lag);
                match *leaf {
                    Term::Shock(own) if own < shocks => lags[own] = lags[own].max(lag),
                    Term::Series(own) if own < equations.len() => {
                        lags[shocks + own] = lags[shocks + own].max(lag)
                    }
                    Term::Once(own) => exists &= own < once,
                    Term::Shock(_) | Term::Series(_) => exists = false,
                    Term::Constant(_)
                    | Term::Time
                    | Term::Apply(..)
                    | Term::Lag(..)
                    | Term::Difference(..)
                    | Term::Sum(..) => {}
                }
            };
            reach(term, &mut note, 0);
            if !exists {
                return Err(Fault::Equation(
                    index,
                    "it names a series or shock that does not exist".into(),
                ));
            } else if longest > LONGEST_LAG {
                let problem =
                    format!("it reaches back more than the limit of {LONGEST_LAG} periods");
                return Err(Fault::Equation(index, problem));
            }
        }
        let mut program = Self { initial: vec![0.0; 2], ..Self::default() };
        program.once = (0..once).map(|_| program.ring(0, 0.0)).collect();
        let series = equations.iter().zip(&lags[shocks..]);
        program.series = series.map(|((_, start), &lag)| program.ring(lag, *start)).collect();
        let shocks = lags[..shocks].iter().map(|&lag| program.ring(lag, 0.0)).collect();
        let mut compiler = Compiler { program, shocks, equation: 0, terms: 0 };
        compiler.correlate(root);
        for (index, (term, _)) in equations.iter().enumerate() {
            compiler.equation = index;
            let value = compiler.term(term, 0)?;
            compiler.store(value, compiler.program.series[index]);
        }
        Ok(compiler.program)
    }

    pub fn operations(&self) -> usize {
        let cost = |instruction: &Instruction| match instruction.work {
            Work::Sum(count) => count,
            Work::MultiplyAdd => 2,
            Work::Apply(operation) if operation.is_scalar() => 50,
            Work::Apply(_) | Work::ApplyAlike(_) => 1,
        };
        self.period.iter().map(cost).sum()
    }

    /// Registers for a value and its past up to `lag`, which is `start` at first.
    fn ring(&mut self, lag: usize, start: f64) -> Address {
        let (base, length) = (self.initial.len(), (lag + 1).next_power_of_two());
        self.initial.resize(base + length, start);
        Address { base, mask: length - 1, lag: 0 }
    }
}

impl Compiler {
    fn correlate(&mut self, root: &[f64]) {
        if root.is_empty() {
            return self.program.draws.clone_from(&self.shocks);
        }
        self.program.draws = self.shocks.iter().map(|_| self.program.ring(0, 0.0)).collect();
        for (shock, row) in root.chunks(self.shocks.len()).enumerate() {
            let mut sum = None;
            for (draw, &loading) in row[..=shock].iter().enumerate().filter(|(_, x)| **x != 0.0) {
                let factors = [self.constant(loading), Value::random(self.program.draws[draw])];
                let part = self.apply(Operation::Multiply, &factors);
                sum = Some(sum.map_or(part, |sum| self.apply(Operation::Add, &[sum, part])));
            }
            self.store(sum.unwrap_or_default(), self.shocks[shock]);
        }
    }

    fn is_temporary(&self, address: Address) -> bool {
        !self.program.series.contains(&address) && !self.shocks.contains(&address)
    }

    /// Joins an addition to the last instruction, if that multiplies and only the addition needs it.
    fn join(&mut self, [a, b]: [Value; 2]) -> Option<Value> {
        let Instruction { work, operands, result } = *self.program.period.last()?;
        let other = [(a, b), (b, a)].into_iter().find(|own| own.0.address == result)?.1.address;
        if !matches!(work, Work::Apply(Operation::Multiply)) || !self.is_temporary(result) {
            return None;
        }
        let operands = [operands[0], operands[1], other];
        *self.program.period.last_mut()? =
            Instruction { work: Work::MultiplyAdd, operands, result };
        Some(Value { address: result, with_time: true, with_lane: a.with_lane || b.with_lane })
    }

    /// Has each period put `value` at `address`.
    fn store(&mut self, value: Value, address: Address) {
        let movable = self.is_temporary(value.address);
        match self.program.period.last_mut() {
            Some(last) if movable && last.result == value.address => last.result = address,
            _ => {
                let operands = [value.address, Address::default(), Address::default()];
                let copy = Instruction { work: Work::Sum(1), operands, result: address };
                self.program.period.push(copy);
            }
        }
    }

    fn constant(&mut self, number: f64) -> Value {
        Value { address: self.program.ring(0, number), ..Value::default() }
    }

    fn known(&self, value: Value) -> Option<f64> {
        (!value.with_time && !value.with_lane).then(|| self.program.initial[value.address.base])
    }

    fn apply(&mut self, operation: Operation, values: &[Value]) -> Value {
        let [a, b, c] = std::array::from_fn(|index| values.get(index).copied().unwrap_or_default());
        match (operation, [a, b, c].map(|value| self.known(value))) {
            (_, [Some(a), Some(b), Some(c)]) => {
                return self.constant(operation.apply(Lanes([a]), Lanes([b]), || Lanes([c])).0[0]);
            }
            (Operation::Power, [_, Some(2.0), _]) => {
                return self.apply(Operation::Multiply, &[a, a]);
            }
            (Operation::Power, [_, Some(0.5), _]) => return self.apply(Operation::Sqrt, &[a]),
            _ => {}
        }
        if let Some(sum) = matches!(operation, Operation::Add).then(|| self.join([a, b])).flatten()
        {
            return sum;
        }
        let with_time = values.iter().any(|value| value.with_time);
        let with_lane = values.iter().any(|value| value.with_lane);
        let alike = operation.is_scalar() && !with_lane;
        let work = if alike { Work::ApplyAlike(operation) } else { Work::Apply(operation) };
        let result = self.program.ring(0, 0.0);
        let list = if with_time { &mut self.program.period } else { &mut self.program.prologue };
        list.push(Instruction { work, operands: [a, b, c].map(|value| value.address), result });
        Value { address: result, with_time, with_lane }
    }

    /// The value of `term`, `lag` periods back.
    fn term(&mut self, term: &Term, lag: usize) -> Result<Value, Fault> {
        self.terms += 1;
        if self.terms > MOST_OPERATIONS {
            let problem = format!(
                "the equations pass the limit of {MOST_OPERATIONS} operations; make what is summed a series of its own"
            );
            return Err(Fault::Equation(self.equation, problem));
        }
        let time = Value { address: TIME, with_time: true, with_lane: false };
        Ok(match *term {
            Term::Constant(number) => self.constant(number),
            Term::Time if lag == 0 => time,
            Term::Time => {
                let back = self.constant(lag as f64);
                self.apply(Operation::Subtract, &[time, back])
            }
            Term::Once(index) => {
                Value { address: self.program.once[index], with_time: false, with_lane: true }
            }
            Term::Shock(index) => Value::random(Address { lag, ..self.shocks[index] }),
            Term::Series(series) if lag == 0 && series >= self.equation => {
                return Err(Fault::NotYetMade { equation: self.equation, series });
            }
            Term::Series(index) => Value::random(Address { lag, ..self.program.series[index] }),
            Term::Lag(ref term, more) => self.term(term, lag + more)?,
            Term::Difference(ref term, more) => {
                let sides = [self.term(term, lag)?, self.term(term, lag + more)?];
                self.apply(Operation::Subtract, &sides)
            }
            Term::Apply(operation, ref terms) => {
                let values = terms.iter().take(3).map(|term| self.term(term, lag));
                let values = values.collect::<Result<Vec<_>, _>>()?;
                self.apply(operation, &values)
            }
            Term::Sum(_, 0) => Value::default(),
            Term::Sum(ref term, count) => {
                let mut sum = self.term(term, lag)?;
                // Only series and shocks lie in rings.
                if sum.address.mask > 0 {
                    let operands = [sum.address, Address::default(), Address::default()];
                    let result = self.program.ring(0, 0.0);
                    self.program.period.push(Instruction {
                        work: Work::Sum(count),
                        operands,
                        result,
                    });
                    return Ok(Value::random(result));
                }
                for back in 1..count {
                    let earlier = self.term(term, lag + back)?;
                    sum = self.apply(Operation::Add, &[sum, earlier]);
                }
                sum
            }
        })
    }
}
