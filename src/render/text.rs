//! Text cut and padded to columns of a terminal.

use ratatui::style::Stylize;
use ratatui::text::{Line, Span};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::help::wrapped;
use super::{Lines, Look};
use crate::words::{printable, significant};

impl Look {
    pub(crate) fn glyph(&self, unicode: &'static str, ascii: &'static str) -> &'static str {
        if self.ascii { ascii } else { unicode }
    }

    pub(crate) fn ellipsis(&self) -> &'static str {
        self.glyph("…", "~")
    }

    /// How many of `wanted` rows are printed: all of a few screens, and one screen of more.
    pub(super) fn rows_for(&self, wanted: usize) -> usize {
        let (whole, abridged) = self.height.map_or((200, 40), |rows| (rows.max(60), rows.saturating_sub(7).max(8)));
        if wanted <= whole { wanted } else { abridged }
    }

    /// A method's own words made printable, with the signs of its arithmetic spelt in ASCII if need be.
    pub(crate) fn prose(&self, text: &str) -> String {
        const SIGNS: [(char, &str); 16] = [
            ('−', "-"),
            ('–', "-"),
            ('×', "x"),
            ('·', "*"),
            ('≤', "<="),
            ('≥', ">="),
            ('≠', "!="),
            ('→', "->"),
            ('∞', "inf"),
            ('²', "^2"),
            ('½', "1/2"),
            ('∩', "&"),
            ('∪', "|"),
            ('Σ', "sum"),
            ('θ', "theta"),
            ('…', "..."),
        ];
        let text = printable(text).into_owned();
        if !self.ascii || text.is_ascii() {
            return text;
        }
        SIGNS.iter().fold(text, |text, &(sign, spelt)| text.replace(sign, spelt))
    }
}

/// The columns that users' text takes once it is made printable.
pub(crate) fn columns(text: &str) -> usize {
    if text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) { text.len() } else { printable(text).width() }
}

/// The longest start of printable text that fits.
pub(crate) fn head(text: &str, room: usize) -> &str {
    let mut used = 0;
    let overflows = |&(_, character): &(usize, char)| {
        used += character.width().unwrap_or(0);
        used > room
    };
    let mut kept = &text[..text.char_indices().find(overflows).map_or(text.len(), |(at, _)| at)];
    // Some sequences, such as emoji with a selector, are wider than their characters together.
    while let Some((last, _)) = kept.char_indices().next_back().filter(|_| kept.width() > room) {
        kept = &kept[..last];
    }
    kept
}

/// The longest end of printable text that fits, without a stray accent at its start.
pub(crate) fn tail(text: &str, room: usize) -> &str {
    let starts = text.char_indices().rev().filter(|(_, character)| character.width() != Some(0));
    starts.map(|(at, _)| &text[at..]).take_while(|end| end.width() <= room).last().unwrap_or_default()
}

/// Users' text made printable, and cut at its end to fit.
pub(crate) fn clipped(text: &str, room: usize, look: &Look) -> String {
    let text = printable(text);
    if text.width() <= room {
        return text.into_owned();
    }
    if room == 0 { String::new() } else { format!("{}{}", head(&text, room - 1), look.ellipsis()) }
}

/// A name made printable, and cut in its middle to fit, since names often differ only at the end.
pub(crate) fn shortened(name: &str, room: usize, look: &Look) -> String {
    if room < 6 || columns(name) <= room {
        return clipped(name, room, look);
    }
    let name = printable(name);
    let end = tail(&name, room / 3);
    clipped(&name, room - end.width(), look) + end
}

pub(crate) fn left_aligned(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}

pub(crate) fn right_aligned(text: &str, width: usize) -> String {
    format!("{}{text}", " ".repeat(width.saturating_sub(text.width())))
}

/// A line cut at its end to fit.
pub(crate) fn clipped_line(line: Line<'static>, mut room: usize, look: &Look) -> Line<'static> {
    if line.width() <= room {
        return line;
    }
    let mut spans = Vec::new();
    for span in line.spans {
        if span.width() >= room {
            spans.push(Span::styled(clipped(&format!("{} ", span.content), room, look), span.style));
            break;
        }
        room -= span.width();
        spans.push(span);
    }
    Line::from(spans).style(line.style)
}

/// As many items as fit, and how many are left: "a, b and 7 more".
pub(crate) fn some_of<'a>(mut items: impl Iterator<Item = &'a str>, count: usize, room: usize, look: &Look) -> String {
    let rest = |shown: usize| if shown < count { format!(" and {} more", count - shown) } else { String::new() };
    let Some(first) = items.next() else { return String::new() };
    let mut text = shortened(first, room.saturating_sub(rest(1).len()).max(8), look);
    let mut shown = 1;
    for item in items {
        if text.width() + 2 + columns(item) + rest(shown + 1).len() > room {
            break;
        }
        text += ", ";
        text += &printable(item);
        shown += 1;
    }
    text + &rest(shown)
}

/// "8 of 40 rows, 6 of 9 columns" for what is shown only in part, if anything is.
pub(super) fn shares(counts: [(usize, usize, &str); 2]) -> Option<String> {
    let cut = counts.into_iter().filter(|(shown, all, _)| shown < all);
    cut.map(|(shown, all, noun)| format!("{shown} of {all} {noun}")).reduce(|first, second| first + ", " + &second)
}

/// A number to check sums with: `digits` significant digits, and at least two decimals.
pub(crate) fn number(value: f64, digits: usize) -> String {
    let whole_digits = if value.is_normal() { value.abs().log10().max(0.0) as usize + 1 } else { 1 };
    significant(value, if whole_digits < 12 { digits.max(whole_digits + 2) } else { digits })
}

/// A method's sentence, wrapped to the width.
pub(crate) fn paragraph(text: &str, look: &Look) -> Lines {
    wrapped(&look.prose(text), look.width).into_iter().map(Line::from).collect()
}

/// A dim remark, such as how to see the rest of an abridged value.
pub(super) fn remark(text: &str, look: &Look) -> Lines {
    paragraph(text, look).into_iter().map(Stylize::dim).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::cases(300))]

        #[test]
        fn cut_text_fits_and_is_printable(text in "[a-c é\u{301}日本\x1b\u{2764}\u{fe0f}]{0,20}", room in 0..24_usize) {
            for cut in [clipped(&text, room, &Look::PLAIN), shortened(&text, room, &Look::PLAIN)] {
                prop_assert!(cut.width() <= room && !cut.contains('\x1b'), "{cut:?}");
                prop_assert!(columns(&text) > room || cut == printable(&text));
            }
        }
    }

    #[test]
    fn a_shortened_name_keeps_its_end() {
        assert_eq!(shortened("sample_from_lake_017", 10, &Look::PLAIN), "sample…017");
        assert_eq!(some_of(["a", "b", "c", "long name here"].into_iter(), 4, 16, &Look::PLAIN), "a, b and 2 more");
    }
}
