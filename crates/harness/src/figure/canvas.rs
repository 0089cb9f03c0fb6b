//! Lines, areas, markers and text on a plotters backend.

use super::DrawError;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::sync::Once;

/// Backend pixels to a unit of length. Plotters rounds to whole pixels, so they must be small.
pub(super) const RESOLUTION: f64 = 3.0;

/// The embedded font's name, and what an SVG viewer without it should use.
const FONT: &str = "DejaVu Sans, Verdana, sans-serif";

pub(super) type Spot = (f64, f64);

/// Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(20, 20, 20),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];

/// Lengths drawn and skipped in turn.
const DASHES: [&[f64]; 5] = [&[], &[7.0, 3.0], &[2.0, 2.5], &[8.0, 2.5, 2.0, 2.5], &[13.0, 3.0]];

/// The corners of a marker and their first angle: circle, square, triangle, diamond, nabla, pentagon.
const MARKERS: [(u8, f64); 6] = [(12, 0.0), (4, 45.0), (3, -90.0), (4, 0.0), (3, 90.0), (5, -90.0)];

pub(super) fn colour(style: usize) -> RGBColor {
    COLOURS[style % COLOURS.len()]
}

pub(super) fn dashes(style: usize) -> &'static [f64] {
    DASHES[style % DASHES.len()]
}

fn font(size: f64) -> FontDesc<'static> {
    static REGISTER: Once = Once::new();
    // Were the embedded font unreadable, drawing the first text would report it.
    REGISTER.call_once(|| {
        drop(plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular()))
    });
    (FONT, size * RESOLUTION).into_font()
}

/// The width of `text` at a font size.
pub(super) fn width_of(text: &str, size: f64) -> f64 {
    font(size).box_size(text).map_or(0.0, |(width, _)| f64::from(width) / RESOLUTION)
}

/// `text`, cut with an ellipsis if it is wider than `room`.
pub(super) fn fit(text: &str, size: f64, room: f64) -> String {
    let mut kept: String = crate::table::printable(text).chars().take(400).collect();
    if width_of(&kept, size) <= room {
        return kept;
    }
    while kept.pop().is_some() && width_of(&kept, size) + size > room {}
    kept + "…"
}

fn pixel((x, y): Spot) -> (i32, i32) {
    ((x * RESOLUTION).round() as i32, (y * RESOLUTION).round() as i32)
}

pub(super) struct Canvas<B: DrawingBackend> {
    pub page: DrawingArea<B, Shift>,
    pub bitmap: bool,
}

impl<B: DrawingBackend> Canvas<B> {
    /// Text whose left end, middle or right end is at `spot`, as `anchor` says.
    pub fn text(
        &self,
        text: &str,
        spot: Spot,
        size: f64,
        anchor: HPos,
        shade: u8,
    ) -> Result<(), DrawError> {
        let style =
            font(size).color(&RGBColor(shade, shade, shade)).pos(Pos::new(anchor, VPos::Center));
        // The bitmap backend centres a line on its box, which sets the letters high.
        self.write(text, (spot.0, spot.1 + if self.bitmap { 0.13 * size } else { 0.0 }), &style)
    }

    /// Text that reads upwards, centred on `spot`.
    pub fn upright_text(&self, text: &str, spot: Spot, size: f64) -> Result<(), DrawError> {
        let style = font(size).transform(FontTransform::Rotate270).color(&BLACK);
        self.write(text, spot, &style.pos(Pos::new(HPos::Center, VPos::Center)))
    }

    fn write(&self, text: &str, spot: Spot, style: &TextStyle) -> Result<(), DrawError> {
        if text.is_empty() {
            return Ok(());
        }
        self.page
            .draw_text(&crate::table::printable(text), style, pixel(spot))
            .map_err(DrawError::new)
    }

    pub fn area(
        &self,
        outline: impl IntoIterator<Item = Spot>,
        colour: RGBAColor,
    ) -> Result<(), DrawError> {
        self.page
            .draw(&Polygon::new(outline.into_iter().map(pixel).collect::<Vec<_>>(), colour))
            .map_err(DrawError::new)
    }

    pub fn marker(&self, (x, y): Spot, style: usize) -> Result<(), DrawError> {
        let (corners, start) = MARKERS[style % MARKERS.len()];
        let radius = 2.4 + 5.0 / f64::from(corners);
        let corner = |index| {
            let (sin, cos) =
                libm::sincos((start + 360.0 * f64::from(index) / f64::from(corners)).to_radians());
            (x + radius * cos, y + radius * sin)
        };
        self.area((0..corners).map(corner), colour(style).into())
    }

    pub fn line(
        &self,
        spots: &[Spot],
        colour: RGBColor,
        width: f64,
        dashes: &[f64],
    ) -> Result<(), DrawError> {
        let style = colour.stroke_width((width * RESOLUTION).round() as u32);
        for stroke in strokes(spots, dashes) {
            let mut pixels: Vec<_> = stroke.into_iter().map(pixel).collect();
            pixels.dedup();
            // The bitmap backend mitres joins without limit, so jagged lines go segment by segment.
            let sharp = pixels.windows(3).any(|p| {
                (p[1].0 - p[0].0) * (p[2].0 - p[1].0) + (p[1].1 - p[0].1) * (p[2].1 - p[1].1) < 0
            });
            let pieces = pixels.windows(if sharp && self.bitmap { 2 } else { pixels.len().max(2) });
            for piece in pieces {
                self.page.draw(&PathElement::new(piece, style)).map_err(DrawError::new)?;
            }
        }
        Ok(())
    }
}

/// The drawn stretches of a dashed line.
fn strokes(spots: &[Spot], dashes: &[f64]) -> Vec<Vec<Spot>> {
    let (Some(&first), Some(&(mut left))) = (spots.first(), dashes.first()) else {
        return vec![spots.to_vec()];
    };
    let mut pieces = vec![vec![first]];
    for pair in spots.windows(2) {
        let (from, to) = (pair[0], pair[1]);
        let length = libm::hypot(to.0 - from.0, to.1 - from.1);
        while left < length {
            let cut = (
                from.0 + (to.0 - from.0) * left / length,
                from.1 + (to.1 - from.1) * left / length,
            );
            pieces.last_mut().into_iter().for_each(|piece| piece.push(cut));
            left += dashes[pieces.len() % dashes.len()];
            pieces.push(vec![cut]);
        }
        left -= length;
        pieces.last_mut().into_iter().for_each(|piece| piece.push(to));
    }
    pieces.into_iter().step_by(2).collect()
}
