//! A drawing as a vector PDF of one page, with the glyphs that it uses embedded.
//!
//! The file holds no date and no random identifier, so equal figures give equal bytes.

use super::drawing::{Anchor, DrawError, Drawing, Mark, Spot, Typeface, UNITS_AN_INCH};
use pdf_writer::types::{CidFontType, FontFlags, LineJoinStyle, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Filter, Name, Pdf, Rect, Ref, Str};
use std::collections::{BTreeMap, BTreeSet};
use subsetter::GlyphRemapper;

const POINTS_A_UNIT: f32 = (72.0 / UNITS_AN_INCH) as f32;
const FONT: Name = Name(b"F");
const IDENTITY: SystemInfo =
    SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };

/// What a page's content refers to.
#[derive(Default)]
struct Used {
    glyphs: GlyphRemapper,
    /// The character of each glyph of the subset.
    characters: BTreeMap<u16, char>,
    /// In percent.
    opacities: BTreeSet<u8>,
}

fn deflate(bytes: &[u8]) -> Vec<u8> {
    miniz_oxide::deflate::compress_to_vec_zlib(bytes, 3)
}

/// A hundredth of a unit is finer than any printer.
fn short(length: f64) -> f32 {
    ((length * 100.0).round() / 100.0) as f32
}

fn trace(content: &mut Content, spots: &[Spot]) {
    for (index, &(x, y)) in spots.iter().enumerate() {
        match index {
            0 => content.move_to(short(x), short(y)),
            _ => content.line_to(short(x), short(y)),
        };
    }
}

impl Drawing {
    pub fn to_pdf(&self) -> Result<Vec<u8>, DrawError> {
        let (mut pdf, mut used) =
            (Pdf::new(), Used { glyphs: GlyphRemapper::new(), ..Used::default() });
        // pdfLaTeX warns of any later version.
        pdf.set_version(1, 5);
        let [catalog, tree, page, content, font] = [1, 2, 3, 4, 5].map(Ref::new);
        pdf.catalog(catalog).pages(tree);
        pdf.pages(tree).kids([page]).count(1);
        pdf.stream(content, &deflate(&self.content(&mut used))).filter(Filter::FlateDecode);
        {
            let [width, height] = [self.width, self.height].map(|side| side as f32 * POINTS_A_UNIT);
            let mut page = pdf.page(page);
            page.parent(tree).media_box(Rect::new(0.0, 0.0, width, height)).contents(content);
            let mut resources = page.resources();
            resources.fonts().pair(FONT, font);
            let mut states = resources.ext_g_states();
            for percent in &used.opacities {
                let mut state = states.insert(Name(format!("A{percent}").as_bytes())).dict();
                state.pair(Name(b"ca"), f32::from(*percent) / 100.0);
            }
        }
        embed(&mut pdf, font, self.typeface, &used)?;
        Ok(pdf.finish())
    }

    fn content(&self, used: &mut Used) -> Vec<u8> {
        let mut content = Content::new();
        content.transform([
            POINTS_A_UNIT,
            0.0,
            0.0,
            -POINTS_A_UNIT,
            0.0,
            self.height as f32 * POINTS_A_UNIT,
        ]);
        content.set_line_join(LineJoinStyle::RoundJoin);
        let share = |level: u8| f32::from(level) / 255.0;
        for mark in &self.marks {
            content.save_state();
            match *mark {
                Mark::Text { ref text, spot: (x, y), size, anchor, shade } => {
                    let (width, drop) = (self.typeface.width_of(text, size), 0.3 * size);
                    let matrix = match anchor {
                        Anchor::Left => [1.0, 0.0, 0.0, -1.0, x, y + drop],
                        Anchor::Middle => [1.0, 0.0, 0.0, -1.0, x - width / 2.0, y + drop],
                        Anchor::Right => [1.0, 0.0, 0.0, -1.0, x - width, y + drop],
                        Anchor::Upright => [0.0, -1.0, -1.0, 0.0, x + drop, y + width / 2.0],
                    };
                    let mut codes = Vec::new();
                    for character in text.chars() {
                        let glyph = used.glyphs.remap(self.typeface.glyph(character).0);
                        used.characters.entry(glyph).or_insert(character);
                        codes.extend(glyph.to_be_bytes());
                    }
                    let em =
                        self.typeface.unit(size) * f64::from(self.typeface.face.units_per_em());
                    content.set_fill_gray(share(shade)).begin_text().set_font(FONT, short(em));
                    content.set_text_matrix(matrix.map(short)).show(Str(&codes)).end_text();
                }
                Mark::Area { ref outline, colour: [r, g, b], opacity } => {
                    let percent = (100.0 * opacity).round() as u8;
                    if percent < 100 {
                        used.opacities.insert(percent);
                        content.set_parameters(Name(format!("A{percent}").as_bytes()));
                    }
                    content.set_fill_rgb(share(r), share(g), share(b));
                    trace(&mut content, outline);
                    content.fill_nonzero();
                }
                Mark::Line { ref spots, colour: [r, g, b], width, dashes } => {
                    content
                        .set_stroke_rgb(share(r), share(g), share(b))
                        .set_line_width(short(width));
                    content.set_dash_pattern(dashes.iter().copied().map(short), 0.0);
                    trace(&mut content, spots);
                    content.stroke();
                }
            }
            content.restore_state();
        }
        content.finish().to_vec()
    }
}

/// Writes the font as object `id`, and its parts as the next four.
fn embed(pdf: &mut Pdf, id: Ref, typeface: &Typeface, used: &Used) -> Result<(), DrawError> {
    let [descendant, descriptor, meanings, file] =
        [1, 2, 3, 4].map(|next| Ref::new(id.get() + next));
    let subset = subsetter::subset(typeface.file, 0, &used.glyphs).map_err(DrawError::new)?;
    // A subset's name starts with six letters that tell it from other subsets in one document.
    let digest = crc32fast::hash(&subset);
    let tag: String =
        (0..6).map(|place| char::from(b'A' + (digest / 26_u32.pow(place) % 26) as u8)).collect();
    let name = format!("{tag}+{}", typeface.postscript_name);
    let (name, face) = (Name(name.as_bytes()), &typeface.face);
    let thousandths = |length: f64| (1000.0 * length / f64::from(face.units_per_em())) as f32;
    let measure = |length: i16| thousandths(length.into());

    pdf.type0_font(id)
        .base_font(name)
        .encoding_predefined(Name(b"Identity-H"))
        .descendant_font(descendant)
        .to_unicode(meanings);
    let mut map = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
    {
        let mut font = pdf.cid_font(descendant);
        font.subtype(CidFontType::Type2).base_font(name).system_info(IDENTITY);
        font.font_descriptor(descriptor).cid_to_gid_map_predefined(Name(b"Identity"));
        let mut widths = font.widths();
        for (&glyph, &character) in &used.characters {
            widths.consecutive(glyph, [thousandths(typeface.glyph(character).1)]);
            map.pair(glyph, character);
        }
    }
    pdf.cmap(meanings, &map.finish());
    let bounds = face.global_bounding_box();
    let [left, bottom, right, top] =
        [bounds.x_min, bounds.y_min, bounds.x_max, bounds.y_max].map(measure);
    pdf.font_descriptor(descriptor)
        .name(name)
        .flags(FontFlags::SYMBOLIC)
        .bbox(Rect::new(left, bottom, right, top))
        .italic_angle(0.0)
        .ascent(measure(face.ascender()))
        .descent(measure(face.descender()))
        .cap_height(measure(face.capital_height().unwrap_or(face.ascender())))
        .stem_v(80.0)
        .font_file2(file);
    pdf.stream(file, &deflate(&subset))
        .filter(Filter::FlateDecode)
        .pair(Name(b"Length1"), subset.len() as i32);
    Ok(())
}
