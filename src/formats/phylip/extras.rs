//! What PHYLIP and PAML put around the rows of an alignment: lines of options, and position numbers.

use super::Header;
use crate::context::Context;
use crate::formats::text::{Line, first_word, is_count};

/// The options that have a line of their own above the rows, and what that says of the sites.
const OPTIONS: [(char, &str); 3] =
    [('G', "divides the sites into genes"), ('W', "weights the sites"), ('C', "puts the sites into categories")];

/// How many of the lines below the header belong to its options. None is applied, so each gets a warning.
pub(super) fn option_lines(header: &Header, lines: &[Line], cx: &Context) -> usize {
    let sites = header.sites.unwrap_or(0);
    let mut used = 0;
    let mut open: Vec<_> = OPTIONS.into_iter().filter(|(letter, _)| header.options.contains(*letter)).collect();
    while let Some(line) = lines.get(used) {
        let (word, rest) = first_word(line.text);
        let is_digits = |text: &str| !text.trim().is_empty() && text.split_whitespace().all(is_count);
        let Some(found) = open.iter().position(|(letter, _)| word.starts_with(*letter) && is_digits(rest)) else {
            break;
        };
        let (letter, meaning) = open.remove(found);
        let digits = |text: &str| text.bytes().filter(u8::is_ascii_digit).count();
        // PAML gives the number of genes, and then their lengths on that line or a mark for each site below it.
        let mut marks = match letter {
            'G' if first_word(rest).1.is_empty() => 0,
            'G' => sites,
            _ => digits(rest),
        };
        used += 1;
        while let Some(next) = lines.get(used).filter(|next| marks < sites && is_digits(next.text)) {
            marks += digits(next.text);
            used += 1;
        }
        cx.warn(format!("line {} {meaning}, which was not applied; `sites` picks columns", line.number));
    }
    if header.options.contains('G') && header.options.contains('C') && used == 0 {
        cx.warn("the option GC divides the sites by their places in the codon, which was not applied");
    }
    if header.options.contains('P') {
        cx.warn("the option P makes each column a pattern, whose count was not applied");
    }
    used
}

/// Where position numbers stand, besides on lines of their own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Numbering {
    AtEnd,
    AtBothEnds,
}

pub(super) fn without_numbers<'a>(lines: &[Line<'a>], numbering: Numbering) -> Vec<Line<'a>> {
    let bare = |line: &Line<'a>| {
        let mut text = line.text.trim_end();
        if let Some((before, _)) = text.rsplit_once(char::is_whitespace).filter(|(_, last)| is_count(last)) {
            text = before;
        }
        match first_word(text) {
            _ if text.split_whitespace().all(is_count) => None,
            (first, rest) if numbering == Numbering::AtBothEnds && is_count(first) => {
                Some(Line { text: rest, ..*line })
            }
            _ => Some(Line { text, ..*line }),
        }
    };
    lines.iter().filter_map(bare).collect()
}
