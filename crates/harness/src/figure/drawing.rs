//! A finished picture as a list of marks, which each format writes in its own way.

use std::sync::LazyLock;

/// Lengths are in these units, from the top left corner.
pub(super) const UNITS_AN_INCH: f64 = 100.0;

pub(super) type Spot = (f64, f64);
/// Red, green and blue.
pub(super) type Colour = [u8; 3];

/// A figure could not be drawn.
#[derive(Debug, thiserror::Error)]
#[error("cannot draw the figure: {0}")]
pub struct DrawError(String);

impl DrawError {
    pub(super) fn new(error: impl std::fmt::Display) -> Self {
        Self(error.to_string())
    }
}

/// Which part of a line of text lies at its spot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Anchor {
    Left,
    Middle,
    Right,
    /// The middle of text that reads upwards.
    Upright,
}

#[derive(Clone, Debug)]
pub(super) enum Mark {
    /// `size` is the height of a line, and `shade` a grey from 0 for black.
    Text {
        text: String,
        spot: Spot,
        size: f64,
        anchor: Anchor,
        shade: u8,
    },
    Area {
        outline: Vec<Spot>,
        colour: Colour,
        opacity: f64,
    },
    /// `dashes` are the lengths drawn and skipped in turn.
    Line {
        spots: Vec<Spot>,
        colour: Colour,
        width: f64,
        dashes: &'static [f64],
    },
}

#[derive(Debug)]
pub(super) struct Drawing {
    pub width: f64,
    pub height: f64,
    pub typeface: &'static Typeface,
    pub marks: Vec<Mark>,
}

/// An embedded font.
#[derive(Debug)]
pub(super) struct Typeface {
    /// Its name, and what an SVG viewer without it should use.
    pub family: &'static str,
    pub postscript_name: &'static str,
    pub file: &'static [u8],
    pub face: ttf_parser::Face<'static>,
}

impl Typeface {
    pub fn of(serif: bool) -> &'static Self {
        fn load(
            family: &'static str,
            postscript_name: &'static str,
            file: &'static [u8],
        ) -> Typeface {
            let face = ttf_parser::Face::parse(file, 0).expect("the embedded font is whole");
            Typeface { family, postscript_name, file, face }
        }
        static SANS: LazyLock<Typeface> = LazyLock::new(|| {
            load("DejaVu Sans, Verdana, sans-serif", "DejaVuSans", dejavu::sans::regular())
        });
        static SERIF: LazyLock<Typeface> = LazyLock::new(|| {
            load("DejaVu Serif, Georgia, serif", "DejaVuSerif", dejavu::serif::regular())
        });
        if serif { &SERIF } else { &SANS }
    }

    /// A character's glyph, which is 0 if the font lacks it, and its advance in the font's units.
    pub fn glyph(&self, character: char) -> (u16, f64) {
        let glyph = self.face.glyph_index(character).unwrap_or_default();
        (glyph.0, self.face.glyph_hor_advance(glyph).map_or(0.0, f64::from))
    }

    /// The length of one of the font's units in a line of this height.
    pub fn unit(&self, size: f64) -> f64 {
        size / f64::from(self.face.height())
    }

    pub fn width_of(&self, text: &str, size: f64) -> f64 {
        text.chars().map(|character| self.glyph(character).1).sum::<f64>() * self.unit(size)
    }

    /// `text`, cut with an ellipsis if it is wider than `room`.
    pub fn fit(&self, text: &str, size: f64, room: f64) -> String {
        let mut kept: String = crate::table::printable(text).chars().take(400).collect();
        if self.width_of(&kept, size) <= room {
            return kept;
        }
        while kept.pop().is_some() && self.width_of(&kept, size) + size > room {}
        kept + "…"
    }

    /// `text` broken between words into lines no wider than `room`.
    pub fn wrap(&self, text: &str, size: f64, room: f64) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        for word in text.split_whitespace().take(400) {
            match lines.last_mut() {
                Some(line) if self.width_of(&format!("{line} {word}"), size) <= room => {
                    *line += &format!(" {word}")
                }
                _ => lines.push(self.fit(word, size, room)),
            }
        }
        lines
    }
}

/// Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
const COLOURS: [Colour; 7] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 158, 115],
    [20, 20, 20],
    [204, 121, 167],
    [230, 159, 0],
    [86, 180, 233],
];

const DASHES: [&[f64]; 5] = [&[], &[7.0, 3.0], &[2.0, 2.5], &[8.0, 2.5, 2.0, 2.5], &[13.0, 3.0]];

/// The corners of a marker and their first angle: circle, square, triangle, diamond, nabla, pentagon.
const MARKERS: [(u8, f64); 6] = [(12, 0.0), (4, 45.0), (3, -90.0), (4, 0.0), (3, 90.0), (5, -90.0)];

pub(super) fn colour(style: usize) -> Colour {
    COLOURS[style % COLOURS.len()]
}

pub(super) fn dashes(style: usize) -> &'static [f64] {
    DASHES[style % DASHES.len()]
}

impl Drawing {
    pub fn text(&mut self, text: &str, spot: Spot, size: f64, anchor: Anchor, shade: u8) {
        let text = crate::table::printable(text);
        self.marks.extend((!text.is_empty()).then_some(Mark::Text {
            text,
            spot,
            size,
            anchor,
            shade,
        }));
    }

    pub fn area(&mut self, outline: impl IntoIterator<Item = Spot>, colour: Colour, opacity: f64) {
        self.marks.push(Mark::Area { outline: outline.into_iter().collect(), colour, opacity });
    }

    pub fn line(&mut self, spots: &[Spot], colour: Colour, width: f64, dashes: &'static [f64]) {
        self.marks.push(Mark::Line { spots: spots.to_vec(), colour, width, dashes });
    }

    pub fn marker(&mut self, (x, y): Spot, style: usize) {
        let (corners, start) = MARKERS[style % MARKERS.len()];
        let radius = 2.4 + 5.0 / f64::from(corners);
        let corner = |index| {
            let (sin, cos) =
                libm::sincos((start + 360.0 * f64::from(index) / f64::from(corners)).to_radians());
            (x + radius * cos, y + radius * sin)
        };
        self.area((0..corners).map(corner), colour(style), 1.0);
    }
}
