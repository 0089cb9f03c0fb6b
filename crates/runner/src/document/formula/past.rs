//! The functions that look into the past of a series: `lag`, `diff`, `mean` and `sum`.

use super::Expression;

/// One of those functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Past {
    Lag,
    Difference,
    Mean,
    Sum,
}

impl Past {
    pub const NAMED: [(&str, Self); 4] =
        [("lag", Self::Lag), ("diff", Self::Difference), ("mean", Self::Mean), ("sum", Self::Sum)];

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMED.iter().find(|(own, _)| *own == name).map(|&(_, past)| past)
    }

    /// The number of rows in a call at `position`, up to `most`, which may be a formula of `constants`.
    pub fn rows(
        self,
        position: usize,
        arguments: &[Expression],
        constants: &[(&str, f64)],
        most: usize,
    ) -> Result<usize, String> {
        let (name, least) = (Self::NAMED[self as usize].0, usize::from(self != Self::Lag));
        let wrong = format!(
            "`{name}` at character {position} takes a series and a whole number of rows from {least} to {most}"
        );
        let rows = match arguments {
            [_] if matches!(self, Self::Lag | Self::Difference) => 1.0,
            [_, rows] => rows
                .bind(&[], constants)
                .map_err(|why| format!("{wrong}, the same in every row: {why}"))?
                .value(&[]),
            _ => return Err(wrong),
        };
        match super::whole(rows) {
            Some(rows) if (least as f64..=most as f64).contains(&rows) => Ok(rows as usize),
            _ if rows < 0.0 => Err(format!(
                "{wrong}; {rows} would look into the future, so lag the other series instead"
            )),
            _ => Err(wrong),
        }
    }
}
