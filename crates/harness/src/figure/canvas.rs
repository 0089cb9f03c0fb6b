//! A PNG file, made without holding its whole bitmap.
//!
//! A page of many panels would take sixty megabytes. So a tall one is drawn once for each band of
//! rows, and of a band only the tiles that are drawn on are held: most of a figure is blank.

use super::drawing::DrawError;
use plotters::prelude::{BitMapBackend, DrawingBackend};
use plotters_backend::{BackendColor, BackendCoord, BackendStyle, DrawingErrorKind, rasterizer};
use std::ops::Range;

const SIDE: usize = 8;
/// The rows in a band, which are whole tiles.
const BAND: u32 = 2048;

type Pixel = [u8; 3];
type Tile = [[Pixel; SIDE]; SIDE];
type Error = <BitMapBackend<'static> as DrawingBackend>::ErrorType;
type Drawn = Result<(), DrawingErrorKind<Error>>;

const BLANK: Tile = [[[u8::MAX; 3]; SIDE]; SIDE];

/// The file of a white page with so many pixels to a metre. `paint` draws the same on every call.
pub(super) fn png(
    (width, height): (u32, u32),
    density: u32,
    paint: impl Fn(&mut Canvas) -> Result<(), DrawError>,
) -> Result<Vec<u8>, DrawError> {
    let across = (width as usize).div_ceil(SIDE);
    let mut compressor = fdeflate::Compressor::new(Vec::new()).map_err(DrawError::new)?;
    let mut above = vec![[[0; 3]; SIDE]; across];
    // A line names its filter, which is 2 for the differences from the line above.
    let mut line = vec![2; 1 + 3 * SIDE * across];
    for top in (0..height).step_by(BAND as usize) {
        let rows = top as i32..height.min(top + BAND) as i32;
        let tiles = vec![None; across * rows.len().div_ceil(SIDE)];
        let mut canvas = Canvas { size: (width, height), rows, across, tiles, stroke: Vec::new() };
        paint(&mut canvas)?;
        for y in 0..canvas.rows.len() {
            let tiles = canvas.tiles[y / SIDE * across..].iter().zip(&mut above);
            for ((tile, above), changes) in tiles.zip(line[1..].as_chunks_mut::<{ 3 * SIDE }>().0) {
                let own = tile.as_deref().unwrap_or(&BLANK)[y % SIDE];
                let (now, before) = (own.as_flattened(), above.as_flattened());
                *changes = std::array::from_fn(|byte| now[byte].wrapping_sub(before[byte]));
                *above = own;
            }
            compressor.write_data(&line[..1 + 3 * width as usize]).map_err(DrawError::new)?;
        }
    }
    let (data, mut file) = (compressor.finish().map_err(DrawError::new)?, Vec::new());
    let mut encoder = png::Encoder::new(&mut file, width, height);
    let (xppu, yppu, unit) = (density, density, png::Unit::Meter);
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu, yppu, unit }));
    encoder.set_color(png::ColorType::Rgb);
    encoder
        .write_header()
        .and_then(|mut writer| writer.write_chunk(png::chunk::IDAT, &data))
        .map_err(DrawError::new)?;
    Ok(file)
}

/// A page that keeps what is drawn on some of its `rows`.
pub(super) struct Canvas {
    size: (u32, u32),
    rows: Range<i32>,
    /// The number of tiles side by side.
    across: usize,
    tiles: Vec<Option<Box<Tile>>>,
    /// The pixels of the stroke in hand.
    stroke: Vec<Pixel>,
}

impl Canvas {
    #[inline]
    fn pixel(&mut self, (x, y): BackendCoord) -> &mut Pixel {
        let (x, y) = (x as usize, (y - self.rows.start) as usize);
        let tile = &mut self.tiles[y / SIDE * self.across + x / SIDE];
        &mut tile.get_or_insert_with(|| Box::new(BLANK))[y % SIDE][x % SIDE]
    }
}

/// The pixels that are drawn on are lent to plotters' own bitmap, which mixes their colours.
impl DrawingBackend for &mut Canvas {
    type ErrorType = Error;

    fn get_size(&self) -> (u32, u32) {
        self.size
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    #[inline]
    fn draw_pixel(&mut self, (x, y): BackendCoord, colour: BackendColor) -> Drawn {
        if colour.alpha <= 0.0 || x.cast_unsigned() >= self.size.0 || !self.rows.contains(&y) {
            return Ok(());
        }
        BitMapBackend::with_buffer(self.pixel((x, y)), (1, 1)).draw_pixel((0, 0), colour)
    }

    fn draw_line<S: BackendStyle>(
        &mut self,
        from: BackendCoord,
        to: BackendCoord,
        style: &S,
    ) -> Drawn {
        if from.0 != to.0 && from.1 != to.1 || style.stroke_width() != 1 {
            return rasterizer::draw_line(self, from, to, style);
        }
        let xs = from.0.min(to.0).max(0)..(from.0.max(to.0) + 1).min(self.size.0 as i32);
        let ys = from.1.min(to.1).max(self.rows.start)..(from.1.max(to.1) + 1).min(self.rows.end);
        let (length, size) = (xs.len() * ys.len(), (xs.len() as u32, ys.len() as u32));
        let spot = |step: i32| match from.1 == to.1 {
            true => (xs.start + step, ys.start),
            false => (xs.start, ys.start + step),
        };
        let mut stroke = std::mem::take(&mut self.stroke);
        stroke.clear();
        stroke.extend((0..length as i32).map(|step| *self.pixel(spot(step))));
        let [from, to] = [from, to].map(|(x, y)| (x - xs.start, y - ys.start));
        BitMapBackend::with_buffer(stroke.as_flattened_mut(), size).draw_line(from, to, style)?;
        stroke.iter().zip(0..).for_each(|(&pixel, step)| *self.pixel(spot(step)) = pixel);
        self.stroke = stroke;
        Ok(())
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        corners: I,
        style: &S,
    ) -> Drawn {
        let corners = Vec::from_iter(corners);
        // The outline of a line reaches half its width beyond its corners.
        let reach = style.stroke_width() as i32;
        let above = corners.iter().all(|corner| corner.1 < self.rows.start - reach);
        if above || corners.iter().all(|corner| corner.1 > self.rows.end + reach) {
            return Ok(());
        }
        rasterizer::fill_polygon(self, &corners, style)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::StreamKey;
    use plotters::style::{Color, RGBColor};
    use rand::RngExt;

    const SIZE: (u32, u32) = (203, BAND + 69);

    /// Draws shapes of every kind, of which some leave the page and some their band.
    fn scribble(mut backend: impl DrawingBackend) {
        let mut stream = StreamKey::new(1, "canvas", 0).stream(0);
        for shape in 0..120 {
            let top = if shape < 40 { 0 } else { BAND as i32 - 60 };
            let mut spot = || (stream.random_range(-30..230), top + stream.random_range(-30..150));
            let (a, b, c) = (spot(), spot(), spot());
            let opacity = [1.0, 0.3][shape % 2];
            let colour = RGBColor(stream.random(), 99, stream.random()).mix(opacity);
            let drawn = match shape / 2 % 5 {
                0 => backend.fill_polygon([a, (a.0 + 9, b.1), (a.0 + 20, c.1)], &colour.filled()),
                1 => backend.draw_path([a, b, c], &Color::stroke_width(&colour, 3)),
                2 => backend.draw_line(a, b, &Color::stroke_width(&colour, 1)),
                3 => backend.draw_line(a, (a.0, b.1), &Color::stroke_width(&colour, 1)),
                _ => backend.draw_line(a, (b.0, a.1), &Color::stroke_width(&colour, 1)),
            };
            drawn.unwrap();
        }
    }

    #[test]
    fn the_file_is_that_of_a_whole_bitmap() {
        let mut image = vec![u8::MAX; 3 * (SIZE.0 * SIZE.1) as usize];
        scribble(BitMapBackend::with_buffer(&mut image, SIZE));
        let mut whole = Vec::new();
        let mut encoder = png::Encoder::new(&mut whole, SIZE.0, SIZE.1);
        let unit = png::Unit::Meter;
        encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: 7, yppu: 7, unit }));
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        encoder.set_filter(png::Filter::Up);
        encoder.write_header().unwrap().write_image_data(&image).unwrap();

        let paint = |canvas: &mut Canvas| {
            scribble(canvas);
            Ok(())
        };
        assert!(png(SIZE, 7, paint).unwrap() == whole);
    }
}
