//! Numbers as colours and shades.

use ratatui::style::{Color, Style};

use super::picture::Rgb;
use super::{Colors, Look};
use crate::session::{Data, Value};

/// A scale from light to dark; or from blue through white to red, where numbers of both signs occur.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Heat {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Heat {
    /// The scale of a matrix or a table, from at most about `most` cells spread evenly over it.
    pub(crate) fn of(cells: &Value, most: usize) -> Self {
        let (numbers, diagonal) = match cells.data() {
            Data::Distances(distances) => (distances.triangle(), Some(0.0)),
            Data::Table(table) => (table.cells(), None),
            _ => (&[][..], None),
        };
        let sample = numbers.iter().copied().step_by((numbers.len() / most) | 1).chain(diagonal);
        let (low, high) = sample.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), x| (low.min(x), high.max(x)));
        match (low, high) {
            _ if low > high => Self { low: 0.0, high: 0.0 },
            _ if low < 0.0 && high > 0.0 => Self { low: low.min(-high), high: high.max(-low) },
            _ => Self { low, high },
        }
    }

    pub(crate) fn diverges(self) -> bool {
        self.low < 0.0 && self.high > 0.0
    }

    /// Which of `levels` equal steps a number is in.
    pub(super) fn level(self, value: f64, levels: usize) -> usize {
        let share = if self.high > self.low { (value - self.low) / (self.high - self.low) } else { 0.0 };
        ((share * levels as f64) as usize).min(levels - 1)
    }

    /// The background of a cell, with a colour for text that can be read on it.
    pub(crate) fn style(self, value: f64, look: &Look) -> Style {
        const RISING: [u8; 10] = [230, 229, 222, 221, 215, 209, 203, 160, 124, 88];
        const DIVERGING: [u8; 11] = [19, 26, 69, 111, 153, 231, 224, 217, 210, 160, 124];
        let on =
            |background, is_dark| Style::new().bg(background).fg(if is_dark { Color::White } else { Color::Black });
        let pick = |colors: &[Color]| colors[self.level(value, colors.len())];
        match look.colors {
            _ if value.is_nan() => Style::new(),
            Colors::None => Style::new(),
            Colors::Basic => {
                let color = match self.diverges() {
                    true => pick(&[Color::Blue, Color::Cyan, Color::Gray, Color::Yellow, Color::Red]),
                    false => pick(&[Color::Gray, Color::Yellow, Color::Red, Color::Magenta]),
                };
                on(color, matches!(color, Color::Blue | Color::Red | Color::Magenta))
            }
            Colors::Indexed => {
                let palette: &[u8] = if self.diverges() { &DIVERGING } else { &RISING };
                let index = palette[self.level(value, palette.len())];
                on(Color::Indexed(index), matches!(index, 19 | 26 | 88 | 124 | 160))
            }
        }
    }

    /// The colour in a picture; grey for a missing number.
    pub(super) fn rgb(self, value: f64) -> Rgb {
        const LEVELS: usize = 255;
        const RISING: [u32; 5] = [0xfffce1, 0xfdcd6e, 0xf07837, 0xbe1e2d, 0x5f0528];
        const DIVERGING: [u32; 5] = [0x194696, 0x78afd7, 0xfafafa, 0xf0916e, 0xa51428];
        let stops = if self.diverges() { DIVERGING } else { RISING }.map(Rgb::hex);
        let share = (self.level(value, LEVELS) as f64 + 0.5) / LEVELS as f64;
        if value.is_nan() { Rgb::hex(0xbbbbbb) } else { Rgb::along(&stops, share) }
    }

    /// A character that gets denser as the number grows, for output without colours.
    pub(crate) fn shade(self, value: f64, look: &Look) -> &'static str {
        let shades: &[&str] =
            if look.ascii { &[".", ":", "-", "=", "+", "*", "#", "@"] } else { &["·", "░", "▒", "▓", "█"] };
        if value.is_nan() { " " } else { shades[self.level(value, shades.len())] }
    }
}
