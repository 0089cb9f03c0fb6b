//! A drawing as SVG and as PNG, by way of plotters.

use super::canvas;
use super::drawing::{Anchor, DrawError, Drawing, Mark, Spot, Typeface, UNITS_AN_INCH};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::sync::Once;

/// Pixels to a unit of length, which makes 300 to an inch. Plotters rounds to whole pixels even in SVG.
const RESOLUTION: f64 = 3.0;

fn pixel((x, y): Spot) -> (i32, i32) {
    ((x * RESOLUTION).round() as i32, (y * RESOLUTION).round() as i32)
}

impl Drawing {
    pub fn to_svg(&self) -> Result<String, DrawError> {
        let ((width, height), mut svg) = (self.pixels(), String::new());
        self.plot(SVGBackend::with_string(&mut svg, (width, height)), false)?;
        let shown = format!(
            "<svg stroke-linejoin=\"round\" width=\"{}\" height=\"{}\"",
            self.width, self.height
        );
        Ok(svg.replacen(&format!("<svg width=\"{width}\" height=\"{height}\""), &shown, 1))
    }

    pub fn to_png(&self) -> Result<Vec<u8>, DrawError> {
        let density = (RESOLUTION * UNITS_AN_INCH / 0.0254).round() as u32;
        canvas::png(self.pixels(), density, |canvas| self.plot(canvas, true))
    }

    fn pixels(&self) -> (u32, u32) {
        let (width, height) = pixel((self.width, self.height));
        (width as u32, height as u32)
    }

    fn plot(&self, backend: impl DrawingBackend, bitmap: bool) -> Result<(), DrawError> {
        static REGISTER: Once = Once::new();
        REGISTER.call_once(|| {
            for Typeface { family, file, .. } in [false, true].map(Typeface::of) {
                // Were a font unreadable, drawing the first text would report it.
                drop(plotters::style::register_font(family, FontStyle::Normal, file));
            }
        });
        let page = backend.into_drawing_area();
        if !bitmap {
            page.fill(&WHITE).map_err(DrawError::new)?;
        }
        for mark in &self.marks {
            match *mark {
                Mark::Text { ref text, spot: (x, y), size, anchor, shade } => {
                    let font = (self.typeface.family, size * RESOLUTION).into_font();
                    // The bitmap backend centres a line on its box, which sets the letters high.
                    let level = (x, y + if bitmap { 0.13 * size } else { 0.0 });
                    let (font, across, spot) = match anchor {
                        Anchor::Left => (font, HPos::Left, level),
                        Anchor::Middle => (font, HPos::Center, level),
                        Anchor::Right => (font, HPos::Right, level),
                        Anchor::Upright => {
                            (font.transform(FontTransform::Rotate270), HPos::Center, (x, y))
                        }
                    };
                    let style = font.color(&RGBColor(shade, shade, shade));
                    page.draw_text(text, &style.pos(Pos::new(across, VPos::Center)), pixel(spot))
                }
                Mark::Area { ref outline, colour: [r, g, b], opacity } => {
                    let corners: Vec<_> = outline.iter().copied().map(pixel).collect();
                    page.draw(&Polygon::new(corners, RGBColor(r, g, b).mix(opacity)))
                }
                Mark::Line { ref spots, colour: [r, g, b], width, dashes } => {
                    let style = RGBColor(r, g, b).stroke_width((width * RESOLUTION).round() as u32);
                    strokes(spots, dashes).into_iter().try_for_each(|stroke| {
                        let mut pixels: Vec<_> = stroke.into_iter().map(pixel).collect();
                        pixels.dedup();
                        // The bitmap backend mitres joins without limit, so jagged lines go segment by segment.
                        let sharp = pixels.windows(3).any(|p| {
                            (p[1].0 - p[0].0) * (p[2].0 - p[1].0)
                                + (p[1].1 - p[0].1) * (p[2].1 - p[1].1)
                                < 0
                        });
                        let mut pieces =
                            pixels.windows(if sharp && bitmap { 2 } else { pixels.len().max(2) });
                        pieces.try_for_each(|piece| page.draw(&PathElement::new(piece, style)))
                    })
                }
            }
            .map_err(DrawError::new)?;
        }
        page.present().map_err(DrawError::new)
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
