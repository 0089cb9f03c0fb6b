//! The page: title, legend, panels and note.

use super::canvas::{Canvas, RESOLUTION, Spot, colour, dashes, fit, width_of};
use super::{Figure, Panel, Point, Series};
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

const MARGIN: f64 = 14.0;
const TITLE: f64 = 18.0;
const TEXT: f64 = 14.5;
const SMALL: f64 = 13.0;
const LINE: f64 = 19.0;
/// The length of a series' sample in the legend.
const SAMPLE: f64 = 32.0;
/// A series with more points than this has no markers.
const MOST_MARKERS: usize = 16;
/// A series with more points than this is too jagged for dashes.
const MOST_DASHED: usize = 500;

/// A figure could not be drawn.
#[derive(Debug, thiserror::Error)]
#[error("cannot draw the figure: {0}")]
pub struct DrawError(String);

impl DrawError {
    pub(super) fn new(error: impl std::fmt::Display) -> Self {
        Self(error.to_string())
    }
}

/// Where everything goes.
struct Page {
    width: f64,
    height: f64,
    title: Vec<String>,
    /// Each legend entry's style, text and place.
    legend: Vec<(usize, String, Spot)>,
    panel_width: f64,
    /// The top of each row of panels, and then of the note.
    tops: Vec<f64>,
    note: Vec<String>,
}

impl Figure {
    /// The figure as an SVG document.
    ///
    /// # Errors
    ///
    /// If the drawing library fails.
    pub fn to_svg(&self) -> Result<String, DrawError> {
        let page = self.page();
        let (width, height) = page.pixels();
        let mut svg = String::new();
        self.draw(&page, SVGBackend::with_string(&mut svg, (width, height)), false)?;
        let shown = format!(
            "<svg stroke-linejoin=\"round\" width=\"{}\" height=\"{}\"",
            page.width, page.height
        );
        Ok(svg.replacen(&format!("<svg width=\"{width}\" height=\"{height}\""), &shown, 1))
    }

    /// The figure as a PNG image, drawn at twice its size and averaged down to smooth the lines.
    ///
    /// # Errors
    ///
    /// If the drawing library fails.
    pub fn to_png(&self) -> Result<Vec<u8>, DrawError> {
        let page = self.page();
        let (width, height) = page.pixels();
        let stride = 3 * width as usize;
        let mut large = vec![0; stride * height as usize];
        self.draw(&page, BitMapBackend::with_buffer(&mut large, (width, height)), true)?;
        let mut small = Vec::with_capacity(large.len() / 4);
        for (upper, lower) in large.chunks_exact(2 * stride).map(|rows| rows.split_at(stride)) {
            for (a, b) in upper.as_chunks::<6>().0.iter().zip(lower.as_chunks::<6>().0) {
                let mean = |i: usize| {
                    (u16::from(a[i]) + u16::from(a[i + 3]) + u16::from(b[i]) + u16::from(b[i + 3]))
                        / 4
                };
                small.extend_from_slice(&[mean(0) as u8, mean(1) as u8, mean(2) as u8]);
            }
        }
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, width / 2, height / 2);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        encoder
            .write_header()
            .and_then(|mut writer| writer.write_image_data(&small))
            .map_err(DrawError::new)?;
        Ok(file)
    }

    fn page(&self) -> Page {
        let columns = self.rows.iter().map(Vec::len).max().unwrap_or(1);
        let (panel_width, plot_height) = match columns {
            1 => (680.0, 280.0),
            2 => (430.0, 230.0),
            _ => (320.0, 190.0),
        };
        let room = panel_width * columns as f64;
        let title = wrap(&self.title, TITLE, room);
        let (mut x, mut y) = (MARGIN, MARGIN + 23.0 * title.len() as f64);
        let mut legend = Vec::new();
        for (style, name) in self.legend.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
            let name = fit(name, TEXT, room - 2.0 * SAMPLE);
            let width = SAMPLE + 6.0 + width_of(&name, TEXT);
            if x + width > MARGIN + room {
                (x, y) = (MARGIN, y + LINE);
            }
            legend.push((style, name, (x, y + 12.0)));
            x += width + 20.0;
        }
        let mut tops = vec![y + if legend.is_empty() { 0.0 } else { LINE + 6.0 }];
        for row in &self.rows {
            let height = row.iter().map(|panel| panel.height).fold(0.0, f64::max);
            let below = row.iter().map(|panel| panel.room_below(panel_width)).fold(0.0, f64::max);
            tops.push(tops[tops.len() - 1] + ROOM_ABOVE + plot_height * height + below);
        }
        let note = wrap(&self.note, SMALL, room);
        let height = tops[tops.len() - 1] + 16.0 * note.len() as f64 + MARGIN;
        Page {
            width: room + 2.0 * MARGIN,
            height: 2.0 * (height / 2.0).ceil(),
            title,
            legend,
            panel_width,
            tops,
            note,
        }
    }

    fn draw(
        &self,
        page: &Page,
        backend: impl DrawingBackend,
        bitmap: bool,
    ) -> Result<(), DrawError> {
        let canvas = Canvas { page: backend.into_drawing_area(), bitmap };
        canvas.page.fill(&WHITE).map_err(DrawError::new)?;
        for (line, y) in
            page.title.iter().zip((0..).map(|index| MARGIN + 9.0 + 23.0 * f64::from(index)))
        {
            canvas.text(line, (MARGIN, y), TITLE, HPos::Left, 0)?;
        }
        for &(style, ref name, (x, y)) in &page.legend {
            let mut uses = self
                .rows
                .iter()
                .flatten()
                .flat_map(|panel| panel.series.iter().map(move |series| (panel, series)));
            let Some((panel, series)) = uses.find(|(_, series)| series.style == style) else {
                continue;
            };
            if panel.joined || series.points[0].x.is_none() {
                canvas.line(&[(x, y), (x + SAMPLE, y)], colour(style), 1.7, series.dashes())?;
            }
            if series.is_marked(panel) {
                canvas.marker((x + SAMPLE / 2.0, y), style)?;
            }
            canvas.text(name, (x + SAMPLE + 6.0, y), TEXT, HPos::Left, 0)?;
        }
        let ticks = self.rows.iter().flatten().flat_map(|panel| &panel.y.ticks);
        let room_left = 30.0 + ticks.map(|(_, label)| width_of(label, SMALL)).fold(0.0, f64::max);
        for (row, tops) in self.rows.iter().zip(page.tops.windows(2)) {
            let below =
                row.iter().map(|panel| panel.room_below(page.panel_width)).fold(0.0, f64::max);
            for (column, panel) in row.iter().enumerate() {
                let start = MARGIN + page.panel_width * column as f64;
                let (left, right) = (start + room_left, start + page.panel_width - 12.0);
                let frame =
                    Frame { left, right, top: tops[0] + ROOM_ABOVE, bottom: tops[1] - below };
                if column == 0 || row[column - 1].y_label != panel.y_label {
                    let label = fit(&panel.y_label, TEXT, tops[1] - tops[0] - 30.0);
                    canvas.upright_text(
                        &label,
                        (start + 10.0, (frame.top + frame.bottom) / 2.0),
                        TEXT,
                    )?;
                }
                panel.draw_axes(&canvas, &frame, page.panel_width)?;
                panel.draw_series(&canvas, &frame)?;
            }
        }
        for (line, y) in page
            .note
            .iter()
            .zip((0..).map(|index| page.tops[self.rows.len()] + 10.0 + 16.0 * f64::from(index)))
        {
            canvas.text(line, (MARGIN, y), SMALL, HPos::Left, 70)?;
        }
        canvas.page.present().map_err(DrawError::new)
    }
}

impl Page {
    fn pixels(&self) -> (u32, u32) {
        ((self.width * RESOLUTION) as u32, (self.height * RESOLUTION) as u32)
    }
}

/// The room for a panel's title.
const ROOM_ABOVE: f64 = 26.0;

/// The rectangle inside a panel's axes.
struct Frame {
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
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
    fn upright_ticks(&self, panel_width: f64) -> Option<f64> {
        let longest =
            self.x.ticks.iter().map(|(_, label)| width_of(label, SMALL)).fold(0.0, f64::max);
        ((longest + 3.0) * self.x.ticks.len() as f64 > panel_width - 60.0)
            .then_some(longest.min(110.0))
    }

    fn room_below(&self, panel_width: f64) -> f64 {
        32.0 + self.upright_ticks(panel_width).unwrap_or(12.0)
    }

    fn draw_axes(
        &self,
        canvas: &Canvas<impl DrawingBackend>,
        frame: &Frame,
        panel_width: f64,
    ) -> Result<(), DrawError> {
        let (middle, room) = ((frame.left + frame.right) / 2.0, frame.right - frame.left + 20.0);
        canvas.text(
            &fit(&self.title, TEXT, room),
            (middle, frame.top - 11.0),
            TEXT,
            HPos::Center,
            0,
        )?;
        canvas.text(
            &fit(&self.x_label, TEXT, room),
            (middle, frame.bottom + self.room_below(panel_width) - 13.0),
            TEXT,
            HPos::Center,
            0,
        )?;
        for (value, label) in &self.y.ticks {
            let (x, y) = frame.spot(0.0, self.y.place(*value));
            canvas.line(&[(x, y), (frame.right, y)], RGBColor(232, 232, 232), 0.7, &[])?;
            canvas.line(&[(x - 4.0, y), (x, y)], BLACK, 0.7, &[])?;
            canvas.text(label, (x - 7.0, y), SMALL, HPos::Right, 30)?;
        }
        for (value, label) in &self.x.ticks {
            let (x, y) = frame.spot(self.x.place(*value), 0.0);
            canvas.line(&[(x, y), (x, y + 4.0)], BLACK, 0.7, &[])?;
            match self.upright_ticks(panel_width).map(|length| fit(label, SMALL, length)) {
                Some(label) => canvas.upright_text(
                    &label,
                    (x, y + 7.0 + width_of(&label, SMALL) / 2.0),
                    SMALL,
                )?,
                None => canvas.text(label, (x, y + 13.0), SMALL, HPos::Center, 30)?,
            }
        }
        canvas.line(
            &[frame.spot(0.0, 1.0), frame.spot(0.0, 0.0), frame.spot(1.0, 0.0)],
            BLACK,
            0.7,
            &[],
        )?;
        if let Some((value, label)) =
            self.reference.as_ref().filter(|(value, _)| (0.0..=1.0).contains(&self.y.place(*value)))
        {
            let (x, y) = frame.spot(1.0, self.y.place(*value));
            canvas.line(&[(frame.left, y), (x, y)], RGBColor(110, 110, 110), 1.0, &[])?;
            let crowded = |side: f64| {
                let near = |point: &&Point| {
                    let (across, up) =
                        frame.spot(point.x.map_or(1.0, |x| self.x.place(x)), self.y.place(point.y));
                    across > x - 40.0 - width_of(label, SMALL) && (up - y - side).abs() < 10.0
                };
                self.series.iter().flat_map(|series| &series.points).filter(near).count()
            };
            let side =
                if crowded(8.0) < crowded(-8.0) && y + 16.0 < frame.bottom { 8.0 } else { -8.0 };
            canvas.text(&fit(label, SMALL, room / 2.0), (x, y + side), SMALL, HPos::Right, 90)?;
        }
        Ok(())
    }

    fn draw_series(
        &self,
        canvas: &Canvas<impl DrawingBackend>,
        frame: &Frame,
    ) -> Result<(), DrawError> {
        let spot = |x: f64, y: f64| frame.spot(self.x.place(x), self.y.place(y));
        for series in self.series.iter().filter(|series| !series.is_marked(self)) {
            for run in series
                .points
                .split(|point| point.band.is_none() || point.x.is_none())
                .filter(|run| run.len() > 1)
            {
                let edge = |side: usize| {
                    run.iter().filter_map(move |point| Some(spot(point.x?, point.band?[side])))
                };
                canvas.area(edge(0).chain(edge(1).rev()), colour(series.style).mix(0.16))?;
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
                    )?;
                }
            }
            // Markers that no line joins stand a little apart, so that none hides another.
            let apart = (0.5 * (frame.right - frame.left)
                / (self.x.ticks.len() * self.series.len()).max(1) as f64)
                .min(8.0);
            let shift = if self.joined {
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
                if let Some(band) = point.band {
                    canvas.line(&band.map(shifted), pen, 1.0, &[])?;
                }
                canvas.marker(shifted(point.y), style)?;
            }
        }
        Ok(())
    }
}

impl Series {
    fn is_marked(&self, panel: &Panel) -> bool {
        self.points[0].x.is_some() && (!panel.joined || self.points.len() <= MOST_MARKERS)
    }

    fn dashes(&self) -> &'static [f64] {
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

fn wrap(text: &str, size: f64, room: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace().take(400) {
        match lines.last_mut() {
            Some(line) if width_of(&format!("{line} {word}"), size) <= room => {
                *line += &format!(" {word}")
            }
            _ => lines.push(fit(word, size, room)),
        }
    }
    lines
}
