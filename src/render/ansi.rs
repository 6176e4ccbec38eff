//! Styled lines as bytes for a terminal or a file.

use std::io::{self, Write};

use ratatui::style::{Color, Modifier, Style};
use ratatui::text::Line;

use super::{Colors, Look};
use crate::words::printable;

pub(crate) fn write_lines(out: &mut impl Write, lines: &[Line], look: &Look) -> io::Result<()> {
    lines.iter().try_for_each(|line| writeln!(out, "{}", styled(line, look)))
}

/// A line with escape sequences for its styles, and for nothing else.
pub(crate) fn styled(line: &Line, look: &Look) -> String {
    let mut text = String::new();
    for span in &line.spans {
        let codes = if look.colors == Colors::None { String::new() } else { codes(line.style.patch(span.style)) };
        let content = span.content.split('\t').map(printable).collect::<Vec<_>>().join("\t");
        text += &if codes.is_empty() { content } else { format!("\x1b[{codes}m{content}\x1b[0m") };
    }
    text
}

/// crossterm writes even the 16 named colours in the form that needs 256.
fn codes(style: Style) -> String {
    const MODIFIERS: [(Modifier, &str); 5] = [
        (Modifier::BOLD, "1"),
        (Modifier::DIM, "2"),
        (Modifier::ITALIC, "3"),
        (Modifier::UNDERLINED, "4"),
        (Modifier::REVERSED, "7"),
    ];
    let modifiers = MODIFIERS
        .iter()
        .filter(|(modifier, _)| style.add_modifier.contains(*modifier))
        .map(|(_, code)| (*code).to_owned());
    let colors = [(style.fg, 30), (style.bg, 40)].into_iter().filter_map(|(color, base)| color_code(color?, base));
    modifiers.chain(colors).collect::<Vec<_>>().join(";")
}

fn color_code(color: Color, base: usize) -> Option<String> {
    use Color::{
        Black, Blue, Cyan, DarkGray, Gray, Green, LightBlue, LightCyan, LightGreen, LightMagenta, LightRed,
        LightYellow, Magenta, Red, White, Yellow,
    };
    const NAMED: [Color; 16] = [
        Black,
        Red,
        Green,
        Yellow,
        Blue,
        Magenta,
        Cyan,
        Gray,
        DarkGray,
        LightRed,
        LightGreen,
        LightYellow,
        LightBlue,
        LightMagenta,
        LightCyan,
        White,
    ];
    Some(match color {
        Color::Indexed(index) => format!("{};5;{index}", base + 8),
        Color::Rgb(red, green, blue) => format!("{};2;{red};{green};{blue}", base + 8),
        _ => NAMED.iter().position(|&named| named == color).map(|at| base + at % 8 + 60 * (at / 8))?.to_string(),
    })
}
