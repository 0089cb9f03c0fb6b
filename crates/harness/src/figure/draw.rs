//! The page: title, legend, panels and note.

use super::Figure;
use super::canvas::{Canvas, RESOLUTION, Spot, colour, fit, width_of};
use super::panel::{Frame, ROOM_ABOVE, SMALL, TEXT};
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

const MARGIN: f64 = 14.0;
const TITLE: f64 = 18.0;
const LINE: f64 = 19.0;
/// The length of a series' sample in the legend.
const SAMPLE: f64 = 32.0;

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
                canvas.marker((x + SAMPLE * if panel.joined { 0.5 } else { 0.9 }, y), style)?;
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
