//! One panel: its axes and its series.

use super::drawing::{Anchor, Drawing, Spot, Typeface, colour, dashes};
use super::model::{Panel, Point, Series};

pub(super) const TEXT: f64 = 14.5;
pub(super) const SMALL: f64 = 13.0;
/// A series with more points than this is too jagged for dashes.
const MOST_DASHED: usize = 500;
/// A series with more points than this has no markers.
const MOST_MARKERS: usize = 16;
/// A series with more points than this has a band in place of a bar at each.
const MOST_BARS: usize = 6;
/// The room for a panel's title.
pub(super) const ROOM_ABOVE: f64 = 26.0;

/// The rectangle inside a panel's axes.
pub(super) struct Frame {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

impl Frame {
    /// A spot from its shares of the width and the height; what is off the scale sticks to the edge.
    fn spot(&self, x: f64, y: f64) -> Spot {
        (
            self.left + x.clamp(0.0, 1.0) * (self.right - self.left),
            self.bottom + y.clamp(0.0, 1.0) * (self.top - self.bottom),
        )
    }
}

impl Panel {
    /// The length of the horizontal axis's tick labels, if they are too long to lie side by side.
    fn upright_ticks(&self, face: &Typeface, panel_width: f64) -> Option<f64> {
        let longest =
            self.x.ticks.iter().map(|(_, label)| face.width_of(label, SMALL)).fold(0.0, f64::max);
        ((longest + 3.0) * self.x.ticks.len() as f64 > panel_width - 60.0)
            .then_some(longest.min(110.0))
    }

    pub(super) fn room_below(&self, face: &Typeface, panel_width: f64) -> f64 {
        32.0 + self.upright_ticks(face, panel_width).unwrap_or(12.0)
    }

    pub(super) fn draw_axes(&self, canvas: &mut Drawing, frame: &Frame, panel_width: f64) {
        let face = canvas.typeface;
        let (middle, room) = ((frame.left + frame.right) / 2.0, frame.right - frame.left + 20.0);
        canvas.text(
            &face.fit(&self.title, TEXT, room),
            (middle, frame.top - 11.0),
            TEXT,
            Anchor::Middle,
            0,
        );
        canvas.text(
            &face.fit(&self.x_label, TEXT, room),
            (middle, frame.bottom + self.room_below(face, panel_width) - 13.0),
            TEXT,
            Anchor::Middle,
            0,
        );
        for (value, label) in &self.y.ticks {
            let (x, y) = frame.spot(0.0, self.y.place(*value));
            canvas.line(&[(x, y), (frame.right, y)], [232; 3], 0.7, &[]);
            canvas.line(&[(x - 4.0, y), (x, y)], [0; 3], 0.7, &[]);
            canvas.text(label, (x - 7.0, y), SMALL, Anchor::Right, 30);
        }
        for (value, label) in &self.x.ticks {
            let (x, y) = frame.spot(self.x.place(*value), 0.0);
            canvas.line(&[(x, y), (x, y + 4.0)], [0; 3], 0.7, &[]);
            match self.upright_ticks(face, panel_width).map(|length| face.fit(label, SMALL, length))
            {
                Some(label) => canvas.text(
                    &label,
                    (x, y + 7.0 + face.width_of(&label, SMALL) / 2.0),
                    SMALL,
                    Anchor::Upright,
                    30,
                ),
                None => canvas.text(label, (x, y + 13.0), SMALL, Anchor::Middle, 30),
            }
        }
        canvas.line(
            &[frame.spot(0.0, 1.0), frame.spot(0.0, 0.0), frame.spot(1.0, 0.0)],
            [0; 3],
            0.7,
            &[],
        );
        if self.diagonal {
            canvas.line(&[frame.spot(0.0, 0.0), frame.spot(1.0, 1.0)], [110; 3], 1.0, &[]);
        }
        if let Some((value, label)) =
            self.reference.as_ref().filter(|(value, _)| (0.0..=1.0).contains(&self.y.place(*value)))
        {
            let (x, y) = frame.spot(1.0, self.y.place(*value));
            canvas.line(&[(frame.left, y), (x, y)], [110; 3], 1.0, &[]);
            let label = face.fit(label, SMALL, room / 2.0);
            let half = face.width_of(&label, SMALL) / 2.0 + 4.0;
            let crowd = |&(across, up): &Spot| {
                let points = self.series.iter().flat_map(|series| &series.points);
                let spots = points.map(|point| {
                    frame.spot(point.x.map_or(1.0, |x| self.x.place(x)), self.y.place(point.y))
                });
                spots
                    .filter(|spot| {
                        (spot.0 - across).abs() < half + 30.0 && (spot.1 - up).abs() < 14.0
                    })
                    .count()
            };
            let corners = [
                (x - half, y - 8.0),
                (x - half, y + 8.0),
                (frame.left + half, y - 8.0),
                (frame.left + half, y + 8.0),
            ];
            let emptiest = corners
                .into_iter()
                .filter(|corner| corner.1 + 6.0 < frame.bottom)
                .min_by_key(crowd);
            canvas.text(&label, emptiest.unwrap_or(corners[0]), SMALL, Anchor::Middle, 90);
        }
    }

    pub(super) fn draw_series(&self, canvas: &mut Drawing, frame: &Frame) {
        let spot = |x: f64, y: f64| frame.spot(self.x.place(x), self.y.place(y));
        for series in self.series.iter().filter(|series| !series.has_bars(self)) {
            for run in series
                .points
                .split(|point| point.band.is_none() || point.x.is_none())
                .filter(|run| run.len() > 1)
            {
                let edge = |side: usize| {
                    run.iter().filter_map(move |point| Some(spot(point.x?, point.band?[side])))
                };
                canvas.area(edge(0).chain(edge(1).rev()), colour(series.style), 0.16);
            }
        }
        for (index, series) in self.series.iter().enumerate() {
            let (style, pen) = (series.style, colour(series.style));
            let width = if series.points.len() > MOST_DASHED { 1.0 } else { 1.7 };
            for run in series.points.split(|point| !point.y.is_finite()) {
                let shares = run.iter().flat_map(|point| {
                    let xs = point.x.map_or(vec![0.0, 1.0], |x| vec![self.x.place(x)]);
                    xs.into_iter().map(|x| (x, self.y.place(point.y)))
                });
                for piece in clip(&shares.collect::<Vec<_>>())
                    .iter()
                    .filter(|_| self.joined || run[0].x.is_none())
                {
                    canvas.line(
                        &piece.iter().map(|&(x, y)| frame.spot(x, y)).collect::<Vec<_>>(),
                        pen,
                        width,
                        series.dashes(),
                    );
                }
            }
            // Markers that no line joins stand a little apart, so that none hides another.
            let apart = (0.5 * (frame.right - frame.left)
                / (self.x.ticks.len() * self.series.len()).max(1) as f64)
                .min(8.0);
            let shift = if self.joined || self.diagonal {
                0.0
            } else {
                apart * (index as f64 - (self.series.len() - 1) as f64 / 2.0)
            };
            let shown = |point: &&Point| {
                series.is_marked(self) && (0.0..=1.0).contains(&self.y.place(point.y))
            };
            for (x, point) in
                series.points.iter().filter(shown).filter_map(|point| Some((point.x?, point)))
            {
                let shifted = |y: f64| (spot(x, y).0 + shift, spot(x, y).1);
                if let Some(band) = point.band.filter(|_| series.has_bars(self)) {
                    canvas.line(&band.map(shifted), pen, 1.0, &[]);
                }
                canvas.marker(shifted(point.y), style);
            }
        }
    }
}

impl Series {
    pub(super) fn is_marked(&self, panel: &Panel) -> bool {
        self.points[0].x.is_some() && (!panel.joined || self.points.len() <= MOST_MARKERS)
    }

    /// The curves of a panel all have bars, or all have bands.
    fn has_bars(&self, panel: &Panel) -> bool {
        let is_short = |series: &Self| series.points.len() <= MOST_BARS;
        !panel.joined || self.points.len() == 1 || panel.series.iter().all(is_short)
    }

    pub(super) fn dashes(&self) -> &'static [f64] {
        if self.points.len() > MOST_DASHED { &[] } else { dashes(self.style) }
    }
}

/// The pieces of a line whose heights lie between 0 and 1.
fn clip(line: &[Spot]) -> Vec<Vec<Spot>> {
    let mut pieces: Vec<Vec<Spot>> = Vec::new();
    for pair in line
        .windows(2)
        .filter(|pair| pair[0].1.max(pair[1].1) >= 0.0 && pair[0].1.min(pair[1].1) <= 1.0)
    {
        let inside = |(x, y): Spot, (far_x, far_y): Spot| {
            let edge = y.clamp(0.0, 1.0);
            let share = (edge - y) / (far_y - y);
            (if share.is_finite() { x + (far_x - x) * share } else { x }, edge)
        };
        let (from, to) = (inside(pair[0], pair[1]), inside(pair[1], pair[0]));
        match pieces.last_mut() {
            Some(piece) if piece.last() == Some(&from) => piece.push(to),
            _ => pieces.push(vec![from, to]),
        }
    }
    pieces
}
