//! The one font, which is part of the program so that a figure looks the same everywhere.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId};
use unicode_width::UnicodeWidthChar;

pub(super) static FACE: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the built-in font is sound"));

/// The glyph of a character, or the box that stands for one that the font lacks.
pub(super) fn glyph(character: char) -> GlyphId {
    FACE.glyph_index(character).unwrap_or_default()
}

/// As a share of the font's size.
pub(super) fn advance(glyph: GlyphId) -> f64 {
    f64::from(FACE.glyph_hor_advance(glyph).unwrap_or(0)) / f64::from(FACE.units_per_em())
}

/// A character that the font lacks gets the room that another font would need for it.
pub(crate) fn text_width(text: &str, size: f64) -> f64 {
    let share = |character: char| match FACE.glyph_index(character) {
        Some(glyph) => advance(glyph),
        None => advance(GlyphId(0)).max(0.5 * character.width().unwrap_or(0) as f64),
    };
    size * text.chars().map(share).sum::<f64>()
}

pub(crate) fn lacking_glyphs<'a>(texts: impl Iterator<Item = &'a str>) -> BTreeSet<char> {
    texts.flat_map(str::chars).filter(|&character| FACE.glyph_index(character).is_none()).collect()
}
