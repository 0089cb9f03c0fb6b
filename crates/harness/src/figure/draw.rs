//! The page: title, legend, panels and note.

use super::drawing::{Anchor, DrawError, Drawing, Spot, Typeface, UNITS_AN_INCH, colour};
use super::model::{Figure, Panel};
use super::panel::{Frame, ROOM_ABOVE, SMALL, TEXT};

const MARGIN: f64 = 14.0;
const TITLE: f64 = 17.0;
const LINE: f64 = 19.0;
/// The length of a series' sample in the legend.
const SAMPLE: f64 = 32.0;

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
        self.draw().to_svg()
    }

    /// The figure as a PNG image, of 300 pixels to an inch.
    ///
    /// # Errors
    ///
    /// If the drawing library fails.
    pub fn to_png(&self) -> Result<Vec<u8>, DrawError> {
        self.draw().to_png()
    }

    /// The figure as a vector PDF with its font embedded.
    ///
    /// # Errors
    ///
    /// If the font cannot be embedded.
    pub fn to_pdf(&self) -> Result<Vec<u8>, DrawError> {
        self.draw().to_pdf()
    }

    fn page(&self, face: &Typeface) -> Page {
        let columns = self.rows.iter().map(Vec::len).max().unwrap_or(1);
        let (panel_width, plot_height) = match (self.width, columns) {
            (Some(inches), _) => {
                let width = (inches * UNITS_AN_INCH - 2.0 * MARGIN) / columns as f64;
                (width, (85.0 + 0.3 * width).round())
            }
            (None, 1) => (680.0, 280.0),
            (None, 2) => (430.0, 230.0),
            (None, _) => (320.0, 190.0),
        };
        let room = panel_width * columns as f64;
        let title = face.wrap(&self.title, TITLE, room);
        let (mut x, mut y) = (MARGIN, MARGIN + 23.0 * title.len() as f64);
        let mut legend = Vec::new();
        let all = || self.rows.iter().flatten().flat_map(|panel| &panel.series);
        let is_shown = |(style, name): &(usize, &String)| {
            !name.is_empty() && all().any(|own| own.style == *style)
        };
        for (style, name) in self.legend.iter().enumerate().filter(is_shown) {
            let name = face.fit(name, TEXT, room - 2.0 * SAMPLE);
            let width = SAMPLE + 6.0 + face.width_of(&name, TEXT);
            if x + width > MARGIN + room {
                (x, y) = (MARGIN, y + LINE);
            }
            legend.push((style, name, (x, y + 12.0)));
            x += width + 20.0;
        }
        let mut tops = vec![y + if legend.is_empty() { 0.0 } else { LINE + 6.0 }];
        for row in &self.rows {
            let height = row.iter().map(|panel| panel.height).fold(0.0, f64::max);
            let below =
                row.iter().map(|panel| panel.room_below(face, panel_width)).fold(0.0, f64::max);
            tops.push(tops[tops.len() - 1] + ROOM_ABOVE + plot_height * height + below);
        }
        let note = face.wrap(&self.note, SMALL, room);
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

    fn draw(&self) -> Drawing {
        let face = Typeface::of(self.serif);
        let page = self.page(face);
        let mut canvas =
            Drawing { width: page.width, height: page.height, typeface: face, marks: Vec::new() };
        for (line, y) in
            page.title.iter().zip((0..).map(|index| MARGIN + 9.0 + 23.0 * f64::from(index)))
        {
            canvas.text(line, (MARGIN, y), TITLE, Anchor::Left, 0);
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
                canvas.line(&[(x, y), (x + SAMPLE, y)], colour(style), 1.7, series.dashes());
            }
            if series.is_marked(panel) {
                canvas.marker((x + SAMPLE * if panel.joined { 0.5 } else { 0.9 }, y), style);
            }
            canvas.text(name, (x + SAMPLE + 6.0, y), TEXT, Anchor::Left, 0);
        }
        let ticks = self.rows.iter().flatten().flat_map(|panel| &panel.y.ticks);
        // A label takes up to two lines beside a row with these top and bottom edges.
        let y_label = |panel: &Panel, tops: &[f64]| {
            let room = tops[1] - tops[0] - 30.0;
            match &face.wrap(&panel.y_label, TEXT, room)[..] {
                [first, rest @ ..] if !rest.is_empty() => {
                    vec![first.clone(), face.fit(&rest.join(" "), TEXT, room)]
                }
                lines => lines.to_vec(),
            }
        };
        let mut rows = self.rows.iter().zip(page.tops.windows(2));
        let wraps = rows.any(|(row, tops)| row.iter().any(|panel| y_label(panel, tops).len() > 1));
        let room_left = if wraps { 46.0 } else { 30.0 }
            + ticks.map(|(_, label)| face.width_of(label, SMALL)).fold(0.0, f64::max);
        for (row, tops) in self.rows.iter().zip(page.tops.windows(2)) {
            let below = row
                .iter()
                .map(|panel| panel.room_below(face, page.panel_width))
                .fold(0.0, f64::max);
            for (column, panel) in row.iter().enumerate() {
                let start = MARGIN + page.panel_width * column as f64;
                let (left, right) = (start + room_left, start + page.panel_width - 12.0);
                let frame =
                    Frame { left, right, top: tops[0] + ROOM_ABOVE, bottom: tops[1] - below };
                if column == 0 || row[column - 1].y_label != panel.y_label {
                    for (line, x) in y_label(panel, tops).iter().zip([10.0, 26.0]) {
                        canvas.text(
                            line,
                            (start + x, (frame.top + frame.bottom) / 2.0),
                            TEXT,
                            Anchor::Upright,
                            0,
                        );
                    }
                }
                panel.draw_axes(&mut canvas, &frame, page.panel_width);
                panel.draw_series(&mut canvas, &frame);
            }
        }
        for (line, y) in page
            .note
            .iter()
            .zip((0..).map(|index| page.tops[self.rows.len()] + 10.0 + 16.0 * f64::from(index)))
        {
            canvas.text(line, (MARGIN, y), SMALL, Anchor::Left, 70);
        }
        canvas
    }
}
