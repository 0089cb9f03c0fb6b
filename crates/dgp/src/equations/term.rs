//! The right-hand side of an equation.

use numerics::Lanes;

/// A value in each period.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Term {
    /// The same number in every period.
    Constant(f64),
    /// The period, which is 1 in the first that is kept.
    Time,
    /// One of the shocks.
    Shock(usize),
    /// One of the values that are drawn once.
    Once(usize),
    /// One of the series.
    Series(usize),
    /// An operation on up to three terms. A term that is left out is 0.
    Apply(Operation, Vec<Term>),
    /// A term as it was so many periods earlier.
    Lag(Box<Term>, usize),
    /// A term less what it was so many periods earlier.
    Difference(Box<Term>, usize),
    /// The sum of a term's latest so many values.
    Sum(Box<Term>, usize),
}

/// What can be done with terms `a`, `b` and `c`. A comparison gives 1 or 0, or NaN if a side is.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Operation {
    /// `a + b`
    Add,
    /// `a - b`
    Subtract,
    /// `a b`
    Multiply,
    /// `a / b`
    Divide,
    /// `a` to the power `b`.
    Power,
    /// `a < b`
    Less,
    /// `a ≤ b`
    AtMost,
    /// `a = b`
    Equal,
    /// `b` unless `a` is 0, and then `c`.
    If,
    /// `|a|`
    Abs,
    /// `√a`
    Sqrt,
    /// `exp a`
    Exp,
    /// `ln a`
    Ln,
    /// Any other function of `a`, `b` and `c`, which is applied one lane at a time.
    Function(fn([f64; 3]) -> f64),
}

impl Operation {
    /// Whether it is done one lane at a time, and so worth doing once where the lanes are alike.
    pub(super) fn is_scalar(self) -> bool {
        matches!(self, Self::Power | Self::Function(_))
    }

    /// `third` is asked for only by the operations that have one.
    #[inline(always)]
    pub(super) fn apply<const N: usize>(
        self,
        a: Lanes<N>,
        b: Lanes<N>,
        third: impl Fn() -> Lanes<N>,
    ) -> Lanes<N> {
        #[inline(always)]
        fn verdict(holds: bool, a: f64, b: f64) -> f64 {
            if a.is_nan() | b.is_nan() { f64::NAN } else { f64::from(holds) }
        }
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power => {
                a.zip(b, |a, b| if a.is_nan() || b.is_nan() { f64::NAN } else { libm::pow(a, b) })
            }
            Self::Less => a.zip(b, |a, b| verdict(a < b, a, b)),
            Self::AtMost => a.zip(b, |a, b| verdict(a <= b, a, b)),
            Self::Equal => a.zip(b, |a, b| verdict(a == b, a, b)),
            Self::If => {
                Lanes::ZERO.if_less(a.abs(), b, a.abs().if_less(Lanes::splat(1.0), third(), a))
            }
            Self::Abs => a.abs(),
            Self::Sqrt => a.sqrt(),
            Self::Exp => a.exp(),
            Self::Ln => a.ln(),
            Self::Function(function) => {
                let c = third();
                Lanes(std::array::from_fn(|lane| function([a.0[lane], b.0[lane], c.0[lane]])))
            }
        }
    }
}
