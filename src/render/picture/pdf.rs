//! A picture as a PDF of one page, with the glyphs that it uses embedded and its text searchable.

use std::collections::BTreeMap;
use std::io::{self, Write};

use flate2::Compression;
use flate2::write::ZlibEncoder;
use pdf_writer::types::{CidFontType, FontFlags, LineCapStyle, LineJoinStyle, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str};
use subsetter::GlyphRemapper;
use ttf_parser::GlyphId;

use super::font::{FACE, advance, glyph};
use super::marks::{Label, Mark, Picture, Point, Rgb};

/// Viewers refuse a longer side, so a larger page is measured in a larger unit.
const LONGEST_SIDE: f64 = 14_400.0;
const FONT_KEY: Name = Name(b"F");
const IDENTITY: SystemInfo = SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };

/// The glyphs that were used, under the numbers that they have in the embedded font.
struct Glyphs {
    numbers: GlyphRemapper,
    characters: BTreeMap<u16, char>,
}

fn packed(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes)?;
    encoder.finish()
}

fn hundredths(length: f64) -> f32 {
    ((length * 100.0).round() / 100.0) as f32
}

fn channels(color: Rgb) -> [f32; 3] {
    color.0.map(|channel| (f32::from(channel) / 0.255).round() / 1000.0)
}

fn trace(content: &mut Content, points: &[Point]) {
    for (at, point) in points.iter().enumerate() {
        let step = if at == 0 { Content::move_to } else { Content::line_to };
        step(content, hundredths(point.x), hundredths(point.y));
    }
}

fn write_text(content: &mut Content, label: &Label, glyphs: &mut Glyphs) {
    let mut codes = Vec::new();
    for character in label.text.chars() {
        let number = glyphs.numbers.remap(glyph(character).0);
        glyphs.characters.insert(number, if number == 0 { char::REPLACEMENT_CHARACTER } else { character });
        codes.extend(number.to_be_bytes());
    }
    let [red, green, blue] = channels(label.color);
    let (along, origin) = (label.direction, label.origin());
    content.set_fill_rgb(red, green, blue).begin_text().set_font(FONT_KEY, label.size as f32);
    content.set_text_matrix([along.x, along.y, along.y, -along.x, origin.x, origin.y].map(|number| number as f32));
    content.show(Str(&codes)).end_text();
}

fn write_mark(content: &mut Content, mark: &Mark, glyphs: &mut Glyphs) {
    match mark {
        Mark::Lines(runs, pen) => {
            let [red, green, blue] = channels(pen.color);
            content.set_stroke_rgb(red, green, blue).set_line_width(hundredths(pen.width));
            content.set_dash_pattern(pen.dashes().into_iter().flatten().map(hundredths), 0.0);
            runs.iter().for_each(|run| trace(content, run));
            content.stroke();
        }
        Mark::Shape(points, color) | Mark::Patch(points, color) => {
            let [red, green, blue] = channels(*color);
            content.set_fill_rgb(red, green, blue);
            trace(content, points);
            content.fill_nonzero();
        }
        Mark::Text(label) => write_text(content, label, glyphs),
    }
}

fn write_font(pdf: &mut Pdf, ids: [Ref; 5], glyphs: &Glyphs) -> io::Result<()> {
    let [font, descendant, descriptor, file, to_unicode] = ids;
    let subset = subsetter::subset(dejavu::sans::regular(), 0, &glyphs.numbers).map_err(io::Error::other)?;
    // Six capitals keep different subsets apart when figures are put into one document.
    let tag = xxhash_rust::xxh3::xxh3_64(&subset).to_le_bytes().map(|byte| b'A' + byte % 26);
    let name = [&tag[..6], b"+DejaVuSans"].concat();
    pdf.type0_font(font)
        .base_font(Name(&name))
        .encoding_predefined(Name(b"Identity-H"))
        .descendant_font(descendant)
        .to_unicode(to_unicode);
    let widths = glyphs.numbers.remapped_gids().map(|glyph| 1000.0 * advance(GlyphId(glyph)) as f32);
    pdf.cid_font(descendant)
        .subtype(CidFontType::Type2)
        .base_font(Name(&name))
        .system_info(IDENTITY)
        .font_descriptor(descriptor)
        .cid_to_gid_map_predefined(Name(b"Identity"))
        .widths()
        .consecutive(0, widths);
    let scaled = |units: i16| 1000.0 * f32::from(units) / f32::from(FACE.units_per_em());
    let bounds = FACE.global_bounding_box();
    pdf.font_descriptor(descriptor)
        .name(Name(&name))
        .flags(FontFlags::SYMBOLIC)
        .bbox(Rect::new(scaled(bounds.x_min), scaled(bounds.y_min), scaled(bounds.x_max), scaled(bounds.y_max)))
        .italic_angle(0.0)
        .ascent(scaled(FACE.ascender()))
        .descent(scaled(FACE.descender()))
        .cap_height(scaled(FACE.glyph_bounding_box(glyph('H')).map_or(0, |capital| capital.y_max)))
        .stem_v(scaled(FACE.glyph_bounding_box(glyph('l')).map_or(0, |stem| stem.width())))
        .font_file2(file);
    pdf.stream(file, &packed(&subset)?).filter(Filter::FlateDecode).pair(Name(b"Length1"), subset.len() as i32);
    let mut map = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
    glyphs.characters.iter().for_each(|(&number, &character)| map.pair(number, character));
    pdf.cmap(to_unicode, &map.finish());
    Ok(())
}

pub(crate) fn pdf(picture: &Picture, out: &mut dyn Write) -> io::Result<()> {
    let [catalog, pages, page, contents, font @ ..]: [Ref; 9] = std::array::from_fn(|at| Ref::new(at as i32 + 1));
    let bounds = picture.page();
    let unit = (bounds.size().x.max(bounds.size().y) / LONGEST_SIDE).ceil();
    let mut content = Content::new();
    content.transform([1.0, 0.0, 0.0, -1.0, -bounds.least.x, bounds.most.y].map(|number| (number / unit) as f32));
    content.set_line_cap(LineCapStyle::RoundCap).set_line_join(LineJoinStyle::RoundJoin);
    let mut glyphs = Glyphs { numbers: GlyphRemapper::new(), characters: BTreeMap::new() };
    picture.marks.iter().for_each(|mark| write_mark(&mut content, mark, &mut glyphs));

    let mut pdf = Pdf::new();
    pdf.catalog(catalog).pages(pages);
    pdf.pages(pages).kids([page]).count(1);
    let size = bounds.size() * (1.0 / unit);
    let mut sheet = pdf.page(page);
    sheet.parent(pages).media_box(Rect::new(0.0, 0.0, size.x as f32, size.y as f32)).contents(contents);
    if unit > 1.0 {
        sheet.user_unit(unit as f32);
    }
    sheet.resources().fonts().pair(FONT_KEY, font[0]);
    sheet.finish();
    pdf.stream(contents, &packed(&content.finish())?).filter(Filter::FlateDecode);
    write_font(&mut pdf, font, &glyphs)?;
    out.write_all(&pdf.finish())
}
