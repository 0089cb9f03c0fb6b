//! A figure whose values have their panels and series, but not yet their places on a page.

use super::scale::Scale;

/// A figure ready to be drawn.
#[derive(Clone, Debug)]
pub struct Figure {
    pub(super) title: String,
    pub(super) note: String,
    /// The names of the series, in the order of their styles.
    pub(super) legend: Vec<String>,
    pub(super) rows: Vec<Vec<Panel>>,
    /// In inches.
    pub(super) width: Option<f64>,
    pub(super) serif: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Panel {
    pub(super) title: String,
    pub(super) x: Scale,
    pub(super) y: Scale,
    pub(super) x_label: String,
    pub(super) y_label: String,
    pub(super) reference: Option<(f64, String)>,
    pub(super) joined: bool,
    pub(super) diagonal: bool,
    pub(super) height: f64,
    pub(super) series: Vec<Series>,
}

#[derive(Clone, Debug)]
pub(super) struct Series {
    /// Its place in the legend.
    pub(super) style: usize,
    /// In order of `x`. A lone point with no `x` is a horizontal line.
    pub(super) points: Vec<Point>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub(super) x: Option<f64>,
    pub(super) y: f64,
    pub(super) band: Option<[f64; 2]>,
}

impl Series {
    /// Drops the points outside two ends. If they are `joined`, a line that crosses an end stops there.
    pub(super) fn cut(&mut self, [low, high]: [f64; 2], joined: bool) {
        let mut kept = Vec::new();
        for (index, point) in self.points.iter().enumerate() {
            let before = index.checked_sub(1).map(|before| self.points[before]).filter(|_| joined);
            if let Some((before @ Point { x: Some(from), .. }, to)) = before.zip(point.x) {
                for end in [low, high].into_iter().filter(|&end| from < end && end < to) {
                    let between = |a: f64, b: f64| a + (b - a) * (end - from) / (to - from);
                    let band = before
                        .band
                        .zip(point.band)
                        .map(|(a, b)| [0, 1].map(|side| between(a[side], b[side])));
                    kept.push(Point { x: Some(end), y: between(before.y, point.y), band });
                }
            }
            kept.extend(point.x.is_none_or(|x| (low..=high).contains(&x)).then_some(*point));
        }
        self.points = kept;
    }
}

impl Figure {
    /// The heading.
    pub fn title(&self) -> &str {
        &self.title
    }
}
