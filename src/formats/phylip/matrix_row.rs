//! One row of a matrix: where its name ends shows by the count of numbers that must follow.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::NAME_WIDTH;
use crate::data::Name;
use crate::error::{Error, Result};
use crate::formats::decode::line_text;
use crate::formats::number;
use crate::formats::text::{at_line, excerpt};
use crate::words::counted;

/// The most words in a name that is neither quoted nor set off by its width or a tab.
const MOST_WORDS: usize = 12;

/// A line that is not blank and may not be decoded yet, with its number.
pub(super) type RawLine<'a> = (usize, &'a [u8]);

/// Reads rows, and remembers what their names were like.
#[derive(Default)]
pub(super) struct RowReader {
    has_long_name: AtomicBool,
    has_fused_name: AtomicBool,
}

impl RowReader {
    /// Fills all of `cells` from `first`, and from as many lines of `more` as it takes. Gives the
    /// name, and how many of those lines it took.
    pub(super) fn read(&self, first: RawLine, more: &[RawLine], cells: &mut [f64]) -> Result<(Name, usize)> {
        let number = first.0;
        let line = first.1.trim_ascii_end();
        let start = line.len() - line.trim_ascii_start().len();
        let word_end =
            line[start..].iter().position(u8::is_ascii_whitespace).map_or(line.len(), |length| start + length);
        let mut attempt = |end: usize| -> Result<(Name, usize), Misfit> {
            let used = fill((number, &line[end..]), more, cells)?;
            Ok((line_text(line[..end].trim_ascii()).into(), used))
        };
        let misfit = match attempt(word_end) {
            Ok(row) => {
                if row.0.chars().count() > NAME_WIDTH {
                    self.has_long_name.store(true, Relaxed);
                }
                return Ok(row);
            }
            Err(misfit) => misfit,
        };
        let tab = memchr::memchr(b'\t', &line[start..]).map(|length| start + length);
        let ends_text = |&end: &usize| number::scan(last_word(&line[..end]), &mut []).is_err();
        let last_text = word_ends(line).take(MOST_WORDS).filter(ends_text).last();
        let strict = Some(NAME_WIDTH.min(line.len())).filter(|&end| can_be_strict_name(line, end));
        for end in [tab, last_text, strict].into_iter().flatten() {
            if let Ok(row) = attempt(end) {
                if end < word_end {
                    self.has_fused_name.store(true, Relaxed);
                }
                return Ok(row);
            }
        }
        Err(misfit.error(&line_text(&line[start..word_end]), number, cells.len()))
    }

    /// Whether the names are those of the strict format. Fails if only some are: a long name that
    /// ends in digits would else stand in for a number that its row lacks.
    pub(super) fn is_strict(&self) -> Result<bool> {
        match (self.has_fused_name.load(Relaxed), self.has_long_name.load(Relaxed)) {
            (true, true) => Err(Error::invalid(
                "some names are longer than ten characters, yet a row is whole only if its name is cut there",
            )
            .with_hint("see whether a row lacks a number")),
            (is_strict, _) => Ok(is_strict),
        }
    }
}

/// A name may end in a number, as `Strain 7` does; but it holds no two, and ends inside none.
fn can_be_strict_name(line: &[u8], end: usize) -> bool {
    let (mut numbers, mut splits_number) = (0, false);
    for word_end in word_ends(line).skip(1) {
        let word = last_word(&line[..word_end]);
        if word_end - word.len() >= end {
            break;
        }
        let is_number = number::scan(word, &mut []).is_ok();
        numbers += usize::from(is_number);
        splits_number |= is_number && word_end > end;
    }
    numbers <= 1 && !splits_number && line.get(end).is_none_or(u8::is_ascii)
}

fn word_ends(line: &[u8]) -> impl Iterator<Item = usize> {
    (1..=line.len())
        .filter(|&end| !line[end - 1].is_ascii_whitespace() && line.get(end).is_none_or(u8::is_ascii_whitespace))
}

fn last_word(text: &[u8]) -> &[u8] {
    text.rsplit(u8::is_ascii_whitespace).next().unwrap_or_default()
}

enum Misfit {
    Count(usize),
    NoNumber { line: usize, word: String },
}

impl Misfit {
    fn error(self, name: &str, line: usize, wanted: usize) -> Error {
        let name = excerpt(name);
        match self {
            Self::Count(count) => at_line(
                line,
                format!("the row of `{name}` has {}, not {wanted}", counted(count, "distance", "distances")),
            ),
            Self::NoNumber { line, word } => {
                at_line(line, format!("`{word}` in the row of `{name}` is no number from 0 to 1e100"))
            }
        }
    }
}

fn fill(first: RawLine, more: &[RawLine], cells: &mut [f64]) -> Result<usize, Misfit> {
    let mut count = 0;
    for (used, &(line, text)) in std::iter::once(&first).chain(more).enumerate() {
        count += number::scan(text, &mut cells[count..]).map_err(|place| {
            // A word at the start of a later line is the next name, so this row is short.
            if used > 0 && text[..place.start].trim_ascii().is_empty() {
                return Misfit::Count(count);
            }
            Misfit::NoNumber { line, word: excerpt(&line_text(&text[place])).into_owned() }
        })?;
        if count >= cells.len() {
            return if count == cells.len() { Ok(used) } else { Err(Misfit::Count(count)) };
        }
    }
    Err(Misfit::Count(count))
}
