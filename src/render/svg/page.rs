//! The few elements of SVG that the figures need.

use unicode_width::UnicodeWidthChar;

use crate::named::named_enum;
use crate::words::{printable, significant};

pub(super) const MARGIN: f64 = 16.0;
pub(super) const NAME_SIZE: f64 = 12.0;
pub(super) const NUMBER_SIZE: f64 = 9.0;

named_enum! {
    /// The part of a text that lies at its point.
    pub(super) enum Anchor {
        Start = "start",
        Middle = "middle",
        End = "end",
    }
}

/// A figure in the making. It grows to hold whatever is put to its right or below.
#[derive(Default)]
pub(super) struct Page {
    elements: String,
    strokes: String,
    width: f64,
    height: f64,
}

/// A coordinate to a hundredth of a pixel.
fn pixels(length: f64) -> String {
    significant((length * 100.0).round() / 100.0, 12)
}

/// A generous guess, since the font is the viewer's.
pub(super) fn text_width(text: &str, size: f64) -> f64 {
    let em = |character: char| match character {
        'i' | 'j' | 'l' | 'I' | '.' | ',' | ' ' | '/' => 0.34,
        'm' | 'w' | 'M' | 'W' | '@' | '%' => 1.0,
        'A'..='Z' | '&' | '<' | '>' | '#' | '+' | '=' => 0.8,
        _ if character.is_ascii() => 0.64,
        _ => [0.0, 0.8, 1.05][character.width().unwrap_or(0).min(2)],
    };
    size * printable(text).chars().map(em).sum::<f64>()
}

fn escaped(text: &str) -> String {
    let text = printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    // XML has no way to write these two.
    text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

impl Page {
    fn include(&mut self, x: f64, y: f64) {
        (self.width, self.height) = (self.width.max(x), self.height.max(y));
    }

    /// Black lines through the points.
    pub(super) fn stroke(&mut self, points: &[(f64, f64)]) {
        // Parsers limit the size of an attribute.
        const LONGEST_PATH: usize = 1 << 16;
        for (at, &(x, y)) in points.iter().enumerate() {
            self.strokes += &format!("{}{} {}", if at == 0 { 'M' } else { 'L' }, pixels(x), pixels(y));
            self.include(x, y);
        }
        if self.strokes.len() > LONGEST_PATH {
            self.end_path();
        }
    }

    fn end_path(&mut self) {
        let path = std::mem::take(&mut self.strokes);
        if !path.is_empty() {
            self.elements += &format!("<path d=\"{path}\" fill=\"none\" stroke=\"#000\" stroke-linecap=\"square\"/>\n");
        }
    }

    pub(super) fn rectangle(&mut self, (x, y): (f64, f64), (width, height): (f64, f64), fill: &str) {
        self.include(x + width, y + height);
        let [x, y, width, height] = [x, y, width, height].map(pixels);
        self.elements += &format!(
            "<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" fill=\"{fill}\" \
             shape-rendering=\"crispEdges\"/>\n"
        );
    }

    /// Text whose height is centred on the point.
    pub(super) fn text(&mut self, (x, y): (f64, f64), anchor: Anchor, size: f64, fill: &str, text: &str) {
        let share = match anchor {
            Anchor::Start => 1.0,
            Anchor::Middle => 0.5,
            Anchor::End => 0.0,
        };
        self.include(x + share * text_width(text, size), y + size / 2.0);
        let x = pixels(x);
        let y = pixels(y + 0.35 * size);
        let text = escaped(text);
        self.elements += &format!(
            "<text x=\"{x}\" y=\"{y}\" font-size=\"{size}\" text-anchor=\"{anchor}\" fill=\"{fill}\">{text}</text>\n"
        );
    }

    /// A name that reads upwards from the point.
    pub(super) fn upright_name(&mut self, (x, y): (f64, f64), name: &str) {
        let x = pixels(x + 0.35 * NAME_SIZE);
        let y = pixels(y);
        let name = escaped(name);
        self.elements +=
            &format!("<text transform=\"translate({x} {y}) rotate(-90)\" font-size=\"{NAME_SIZE}\">{name}</text>\n");
    }

    pub(super) fn finish(mut self) -> String {
        self.end_path();
        let (width, height) = ((self.width + MARGIN).ceil(), (self.height + MARGIN).ceil());
        format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" \
             height=\"{height}\" viewBox=\"0 0 {width} {height}\" font-family=\"Helvetica, Arial, sans-serif\" \
             xml:space=\"preserve\">\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{}</svg>\n",
            self.elements
        )
    }
}
