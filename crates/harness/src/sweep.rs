//! The cells of an experiment: a cross product of named axes.

use std::fmt;

/// One value of an axis.
#[derive(Clone, Debug, PartialEq)]
pub enum Level {
    /// A number.
    Number(f64),
    /// `true` or `false`.
    Flag(bool),
    /// A name.
    Text(String),
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(x) if *x != 0.0 && !(1e-7..1e16).contains(&x.abs()) => write!(f, "{x:e}"),
            Self::Number(x) => write!(f, "{}", x + 0.0),
            Self::Flag(flag) => write!(f, "{flag}"),
            Self::Text(text) => f.write_str(text),
        }
    }
}

impl Level {
    /// The one spelling of a level that was read as text: `1.0`, `1e0` and `1` all give `1`.
    pub fn canonical(text: &str) -> String {
        match text.parse::<f64>() {
            Ok(number) if number.is_finite() => Self::Number(number).to_string(),
            _ => text.to_owned(),
        }
    }
}

/// A name and the levels that it takes.
#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    /// The name, which heads a column of the results.
    pub name: String,
    /// The levels, in order.
    pub levels: Vec<Level>,
}

/// The cells of a cross product, with the last axis varying fastest. With no axis there is one cell.
#[derive(Clone, Debug, PartialEq)]
pub struct Sweep {
    axes: Vec<Axis>,
    /// Each cell's position in the whole cross product.
    positions: Vec<usize>,
}

impl Default for Sweep {
    fn default() -> Self {
        Self::new(Vec::new())
    }
}

impl Sweep {
    /// Every combination of the axes' levels.
    pub fn new(axes: Vec<Axis>) -> Self {
        let count = axes.iter().map(|axis| axis.levels.len()).product();
        Self { axes, positions: (0..count).collect() }
    }

    /// Leaves out the cells whose levels `keep` rejects.
    pub fn retain(&mut self, mut keep: impl FnMut(&[&Level]) -> bool) {
        self.positions.retain(|&position| keep(&levels_at(&self.axes, position)));
    }

    /// The axes.
    pub fn axes(&self) -> &[Axis] {
        &self.axes
    }

    /// The number of cells.
    pub fn cells(&self) -> usize {
        self.positions.len()
    }

    /// A cell's level on each axis.
    pub fn levels(&self, cell: usize) -> Vec<&Level> {
        levels_at(&self.axes, self.positions[cell])
    }

    /// A cell as `axis=level` pairs between commas, in the order of the axes.
    pub fn describe(&self, cell: usize) -> String {
        self.settings(cell).join(",")
    }

    /// Names a cell whatever the order of the axes and whichever other cells there are.
    pub fn identify(&self, cell: usize) -> Vec<String> {
        let mut settings = self.settings(cell);
        settings.sort();
        settings
    }

    fn settings(&self, cell: usize) -> Vec<String> {
        let pairs = self.axes.iter().zip(self.levels(cell));
        pairs.map(|(axis, level)| format!("{}={level}", axis.name)).collect()
    }
}

fn levels_at(axes: &[Axis], mut position: usize) -> Vec<&Level> {
    let mut levels = Vec::with_capacity(axes.len());
    for axis in axes.iter().rev() {
        levels.push(&axis.levels[position % axis.levels.len()]);
        position /= axis.levels.len();
    }
    levels.reverse();
    levels
}
